// SPDX-License-Identifier: MIT
/* usb-headset doctor: runs the checks in daemon/doctor/, and prints a line for each. */
#include "daemon/doctor/doctor.h"

#include "daemon/codec/cards.h"
#include "daemon/commands/commands.h"
#include "gadget-config/config-file.h"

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
	{ "sound server", doctor_sound_server },
	{ "real time", doctor_real_time },
	{ "headset", doctor_daemon },
};

static bool load(struct config *config, const struct arguments *arguments)
{
	struct error error;

	/* A board is worth checking before anything is installed on it. */
	if (!arguments->count && access(CONFIG_DEFAULT_PATH, F_OK) && errno == ENOENT) {
		puts("There is no " CONFIG_DEFAULT_PATH ", so the defaults are checked.");
		return config_parse(config, "{}", 2, &error);
	}
	return command_load_config(config, arguments, 0);
}

static int doctor(const struct arguments *arguments)
{
	static const char *const labels[VERDICTS] = { "ok", "skipped", "warning", "FAILED" };
	bool failed = false;
	struct config config;
	struct patient patient = { &config };

	if (!load(&config, arguments))
		return EXIT_USAGE;
	cards_silence_library();
	patient_ask_daemon(&patient);
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		struct error finding = { "" };
		enum verdict verdict = checks[i].run(&patient, &finding);

		printf("%-8s %-13s %s\n", labels[verdict], checks[i].name, finding.text);
		failed |= verdict == VERDICT_FAILED;
	}
	json_object_put(patient.status);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command command_doctor = {
	"doctor",
	"[CONFIG]",
	"Checks this board, and names the fix for each thing that is missing",
	"It needs root for some checks, and leaves a running headset undisturbed. The exit\n"
	"status is 1 if a check failed, and 0 after mere warnings. CONFIG defaults "
	"to\n" CONFIG_DEFAULT_PATH ".\n",
	.max_words = 1,
	.run = doctor,
};
