// SPDX-License-Identifier: MIT
/* usb-headset check and schema, and the loading of a configuration for every command. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/cli/plot.h"
#include "daemon/responses/load.h"
#include "daemon/rnnoise.h"
#include "daemon/service/state.h"
#include "daemon/stages/order.h"
#include "daemon/dsp/filter/parametric.h"
#include "daemon/voice-choice.h"
#include "daemon/log.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/schema.h"

bool command_check_build(const struct config *config, const char *path, struct error *error)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	const struct voice_library *library;
	struct error why;

	if (control_find(&config->controls, UNIT_SPEAKER, FEATURE_CROSSFEED, 0) &&
	    !crossfeed_stage.make)
		return fail(error,
			    "%s: crossfeed: leave the key out, as this program was built without "
			    "libbs2b",
			    path);
	if (microphone->present && microphone->noise_suppression == SUPPRESSION_NEURAL &&
	    !rnnoise_is_installed(&why))
		return fail(error, "%s: microphone.noise_suppression: %s, or use true", path,
			    why.text);
	if (!stream_needs_voice_library(microphone))
		return true;
	library = voice_choose_library(microphone->voice_library, &why);
	if (library && why.text[0])
		log_warning("%s, so %s takes its place", why.text, library->name);
	if (library)
		return true;
	if (microphone->voice_library != VOICE_CHOICE_AUTO)
		return fail(error, "%s: microphone.voice_library: %s; use \"auto\"", path,
			    why.text);
	return fail(error, "%s: microphone.%s: true is not allowed, as %s", path,
		    microphone->echo_cancellation ? "echo_cancellation" : "noise_suppression",
		    why.text);
}

bool command_load_config(struct config *config, const struct arguments *arguments, int index)
{
	const char *path = index < arguments->count ? arguments->words[index] : CONFIG_DEFAULT_PATH;
	struct error error;

	if (config_load_named(config, path, &error) && command_check_build(config, path, &error))
		return true;
	log_error("%s", error.text);
	return false;
}

bool command_read_config(struct config *config, struct edited *edited,
			 const struct arguments *arguments, struct error *error)
{
	struct json_object *file = NULL;
	struct error left_out;
	struct edited found;

	/* Without a file the defaults are used, so that a board can be checked before its setup. */
	if (!arguments->count && access(CONFIG_DEFAULT_PATH, F_OK) && errno == ENOENT) {
		log_info("there is no " CONFIG_DEFAULT_PATH ", so the defaults are checked");
		config_parse(config, "{}", 2, error);
	} else {
		file = config_read_named(
			config, arguments->count ? arguments->words[0] : CONFIG_DEFAULT_PATH,
			error);
		if (!file)
			return false;
	}
	edited_init(&found, file, NULL, NULL);
	json_object_put(file);
	state_peek_edits(config, &found);
	edited_settle(&found, config, NULL, &left_out);
	if (edited)
		*edited = found;
	else
		edited_release(&found);
	return true;
}

enum {
	OPTION_PLOT
};

static void tell_of_headroom(const struct config *config)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];

	for (unsigned int i = 0; speaker->present && i < config_eq_count(config); i++) {
		const char *preset = config->presets.items[i].name;
		const struct parametric_params params = parametric_params_of(config, SPEAKER, i);
		double headroom_db = parametric_headroom_db(config_eq(config, i), &params);

		if (headroom_db >= 0.05)
			log_info("%s%s: the %s boosts by %.1f dB, so the sound is lowered "
				 "by as much; speaker.eq_headroom turns that off",
				 *preset ? "presets." : "speaker", preset,
				 params.response ? "convolution" : "equaliser", headroom_db);
	}
}

static bool save_plot(const struct config *config, const char *path)
{
	FILE *file = fopen(path, "we");

	if (file) {
		bool written;

		plot_equalizers(config, file);
		written = !ferror(file);
		if (!fclose(file) && written)
			return true;
	}
	log_error("cannot write %s: %s", path, strerror(errno));
	return false;
}

static int check(const struct arguments *arguments)
{
	const char *plot = arguments->options[OPTION_PLOT];
	struct config config;
	struct error error;
	bool is_saved;

	if (!command_load_config(&config, arguments, 0))
		return EXIT_USAGE;
	if (!responses_load(&config, &(struct loading){ 0 }, &error)) {
		log_error("%s", error.text);
		return EXIT_USAGE;
	}
	config_print(&config, stdout);
	fflush(stdout);
	config_advise(&config, &log_warnings);
	tell_of_headroom(&config);
	if (config.responses && config.responses->problem)
		log_warning("%s", config.responses->problem);
	is_saved = !plot || save_plot(&config, plot);
	responses_free(config.responses);
	return is_saved ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_check = {
	.name = "check",
	.synopsis = "[CONFIG] [--plot FILE.svg]",
	.summary = "Validates a configuration, and prints the settings that result",
	.details = "It needs no hardware. The settings are JSON, on standard output. Warnings\n"
		   "about particular hosts and boards go to standard error. CONFIG is a file, a\n"
		   "profile's name, or - for standard input.\n"
		   "It defaults to " CONFIG_DEFAULT_PATH ".\n\n"
		   "  --plot FILE.svg  also draws the response of each equaliser and filter\n",
	.max_words = 1,
	.options = { [OPTION_PLOT] = { "plot", true } },
	.run = check,
};

static int schema(const struct arguments *arguments)
{
	struct json_object *root = schema_describe();

	(void)arguments;
	puts(json_object_to_json_string_ext(root, JSON_C_TO_STRING_PRETTY |
							  JSON_C_TO_STRING_SPACED |
							  JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(root);
	return EXIT_SUCCESS;
}

const struct command command_schema = {
	.name = "schema",
	.synopsis = "",
	.summary = "Prints a JSON Schema of the configuration, for editors",
	.details = "It knows every key and its range. Only `check` knows the rules that join\n"
		   "several keys.\n",
	.run = schema,
};
