// SPDX-License-Identifier: MIT
#include "daemon/setup/configuration.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/setup/includes.h"
#include "daemon/setup/json-edit.h"
#include "daemon/setup/own-keys.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/json-text.h"
#include "gadget-config/file/keys/schema.h"
#include "support/utf8.h"

#define NEW_FILE "{}\n"

struct job {
	struct changes *changes;
	char path[PATH_MAX + sizeof(CONFIG_DEFAULT_PATH)];
	struct own_keys keys;
	struct includes includes;
	struct layers whole;
	char earlier_board[TEXT_BYTES];
	const struct warnings *warnings;
	struct error *error;
};

/* A wrong file is the user's to mend: to write over it would lose their keys. */
static bool read_file(struct job *job, struct config *scratch)
{
	struct own_keys *keys = &job->keys;
	size_t length = strlen(NEW_FILE);
	char *bytes;

	if (!changes_read(job->changes, CONFIG_DEFAULT_PATH, &bytes, &length, job->error))
		return false;
	keys->root = json_text_parse(bytes ? bytes : NEW_FILE, length, job->error);
	if (bytes && utf8_has_utf16_mark(bytes, length))
		keys->text = utf8_decode(bytes, &length);
	else
		keys->text = strdup(bytes ? bytes : NEW_FILE);
	free(bytes);
	if (keys->root && schema_read(scratch, keys->root, job->error))
		return true;
	error_prefix(job->error, job->path);
	return false;
}

static const char *board_name(const struct job *job)
{
	const char *name = includes_board(&job->includes);

	return name ? name : "";
}

static bool keep_includes(struct job *job, struct json_object *names)
{
	const char *folded = NULL;

	for (size_t i = 0; i < json_object_array_length(names); i++)
		if (!includes_keep(&job->includes,
				   json_object_get_string(json_object_array_get_idx(names, i)), i))
			return false;
	if (!*board_name(job) && !sound_board_name(job->keys.root))
		folded = own_keys_fold_board(&job->keys);
	if (folded && !includes_keep(&job->includes, folded, 0))
		return false;
	snprintf(job->earlier_board, sizeof(job->earlier_board), "%s", board_name(job));
	return true;
}

/* What was set for one codec would keep another from starting. */
static bool follow_board(struct job *job)
{
	struct error key;

	if (!job->earlier_board[0] || !strcmp(job->earlier_board, board_name(job)))
		return true;
	own_keys_disable_codec(&job->keys);
	for (size_t i = 0; i < job->includes.count; i++) {
		const struct include *include = job->includes.items[i];

		if (!include->is_named && own_keys_name_codec(include->layers.own, &key))
			return fail(
				job->error,
				"%s: %s was set for the %s; take the key out, or give --without %s",
				include->path, key.text, job->earlier_board, include->name);
	}
	return true;
}

static bool choose(struct job *job, const struct choice *choice)
{
	if (choice->without && !includes_drop(&job->includes, choice->without))
		return false;
	for (size_t i = 0; i < choice->count; i++)
		if (!includes_add(&job->includes, choice->names[i]))
			return false;
	for (size_t i = 0; i < job->includes.count; i++)
		if (job->includes.items[i]->is_new)
			own_keys_drop_packaged(&job->keys, job->includes.items[i]->layers.merged);
	return follow_board(job);
}

static void log_missing(FILE *log, char sign, struct json_object *names, struct json_object *others)
{
	for (size_t i = 0; i < json_object_array_length(names); i++) {
		struct json_object *name = json_object_array_get_idx(names, i);

		if (json_list_find(others, json_object_get_string(name), 0) < 0)
			fprintf(log, "%c include: %s\n", sign, json_object_get_string(name));
	}
}

/* The files that are to be copied are not there yet, so "include" is not followed as it stands. */
static bool lay_all(struct job *job)
{
	struct json_object *root;
	const char *own;
	bool ok;

	if (!job->keys.text)
		return fail(job->error, "out of memory");
	root = json_text_parse(job->keys.text, strlen(job->keys.text), job->error);
	json_object_put(key_take(root, "include"));
	own = json_object_to_json_string(root);
	ok = root && includes_lay(&job->includes, &job->whole) &&
	     layers_add_text(&job->whole, job->path, own, strlen(own));
	json_object_put(root);
	return ok;
}

