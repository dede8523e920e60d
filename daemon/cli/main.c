// SPDX-License-Identifier: MIT
/* Finds the command, and parses its options. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/log.h"
#include "support/spelling.h"

static const struct command *const commands[] = {
	&command_setup,	      &command_run,    &command_reload, &command_check,	 &command_schema,
	&command_descriptors, &command_doctor, &command_test,	&command_report, &command_status,
	&command_get,	      &command_set,    &command_config, &command_press,	 &command_events,
	&command_play,	      &command_record, &command_nhlt,
};

static void print_overview(FILE *to)
{
	fputs("Usage: usb-headset [--usb[=SERIAL]] COMMAND [ARGUMENTS]\n\n"
	      "Makes this board a USB headset.\n\n",
	      to);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(to, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
	fputs("\nWith --usb, on a Linux computer, these reach a headset that is plugged into "
	      "it:\n ",
	      to);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (commands[i]->works_by_usb)
			fprintf(to, " %s", commands[i]->name);
	fputs("\n\nEvery command has --help.\n"
	      "Exit status: 0 done, 1 failed at run time, 2 wrong usage or configuration.\n",
	      to);
}

static void print_usage(const struct command *command, FILE *to)
{
	const char *form = command->synopsis;

	do {
		const int length = (int)strcspn(form, "\n");

		fprintf(to, "%-6s usb-headset %s%s%.*s\n",
			form == command->synopsis ? "Usage:" : "", command->name, length ? " " : "",
			length, form);
		form += length;
	} while (*form++);
}

/* Takes the option at argv[*at], and its value if that is the next word. */
static bool parse_option(const struct command *command, struct arguments *arguments, char **argv,
			 int *at)
{
	const char *word = argv[*at] + 2, *equals = strchrnul(word, '=');

	for (int i = 0; i < MAX_OPTIONS && command->options[i].name; i++) {
		const char *name = command->options[i].name;

		if (strlen(name) != (size_t)(equals - word) ||
		    strncmp(name, word, equals - word) != 0)
			continue;
		if (command->options[i].has_value)
			arguments->options[i] = *equals ? equals + 1 : argv[++*at];
		else
			arguments->options[i] = *equals ? NULL : "";
		if (!arguments->options[i])
			log_error("--%s takes %s value", name,
				  command->options[i].has_value ? "a" : "no");
		return arguments->options[i];
	}
	log_error("%s has no option %s", command->name, argv[*at]);
	return false;
}

/* By hand, because getopt would take the value in `set speaker.volume -20` for options. */
static int run_command(const struct command *command, int argc, char **argv)
{
	struct arguments arguments = { .words = argv };
	bool ok = true, options_ended = false;

	for (int at = 0; ok && at < argc; at++) {
		if (!options_ended && (!strcmp(argv[at], "--help") || !strcmp(argv[at], "-h"))) {
			print_usage(command, stdout);
			printf("\n%s.\n%s", command->summary, command->details);
			return EXIT_SUCCESS;
		}
		if (options_ended || strncmp(argv[at], "--", 2) != 0)
			arguments.words[arguments.count++] = argv[at];
		else if (!argv[at][2])
			options_ended = true;
		else
			ok = parse_option(command, &arguments, argv, &at);
	}
	if (client_uses_usb() && !command->works_by_usb) {
		log_error("%s works only on the board itself, and not with --usb", command->name);
		return EXIT_USAGE;
	}
	if (ok && arguments.count >= command->min_words && arguments.count <= command->max_words)
		return command->run(&arguments);
	if (ok)
		log_error("%s: too %s arguments", command->name,
			  arguments.count < command->min_words ? "few" : "many");
	print_usage(command, stderr);
	return EXIT_USAGE;
}

static int dispatch(int argc, char **argv)
{
	struct suggestion suggestion = { .word = argv[1] };

	if (argc < 2) {
		print_overview(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
		print_overview(stdout);
		return EXIT_SUCCESS;
	}
	if (!strcmp(argv[1], "--version") || !strcmp(argv[1], "-V")) {
		puts("usb-headset " VERSION);
		return EXIT_SUCCESS;
	}
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(argv[1], commands[i]->name))
			return run_command(commands[i], argc - 2, argv + 2);
		suggestion_offer(&suggestion, commands[i]->name);
	}
	if (suggestion.nearest)
		log_error("there is no command \"%s\"; did you mean \"%s\"? See usb-headset --help",
			  argv[1], suggestion.nearest);
	else
		log_error("there is no command \"%s\". See usb-headset --help", argv[1]);
	return EXIT_USAGE;
}

int main(int argc, char **argv)
{
	const bool by_usb =
		argc > 1 && (!strcmp(argv[1], "--usb") || !strncmp(argv[1], "--usb=", 6));
	int status;

	if (by_usb)
		client_use_usb(argv[1][5] ? argv[1] + 6 : "");
	status = dispatch(argc - by_usb, argv + by_usb);

	if ((fflush(stdout) || ferror(stdout)) && !status) {
		log_error("cannot write the output: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	return status;
}
