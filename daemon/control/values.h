/* SPDX-License-Identifier: MIT */
/*
 * The present value of every control. One function sets them, and tells whoever listens: the audio,
 * the host, `events`, the wishes and the buttons.
 */
#ifndef CONTROL_VALUES_H
#define CONTROL_VALUES_H

#include "descriptors/config.h"
#include "descriptors/control-text.h"

#define ALL_CHANNELS MAX_CHANNELS

enum origin {
	ORIGIN_HOST,
	ORIGIN_SET,
	ORIGIN_DEFAULT, /* `set CONTROL default` */
	ORIGIN_BUTTON,
	ORIGIN_SAVED, /* It follows from the wishes and the configuration. */
	ORIGIN_CODEC,
	ORIGIN_PRESET, /* It follows from the choice of a preset. */
};

struct control_write {
	const struct control *control;
	enum origin origin;
	bool changed; /* A value is also heard of when it is written again. */
	bool overruled; /* A listener has forbidden it, so the writer believes a wrong value. */
};

/* Only `written` is required. */
struct control_listener {
	void (*written)(struct control_listener *listener, const struct control_write *write);

	/* Asked before a change. `wanted` has a value for each channel. */
	bool (*forbids)(struct control_listener *listener, const struct control_write *write,
			const int32_t *wanted);

	/* After a write and all that followed from it, such as a preset's values. */
	void (*finished)(struct control_listener *listener);
	struct control_listener *next;
};

struct control_values {
	const struct control_table *table;
	int32_t values[MAX_CONTROLS][MAX_CHANNELS];
	/*
	 * What the top of the host's slider stands for: host_max, or a higher value that was set on
	 * the board. Hosts write back what they have read, and that must not undo it.
	 */
	int32_t host_tops[MAX_CONTROLS];
	struct control_listener *listeners;
	unsigned int open_writes; /* One write may lead to others. */
};

/* `config` outlives them. */
void values_init(struct control_values *values, const struct config *config);

/* Listeners are told in the order in which they were added. One may itself set a control. */
void values_listen(struct control_values *values, struct control_listener *listener);
void values_unlisten(struct control_values *values, struct control_listener *listener);

/* ALL_CHANNELS reads the loudest. A gain that the host has silenced reads as its minimum. */
int32_t values_get(const struct control_values *values, const struct control *control,
		   unsigned int channel);
bool values_is_silent(const struct control_values *values, const struct control *control,
		      unsigned int channel);

/* Within the range that the host is offered, or VOLUME_SILENCE. */
int32_t values_get_for_host(const struct control_values *values, const struct control *control,
			    unsigned int channel);

/* The most that a host may set: the top of its slider, or a higher value that stands now. */
int32_t values_top_for_host(const struct control_values *values, const struct control *control);

/* A control that does not exist reads as 0: flat, or off. */
int32_t values_get_feature(const struct control_values *values, enum unit unit,
			   enum feature feature);

/* With the preset that is chosen. */
int32_t values_default(const struct control_values *values, const struct control *control);

/* Stores the nearest value allowed. A preset brings its controls' values, unless it was saved. */
void values_set(struct control_values *values, const struct control *control, unsigned int channel,
		int64_t value, enum origin origin);

/* Stores a value for each channel, just as they are. */
void values_store(struct control_values *values, const struct control *control,
		  const int32_t wanted[MAX_CHANNELS], enum origin origin);

/* Moves every channel alike, and so keeps their balance. */
void values_shift(struct control_values *values, const struct control *control, int64_t change,
		  enum origin origin);

/* Steps stop at the ends of a range, and go round among choices. */
void values_apply(struct control_values *values, const struct control *control,
		  const struct control_order *order, enum origin origin);

/*
 * The table has been built anew. The readings and the nameless controls keep their values, and the
 * others take their initial ones. No listener is told.
 */
void values_carry_over(struct control_values *values, const struct control_table *old_table);

/* Whether the control lets more through with the first value. Only gains and mutes can. */
bool control_is_louder(const struct control *control, int32_t value, int32_t other);

#endif
