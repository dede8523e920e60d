// SPDX-License-Identifier: MIT
/* usb-headset setup: prepares a board, or its mounted card, from profiles. */
#include <limits.h>
#include <stdlib.h>

#include "daemon/cli/commands.h"
#include "daemon/log.h"
#include "daemon/setup/plan.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/layers.h"

enum {
	OPTION_ROOT,
	OPTION_DRY_RUN
};

/*
 * The profiles are written out merged, so that a card needs none of the files that they came from.
 */
static bool plan_configuration(struct changes *changes, struct json_object *merged,
			       struct error *error)
{
	char *text = NULL;
	size_t length;
	FILE *stream = open_memstream(&text, &length);
	bool ok;

	if (stream)
		config_print_json(merged, stream);
	ok = stream && !fclose(stream) ?
		     changes_write(changes, CONFIG_DEFAULT_PATH, text, length, "", error) :
		     fail(error, "out of memory");
	free(text);
	return ok;
}

static void warn_of_lost_link(const struct config *config)
{
	puts("Another gadget has the USB port, and setup turns it off from the next boot on.\n"
	     "If you are logged in through that port, have another way in before you reboot.");
	if (config->functions.serial || config->functions.network != NETWORK_NONE)
		puts("The headset has a link of its own, which may have another address.");
	else
		puts("The headset can carry a serial and a network link: see \"functions\" in the "
		     "manual.");
	fflush(stdout);
}

static bool prepare(struct changes *changes, struct json_object *merged,
		    const struct config *config, bool dry_run, struct error *error)
{
	unsigned int own_changes, before_port;
	struct overlays overlays;

	if (!overlays_read(&overlays, merged, error) || !plan_configuration(changes, merged, error))
		return false;
	own_changes = changes_count(changes);
	if (!plan_overlays(changes, &overlays, &log_warnings, error))
		return false;
	before_port = changes_count(changes);
	if (!plan_free_port(changes, error))
		return false;
	if (changes_count(changes) > before_port)
		warn_of_lost_link(config);
	if (!dry_run && !changes_apply(changes, error))
		return false;

	changes_print(changes, stdout);
	if (!changes_count(changes))
		puts("Nothing to change.");
	else if (dry_run)
		puts("This was a dry run: nothing was changed.");
	else if (!*changes_root(changes))
		puts(changes_count(changes) > own_changes ?
			     "Reboot for this to take effect." :
			     "Run `systemctl reload-or-restart usb-headset` for this to take "
			     "effect.");
	return true;
}

static int setup(const struct arguments *arguments)
{
	const char *root = arguments->options[OPTION_ROOT];
	struct changes *changes = NULL;
	int status = EXIT_USAGE;
	struct config config;
	struct error error;
	struct json_object *merged = layers_from_names(arguments->words, arguments->count, &error);

	if (merged && !config_from_json(&config, merged, &error))
		error_prefix(&error, arguments->count > 1 ? "these profiles together" :
							    arguments->words[0]);
	else if (merged && !(changes = changes_new(root ? root : "/", &error)))
		error_prefix(&error, "--root");
	if (changes) {
		config_advise(&config, &log_warnings);
		status = prepare(changes, merged, &config, arguments->options[OPTION_DRY_RUN],
				 &error) ?
				 EXIT_SUCCESS :
				 EXIT_FAILURE;
		changes_free(changes);
	}
	if (status != EXIT_SUCCESS)
		log_error("%s", error.text);
	json_object_put(merged);
	return status;
}

const struct command command_setup = {
	.name = "setup",
	.synopsis = "PROFILE... [--root DIR] [--dry-run]",
	.summary = "Prepares this board, or its mounted card, from profiles",
	.details = "A profile is a name or a path, and later ones win.\n"
		   "It writes " CONFIG_DEFAULT_PATH ", adds the overlays to config.txt or\n"
		   "uEnv.txt, and turns off any other gadget from the next boot on. Old files\n"
		   "are kept as NAME.~1~.\n\n"
		   "  --root DIR  a card's root partition, with its boot partition mounted in it\n"
		   "  --dry-run   only says what would change\n",
	.min_words = 1,
	.max_words = INT_MAX,
	.options = { [OPTION_ROOT] = { "root", true }, [OPTION_DRY_RUN] = { "dry-run" } },
	.run = setup,
};
