// SPDX-License-Identifier: MIT
/* usb-headset config: reads or edits the configuration of the running headset. */
#include <stdlib.h>
#include <string.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/control/protocol.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/json-text.h"
#include "gadget-config/file/keys/eq-keys.h"

enum {
	OPTION_FILE,
	OPTION_EDITS,
	OPTION_DRY_RUN
};

static int get(const struct arguments *arguments)
{
	struct json_object *request = client_request("config"), *reply;
	int status;

	if (arguments->count > 1)
		protocol_put_text(request, "key", arguments->words[1]);
	protocol_put_text(request, "from",
			  arguments->options[OPTION_EDITS] ? "edits" :
			  arguments->options[OPTION_FILE]  ? "file" :
							     "running");
	status = client_ask(request, &reply);
	if (!status)
		config_print_json(json_object_object_get(reply, "value"), stdout);
	json_object_put(reply);
	return status;
}

static void print_dry_run(struct json_object *reply)
{
	struct json_object *warnings = json_object_object_get(reply, "warnings");

	for (size_t i = 0; i < client_list_length(warnings); i++)
		log_warning("%s", client_text(json_object_array_get_idx(warnings, i)));
	puts(json_object_get_boolean(json_object_object_get(reply, "replugs")) ?
		     "The host would see a replug." :
	     json_object_get_boolean(json_object_object_get(reply, "interrupts")) ?
		     "The sound would fade out and in again." :
		     "The sound would go on without a gap.");
}

/* Takes the value of the request's member. */
static int edit(const struct arguments *arguments, const char *member, struct json_object *value)
{
	struct json_object *request = client_request("config"), *reply;
	int status;

	json_object_object_add(request, member, value);
	protocol_put_bool(request, "dry_run", arguments->options[OPTION_DRY_RUN]);
	status = client_ask(request, &reply);
	if (!status && arguments->options[OPTION_DRY_RUN])
		print_dry_run(reply);
	client_tell_of_replug(reply);
	json_object_put(reply);
	return status;
}

/* JSON as the file may have it, or else a plain word, as the member "value" of an object. */
static struct json_object *parse_value(const char *text, struct error *error)
{
	struct json_object *holder = NULL;
	char *wrapped;
	int length = asprintf(&wrapped, "{\"value\": %s\n}", text);

	error_set(error, "out of memory");
	if (length < 0)
		return NULL;
	holder = json_text_parse(wrapped, length, error);
	free(wrapped);
	if (holder && json_object_object_length(holder) == 1)
		return holder;
	json_object_put(holder);
	if (strchr("{[\"", text[strspn(text, " \t\r\n")])) {
		error_set(error, "%.60s is no JSON value; check its quotes, commas and brackets",
			  *text ? text : "an empty word");
		return NULL;
	}
	holder = json_object_new_object();
	protocol_put_text(holder, "value", text);
	return holder;
}

/* The daemon opens no file for an edit, so an equaliser's is read here. `value` may be replaced. */
static bool read_equalizers(const char *key, struct json_object **value, struct error *error)
{
	struct json_object *root;
	struct key_path path;
	bool ok;

	/* A headset of a later release may know the key all the same. */
	if (!*value || !key_path_parse(&path, key, error))
		return true;
	if (!path.count)
		return !json_object_is_type(*value, json_type_object) ||
		       eq_keys_load(*value, "", error);
	root = json_object_new_object();
	key_path_put(&path, root, *value);
	ok = eq_keys_load(root, "", error);
	*value = json_object_get(key_path_get(&path, path.count, root));
	json_object_put(root);
	return ok;
}

static int set(const struct arguments *arguments)
{
	struct error error;
	struct json_object *holder = parse_value(arguments->words[2], &error), *keys;
	struct json_object *value = json_object_get(json_object_object_get(holder, "value"));
	const bool is_parsed = holder;

	json_object_put(holder);
	if (!is_parsed || !read_equalizers(arguments->words[1], &value, &error)) {
		log_error("%s", error.text);
		json_object_put(value);
		return EXIT_USAGE;
	}
	keys = json_object_new_object();
	json_object_object_add(keys, arguments->words[1], value);
	return edit(arguments, "set", keys);
}

static int unset(const struct arguments *arguments)
{
	struct json_object *keys = json_object_new_array();

	json_object_array_add(keys, json_object_new_string(arguments->words[1]));
	return edit(arguments, "unset", keys);
}

static int reset(const struct arguments *arguments)
{
	return edit(arguments, "reset", json_object_new_boolean(true));
}

static int config(const struct arguments *arguments)
{
	static const struct {
		const char *name;
		int min_words, max_words;
		int (*run)(const struct arguments *arguments);
	} verbs[] = {
		{ "get", 1, 2, get },
		{ "set", 3, 3, set },
		{ "unset", 2, 2, unset },
		{ "reset", 1, 1, reset },
	};
	const int sources = !!arguments->options[OPTION_FILE] + !!arguments->options[OPTION_EDITS];

	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		if (!strcmp(arguments->words[0], verbs[i].name) &&
		    arguments->count >= verbs[i].min_words &&
		    arguments->count <= verbs[i].max_words &&
		    (verbs[i].run == get ? sources < 2 && !arguments->options[OPTION_DRY_RUN] :
					   !sources))
			return verbs[i].run(arguments);
	log_error("config takes get [KEY] [--file|--edits]; or set KEY JSON, unset KEY or reset, "
		  "each with [--dry-run]");
	return EXIT_USAGE;
}

const struct command command_config = {
	.name = "config",
	.synopsis = "get [KEY] [--file|--edits]\n"
		    "set KEY JSON [--dry-run]\n"
		    "unset KEY [--dry-run]\n"
		    "reset [--dry-run]",
	.summary = "Reads or edits the configuration of the running headset",
	.details = "An edit is checked and applied as a reload is, and is kept. The file stays as\n"
		   "it is: unset goes back to its value, and reset to all of them. For example:\n\n"
		   "  usb-headset config set latency low\n"
		   "  usb-headset config set presets.night '{\"crossfeed\": true}'\n"
		   "  usb-headset config set speaker.parametric_eq ParametricEQ.txt\n"
		   "  usb-headset config set presets.night null   (deletes it)\n\n"
		   "  --file     the value without the edits\n"
		   "  --edits    only the edits\n"
		   "  --dry-run  checks the edit, and says whether the host would see a replug\n",
	.min_words = 1,
	.max_words = 3,
	.options = { [OPTION_FILE] = { "file" },
		     [OPTION_EDITS] = { "edits" },
		     [OPTION_DRY_RUN] = { "dry-run" } },
	.works_by_usb = true,
	.run = config,
};
