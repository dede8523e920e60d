// SPDX-License-Identifier: MIT
/*
 * The record is { "version": 1, "files": { PATH: { "before", "after", "backups" } } }. The first
 * two are a file's bytes, { "link": TARGET }, or null.
 */
#include "daemon/setup/record.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/setup/json-edit.h"
#include "daemon/setup/plan.h"
#include "daemon/setup/rivals.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/json-text.h"

#define RECORD_VERSION 1

static struct json_object *content_to_json(const struct content *content)
{
	struct json_object *bytes, *link;

	if (!content->bytes)
		return NULL;
	bytes = json_object_new_string_len(content->bytes, (int)content->length);
	if (!content->is_link)
		return bytes;
	link = json_object_new_object();
	json_object_object_add(link, "link", bytes);
	return link;
}

/* Its bytes belong to `value`. */
static struct content content_of(struct json_object *value)
{
	struct json_object *link = key_member(value, "link"), *bytes = link ? link : value;

	return (struct content){ (char *)json_object_get_string(bytes),
				 json_object_get_string_len(bytes), link };
}

static bool is_text(const struct content *content)
{
	return content->bytes && !content->is_link && strlen(content->bytes) == content->length;
}

static struct json_object *read_record(const struct changes *changes, struct error *error)
{
	struct json_object *record;
	char *text;

	if (!changes_read_text(changes, RECORD_PATH, &text, error))
		return NULL;
	record = json_tokener_parse(text ? text : "{\"version\": 1, \"files\": {}}");
	free(text);
	if (json_object_get_int(key_member(record, "version")) == RECORD_VERSION &&
	    json_object_is_type(key_member(record, "files"), json_type_object))
		return record;
	error_set(error,
		  "%s" RECORD_PATH ": is damaged, or from a newer release. Remove it; --undo then "
		  "takes back only the lines that setup marked",
		  changes_root(changes));
	json_object_put(record);
	return NULL;
}

/* Taking back what setup did to a file that has been edited since */

static struct json_object *includes_of(const struct content *content)
{
	struct error unused;
	struct json_object *root =
		content->bytes ? json_text_parse(content->bytes, content->length, &unused) : NULL;
	struct json_object *names = root ? json_include_list(root) : NULL;

	json_object_put(root);
	return names || content->bytes ? names : json_object_new_array();
}

/* Adds those of `from` that `lacking` lacks, or that `having` has. */
static void pick(struct json_object *names, struct json_object *from, struct json_object *lacking,
		 struct json_object *having)
{
	for (size_t i = 0; i < json_object_array_length(from); i++) {
		struct json_object *name = json_object_array_get_idx(from, i);
		const char *text = json_object_get_string(name);

		if (json_list_find(names, text, 0) < 0 &&
		    (json_list_find(lacking, text, 0) < 0 ||
		     (having && json_list_find(having, text, 0) >= 0)))
			json_object_array_add(names, json_object_get(name));
	}
}

static char *revert_includes(const struct content *before, const struct content *after,
			     const struct content *now)
{
	struct json_object *lists[] = { includes_of(before), includes_of(after), includes_of(now) };
	struct json_object *names = json_object_new_array();
	char *text = lists[0] && lists[1] && lists[2] ? strdup(now->bytes) : NULL;

	if (text) {
		pick(names, lists[0], lists[1], NULL);
		pick(names, lists[2], lists[1], lists[0]);
		json_edit_set_include(&text, names);
	}
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		json_object_put(lists[i]);
	json_object_put(names);
	return text;
}

/* Each "modules-load=" adds to the others, so the modules go back at the line's end. */
static char *revert_cmdline(const struct content *before, const struct content *now)
{
	size_t end = strcspn(now->bytes, "\r\n");
	struct error unused;
	struct edit edit;
	char *text, *rest;

	if (!is_text(before) || !cmdline_edit(before->bytes, NULL, &edit, &unused))
		return NULL;
	text = calloc(now->length + strlen(edit.log) + 1, 1);
	if (text) {
		memcpy(text, now->bytes, end);
		/* The log has "- WORD" on a line for each. */
		for (const char *line = strtok_r(edit.log, "\n", &rest); line;
		     line = strtok_r(NULL, "\n", &rest))
			if (!strstr(now->bytes, line + 2))
				end += sprintf(text + end, " %s", line + 2);
		sprintf(text + end, "%s", now->bytes + strcspn(now->bytes, "\r\n"));
	}
	free(edit.text);
	free(edit.log);
	return text;
}

static bool has_marks(const char *path)
{
	return !strncmp(path, "/etc/modules", strlen("/etc/modules")) ||
	       !strcmp(basename(path), "config.txt") || !strcmp(basename(path), "uEnv.txt");
}

