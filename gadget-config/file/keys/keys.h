/* SPDX-License-Identifier: MIT */
/* Tables of keys that map JSON to the fields of a struct, in both directions. */
#ifndef GADGET_CONFIG_FILE_KEYS_KEYS_H
#define GADGET_CONFIG_FILE_KEYS_KEYS_H

#include <json-c/json.h>

#include "support/error.h"

struct key;

/* Where in the file the reader stands, such as "speaker.rates[2]". */
struct reader {
	char path[192];
	struct error *error;
	const struct key *root; /* Where to look for a key that is in the wrong place, or NULL. */
};

struct key_type {
	bool (*read)(struct reader *reader, const struct key *key, struct json_object *value,
		     void *field);
	/* NULL leaves the key out. */
	struct json_object *(*write)(const struct key *key, const void *field);
	/*
	 * The value's JSON Schema, with ' for ". '$min', '$max', '$words' and '$children' stand for
	 * the key's. NULL allows anything.
	 */
	const char *form;
	const struct key *children; /* For a key that has none of its own. */
	bool is_map; /* An object whose members the user names. `children` are then each one's. */
};

#define FORM_WHOLE "{'type':'integer','minimum':'$min','maximum':'$max'}"
#define FORM_TEXT "{'type':'string','minLength':1}"
#define FORM_EITHER(...) "{'anyOf':[" __VA_ARGS__ "]}"
#define FORM_LIST(item) FORM_EITHER("{'type':'array','items':" item "}," item)
#define FORM_MAP(value) "{'type':'object','additionalProperties':" value "}"

/*
 * What a running headset must do when a key changes, besides rebuilding the engine's parts. A key
 * that shows in the descriptors needs no mark, because a reload compares those too.
 */
enum disturbance {
	REPLUGS = 1 << 0,
	REOPENS_STREAMS = 1 << 1,
	REOPENS_CODEC = 1 << 2,
	REWRITES_MIXER = 1 << 3,
};

/* A table ends with a key that has no name. */
struct key {
	const char *name;
	const struct key_type *type;
	size_t offset;
	double min, max;
	const char *const *words; /* Ends with NULL; an empty word is not offered. */
	const struct key *children;
	unsigned int change; /* A set of enum disturbance. */
	/* A host may edit it; of a part, only whether it is there. See docs/remote.md. */
	bool open;
	const char *help; /* One sentence, for the schema and the manual page. */
};

#define WORDS(...) .words = ((const char *const[]){ __VA_ARGS__, NULL })
#define IN(type, field) offsetof(struct type, field)

extern const struct key_type key_bool; /* bool */
extern const struct key_type key_maybe; /* unsigned int: false or true; UNSET is not written */
extern const struct key_type key_whole; /* unsigned int; UNSET is not written */
extern const struct key_type key_hex; /* the same, written as "0x1d6b" */
extern const struct key_type key_number; /* double; NAN is not written */
extern const struct key_type key_text; /* char[TEXT_BYTES]; empty is not written */
extern const struct key_type key_scalar; /* the same, from text, a number, true or false */
extern const struct key_type key_word; /* an enum: the index among `words` */
extern const struct key_type key_word_set; /* unsigned int: a bit for each of `words` */
extern const struct key_type key_wholes; /* struct number_list, with no repeats */
extern const struct key_type key_texts; /* struct text_list */
extern const struct key_type key_object; /* a struct, by `children` */
extern const struct key_type key_part; /* the same, or false; it starts with bool present */
extern const struct key_type key_ignored; /* no field, and any value */

/* For a key that has no field. */
struct json_object *key_write_nothing(const struct key *key, const void *field);

/* For a kind of text that has a reader of its own. */
struct json_object *key_write_text(const struct key *key, const void *field);

static inline bool key_is_false(struct json_object *value)
{
	return json_object_is_type(value, json_type_boolean) && !json_object_get_boolean(value);
}

/* The key as `object` spells it. NULL if it lacks the key, or is no object. */
const char *key_spelt_in(struct json_object *object, const char *wanted);

/* A lone value stands for a list of one. */
size_t key_list_length(struct json_object *value);

static inline struct json_object *key_member(struct json_object *object, const char *wanted)
{
	const char *name = key_spelt_in(object, wanted);

	return name ? json_object_object_get(object, name) : NULL;
}

/* Takes a key out of `object`. Its value is the caller's to free. */
static inline struct json_object *key_take(struct json_object *object, const char *wanted)
{
	const char *name = key_spelt_in(object, wanted);
	struct json_object *value = json_object_get(key_member(object, wanted));

	if (name)
		json_object_object_del(object, name);
	return value;
}

/* Sets "PATH: ..." as the error. */
void reader_error(struct reader *reader, const char *format, ...) PRINTF_LIKE(2);
#define reader_fail(reader, ...) (reader_error(reader, __VA_ARGS__), false)

/* Reads a value one level down: the member `name`, or without one, element `index`. */
bool reader_descend(struct reader *reader, const char *name, size_t index, const struct key *key,
		    struct json_object *value, void *field);

/* A name in `map` that `set` is to take as a choice. `whose` is such as "an input's". */
bool reader_check_choice(struct reader *reader, struct json_object *map, const char *name,
			 const char *whose);

/* The value as it would be typed, for a message. */
const char *reader_quote(struct json_object *value);

/* A number, or text that is one, in decimal or as 0x... */
bool reader_number(struct json_object *value, double *number);

#endif
