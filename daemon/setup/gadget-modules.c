// SPDX-License-Identifier: MIT
/* A module such as g_ether is a whole gadget, and takes the port as soon as it is loaded. */
#include <string.h>

#include "daemon/setup/boot-text.h"

#define SPACE " \t\r\n"

static bool is_gadget_module(const char *name)
{
	return !strncmp(name, "g_", 2) || !strncmp(name, "g-", 2);
}

bool module_list_edit(const char *text, const struct boot_request *request, struct edit *edit,
		      struct error *error)
{
	struct editor editor;
	struct line line;

	(void)request;
	if (!editor_open(&editor, text, error))
		return false;
	while (editor_next(&editor, &line)) {
		if (is_gadget_module(line.text))
			editor_disable(&editor, &line);
		else
			editor_keep(&editor, &line);
	}
	return editor_close(&editor, edit, error);
}

/* The length of "modules-load=", in whichever spelling the word starts with it; or 0. */
static size_t key_length(const char *word)
{
	static const char *const keys[] = { "modules-load=", "modules_load=", "rd.modules-load=",
					    "rd.modules_load=" };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (!strncmp(word, keys[i], strlen(keys[i])))
			return strlen(keys[i]);
	return 0;
}

/*
 * Copies a word without the gadget modules in its list. If none other is left, it copies nothing.
 */
static void copy_list(struct editor *editor, const char *word, const char *end)
{
	size_t key = key_length(word);
	bool first = true;

	for (const char *name = word + key; name <= end; name += strcspn(name, "," SPACE) + 1) {
		int length = (int)strcspn(name, "," SPACE);

		if (is_gadget_module(name)) {
			fprintf(editor->log, "- %.*s%.*s\n", (int)key, word, length, name);
			continue;
		}
		fprintf(editor->out, "%.*s%.*s", first ? (int)key : 1, first ? word : ",", length,
			name);
		first = false;
	}
}

/* The file is one line, and has no comments. */
bool cmdline_edit(const char *text, const struct boot_request *request, struct edit *edit,
		  struct error *error)
{
	struct editor editor;

	(void)request;
	if (!editor_open(&editor, text, error))
		return false;
	for (const char *word = editor.rest; *word;) {
		const char *end = word + strcspn(word, SPACE), *next = end + strspn(end, SPACE);

		if (key_length(word))
			copy_list(&editor, word, end);
		else
			fwrite(word, 1, end - word, editor.out);
		fwrite(end, 1, next - end, editor.out);
		word = next;
	}
	return editor_close(&editor, edit, error);
}
