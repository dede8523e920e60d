/* SPDX-License-Identifier: MIT */
/*
 * The present value of every control. One function sets them, and tells whoever listens: the audio,
 * the host, `events`, the saved state and the buttons.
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
	ORIGIN_SAVED,
	ORIGIN_CODEC,
	ORIGIN_PRESET, /* It follows from the choice of a preset. */
};

struct control_write {
	const struct control *control;
	enum origin origin;
	bool changed; /* A value is also heard of when it is written again. */
};

struct control_listener {
	void (*written)(struct control_listener *listener, const struct control_write *write);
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

/* A control that does not exist reads as 0: flat, or off. */
int32_t values_get_feature(const struct control_values *values, enum unit unit,
			   enum feature feature);

/* With the preset that is chosen. */
int32_t values_default(const struct control_values *values, const struct control *control);

/* Stores the nearest value allowed. A preset brings its controls' values, unless it was saved. */
void values_set(struct control_values *values, const struct control *control, unsigned int channel,
		int64_t value, enum origin origin);

/* Moves every channel alike, and so keeps their balance. */
void values_shift(struct control_values *values, const struct control *control, int64_t change,
		  enum origin origin);

/* Steps stop at the ends of a range, and go round among choices. */
void values_apply(struct control_values *values, const struct control *control,
		  const struct control_order *order, enum origin origin);

/*
 * The table has been built anew, and each control keeps its value, even one that is now out of
 * range. No listener is told.
 */
void values_carry_over(struct control_values *values, const struct control_table *old_table);

#endif
