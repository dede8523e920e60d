// SPDX-License-Identifier: MIT
#include "gadget-config/file/edits.h"

#include <string.h>

#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/eq-keys.h"
#include "gadget-config/file/keys/schema.h"
#include "support/utf8.h"

static struct json_object *copy_of(struct json_object *value)
{
	struct json_object *copy = NULL;

	if (value)
		json_object_deep_copy(value, &copy, NULL);
	return copy;
}

static struct json_object *object_or_empty(struct json_object *value)
{
	return json_object_is_type(value, json_type_object) ? json_object_get(value) :
							      json_object_new_object();
}

static bool has(struct json_object *object, const char *key)
{
	return json_object_object_get_ex(object, key, NULL);
}

static bool is_true(struct json_object *value)
{
	return json_object_is_type(value, json_type_boolean) && json_object_get_boolean(value);
}

/* For the key of an edit that is kept. It fails only in a state from another release. */
static bool parse_kept(struct key_path *path, const char *key)
{
	struct error unused;

	return key_path_parse(path, key, &unused) && path->count;
}

void edited_init(struct edited *edited, struct json_object *file, struct json_object *edits,
		 struct json_object *covered)
{
	*edited = (struct edited){
		.file = object_or_empty(file),
		.edits = object_or_empty(edits),
		.used = json_object_new_object(),
		.covered = object_or_empty(covered),
	};
}

void edited_release(struct edited *edited)
{
	json_object_put(edited->file);
	json_object_put(edited->edits);
	json_object_put(edited->used);
	json_object_put(edited->covered);
	*edited = (struct edited){ 0 };
}

/* From edits to a configuration */

static bool has_part(const struct key_path *path, unsigned int step, struct json_object *root,
		     const struct config *defaults)
{
	struct json_object *value = key_path_get(path, step + 1, root);

	return value ? !key_is_false(value) :
		       *(const bool *)((const char *)defaults + path->steps[step].offset);
}

/* The name of a part around the key that is left out, or NULL. */
static const char *missing_part(const struct key_path *path, struct json_object *root,
				const struct config *defaults)
{
	for (unsigned int i = 0; i + 1 < path->count; i++)
		if (path->steps[i].row && path->steps[i].row->type == &key_part &&
		    !has_part(path, i, root, defaults))
			return path->steps[i].name;
	return NULL;
}

static void lay_edit(struct json_object *root, const struct key_path *path,
		     struct json_object *value, const struct config *defaults)
{
	const struct key *row = key_path_row(path);
	const bool keeps_settings =
		row && row->type == &key_part && is_true(value) &&
		json_object_is_type(key_path_get(path, path->count, root), json_type_object);

	if (!keeps_settings && !missing_part(path, root, defaults))
		key_path_put(path, root, copy_of(value));
}

/* A preset that the edits have deleted cannot be the one to start with. */
static void forget_deleted_preset(struct json_object *root, struct json_object *edits)
{
	struct key_path presets, first;
	const char *name;

	if (!parse_kept(&presets, "presets") || !parse_kept(&first, "speaker.preset"))
		return;
	name = json_object_get_string(key_path_get(&first, first.count, root));
	if (name && !has(edits, first.text) &&
	    !key_spelt_in(key_path_get(&presets, presets.count, root), name))
		key_path_put(&first, root, NULL);
}

/* The file with the edits laid over it, the outer keys first. To be freed; NULL on failure. */
static struct json_object *lay_over(struct json_object *file, struct json_object *edits,
				    const struct config *defaults, struct error *error)
{
	struct json_object *root = copy_of(file);
	struct key_path path;

	for (unsigned int depth = 1; depth <= KEY_PATH_STEPS; depth++) {
		json_object_object_foreach(edits, key, value) {
			if (!key_path_parse(&path, key, error)) {
				json_object_put(root);
				return NULL;
			}
			if (path.count == depth)
				lay_edit(root, &path, value, defaults);
		}
	}
	forget_deleted_preset(root, edits);
	return root;
}

