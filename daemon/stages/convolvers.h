/* SPDX-License-Identifier: MIT */
/*
 * The core of a stage that convolves: several choices, of which one is heard. A choice without a
 * response leaves the sound as it is.
 *
 * To change, the old one's output fades out, and then the new one's input fades in. A cross-fade
 * would double the work, and a filter that starts on an unfaded sound clicks when that comes out.
 */
#ifndef STAGES_CONVOLVERS_H
#define STAGES_CONVOLVERS_H

#include "daemon/dsp/convolution/response.h"
#include "daemon/stages/stage.h"

struct running_response {
	struct response *response;
	struct convolver *convolver;
	float boost;
};

/* A stage starts with it, and so can use the functions below as its own. */
struct convolvers {
	unsigned int inputs, outputs, count;
	unsigned int fade_frames, position; /* That goes from 0, for silence, to `fade_frames`. */
	bool is_leaving;
	const struct response *responses[MAX_PRESETS]; /* For `suits`: these never change. */
	struct running_response *choices[MAX_PRESETS]; /* Those that are alike share one. */
	struct running_response *wanted, *heard;
	struct running_response owned[MAX_PRESETS], adopted;
};

void convolvers_init(struct convolvers *convolvers, const struct stage_setup *setup,
		     unsigned int outputs);

/* Adds a choice. The first is heard until another is chosen. False if memory is short. */
bool convolvers_add(struct convolvers *convolvers, struct response *response);
float convolvers_swing_db(const struct convolvers *convolvers, unsigned int choice);

void convolvers_free(void *stage);
bool convolvers_adopt(void *stage, void *old);
void convolvers_choose(struct convolvers *convolvers, unsigned int choice);
void convolvers_reset(void *stage);
enum stage_state convolvers_state(const void *stage);
void convolvers_process(void *stage, struct stage_block *block);
size_t convolvers_delay_frames(const void *stage);

#endif
