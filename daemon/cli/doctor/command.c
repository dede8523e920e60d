// SPDX-License-Identifier: MIT
/* usb-headset doctor: runs the checks, and prints a line for each. */
#include "daemon/cli/doctor/doctor.h"

#include "daemon/alsa/cards.h"
#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "gadget-config/file/config-file.h"

#define LINE "%-8s %-13s %s\n"

static const struct {
	const char *name;
	doctor_check *run;
} checks[] = {
	{ "controller", doctor_controller },
	{ "driver", doctor_driver },
	{ "holder", doctor_holder },
	{ "configfs", doctor_configfs },
	{ "patch", doctor_patch },
	{ "codec", doctor_codec },
	{ "mixer", doctor_mixer },
	{ "sound server", doctor_sound_server },
	{ "keys", doctor_keys },
	{ "LEDs", doctor_leds },
	{ "real time", doctor_real_time },
	{ "saved values", doctor_saved },
	{ "edits", doctor_edits },
	{ "headset", doctor_daemon },
};

bool doctor_examine(const struct config *config, const struct edited *edited)
{
	static const char *const labels[VERDICTS] = { "ok", "skipped", "warning", "FAILED" };
	struct patient patient = { .config = config, .edited = edited };
	struct json_object *problems;
	bool failed = false;

	cards_silence_library();
	patient_ask_daemon(&patient);
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		struct error finding = { .text = "" };
		enum verdict verdict = checks[i].run(&patient, &finding);

		printf(LINE, labels[verdict], checks[i].name, finding.text);
		failed |= verdict == VERDICT_FAILED;
	}
	problems = json_object_object_get(patient.status, "problems");
	for (size_t i = 0; i < client_list_length(problems); i++)
		printf(LINE, labels[VERDICT_WARNING], "problem",
		       json_object_get_string(json_object_array_get_idx(problems, i)));
	json_object_put(patient.status);
	return !failed;
}

static int doctor(const struct arguments *arguments)
{
	struct config config;
	struct edited edited;
	struct error error;
	bool passed;

	if (!command_read_config(&config, &edited, arguments, &error)) {
		log_error("%s", error.text);
		return EXIT_USAGE;
	}
	passed = doctor_examine(&config, &edited);
	edited_release(&edited);
	return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_doctor = {
	.name = "doctor",
	.synopsis = "[CONFIG]",
	.summary = "Checks this board, and names the fix for whatever is missing",
	.details = "It needs root for some checks, and leaves a running headset undisturbed.\n"
		   "The exit status is 1 if a check failed, and 0 after mere warnings.\n"
		   "CONFIG defaults to " CONFIG_DEFAULT_PATH ".\n",
	.max_words = 1,
	.run = doctor,
};
