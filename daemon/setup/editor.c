// SPDX-License-Identifier: MIT
#include "daemon/setup/editor.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define OVERLAY_MARK "# usb-headset setup added "
#define BLANKS " \t"

static const char *ending_at(const char *end)
{
	return *end != '\r' ? "\n" : end[1] == '\n' ? "\r\n" : "\r";
}

bool editor_open(struct editor *editor, const char *text, struct error *error)
{
	*editor = (struct editor){
		.rest = text,
		.ending = ending_at(text + strcspn(text, "\r\n")),
	};
	editor->out = open_memstream(&editor->edit.text, &editor->out_length);
	editor->log = open_memstream(&editor->edit.log, &editor->log_length);
	if (!editor->out || !editor->log) {
		editor_close(editor, NULL, error);
		return fail(error, "out of memory");
	}
	if (!strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK))) {
		fputs(BYTE_ORDER_MARK, editor->out);
		editor->rest += strlen(BYTE_ORDER_MARK);
	}
	return true;
}

bool editor_peek(const struct editor *editor, struct line *line)
{
	const char *first = editor->rest + strspn(editor->rest, BLANKS);
	const char *end = first + strcspn(first, "\r\n");

	line->start = editor->rest;
	line->length = end - line->start + (*end ? strlen(ending_at(end)) : 0);
	while (end > first && strchr(BLANKS, end[-1]))
		end--;
	snprintf(line->text, sizeof(line->text), "%.*s", (int)(end - first), first);
	return line->length;
}

bool editor_next(struct editor *editor, struct line *line)
{
	bool more = editor_peek(editor, line);

	editor->rest += line->length;
	return more;
}

void editor_keep(struct editor *editor, const struct line *line)
{
	fwrite(line->start, 1, line->length, editor->out);
	editor->unended = !strchr("\r\n", line->start[line->length - 1]);
}

void editor_drop(struct editor *editor, const struct line *line)
{
	fprintf(editor->log, "- %s\n", line->text);
}

void editor_disable(struct editor *editor, const struct line *line)
{
	editor_drop(editor, line);
	fputs(DISABLED_MARK, editor->out);
	editor_keep(editor, line);
}

void editor_enable(struct editor *editor, const struct line *line)
{
	size_t mark = strlen(DISABLED_MARK);

	fprintf(editor->log, "+ %s\n", line->text + mark);
	editor_keep(editor, &(struct line){ line->start + mark, line->length - mark });
}

void editor_add(struct editor *editor, const char *format, ...)
{
	char text[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	fprintf(editor->out, "%s%s%s", editor->unended ? editor->ending : "", text, editor->ending);
	editor->unended = false;
	if (*text != '#')
		fprintf(editor->log, "+ %s\n", text);
}

static bool close_stream(FILE *stream)
{
	bool failed = !stream || ferror(stream);

	return !(stream && fclose(stream)) && !failed;
}

bool editor_close(struct editor *editor, struct edit *edit, struct error *error)
{
	bool has_text = close_stream(editor->out), has_log = close_stream(editor->log);

	if (edit && has_text && has_log) {
		*edit = editor->edit;
		return true;
	}
	free(editor->edit.text);
	free(editor->edit.log);
	if (edit)
		error_set(error, "out of memory");
	return false;
}

const char *line_value(const struct line *line, const char *key)
{
	size_t length = strlen(key);

	return !strncmp(line->text, key, length) && line->text[length] == '=' ?
		       line->text + length + 1 :
		       NULL;
}

void editor_add_overlay_mark(struct editor *editor, const char *overlay)
{
	editor_add(editor, OVERLAY_MARK "%.*s", (int)overlay_name_length(overlay), overlay);
}

const char *line_overlay_mark(const struct line *line)
{
	size_t length = strlen(OVERLAY_MARK);

	return strncmp(line->text, OVERLAY_MARK, length) ? NULL : line->text + length;
}

size_t overlay_name_length(const char *overlay)
{
	return strcspn(overlay, ",:#" BLANKS);
}

bool overlay_names_equal(const char *a, const char *b)
{
	size_t length = overlay_name_length(a);

	return length == overlay_name_length(b) && !strncmp(a, b, length);
}
