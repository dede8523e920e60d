// SPDX-License-Identifier: MIT
/*
 * A filter such as [pi4] holds until the next [all]. A line dtparam= belongs to the overlay above
 * it, so the port's line is replaced where it stands.
 */
#include <string.h>

#include "daemon/setup/boot-text.h"
#include "daemon/setup/pins.h"

#define PORT_OVERLAY "dwc2"
#define PORT_MODE "dr_mode=peripheral"

/* An overlay whose name starts with one of these takes the header's one I2S port. */
static const char *const codec_overlays[] = {
	"adau",		 "akkordion-",	   "allo-",	      "applepi-dac",	 "audioinjector-",
	"audiosense-pi", "chipdip-dac",	   "cirrus-wm5102",   "dacberry400",	 "dionaudio-",
	"fe-pi-audio",	 "ghost-amp",	   "googlevoicehat-", "hifiberry-",	 "i-sabre-q2m",
	"i2s-dac",	 "i2s-master-dac", "iqaudio-",	      "justboom-",	 "max98357a",
	"mbed-dac",	 "merus-amp",	   "pibell",	      "pifi-",		 "pisound",
	"proto-codec",	 "respeaker-",	   "rpi-codeczero",   "rpi-dac",	 "rpi-digiampplus",
	"rra-digidac1",	 "seeed-",	   "superaudioboard", "ugreen-dabboard", "usb-headset-",
	"wm8960-",
};

struct walk {
	struct editor editor;
	const struct boot_request *request;
	bool filtered; /* The lines here are for some boards only. */
	bool never, for_compute_module;
	bool has_port, has_overlay[MAX_CHANNELS];
};

static void enter_section(struct walk *walk, const char *filter)
{
	bool is_compute_module = !strncasecmp(filter, "[cm", 3);

	walk->filtered = strncasecmp(filter, "[all]", 5) != 0;
	walk->never = walk->filtered && (walk->never || !strncasecmp(filter, "[none]", 6));
	/* One model's filter replaces another's; filters of other kinds add to it. */
	if (!walk->filtered || is_compute_module || !strncasecmp(filter, "[pi", 3))
		walk->for_compute_module = is_compute_module;
}

static bool is_codec_overlay(const char *overlay)
{
	for (size_t i = 0; i < ARRAY_SIZE(codec_overlays); i++)
		if (!strncmp(codec_overlays[i], overlay, strlen(codec_overlays[i])))
			return true;
	return false;
}

static bool wants_codec_overlay(const struct boot_request *request)
{
	for (unsigned int i = 0; i < request->overlays->count; i++)
		if (is_codec_overlay(request->overlays->items[i]))
			return true;
	return request->has_codec;
}

/* An overlay that is wanted without parameters may have the user's. */
static bool satisfies(const char *overlay, const char *wanted)
{
	return wanted[overlay_name_length(wanted)] ? !strcmp(overlay, wanted) :
						     overlay_names_equal(overlay, wanted);
}

/* Whether it is one of those wanted; and if it holds for every board, notes that. */
static bool note_wanted(struct walk *walk, const char *overlay)
{
	const struct text_list *overlays = walk->request->overlays;
	bool wanted = false;

	for (unsigned int i = 0; i < overlays->count; i++) {
		if (satisfies(overlay, overlays->items[i])) {
			wanted = true;
			walk->has_overlay[i] |= !walk->filtered;
		}
	}
	return wanted;
}

static bool sets_another_mode(const char *parameters)
{
	for (const char *mode = parameters; (mode = strstr(mode, "dr_mode=")); mode++)
		if (strncmp(mode, PORT_MODE, strlen(PORT_MODE)) != 0)
			return true;
	return false;
}

static void visit_port(struct walk *walk, const struct line *line, const char *overlay)
{
	char parameters[sizeof(line->text)], others[sizeof(line->text)] = "", *rest = parameters;

	snprintf(parameters, sizeof(parameters), "%.*s", (int)strcspn(overlay, "#"), overlay);
	walk->has_port |= !walk->filtered;
	if (strstr(parameters, PORT_MODE) && !sets_another_mode(parameters)) {
		editor_keep(&walk->editor, line);
		return;
	}
	strsep(&rest, ",: \t");
	for (const char *parameter; (parameter = strsep(&rest, ", \t"));)
		if (*parameter && !strstr(parameter, "dr_mode"))
			snprintf(others + strlen(others), sizeof(others) - strlen(others), ",%s",
				 parameter);
	editor_disable(&walk->editor, line);
	editor_add(&walk->editor, "dtoverlay=" PORT_OVERLAY "," PORT_MODE "%s", others);
}