static bool apply(struct config *config, struct json_object *file, struct json_object *edits,
		  const struct config_judge *judge, struct error *error)
{
	struct json_object *root;
	bool ok;

	schema_set_defaults(config);
	root = lay_over(file, edits, config, error);
	ok = root && eq_keys_load(root, NULL, error) && config_from_json(config, root, error);
	json_object_put(root);
	return ok && (!judge || judge->accepts(judge, config, error));
}

void edited_settle(struct edited *edited, struct config *config, const struct config_judge *judge,
		   struct error *left_out)
{
	struct error cause;

	left_out->text[0] = '\0';
	json_object_put(edited->used);
	if (apply(config, edited->file, edited->edits, judge, &cause)) {
		edited->used = json_object_get(edited->edits);
		return;
	}
	/* One edit may need another, so it goes round until no more of them can be added. */
	edited->used = json_object_new_object();
	for (int count = -1; count < json_object_object_length(edited->used);) {
		count = json_object_object_length(edited->used);
		left_out->text[0] = '\0';
		json_object_object_foreach(edited->edits, key, value) {
			if (has(edited->used, key))
				continue;
			json_object_object_add(edited->used, key, json_object_get(value));
			if (apply(config, edited->file, edited->used, judge, &cause))
				continue;
			json_object_object_del(edited->used, key);
			error_set(left_out,
				  "the edit of %.100s is not used (%.400s); `usb-headset config "
				  "unset %.100s` drops it",
				  key, cause.text, key);
		}
	}
	apply(config, edited->file, edited->used, NULL, &cause);
}

/* Changing the edits */

struct change {
	struct edited *next;
	bool is_guest;
	struct config *scratch;
	struct json_object *named; /* The keys that it has set. */
	struct error *error;
};

static bool check_open(const struct change *change, const struct key_path *path,
		       struct json_object *value)
{
	return !change->is_guest || key_path_is_open(path, value) ||
	       fail(change->error, "%s: only root on the board may change this key", path->text);
}

static void drop_edit(struct edited *edited, const char *key)
{
	json_object_object_del(edited->used, key);
	json_object_object_del(edited->covered, key);
	json_object_object_del(edited->edits, key); /* Last, since it may own `key`. */
}

/* Drops the edit of this key and, with `below`, those inside it. `kept` may name one to leave. */
static bool drop_edits(const struct change *change, const struct key_path *top, bool below,
		       const char *kept)
{
	struct key_path path;

	json_object_object_foreach(change->next->edits, key, value) {
		if (!parse_kept(&path, key) || !key_path_within(&path, top) ||
		    (!below && path.count > top->count))
			continue;
		if (!check_open(change, &path, value))
			return false;
		if (!kept || strcmp(key, kept) != 0)
			drop_edit(change->next, key);
	}
	return true;
}

static void reset(const struct change *change)
{
	struct key_path path;

	json_object_object_foreach(change->next->edits, key, value)
		if (!change->is_guest || (parse_kept(&path, key) && key_path_is_open(&path, value)))
			drop_edit(change->next, key);
}

static bool unset(const struct change *change, const char *key)
{
	struct key_path path, other;
	const struct key *row;

	if (!change->is_guest && !parse_kept(&path, key) && has(change->next->edits, key)) {
		drop_edit(change->next, key);
		return true;
	}
	if (!key_path_parse(&path, key, change->error))
		return false;
	row = key_path_row(&path);
	if (!(row && row->children) && !check_open(change, &path, NULL))
		return false;
	json_object_object_foreach(change->next->edits, outer, value)
		if (parse_kept(&other, outer) && other.count < path.count &&
		    key_path_within(&path, &other) &&
		    key_path_get(&(struct key_path){ .steps = { path.steps[other.count] } }, 1,
				 value))
			return fail(change->error,
				    "%s: is part of the edit of %s; unset that, or set this key to "
				    "null",
				    path.text, outer);
	return drop_edits(change, &path, true, NULL);
}