/* What the new profile gives on this sound board, with none of the user's keys. */
static struct json_object *fit_alone(const struct job *job, const struct include *include,
				     struct fit *fit)
{
	struct json_object *board = key_member(job->whole.merged, SOUND_BOARD_KEY), *alone = NULL;
	struct json_object *copy = NULL;
	struct error unused;

	if (json_object_deep_copy(include->layers.merged, &alone, NULL))
		return NULL;
	if (board && !json_object_deep_copy(board, &copy, NULL))
		json_object_object_add(alone, SOUND_BOARD_KEY, copy);
	sound_board_fit(fit, alone, NULL, &unused);
	return alone;
}

/* Returns whether a new profile brings a loudspeaker. */
static bool review_new_profiles(const struct job *job)
{
	bool brings_loudspeaker = false;

	for (size_t i = 0; i < job->includes.count; i++) {
		const struct include *include = job->includes.items[i];
		struct json_object *alone;
		struct fit fit = { 0 };

		if (!include->is_new || !include->is_profile)
			continue;
		alone = fit_alone(job, include, &fit);
		own_keys_warn_of_hidden(job->whole.own, alone, include->name, job->warnings);
		brings_loudspeaker |= fit.has_loudspeaker;
		json_object_put(alone);
	}
	return brings_loudspeaker;
}

static bool conclude(struct job *job, struct outcome *outcome)
{
	struct json_object *merged = job->whole.merged;
	bool brings_loudspeaker = review_new_profiles(job);
	struct error *error = job->error;

	outcome->includes = (struct error){ "" };
	for (size_t i = 0; i < job->includes.count; i++)
		error_append(&outcome->includes, "%s%s", i ? ", " : "",
			     job->includes.items[i]->name);
	if (sound_board_fit(&outcome->fit, merged, job->whole.own, error) &&
	    config_from_json(&outcome->config, merged, error) &&
	    overlays_read(&outcome->overlays, merged, error) &&
	    (!brings_loudspeaker || !outcome->config.sidetone.present ||
	     fail(error, "sidetone: your own key would make the loudspeaker howl; take it out")))
		return true;
	error_prefix(error, job->includes.count ? outcome->includes.text : job->path);
	return false;
}

static bool edit(struct job *job, const struct choice *choice, struct outcome *outcome)
{
	struct json_object *before = json_include_list(job->keys.root), *after;
	bool ok = keep_includes(job, before) && choose(job, choice);

	after = includes_names(&job->includes);
	log_missing(job->keys.log, '-', before, after);
	log_missing(job->keys.log, '+', after, before);
	if (ok && !json_object_equal(before, after))
		json_edit_set_include(&job->keys.text, after);
	json_object_put(before);
	json_object_put(after);
	return ok && lay_all(job) && conclude(job, outcome) &&
	       includes_copy_files(&job->includes, job->changes);
}

bool plan_configuration(struct changes *changes, const struct choice *choice,
			struct outcome *outcome, const struct warnings *warnings,
			struct error *error)
{
	struct job job = {
		.changes = changes,
		.includes = { .root = changes_root(changes), .error = error },
		.warnings = warnings,
		.error = error,
	};
	char *log = NULL;
	size_t log_length;
	bool ok;

	job.keys.log = open_memstream(&log, &log_length);
	if (!job.keys.log)
		return fail(error, "out of memory");
	snprintf(job.path, sizeof(job.path), "%s" CONFIG_DEFAULT_PATH, changes_root(changes));
	layers_init(&job.whole, error);
	ok = read_file(&job, &outcome->config) && edit(&job, choice, outcome);
	ok = (!fclose(job.keys.log) || fail(error, "out of memory")) && ok &&
	     changes_write(changes, CONFIG_DEFAULT_PATH, job.keys.text, strlen(job.keys.text), log,
			   error);
	layers_release(&job.whole);
	includes_release(&job.includes);
	json_object_put(job.keys.root);
	free(job.keys.text);
	free(log);
	return ok;
}