/* Drops a marked overlay, with its mark, if it is no longer wanted. A codec's needs a successor. */
static bool drop_stale(struct walk *walk, const struct line *line)
{
	const char *name = line_overlay_mark(line), *overlay;
	struct line next;

	if (!name || !editor_peek(&walk->editor, &next))
		return false;
	/* A mark that another mark follows has lost its overlay's line. */
	if (line_overlay_mark(&next))
		return true;
	overlay = line_value(&next, "dtoverlay");
	if (!(walk->request->overlays->count || walk->request->prunes) || !overlay ||
	    !overlay_names_equal(overlay, name) || overlay_names_equal(name, PORT_OVERLAY) ||
	    note_wanted(walk, overlay) ||
	    (is_codec_overlay(overlay) && !wants_codec_overlay(walk->request)))
		return false;
	editor_next(&walk->editor, &next);
	editor_drop(&walk->editor, &next);
	return true;
}

static bool is_in_the_way(struct walk *walk, const struct line *line)
{
	const char *overlay = line_value(line, "dtoverlay"), *otg = line_value(line, "otg_mode");
	const char *parameters = line_value(line, "dtparam");

	if (overlay)
		return !note_wanted(walk, overlay) && is_codec_overlay(overlay) &&
		       wants_codec_overlay(walk->request);
	/* otg_mode=1 gives the port to a controller that can only be a host. */
	return (otg && *otg != '0') || (parameters && sets_another_mode(parameters));
}

/* A dtparam= line after it may move its pins, and is not followed. */
static void check_pins(struct walk *walk, const char *overlay)
{
	const struct boot_request *request = walk->request;
	uint64_t taken = request->board_gpios;
	struct line next;

	editor_peek(&walk->editor, &next);
	if (!request->warnings || !overlay_gpios(overlay) || note_wanted(walk, overlay) ||
	    line_value(&next, "dtparam"))
		return;
	for (unsigned int i = 0; i < request->overlays->count; i++)
		taken |= overlay_gpios(request->overlays->items[i]);
	taken &= overlay_gpios(overlay);
	if (taken)
		warnings_add(
			request->warnings,
			"config.txt: your dtoverlay=%s takes GPIO %d, and so does %s; move it to "
			"another pin, or take the line out",
			overlay, __builtin_ctzll(taken),
			taken & request->board_gpios ? "the sound board" :
						       "an overlay of the configuration");
}

static void visit(struct walk *walk, const struct line *line)
{
	const char *overlay = line_value(line, "dtoverlay");
	bool applies;

	if (line->text[0] == '[')
		enter_section(walk, line->text);
	applies = !walk->never && (!walk->for_compute_module || walk->request->compute_module);
	/* An included file may end under a filter. */
	if (!strncmp(line->text, "include ", 8))
		walk->filtered = true;

	if (applies && overlay && overlay_names_equal(overlay, PORT_OVERLAY))
		visit_port(walk, line, overlay);
	else if (applies && is_in_the_way(walk, line))
		editor_disable(&walk->editor, line);
	else if (!applies || !drop_stale(walk, line))
		editor_keep(&walk->editor, line);
	if (applies && overlay)
		check_pins(walk, overlay);
}

static void add_overlay(struct walk *walk, const char *overlay)
{
	if (walk->filtered)
		editor_add(&walk->editor, "[all]");
	walk->filtered = false;
	editor_add_overlay_mark(&walk->editor, overlay);
	editor_add(&walk->editor, "dtoverlay=%s", overlay);
}

bool config_txt_edit(const char *text, const struct boot_request *request, struct edit *edit,
		     struct error *error)
{
	struct walk walk = { .request = request };
	struct line line;

	for (unsigned int i = 0; i < request->overlays->count; i++)
		if (overlay_names_equal(request->overlays->items[i], PORT_OVERLAY))
			return fail(error, "a profile need not name the overlay " PORT_OVERLAY
					   ", which is always added");
	if (!editor_open(&walk.editor, text, error))
		return false;
	while (editor_next(&walk.editor, &line))
		visit(&walk, &line);
	if (!walk.has_port)
		add_overlay(&walk, PORT_OVERLAY "," PORT_MODE);
	for (unsigned int i = 0; i < request->overlays->count; i++)
		if (!walk.has_overlay[i])
			add_overlay(&walk, request->overlays->items[i]);
	return editor_close(&walk.editor, edit, error);
}
