/* SPDX-License-Identifier: MIT */
/*
 * A stage is one step in the processing of a stream: an effect, a correction or a part of the
 * microphone's clean-up. It works in place on interleaved floats, and changes without a click.
 */
#ifndef STAGES_STAGE_H
#define STAGES_STAGE_H

#include "daemon/control/mix.h"

#define STAGE_CONTROL(feature) (UINT64_C(1) << (feature))

/* A thread for work that takes longer than a packet can wait. */
struct stage_worker {
	/* Has the work called soon. The audio thread may do this. */
	void (*wake)(struct stage_worker *worker);
	/* Waits for the work to return, and frees the worker. */
	void (*stop)(struct stage_worker *worker);
};

/* What a stage needs from the operating system. The functions return NULL on failure. */
struct stage_host {
	const struct voice_library *(*voice_library)(enum voice_choice choice);
	struct stage_worker *(*start_worker)(const char *name, void (*work)(void *),
					     void *argument);
	const struct voice_library *neural_library;
};

/* What a stage is made from. It keeps no pointer to any of this. */
struct stage_setup {
	const struct stage_host *host;
	const struct config *config;
	enum direction direction;
	unsigned int channels, rate_hz;
	size_t capacity_frames; /* The most in one block. */
};

/* The speaker's keys, which also hold for the chat, or the microphone's. */
static inline const struct stream_config *stage_keys(const struct stage_setup *setup)
{
	return &setup->config->streams[direction_stream(setup->direction)];
}

struct stage_block {
	float *samples;
	size_t frames;
	const float *reference; /* What the loudspeaker played meanwhile, in mono; or NULL. */
	bool is_exact; /* Unless a yielding stage changes it, it arrives bit for bit. */
	bool has_splice; /* It does not join the last block. A stage may set this. */
};

enum stage_state {
	STAGE_IDLE, /* It would leave every sample as it is, and so is not run. */
	STAGE_YIELDING, /* It always runs, but leaves an exact block as it is. */
	STAGE_STEADY,
	STAGE_CHANGING, /* It may still be louder than its settings ask. */
};

struct microphone_status {
	float limiter_gain;
	const char *voice_library; /* NULL without voice processing. */
	bool voice_bypassed, neural_bypassed; /* It cannot keep up. */
	bool neural_is_slowing; /* It is bypassed, but has yet to try with its longer delay. */
	bool has_beam;
	int azimuth_deg;
};

/*
 * Only `make`, `free` and `process` must be given. The functions up to `suits` run on the
 * control thread. The others run on the audio thread, and never allocate, lock or log.
 */
struct stage_type {
	/* Its rows in the table of controls. If it has some, it is made only where one exists. */
	uint64_t controls;
	unsigned int output_channels; /* If they differ from its input's. */

	/* For a stage that the controls alone do not decide on. It is asked besides. */
	bool (*is_wanted)(const struct stage_setup *setup);
	void *(*make)(const struct stage_setup *setup); /* NULL if memory is short. */
	void (*free)(void *stage);

	/*
	 * At a reload, the old stage is kept if it `suits` the new setup. Otherwise a new one is
	 * made, and `adopt` has it sound as the old one did until it is set. `old` is NULL if there
	 * was none. It returns whether their sounds join without a step. A stage that has neither
	 * function is always kept.
	 */
	bool (*suits)(const void *stage, const struct stage_setup *setup);
	bool (*adopt)(void *stage, void *old);

	void (*set)(void *stage, const struct unit_settings *settings);
	/* Nothing that it has heard comes out after this, and it jumps to its settings. */
	void (*reset)(void *stage);
	enum stage_state (*state)(const void *stage); /* Without it, always steady. */
	void (*process)(void *stage, struct stage_block *block);

	/* Its highest gain at any frequency, as it is set. The ear's guard allows no more. */
	float (*boost)(const void *stage);
	/* The most that these settings would move its gain at any frequency. */
	float (*swing_db)(const void *stage, const struct unit_settings *settings);
	size_t (*delay_frames)(const void *stage);
	void (*describe)(const void *stage, struct microphone_status *status);
};

#endif
