// SPDX-License-Identifier: MIT
/* usb-headset check, and the loading of a configuration for every command. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/dsp/voice.h"
#include "daemon/log.h"
#include "gadget-config/config-file.h"

bool command_load_config(struct config *config, const struct arguments *arguments, int index)
{
	const char *path = index < arguments->count ? arguments->words[index] : CONFIG_DEFAULT_PATH;
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	struct error error;

	if (!config_load(config, path, &error)) {
		log_error("%s", error.text);
		return false;
	}
	if (microphone->present &&
	    (microphone->echo_cancellation || microphone->noise_suppression) &&
	    !voice_is_built_in()) {
		log_error("%s: microphone.%s: true is not allowed, as this program was built "
			  "without speexdsp",
			  path,
			  microphone->echo_cancellation ? "echo_cancellation" :
							  "noise_suppression");
		return false;
	}
	return true;
}

bool command_read_config(struct config *config, const struct arguments *arguments,
			 struct error *error)
{
	/* A board is worth checking before anything is installed on it. */
	if (!arguments->count && access(CONFIG_DEFAULT_PATH, F_OK) && errno == ENOENT) {
		log_info("there is no " CONFIG_DEFAULT_PATH ", so the defaults are checked");
		return config_parse(config, "{}", 2, error);
	}
	return config_load(config, arguments->count ? arguments->words[0] : CONFIG_DEFAULT_PATH,
			   error);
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
	"particular hosts and boards go to standard error. CONFIG defaults to\n" CONFIG_DEFAULT_PATH
	".\n",
	.max_words = 1,
	.run = check,
};