/* By itself, as each layer of a file is checked. */
static bool check_value(const struct change *change, const struct key_path *path,
			struct json_object *value)
{
	struct json_object *root = json_object_new_object();
	bool ok;

	key_path_put(path, root, json_object_get(value));
	ok = schema_read(change->scratch, root, change->error);
	json_object_put(root);
	return ok;
}

/* There is no need to take away what the file lacks, or to add a part that it has. */
static bool is_needed(const struct change *change, const struct key_path *path,
		      struct json_object *value)
{
	const struct key *row = key_path_row(path);
	struct key_path other;

	schema_set_defaults(change->scratch);
	json_object_object_foreach(change->next->edits, key, outer)
		if (parse_kept(&other, key) && other.count < path->count &&
		    key_path_within(path, &other) && !is_true(outer))
			return true;
	if (row && row->type == &key_part && is_true(value))
		return !has_part(path, path->count - 1, change->next->file, change->scratch);
	return value || key_path_get(path, path->count, change->next->file);
}

static bool set_one(const struct change *change, const struct key_path *path,
		    struct json_object *value)
{
	const struct key *row = key_path_row(path);
	struct edited *next = change->next;
	bool needed;

	if (!check_value(change, path, value))
		return false;
	needed = is_needed(change, path, value);
	/* An edit that is replaced keeps its place, and so do the presets. */
	if (!drop_edits(change, path, !(row && row->children), needed ? path->text : NULL))
		return false;
	json_object_object_add(change->named, path->text, NULL);
	if (!needed)
		return true;
	json_object_object_add(next->edits, path->text, json_object_get(value));
	json_object_object_add(next->used, path->text, json_object_get(value));
	json_object_object_add(next->covered, path->text,
			       json_object_get(key_path_get(path, path->count, next->file)));
	return true;
}

/* An object for a part says that the part is there. */
static bool add_part(const struct change *change, const struct key_path *path)
{
	struct json_object *there = json_object_new_boolean(true);
	const bool ok = is_true(json_object_object_get(change->next->used, path->text)) ||
			((!is_needed(change, path, there) || check_open(change, path, there)) &&
			 set_one(change, path, there));

	json_object_put(there);
	return ok;
}

static bool set(const struct change *change, const char *key, struct json_object *value)
{
	struct key_path path;
	const struct key *row;

	if (!key_path_parse(&path, key, change->error))
		return false;
	row = key_path_row(&path);
	if (row && row->children && json_object_is_type(value, json_type_object)) {
		if (row->type == &key_part && !add_part(change, &path))
			return false;
		json_object_object_foreach(value, name, member) {
			char inner[2 * KEY_PATH_BYTES];

			snprintf(inner, sizeof(inner), "%s%s%.*s", path.text, path.count ? "." : "",
				 KEY_PATH_BYTES - 1, *name || !path.count ? name : ".");
			if (!set(change, inner, member))
				return false;
		}
		return true;
	}
	if (!path.count)
		return fail(change->error, "the whole configuration takes an object, { ... }");
	/* Those without a field are for the file's reader or for `setup`. */
	if (path.steps[0].row->type->write == key_write_nothing ||
	    path.steps[0].row->type == &key_directory)
		return fail(change->error, "%s: can be changed only in the file",
			    path.steps[0].name);
	return check_open(change, &path, value) && set_one(change, &path, value);
}

static bool check_named_parts(const struct change *change)
{
	const struct edited *next = change->next;
	const char *part = NULL;
	struct json_object *root;
	struct key_path path;

	schema_set_defaults(change->scratch);
	root = lay_over(next->file, next->used, change->scratch, change->error);
	json_object_object_foreach(change->named, key, unused) {
		(void)unused;
		if (!part && parse_kept(&path, key) &&
		    (part = missing_part(&path, root, change->scratch)))
			error_set(change->error,
				  "%s: the headset has no %s; set that to true first", key, part);
	}
	json_object_put(root);
	return root && !part;
}

