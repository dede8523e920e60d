// SPDX-License-Identifier: MIT
/* Every control that a class version defines, and which of them a function advertises. */
#pragma once

#include "verifier/request.h"

enum shape {
	SHAPE_CHOICE, /* CUR only, between the type's limits */
	SHAPE_PIN, /* CUR only, from 1 to a count in the descriptor */
	SHAPE_LATCH, /* a flag that reading clears */
	SHAPE_RANGED,
	SHAPE_EQUALIZER,
	SHAPE_BITMAP, /* a size, then that many bytes */
	SHAPE_OPAQUE,
};

/* The compliance specification tests some controls across all entities, and the rest by entity. */
enum topic {
	TOPIC_OWN,
	TOPIC_ENABLE,
	TOPIC_UNDERFLOW,
	TOPIC_OVERFLOW,
	TOPIC_LATENCY,
	TOPIC_INSERTION,
	TOPIC_OVERLOAD,
	TOPIC_ALL,
};

struct value_type {
	enum shape shape;
	unsigned size;
	int64_t min, max; /* the value is signed if min is negative */
	enum topic topic;
	bool silence; /* the number just below min stands for minus infinity */
};

/* As a pair of bits in a Class 2 or 3 bitmap. */
enum access {
	ABSENT = 0,
	READ_ONLY = 1,
	ILLEGAL = 2,
	READ_WRITE = 3,
	EITHER
};

enum slot {
	SLOT_IMPLIED = -1, /* every such entity has it */
	SLOT_HEADER = -2, /* the header advertises it for all entities */
	SLOT_MATRIX = -3,
};

struct control_row {
	enum audio_class classes;
	enum kind kinds;
	uint8_t selector;
	int slot; /* its place in the bitmap, or an enum slot */
	const char *name;
	const struct value_type *type;
	enum access access; /* what Class 3 allows it to be */
};

extern const struct control_row control_rows[];
extern const size_t control_row_count;

/* Whether the function's class defines this control for this kind of entity. */
bool control_row_applies(const struct control_row *row, const struct function *function,
			 enum kind kind);

enum {
	SELECTOR_RATE = 1,
	SELECTOR_POWER = 2,
	SELECTOR_CLOCK_PIN = 1,
	SELECTOR_NUMERATOR = 1,
	SELECTOR_DENOMINATOR = 2
};
enum {
	SELECTOR_ACTIVE_SETTING = 1,
	SELECTOR_VALID_SETTINGS = 2,
	SELECTOR_DATA_FORMAT = 3
};

struct control {
	const struct control_row *row;
	const struct entity *entity;
	const struct setting *setting; /* for a control of a stream, which is selected meanwhile */
	enum access access;
	unsigned channel;
	uint8_t recipient;
	uint16_t value, index;
	char name[112];
};

typedef void control_visitor(struct run *run, const struct control *control);

/* Visits the advertised controls, or those that are not. Returns how many there were. */
unsigned controls_visit(struct run *run, enum kind kinds, enum topic topic, bool advertised,
			control_visitor *visit);
/* The master control with this selector. False if the class defines none. */
bool control_find(const struct function *function, const struct entity *entity, unsigned selector,
		  struct control *control);
enum access control_access(const struct function *function, const struct entity *entity,
			   const struct control_row *row, unsigned channel);
/* Whether a feature unit has this control on any channel. */
bool feature_has(const struct function *function, const struct entity *unit, unsigned selector);

struct request control_get(const struct run *run, const struct control *control, unsigned attribute,
			   unsigned length);
struct request control_set(const struct control *control, unsigned attribute, unsigned length);
int64_t value_decode(const struct value_type *type, const uint8_t *data);
/* GET CUR and SET CUR, which fail the test if the device refuses. */
bool control_read(struct run *run, const struct control *control, int64_t *value);
bool control_write(struct run *run, const struct control *control, int64_t value);
/* SET CUR that leaves the judging to the caller. */
int control_try(struct run *run, const struct control *control, int64_t value);
/* Puts back the value from before a test. A refusal warns, as it may leave a volume at its top. */
void control_restore(struct run *run, const struct control *control, int64_t value);
/* The same for a value that is no single number. `meaning` names it in the warning. */
void control_restore_block(struct run *run, const struct control *control, uint8_t *block,
			   unsigned length, const char *meaning);

static inline double volume_db(int64_t value)
{
	return (double)value / 256;
}
