// SPDX-License-Identifier: MIT
/* usb-headset check and schema, and the loading of a configuration for every command. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/dsp/voice.h"
#include "daemon/log.h"
#include "gadget-config/config-file.h"
#include "gadget-config/schema.h"

bool command_check_build(const struct config *config, const char *path, struct error *error)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];

	return !microphone->present ||
	       !(microphone->echo_cancellation || microphone->noise_suppression) ||
	       voice_is_built_in() ||
	       fail(error,
		    "%s: microphone.%s: true is not allowed, as this program was built without "
		    "speexdsp",
		    path,
		    microphone->echo_cancellation ? "echo_cancellation" : "noise_suppression");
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

bool command_read_config(struct config *config, const struct arguments *arguments,
			 struct error *error)
{
	/* A board is worth checking before anything is installed on it. */
	if (!arguments->count && access(CONFIG_DEFAULT_PATH, F_OK) && errno == ENOENT) {
		log_info("there is no " CONFIG_DEFAULT_PATH ", so the defaults are checked");
		return config_parse(config, "{}", 2, error);
	}
	return config_load_named(
		config, arguments->count ? arguments->words[0] : CONFIG_DEFAULT_PATH, error);
}

static int check(const struct arguments *arguments)
{
	struct config config;

	if (!command_load_config(&config, arguments, 0))
		return EXIT_USAGE;
	config_print(&config, stdout);
	fflush(stdout);
	config_advise(&config, &log_warnings);
	return EXIT_SUCCESS;
}

const struct command command_check = {
	"check",
	"[CONFIG]",
	"Validates a configuration, and prints the settings that result",
	"It needs no hardware. The settings are JSON, on standard output. Warnings about\n"
	"particular hosts and boards go to standard error. CONFIG is a file, a profile's name,\n"
	"or - for standard input. It defaults to " CONFIG_DEFAULT_PATH ".\n",
	.max_words = 1,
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
	"schema",
	"",
	"Prints a JSON Schema of the configuration, for editors",
	"It knows every key and its range. Only `check` knows the rules that join several keys.\n",
	.run = schema,
};