static bool check_size(struct json_object *edits, struct error *error)
{
	size_t length;
	const char *text =
		json_object_to_json_string_length(edits, JSON_C_TO_STRING_PLAIN, &length);

	if (length > EDITS_MAX_BYTES)
		return fail(error, "the edits would take more than the %d KiB allowed",
			    EDITS_MAX_BYTES >> 10);
	return !text[utf8_printable_span(text)] ||
	       fail(error, "the edit holds a control character or broken UTF-8");
}

static bool carry_out(const struct change *change, struct json_object *request)
{
	struct json_object *unsets = json_object_object_get(request, "unset"),
			   *sets = json_object_object_get(request, "set"),
			   *resets = json_object_object_get(request, "reset");

	if ((unsets && !json_object_is_type(unsets, json_type_array)) ||
	    (sets && !json_object_is_type(sets, json_type_object)) ||
	    (resets && !json_object_is_type(resets, json_type_boolean)))
		return fail(change->error, "\"set\" takes an object, \"unset\" a list of keys, and "
					   "\"reset\" true or false");
	if (is_true(resets))
		reset(change);
	for (size_t i = 0; unsets && i < json_object_array_length(unsets); i++) {
		struct json_object *key = json_object_array_get_idx(unsets, i);

		if (!json_object_is_type(key, json_type_string))
			return fail(change->error, "\"unset\" takes a list of keys, in quotes");
		if (!unset(change, json_object_get_string(key)))
			return false;
	}
	/* A backup may have edits that wait for their part. */
	return (!sets || set(change, "", sets)) && (is_true(resets) || check_named_parts(change));
}

bool edited_change(struct edited *next, const struct edited *present, struct json_object *request,
		   bool is_guest, struct config *config, struct error *error)
{
	const struct change change = {
		.next = next,
		.is_guest = is_guest,
		.scratch = config,
		.named = json_object_new_object(),
		.error = error,
	};
	bool ok;

	*next = (struct edited){
		.file = json_object_get(present->file),
		.edits = copy_of(present->edits),
		.used = copy_of(present->used),
		.covered = copy_of(present->covered),
	};
	ok = carry_out(&change, request) && check_size(next->edits, error) &&
	     apply(config, next->file, next->used, NULL, error);
	json_object_put(change.named);
	return ok;
}

/* Questions */

const char *edited_first_unused(const struct edited *edited)
{
	json_object_object_foreach(edited->edits, key, value) {
		(void)value;
		if (!has(edited->used, key))
			return key;
	}
	return NULL;
}

struct json_object *edited_changed_keys(const struct edited *before, const struct edited *after)
{
	struct json_object *keys = json_object_new_array();

	json_object_object_foreach(before->edits, old_key, old)
		if (!has(after->edits, old_key) ||
		    !json_object_equal(old, json_object_object_get(after->edits, old_key)))
			json_object_array_add(keys, json_object_new_string(old_key));
	json_object_object_foreach(after->edits, key, value) {
		(void)value;
		if (!has(before->edits, key))
			json_object_array_add(keys, json_object_new_string(key));
	}
	return keys;
}

struct json_object *edits_select(struct json_object *edits, const struct key_path *top,
				 bool only_open)
{
	struct json_object *chosen = json_object_new_object();
	struct key_path path;

	json_object_object_foreach(edits, key, value)
		if (parse_kept(&path, key) ?
			    key_path_within(&path, top) &&
				    (!only_open || key_path_is_open(&path, value)) :
			    !top->count && !only_open)
			json_object_object_add(chosen, key, json_object_get(value));
	return chosen;
}

bool edited_hides_newer(const struct edited *edited, const char *key)
{
	struct json_object *now;
	struct key_path path;

	if (!parse_kept(&path, key) || !has(edited->covered, key))
		return false;
	now = key_path_get(&path, path.count, edited->file);
	return !json_object_equal(now, json_object_object_get(edited->covered, key)) &&
	       !json_object_equal(now, json_object_object_get(edited->edits, key));
}
