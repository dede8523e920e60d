// SPDX-License-Identifier: MIT
#include "daemon/board-facts.h"

#include <alsa/asoundlib.h>
#include <sys/utsname.h>

#include "support/error.h"

static void add_line(struct json_object *facts, const char *label, const struct error *line)
{
	if (!json_object_object_get(facts, label))
		json_object_object_add(facts, label, json_object_new_array());
	json_object_array_add(json_object_object_get(facts, label),
			      json_object_new_string(line->text));
}

/* Those lines of a file that start with the prefix, without it. */
static bool add_file(struct json_object *facts, const char *label, const char *path,
		     const char *prefix)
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
		add_line(facts, label, &clean);
	}
	fclose(file);
	return true;
}

struct json_object *board_facts(void)
{
	struct json_object *facts = json_object_new_object();
	struct utsname system;
	struct error line;

	error_set(&line, "%s, with alsa-lib %s", VERSION, snd_asoundlib_version());
	add_line(facts, "usb-headset", &line);
	if (!uname(&system)) {
		error_set(&line, "%s %s", system.release, system.machine);
		add_line(facts, "Linux", &line);
	}
	add_file(facts, "System", "/etc/os-release", "PRETTY_NAME=");
	if (!add_file(facts, "Board", "/proc/device-tree/model", ""))
		add_file(facts, "Board", "/sys/class/dmi/id/product_name", "");
	add_file(facts, "Load", "/proc/loadavg", "");
	add_file(facts, "Sound cards", "/proc/asound/cards", "");
	return facts;
}
