// SPDX-License-Identifier: MIT
/* usb-headset nhlt: list, import and export. */
#include "gadget-config/nhlt/nhlt.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/log.h"
#include "support/files.h"
#include "support/spelling.h"

/* The options are in the order of the directions. */
static bool parse_choice(const struct arguments *arguments, enum stream_id id, int *choice)
{
	const char *text = arguments->options[id];
	unsigned long number;
	char *end;

	*choice = text ? NHLT_NONE : NHLT_AUTO;
	if (!text || spelling_equal(text, "none"))
		return true;
	number = strtoul(text, &end, 10);
	*choice = (int)number;
	if (isdigit((unsigned char)*text) && !*end && number <= UINT8_MAX)
		return true;
	log_error("--%s: \"%s\" is not allowed; use a number from `nhlt list`, or none",
		  stream_name(id), text);
	return false;
}

static void explain_errno(struct error *error, const char *path)
{
	bool firmware = !strcmp(path, NHLT_SYSFS_PATH);

	if (errno == EFBIG)
		error_set(error, "it is too large; the limit is %u MiB", NHLT_MAX_BYTES >> 20);
	else if (firmware && errno == ENOENT)
		error_set(error, "%s; this computer's firmware has no such table", strerror(errno));
	else if (firmware && errno == EACCES)
		error_set(error, "%s; only root may read it, so use sudo", strerror(errno));
	else
		error_set(error, "%s", strerror(errno));
}

static struct nhlt_table *load_table(const struct arguments *arguments)
{
	struct nhlt_table *table = NULL;
	struct error error;
	const char *path;
	size_t length;
	char *bytes;

	if (arguments->count < 2) {
		log_error("nhlt %s needs a table, such as " NHLT_SYSFS_PATH, arguments->words[0]);
		return NULL;
	}
	path = arguments->words[1];
	bytes = strcmp(path, "-") ? file_read_all(path, NHLT_MAX_BYTES, &length) :
				    file_read_rest(STDIN_FILENO, NHLT_MAX_BYTES, &length);
	if (bytes)
		table = nhlt_read((const uint8_t *)bytes, length, &error);
	else
		explain_errno(&error, path);
	if (!table)
		log_error("%s: %s", path, error.text);
	free(bytes);
	return table;
}

static int list(const struct arguments *arguments)
{
	struct nhlt_table *table = load_table(arguments);

	if (!table)
		return EXIT_USAGE;
	nhlt_list(table, stdout);
	nhlt_free(table);
	return EXIT_SUCCESS;
}

static void log_note(void *context, const char *text)
{
	(void)context;
	log_info("%s", text);
}

static int import(const struct arguments *arguments)
{
	int choices[MAIN_STREAMS];
	struct nhlt_table *table;
	struct config config;
	struct error error;
	bool ok;

	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		if (!parse_choice(arguments, id, &choices[id]))
			return EXIT_USAGE;
	table = load_table(arguments);
	if (!table)
		return EXIT_USAGE;
	ok = nhlt_import(&config, table, choices, &log_warnings, &error);
	if (ok)
		nhlt_explain_choices(table, choices, &(struct warnings){ .emit = log_note });
	nhlt_free(table);
	if (!ok) {
		log_error("%s: %s", arguments->words[1], error.text);
		return EXIT_USAGE;
	}
	nhlt_print_config(&config, stdout);
	return EXIT_SUCCESS;
}

static int export(const struct arguments *arguments)
{
	uint8_t bytes[NHLT_EXPORT_MAX_BYTES];
	struct config config;
	struct error error;
	size_t length;

	if (!command_load_config(&config, arguments, 1))
		return EXIT_USAGE;
	if (isatty(STDOUT_FILENO)) {
		log_error("the table is binary; send it to a file with > FILE");
		return EXIT_USAGE;
	}
	length = nhlt_export(bytes, &config, &log_warnings, &error);
	if (!length) {
		log_error("%s", error.text);
		return EXIT_USAGE;
	}
	fwrite(bytes, 1, length, stdout);
	return EXIT_SUCCESS;
}

static int nhlt(const struct arguments *arguments)
{
	const char *action = arguments->words[0];

	if (!strcmp(action, "import"))
		return import(arguments);
	if (strcmp(action, "list") != 0 && strcmp(action, "export") != 0)
		log_error("nhlt has no action \"%s\"; use list, import or export", action);
	else if (arguments->options[SPEAKER] || arguments->options[MICROPHONE])
		log_error("--speaker and --microphone belong to nhlt import");
	else
		return !strcmp(action, "list") ? list(arguments) : export(arguments);
	return EXIT_USAGE;
}

const struct command command_nhlt = {
	.name = "nhlt",
	.synopsis = "list TABLE\n"
		    "import TABLE [--speaker N] [--microphone N]\n"
		    "export [CONFIG]",
	.summary = "Converts between an NHLT table and gadget JSON",
	.details = "The result goes to standard output. A running Intel computer has its table\n"
		   "in " NHLT_SYSFS_PATH ". TABLE may also be its text from\n"
		   "acpidump, iasl or xxd, and - is standard input.\n\n"
		   "  list          print the table's endpoints, with their numbers\n"
		   "  import        print gadget JSON for the codec and the microphones\n"
		   "  export        write a binary table\n"
		   "  --speaker     import this endpoint as the speaker, or none\n"
		   "  --microphone  import this endpoint as the microphone, or none\n",
	.min_words = 1,
	.max_words = 2,
	.options = { [SPEAKER] = { "speaker", true }, [MICROPHONE] = { "microphone", true } },
	.run = nhlt,
};
