// SPDX-License-Identifier: MIT
/* U-Boot reads uEnv.txt as variables, so the last line that sets one counts. */
#include <string.h>

#include "daemon/setup/boot-text.h"

/* The first four stand in for the capes that U-Boot finds by itself, and are left to them. */
#define FIRST_FREE_SLOT 4

static const char *const slots[] = {
	"uboot_overlay_addr0", "uboot_overlay_addr1", "uboot_overlay_addr2",
	"uboot_overlay_addr3", "uboot_overlay_addr4", "uboot_overlay_addr5",
	"uboot_overlay_addr6", "uboot_overlay_addr7", "dtb_overlay",
};

/* Each must be 1. HDMI's audio would take McASP0, the port that codecs use. */
static const char *const switches[] = { "enable_uboot_overlays", "disable_uboot_overlay_audio" };

struct walk {
	struct editor editor;
	const struct text_list *overlays;
	bool is_on[ARRAY_SIZE(switches)];
	struct line last[ARRAY_SIZE(slots)]; /* The line that sets each slot. */
};

/* U-Boot finds an overlay with or without its folder. */
static bool same_file(const char *a, const char *b)
{
	return !strcmp(basename(a), basename(b));
}

static const char *slot_value(const struct walk *walk, size_t slot)
{
	const char *value = line_value(&walk->last[slot], slots[slot]);

	return value ? value : "";
}

static bool is_stale(const struct walk *walk, const struct line *line, const char *marked)
{
	bool is_marked = false;

	for (size_t slot = 0; slot < ARRAY_SIZE(slots); slot++) {
		const char *value = line_value(line, slots[slot]);

		is_marked |= value && !strcmp(value, marked);
	}
	for (unsigned int i = 0; i < walk->overlays->count; i++)
		if (same_file(walk->overlays->items[i], marked))
			return false;
	return is_marked;
}

static void visit(struct walk *walk, const struct line *line)
{
	const char *marked = line_overlay_mark(line);
	struct line next;

	if (marked && editor_peek(&walk->editor, &next)) {
		/* A mark that another mark follows has lost its overlay's line. */
		if (line_overlay_mark(&next))
			return;
		if (is_stale(walk, &next, marked)) {
			editor_next(&walk->editor, &next);
			editor_drop(&walk->editor, &next);
			return;
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(switches); i++) {
		const char *value = line_value(line, switches[i]);

		if (value && strcmp(value, "1") != 0) {
			editor_disable(&walk->editor, line);
			return;
		}
		walk->is_on[i] |= value != NULL;
	}
	for (size_t slot = 0; slot < ARRAY_SIZE(slots); slot++)
		if (line_value(line, slots[slot]))
			walk->last[slot] = *line;
	editor_keep(&walk->editor, line);
}

static bool add_overlay(struct walk *walk, const char *overlay, struct error *error)
{
	for (size_t slot = 0; slot < ARRAY_SIZE(slots); slot++)
		if (same_file(slot_value(walk, slot), overlay))
			return true;
	for (size_t slot = FIRST_FREE_SLOT; slot < ARRAY_SIZE(slots); slot++) {
		struct line *line = &walk->last[slot];

		if (*slot_value(walk, slot))
			continue;
		snprintf(line->text, sizeof(line->text), "%s=%s", slots[slot], overlay);
		editor_add_overlay_mark(&walk->editor, overlay);
		editor_add(&walk->editor, "%s", line->text);
		return true;
	}
	return fail(error, "no slot is free for %s; take out one of uboot_overlay_addr4 to 7",
		    overlay);
}

bool uenv_edit(const char *text, const struct boot_request *request, struct edit *edit,
	       struct error *error)
{
	struct walk walk = { .overlays = request->overlays };
	bool needed = request->overlays->count, ok = true;
	struct line line;

	if (!editor_open(&walk.editor, text, error))
		return false;
	while (editor_next(&walk.editor, &line)) {
		if (needed)
			visit(&walk, &line);
		else
			editor_keep(&walk.editor, &line);
	}
	for (size_t i = 0; needed && i < ARRAY_SIZE(switches); i++) {
		if (walk.is_on[i])
			continue;
		editor_add_overlay_mark(&walk.editor, switches[i]);
		editor_add(&walk.editor, "%s=1", switches[i]);
	}
	for (unsigned int i = 0; ok && i < walk.overlays->count; i++)
		ok = add_overlay(&walk, walk.overlays->items[i], error);
	return editor_close(&walk.editor, ok ? edit : NULL, error);
}
