// SPDX-License-Identifier: MIT
/* usb-headset setup: prepares a board, or its mounted card, from profiles; or takes that back. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/log.h"
#include "daemon/setup/plan.h"
#include "daemon/setup/record.h"
#include "daemon/setup/rivals.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/embedded.h"
#include "gadget-config/file/json-text.h"

enum {
	OPTION_ROOT,
	OPTION_DRY_RUN,
	OPTION_WITHOUT,
	OPTION_LIST,
	OPTION_UNDO,
};

/* A profile starts with a comment of one line. One that includes another is an old name for it. */
static void list_profiles(const char *title, bool sound_boards)
{
	puts(title);
	for (const struct embedded *profile = embedded_profiles; profile->name; profile++) {
		const char *summary = profile->bytes + strspn(profile->bytes, "/ ");
		struct error unused;
		struct json_object *root =
			json_text_parse(profile->bytes, profile->length, &unused);

		if (!key_member(root, "include") &&
		    (sound_board_name(root) != NULL) == sound_boards)
			printf("  %-*s %.*s\n", sound_boards ? 34 : 19, profile->name,
			       (int)strcspn(summary, "\n"), summary);
		json_object_put(root);
	}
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

static void describe(const struct outcome *outcome)
{
	const struct fit *fit = &outcome->fit;

	if (outcome->includes.text[0])
		printf("The headset is made of: %s.\n", outcome->includes.text);
	if (!fit->board.name[0])
		return;
	if (fit->uses_amplifier)
		puts("It plays through the sound board's loudspeaker amplifier.");
	else if (fit->has_loudspeaker)
		printf("The %s has no amplifier, so plug a powered loudspeaker into it.\n",
		       fit->board.name);
	if (!fit->board.has_input && !outcome->config.streams[MICROPHONE].present)
		printf("The %s has no input, so there is no microphone.\n", fit->board.name);
}

/* Makes the changes, and says so. `outcome` is NULL for an undo. */
static int finish(struct changes *changes, const struct arguments *arguments,
		  const struct outcome *outcome, bool needs_reboot, struct error *error)
{
	bool dry_run = arguments->options[OPTION_DRY_RUN];

	if (!dry_run && !changes_apply(changes, error))
		return EXIT_FAILURE;
	changes_print(changes, stdout);
	if (changes_count(changes) && outcome)
		describe(outcome);
	if (!changes_count(changes))
		puts("Nothing to change.");
	else if (dry_run)
		puts("This was a dry run: nothing was changed.");
	else if (!*changes_root(changes))
		puts(needs_reboot ?
			     "Reboot for this to take effect." :
			     "Run `systemctl reload-or-restart usb-headset` for this to take "
			     "effect.");
	return EXIT_SUCCESS;
}

static int prepare(struct changes *changes, const struct arguments *arguments, struct error *error)
{
	const struct choice choice = { arguments->words, arguments->count,
				       arguments->options[OPTION_WITHOUT] };
	unsigned int own_changes, before_port;
	struct outcome outcome;
	bool has_codec;

	/* On a card, the program that will read the file may be another build. */
	if (!plan_configuration(changes, &choice, &outcome, &log_warnings, error) ||
	    !plan_check_board(changes, &outcome, error) ||
	    !(*changes_root(changes) ||
	      command_check_build(&outcome.config, CONFIG_DEFAULT_PATH, error)))
		return EXIT_USAGE;
	config_advise(&outcome.config, &log_warnings);
	own_changes = changes_count(changes);
	has_codec = outcome.overlays.has_codec[BOARD_RASPBERRY_PI];
	if (!plan_overlays(changes, &outcome, choice.without, &log_warnings, error) ||
	    (has_codec && !plan_free_sound_board(changes, error)))
		return EXIT_FAILURE;
	before_port = changes_count(changes);
	if (!plan_free_port(changes, error) || !plan_record(changes, error))
		return EXIT_FAILURE;
	if (changes_count(changes) > before_port)
		warn_of_lost_link(&outcome.config);
	return finish(changes, arguments, &outcome, changes_count(changes) > own_changes, error);
}

static int undo(struct changes *changes, const struct arguments *arguments, struct error *error)
{
	char folder[PATH_MAX + sizeof(RECORD_FOLDER)];
	int status;

	if (!plan_undo(changes, &log_warnings, error))
		return EXIT_FAILURE;
	if (changes_count(changes))
		puts("From the next boot on, the USB port is as it was before setup. If you are "
		     "logged\n"
		     "in through the headset's own link, have another way in before you reboot.");
	status = finish(changes, arguments, NULL, true, error);
	/* This fails, as it should, while the record is still there. */
	snprintf(folder, sizeof(folder), "%s" RECORD_FOLDER, changes_root(changes));
	rmdir(folder);
	return status;
}

static bool has_one_job(const struct arguments *arguments)
{
	int jobs = (arguments->count || arguments->options[OPTION_WITHOUT]) +
		   (arguments->options[OPTION_LIST] != NULL) +
		   (arguments->options[OPTION_UNDO] != NULL);

	if (jobs != 1)
		log_error("setup: too %s arguments; give profiles, or --list, or --undo",
			  jobs ? "many" : "few");
	return jobs == 1;
}

static int setup(const struct arguments *arguments)
{
	const char *root = arguments->options[OPTION_ROOT];
	struct changes *changes;
	struct error error;
	int status;

	if (!has_one_job(arguments))
		return EXIT_USAGE;
	if (arguments->options[OPTION_LIST]) {
		list_profiles("Sound boards:", true);
		list_profiles("\nUses:", false);
		return EXIT_SUCCESS;
	}
	changes = changes_new(root ? root : "/", &error);
	if (!changes) {
		log_error("--root: %s", error.text);
		return EXIT_USAGE;
	}
	status = arguments->options[OPTION_UNDO] ? undo(changes, arguments, &error) :
						   prepare(changes, arguments, &error);
	if (status != EXIT_SUCCESS)
		log_error("%s", error.text);
	changes_free(changes);
	return status;
}

const struct command command_setup = {
	.name = "setup",
	.synopsis = "PROFILE... [--without PROFILE] [OPTION...]\n"
		    "--undo [OPTION...]\n"
		    "--list",
	.summary = "Prepares this board, or its mounted card, from profiles",
	.details = "A profile is a name or a path. It adds each to \"include\" "
		   "in\n" CONFIG_DEFAULT_PATH ", and keeps all else that the file has;\n"
		   "a sound board takes the place of the earlier one. It adds the overlays to\n"
		   "config.txt or uEnv.txt, and turns off any other gadget from the next boot on.\n"
		   "Old files are kept as NAME.~1~.\n\n"
		   "  --without PROFILE  takes out one that was added earlier\n"
		   "  --list             lists the sound boards and the uses\n"
		   "  --undo             takes back all that setup has changed\n"
		   "  --root DIR         a card's root partition, with its boot partition mounted\n"
		   "                     in it\n"
		   "  --dry-run          only says what would change\n",
	.max_words = INT_MAX,
	.options = { [OPTION_ROOT] = { "root", true },
		     [OPTION_DRY_RUN] = { "dry-run" },
		     [OPTION_WITHOUT] = { "without", true },
		     [OPTION_LIST] = { "list" },
		     [OPTION_UNDO] = { "undo" } },
	.run = setup,
};
