// SPDX-License-Identifier: MIT
#include "daemon/control/protocol-config.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/filter/parametric.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/eq-line.h"
#include "gadget-config/file/keys/eq-keys.h"
#include "gadget-config/file/keys/schema.h"

static const char *const ear_names[] = {
	[EAR_LEFT] = "left", [EAR_RIGHT] = "right", [EAR_BOTH] = "all"
};

bool protocol_is_edit(struct json_object *request)
{
	return json_object_object_get_ex(request, "set", NULL) ||
	       json_object_object_get_ex(request, "unset", NULL) ||
	       json_object_object_get_ex(request, "reset", NULL) ||
	       json_object_object_get_ex(request, "dry_run", NULL);
}

static struct json_object *reply_with_value(const struct config *config,
					    const struct key_path *path)
{
	struct json_object *root = key_object.write(&schema_root, config);
	struct json_object *value = json_object_get(key_path_get(path, path->count, root));

	json_object_put(root);
	return protocol_reply("value", value);
}

static struct json_object *reply_from_file(struct json_object *file, const struct key_path *path)
{
	struct config *config = malloc(sizeof(*config));
	struct error error = { .text = "out of memory" };
	struct json_object *reply = config && config_from_json(config, file, &error) ?
					    reply_with_value(config, path) :
					    protocol_refusal(false, error.text);

	free(config);
	return reply;
}

struct json_object *protocol_read_config(const struct protocol_host *host,
					 struct json_object *request, bool is_guest)
{
	const char *key = json_object_get_string(json_object_object_get(request, "key")),
		   *from = json_object_get_string(json_object_object_get(request, "from"));
	struct json_object *reply;
	struct key_path path;
	struct error error;

	if (!key_path_parse(&path, key ? key : "", &error))
		return protocol_refusal(true, error.text);
	if (!from || !strcmp(from, "running"))
		return reply_with_value(host->config, &path);
	if (!strcmp(from, "file"))
		return reply_from_file(host->edited->file, &path);
	if (strcmp(from, "edits") != 0)
		return protocol_refusal(true, "\"from\" takes running, file or edits");
	reply = protocol_reply("value", edits_select(host->edited->edits, &path, false));
	json_object_object_add(reply, "open", edits_select(host->edited->edits, &path, is_guest));
	return reply;
}

static struct json_object *describe_filter(const struct eq_filter *filter, unsigned int rate_hz)
{
	struct json_object *object = json_object_new_object();
	char type[EQ_TYPE_BYTES];

	protocol_put_text(object, "type", eq_line_type_name(filter->type, type));
	protocol_put_text(object, "channel", ear_names[filter->ear]);
	protocol_put_number(object, "frequency_hz", true, filter->frequency_hz, 2);
	protocol_put_number(object, "gain_db", eq_line_has_gain(filter->type), filter->gain_db, 3);
	protocol_put_number(object, "q", true, 1 / filter_damping(filter, rate_hz), 4);
	return object;
}

static struct json_object *describe_curves(const struct eq_config *eq)
{
	struct json_object *curves = json_object_new_array();

	for (const struct eq_curve *curve = eq->curves; curve < eq->curves + eq->curve_count;
	     curve++) {
		struct json_object *object = json_object_new_object(),
				   *points = json_object_new_array();

		for (unsigned int i = curve->first; i < curve->first + curve->count; i++) {
			struct json_object *pair = json_object_new_array();

			json_object_array_add(pair, protocol_number(eq->points[i].frequency_hz, 3));
			json_object_array_add(pair, protocol_number(eq->points[i].gain_db, 3));
			json_object_array_add(points, pair);
		}
		protocol_put_text(object, "channel", ear_names[curve->ear]);
		json_object_object_add(object, "points", points);
		json_object_array_add(curves, object);
	}
	return curves;
}

static struct json_object *describe_files(const struct eq_config *eq)
{
	struct json_object *files = json_object_new_object();

	for (size_t ear = 0; ear < ARRAY_SIZE(eq->files); ear++)
		if (eq->files[ear][0])
			protocol_put_text(files, ear_names[ear], eq->files[ear]);
	return files;
}

static struct json_object *describe_equalizer(const struct eq_config *eq, unsigned int rate_hz)
{
	const struct parametric_params params = { .channels = EARS, .rate_hz = rate_hz };
	struct json_object *object = json_object_new_object(), *preamps = json_object_new_object(),
			   *filters = json_object_new_array();

	protocol_put_number(preamps, ear_names[EAR_BOTH], true, eq->preamp_db[EAR_BOTH], 3);
	for (unsigned int ear = 0; ear < EARS; ear++)
		protocol_put_number(preamps, ear_names[ear], true, eq->preamp_db[ear], 3);
	for (unsigned int i = 0; i < eq->count; i++)
		json_object_array_add(filters, describe_filter(&eq->filters[i], rate_hz));
	json_object_object_add(object, "lines", key_eq.write(NULL, eq));
	json_object_object_add(object, "preamp_db", preamps);
	json_object_object_add(object, "filters", filters);
	protocol_put_number(object, "peak_db", true, parametric_peak_db(eq, &params), 2);
	protocol_put_number(object, "rate", true, rate_hz, 0);
	json_object_object_add(object, "curves", describe_curves(eq));
	json_object_object_add(object, "files", describe_files(eq));
	return object;
}

struct json_object *protocol_read_equalizer(const struct config *config,
					    struct json_object *request)
{
	struct json_object *lines = json_object_get(json_object_object_get(request, "lines"));
	struct error error;
	struct eq_config eq;
	bool ok;

	/* In a list, a lone text cannot be taken for a file's name. */
	if (json_object_is_type(lines, json_type_string)) {
		struct json_object *list = json_object_new_array();

		json_object_array_add(list, lines);
		lines = list;
	}
	ok = json_object_is_type(lines, json_type_array) ?
		     key_eq.read(&(struct reader){ .path = "lines", .error = &error }, NULL, lines,
				 &eq) :
		     fail(&error, "equalizer needs \"lines\": a text, or a list of them");
	json_object_put(lines);
	return ok ? protocol_reply("equalizer", describe_equalizer(&eq, config->codec.rate_hz)) :
		    protocol_refusal(true, error.text);
}

static void add_warning(void *list, const char *text)
{
	json_object_array_add(list, json_object_new_string(text));
}

static void drop_warning(void *list, const char *text)
{
	for (size_t i = json_object_array_length(list); i--;)
		if (!strcmp(json_object_get_string(json_object_array_get_idx(list, i)), text))
			json_object_array_del_idx(list, i, 1);
}

struct json_object *protocol_list_warnings(const struct config *config, const struct config *except)
{
	struct json_object *list = json_object_new_array();

	config_advise(config, &(struct warnings){ .emit = add_warning, .context = list });
	if (except)
		config_advise(except, &(struct warnings){ .emit = drop_warning, .context = list });
	return list;
}

struct json_object *protocol_dry_run_reply(const struct config *present, const struct config *next,
					   struct config_change extent)
{
	struct json_object *reply =
		protocol_reply("replugs", json_object_new_boolean(extent.gadget));

	protocol_put_bool(reply, "interrupts",
			  extent.gadget || extent.timing || extent.codec || extent.mixer);
	json_object_object_add(reply, "warnings", protocol_list_warnings(next, present));
	return reply;
}
