/* SPDX-License-Identifier: MIT */
/* The program's commands. main.c parses the command line for them. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "gadget-config/file/edits.h"

enum {
	EXIT_USAGE = 2
};

#define MAX_OPTIONS 8

struct arguments {
	char **words;
	int count;
	/*
	 * By the option's place in the command's table: NULL if not given, "" if it takes no value.
	 */
	const char *options[MAX_OPTIONS];
};

struct command {
	const char *name, *summary, *details;
	const char *synopsis; /* Its arguments, with a newline between two forms of them. */
	int min_words, max_words;
	bool works_by_usb;
	struct {
		const char *name;
		bool has_value;
	} options[MAX_OPTIONS];
	int (*run)(const struct arguments *arguments);
};

extern const struct command command_run, command_check, command_descriptors, command_doctor,
	command_nhlt, command_setup;
extern const struct command command_status, command_get, command_set, command_press, command_events;
extern const struct command command_test, command_report, command_schema, command_reload,
	command_play, command_record, command_config;

/* Whether an option, if it was given, is speaker or microphone. If not, it logs that. */
bool command_check_side(const char *option, const char *value);

/* Whether this build has all that the configuration needs. */
bool command_check_build(const struct config *config, const char *path, struct error *error);

/* Reads the file that word `index` names, or the default one. On failure it logs why. */
bool command_load_config(struct config *config, const struct arguments *arguments, int index);

/*
 * The file that the first word names, or the default one; if there is none yet, the defaults. The
 * saved edits are laid over it. `edited` may be NULL; otherwise it is to be released after success.
 */
bool command_read_config(struct config *config, struct edited *edited,
			 const struct arguments *arguments, struct error *error);

#endif
