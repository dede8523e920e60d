// SPDX-License-Identifier: MIT
/* usb-headset report: all that a bug report needs, as one text. */
#include <alsa/asoundlib.h>
#include <sys/utsname.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/doctor/doctor.h"
#include "daemon/cli/status-view.h"
#include "gadget-config/file/config-file.h"
#include "support/files.h"

static void print_heading(const char *title)
{
	printf("\n== %s ==\n", title);
}

/* Those lines of a file that start with the prefix, without it. */
static bool print_lines(const char *label, const char *path, const char *prefix)
{
	FILE *file = fopen(path, "re");
	struct error clean;
	char line[256];

	if (!file)
		return false;
	while (fgets(line, sizeof(line), file)) {
		if (strncmp(line, prefix, strlen(prefix)) != 0)
			continue;
		error_set(&clean, "%.*s", (int)strcspn(line + strlen(prefix), "\n"),
			  line + strlen(prefix));
		printf("%-12s %s\n", label, clean.text);
		label = "";
	}
	fclose(file);
	return true;
}

static void print_board(void)
{
	struct utsname system;

	printf("%-12s %s, with alsa-lib %s\n", "usb-headset", VERSION, snd_asoundlib_version());
	if (!uname(&system))
		printf("%-12s %s %s\n", "Linux", system.release, system.machine);
	print_lines("System", "/etc/os-release", "PRETTY_NAME=");
	if (!print_lines("Board", "/proc/device-tree/model", ""))
		print_lines("Board", "/sys/class/dmi/id/product_name", "");
	print_lines("Load", "/proc/loadavg", "");
	print_lines("Sound cards", "/proc/asound/cards", "");
}

static void print_warning(void *context, const char *text)
{
	(void)context;
	printf("%s\n", text);
}

static int report(const struct arguments *arguments)
{
	const struct warnings in_place = { .emit = print_warning };
	struct json_object *status;
	struct config config;
	struct error error;

	print_board();
	print_heading("Configuration");
	if (command_read_config(&config, arguments, &error)) {
		config_print(&config, stdout);
		config_advise(&config, &in_place);
		print_heading("Doctor");
		doctor_examine(&config);
	} else {
		puts(error.text);
	}
	print_heading("Status");
	status = client_status(&in_place);
	if (status) {
		status_print(status, &(struct peak_holds){ 0 }, stdout);
		print_heading("Recent dropouts");
		status_print_dropouts(status, stdout);
	}
	json_object_put(status);
	return EXIT_SUCCESS;
}

const struct command command_report = {
	.name = "report",
	.synopsis = "[CONFIG]",
	.summary = "Prints one text for a bug report",
	.details = "It has the versions, the board, the configuration, what `doctor` and\n"
		   "`status` say, and the recent dropouts. Run it as root, just after the fault.\n",
	.max_words = 1,
	.run = report,
};
