// SPDX-License-Identifier: MIT
/* usb-headset report: all that a bug report needs, as one text. */
#include <stdlib.h>

#include "daemon/board-facts.h"
#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/doctor/doctor.h"
#include "daemon/cli/status-view.h"
#include "gadget-config/file/config-file.h"

static void print_heading(const char *title)
{
	printf("\n== %s ==\n", title);
}

static void print_board(struct json_object *facts)
{
	if (!json_object_is_type(facts, json_type_object))
		return;
	json_object_object_foreach(facts, label, lines)
		for (size_t i = 0; i < client_list_length(lines); i++)
			printf("%-12s %s\n", i ? "" : label,
			       client_text(json_object_array_get_idx(lines, i)));
}

static void print_settings(const char *title, struct json_object *settings)
{
	if (!json_object_is_type(settings, json_type_object) ||
	    !json_object_object_length(settings))
		return;
	print_heading(title);
	config_print_json(settings, stdout);
}

static void print_log(struct json_object *log)
{
	print_heading("Log");
	for (size_t i = 0; i < client_list_length(log); i++) {
		struct json_object *line = json_object_array_get_idx(log, i);

		printf("%9.1f s ago  %-7s  %s\n",
		       json_object_get_double(json_object_object_get(line, "seconds_ago")),
		       client_text(json_object_object_get(line, "level")),
		       client_text(json_object_object_get(line, "text")));
	}
}

/* The part that only a running headset can give. */
static void print_running(struct json_object *report)
{
	struct json_object *status = json_object_object_get(report, "status");

	status_print(status, &(struct peak_holds){ 0 }, stdout);
	print_heading("Recent dropouts");
	status_print_dropouts(status, stdout);
	print_log(json_object_object_get(report, "log"));
}

/* `doctor` examines the computer that it runs on, so it has no part in this. */
static int report_by_usb(void)
{
	struct json_object *reply, *report, *warnings;
	int status = client_ask(client_request("report"), &reply);

	if (status)
		return status;
	report = json_object_object_get(reply, "report");
	warnings = json_object_object_get(report, "warnings");
	print_board(json_object_object_get(report, "board"));
	print_settings("Configuration", json_object_object_get(report, "config"));
	for (size_t i = 0; i < client_list_length(warnings); i++)
		puts(client_text(json_object_array_get_idx(warnings, i)));
	print_settings("Edits", json_object_object_get(report, "edits"));
	print_heading("Status");
	print_running(report);
	json_object_put(reply);
	return EXIT_SUCCESS;
}

static void print_warning(void *context, const char *text)
{
	(void)context;
	printf("%s\n", text);
}

static int report(const struct arguments *arguments)
{
	const struct warnings in_place = { .emit = print_warning };
	struct json_object *facts, *running;
	struct config config;
	struct edited edited;
	struct error error;

	if (client_uses_usb() && arguments->count) {
		log_error("report: with --usb, the headset gives its own configuration; name no "
			  "file");
		return EXIT_USAGE;
	}
	if (client_uses_usb())
		return report_by_usb();
	facts = board_facts();
	print_board(facts);
	json_object_put(facts);
	print_heading("Configuration");
	if (command_read_config(&config, &edited, arguments, &error)) {
		config_print(&config, stdout);
		config_advise(&config, &in_place);
		print_settings("Edits", edited.edits);
		print_heading("Doctor");
		doctor_examine(&config, &edited);
		edited_release(&edited);
	} else {
		puts(error.text);
	}
	print_heading("Status");
	running = client_fetch("report", &in_place);
	if (running)
		print_running(running);
	json_object_put(running);
	return EXIT_SUCCESS;
}

const struct command command_report = {
	.name = "report",
	.synopsis = "[CONFIG]",
	.summary = "Prints one text for a bug report",
	.details = "It has the versions, the board, the configuration, what `doctor` and\n"
		   "`status` say, the recent dropouts and the recent log. Run it as root, just\n"
		   "after the fault.\n",
	.max_words = 1,
	.works_by_usb = true,
	.run = report,
};
