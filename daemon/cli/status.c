// SPDX-License-Identifier: MIT
/* usb-headset status */
#include <stdlib.h>
#include <unistd.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/status-view.h"

#define WATCH_INTERVAL_US 100000
#define CURSOR_HOME "\033[H"
#define ERASE_REST_OF_LINE "\033[K"
#define ERASE_REST_OF_SCREEN "\033[J"

enum {
	OPTION_JSON,
	OPTION_WATCH
};

/* Writes over the last view, since to erase it first would flicker. */
static void overwrite_screen(const char *view)
{
	fputs(CURSOR_HOME, stdout);
	for (; *view; view++) {
		if (*view == '\n')
			fputs(ERASE_REST_OF_LINE, stdout);
		putchar(*view);
	}
	fputs(ERASE_REST_OF_SCREEN, stdout);
}

static bool show_view(struct json_object *status, struct peak_holds *holds)
{
	char *view = NULL;
	size_t length;
	FILE *to = open_memstream(&view, &length);

	if (!to)
		return false;
	if (status)
		status_print(status, holds, to);
	else
		fputs("The headset is not running. Waiting for it.\n", to);
	fclose(to);
	if (isatty(STDOUT_FILENO))
		overwrite_screen(view);
	else
		printf("\n%s", view);
	free(view);
	return !fflush(stdout);
}

static void watch(struct json_object *status)
{
	struct peak_holds holds = { 0 };

	/* Buffer the output, so that each view reaches the terminal in one write. */
	setvbuf(stdout, NULL, _IOFBF, 0);
	while (show_view(status, &holds)) {
		json_object_put(status);
		usleep(WATCH_INTERVAL_US);
		status = client_status(NULL);
	}
	json_object_put(status);
}

static int print_json(struct json_object *status, bool again)
{
	for (; status; status = client_status(&log_errors)) {
		puts(json_object_to_json_string_ext(status, JSON_C_TO_STRING_NOSLASHESCAPE));
		json_object_put(status);
		if (!again || fflush(stdout))
			return EXIT_SUCCESS;
		usleep(WATCH_INTERVAL_US);
	}
	return EXIT_FAILURE;
}

static int status(const struct arguments *arguments)
{
	struct json_object *state = client_status(&log_errors);

	if (!state)
		return EXIT_FAILURE;
	if (arguments->options[OPTION_JSON])
		return print_json(state, arguments->options[OPTION_WATCH]);
	if (arguments->options[OPTION_WATCH]) {
		watch(state);
	} else {
		status_print(state, &(struct peak_holds){ 0 }, stdout);
		json_object_put(state);
	}
	return EXIT_SUCCESS;
}

const struct command command_status = {
	.name = "status",
	.synopsis = "[--json] [--watch]",
	.summary = "Shows the host, the codec, the streams and any problem",
	.details = "\n"
		   "  --json   one JSON object on one line\n"
		   "  --watch  again ten times a second, until interrupted. Without --json it\n"
		   "           outlasts a restart of the headset\n",
	.options = { [OPTION_JSON] = { "json" }, [OPTION_WATCH] = { "watch" } },
	.works_by_usb = true,
	.run = status,
};