/* What the path would hold now if setup had never run, as the record keeps it. */
static struct json_object *revert(const char *path, struct json_object *entry,
				  const struct content *now)
{
	const struct content before = content_of(key_member(entry, "before"));
	const struct content after = content_of(key_member(entry, "after"));
	const struct content *base = content_equal(now, &after) ? &before : now;
	struct json_object *result;
	struct edit edit = { 0 };
	struct error unused;

	if (is_text(base) && has_marks(path))
		marks_undo(base->bytes, NULL, &edit, &unused);
	else if (base == now && is_text(now) && !strcmp(basename(path), "cmdline.txt"))
		edit.text = revert_cmdline(&before, now);
	else if (base == now && is_text(now) && !strcmp(path, CONFIG_DEFAULT_PATH))
		edit.text = revert_includes(&before, &after, now);
	result = edit.text ? json_object_new_string(edit.text) : content_to_json(base);
	free(edit.text);
	free(edit.log);
	return result;
}

static bool is_as_left(struct json_object *entry, const struct content *now)
{
	const struct content after = content_of(key_member(entry, "after"));

	return content_equal(now, &after);
}

/* After an edit of the user's, the backups hold what nothing else does, and so stay for good. */
static void note(struct json_object *files, const struct change *change, size_t root_length)
{
	const char *path = change->path + root_length;
	struct json_object *old = json_object_object_get(files, path);
	struct json_object *entry = json_object_new_object();
	struct json_object *backups = key_member(old, "backups");
	bool goes_on = old && is_as_left(old, &change->old);

	json_object_object_add(entry, "before",
			       goes_on ? json_object_get(key_member(old, "before")) :
			       old     ? revert(path, old, &change->old) :
					 content_to_json(&change->old));
	json_object_object_add(entry, "after", content_to_json(&change->new));
	backups = goes_on && json_object_is_type(backups, json_type_array) ?
			  json_object_get(backups) :
			  json_object_new_array();
	if (change->backup[0] && (goes_on || !old))
		json_object_array_add(backups,
				      json_object_new_string(change->backup + root_length));
	json_object_object_add(entry, "backups", backups);
	json_object_object_add(files, path, entry);
}

bool plan_record(struct changes *changes, struct error *error)
{
	struct json_object *record = changes_first(changes) ? read_record(changes, error) : NULL;
	struct content content = { 0 };
	bool ok;

	if (!record)
		return !changes_first(changes);
	for (const struct change *change = changes_first(changes); change; change = change->next)
		note(key_member(record, "files"), change, strlen(changes_root(changes)));
	content.bytes = (char *)json_object_to_json_string_length(
		record, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_NOSLASHESCAPE, &content.length);
	ok = changes_put(changes, RECORD_PATH, &content, false, NULL, error);
	json_object_put(record);
	return ok;
}

static bool remove_quietly(struct changes *changes, const char *path, struct error *error)
{
	return changes_put(changes, path, &(struct content){ 0 }, false, NULL, error);
}

static bool remove_backups(struct changes *changes, struct json_object *entry, struct error *error)
{
	struct json_object *backups = key_member(entry, "backups");
	size_t count = json_object_is_type(backups, json_type_array) ?
			       json_object_array_length(backups) :
			       0;

	for (size_t i = 0; i < count; i++) {
		const char *path = json_object_get_string(json_object_array_get_idx(backups, i));

		if (path && !remove_quietly(changes, path, error))
			return false;
	}
	return true;
}

static bool undo_file(struct changes *changes, const char *path, struct json_object *entry,
		      const struct warnings *warnings, struct error *error)
{
	const struct content before = content_of(key_member(entry, "before"));
	struct json_object *reverted;
	struct content now, wanted;
	bool as_left, ok;

	if (!changes_look(changes, path, &now, error))
		return false;
	reverted = revert(path, entry, &now);
	wanted = content_of(reverted);
	as_left = is_as_left(entry, &now);
	if (now.bytes && content_equal(&now, &wanted) && !content_equal(&now, &before))
		warnings_add(warnings,
			     "%s%s has been changed since setup wrote it, and stays as it is",
			     changes_root(changes), path);
	ok = changes_put(changes, path, &wanted, !as_left,
			 as_left ? "" : "Your later edits stay.\n", error) &&
	     (!as_left || remove_backups(changes, entry, error));
	json_object_put(reverted);
	free(now.bytes);
	return ok;
}

bool plan_undo(struct changes *changes, const struct warnings *warnings, struct error *error)
{
	const struct boot_file *file = boot_file_find(changes);
	struct json_object *record = read_record(changes, error), *files;
	bool ok = true;

	if (!record)
		return false;
	files = key_member(record, "files");
	json_object_object_foreach(files, path, entry) {
		/* A boot partition that is not mounted must not be taken for one that is undone. */
		if (ok && has_marks(path) && !strncmp(path, "/boot/", strlen("/boot/")) &&
		    !changes_exists(changes, "", path))
			ok = fail(error, "%s%s is missing. Is the boot partition mounted?",
				  changes_root(changes), path);
		ok = ok && undo_file(changes, path, entry, warnings, error);
	}
	json_object_put(record);
	/* Up to version 0.2, setup kept no record. */
	return ok &&
	       (!file || plan_edit(changes, file->folder, file->name, marks_undo, NULL, error)) &&
	       plan_module_lists(changes, marks_undo, error) &&
	       remove_quietly(changes, RECORD_PATH, error);
}
