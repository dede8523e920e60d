// SPDX-License-Identifier: MIT
#include "daemon/stages/convolvers.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/dsp/crossfade.h"

#define FADE_MS 20

void convolvers_init(struct convolvers *convolvers, const struct stage_setup *setup,
		     unsigned int outputs)
{
	*convolvers = (struct convolvers){
		.inputs = setup->channels,
		.outputs = outputs,
		.fade_frames = setup->rate_hz * FADE_MS / 1000,
		.position = setup->rate_hz * FADE_MS / 1000,
		.wanted = convolvers->owned,
		.heard = convolvers->owned,
	};
}

bool convolvers_add(struct convolvers *convolvers, struct response *response)
{
	struct running_response *own = &convolvers->owned[convolvers->count];
	struct convolver_plan plan;

	convolvers->responses[convolvers->count] = response;
	for (unsigned int i = 0; i < convolvers->count; i++) {
		if (convolvers->responses[i] != response)
			continue;
		convolvers->choices[convolvers->count++] = convolvers->choices[i];
		return true;
	}
	convolvers->choices[convolvers->count++] = own;
	*own = (struct running_response){ .response = response_hold(response), .boost = 1 };
	if (!response)
		return true;
	own->boost = 0;
	for (unsigned int i = 0; i < RESPONSE_KINDS; i++)
		own->boost = fmaxf(
			own->boost,
			(float)pow(10, spectrum_peak_db(response_spectrum(response, i)) / 20));
	plan = response_plan(response, convolvers->inputs);
	own->convolver = convolver_new(&plan);
	return own->convolver;
}

static void release(struct running_response *running)
{
	convolver_free(running->convolver);
	response_drop(running->response);
}

void convolvers_free(void *stage)
{
	struct convolvers *convolvers = stage;

	for (unsigned int i = 0; i < convolvers->count; i++)
		release(&convolvers->owned[i]);
	release(&convolvers->adopted);
	free(stage);
}

bool convolvers_adopt(void *stage, void *old_stage)
{
	struct convolvers *convolvers = stage, *old = old_stage;

	if (!old)
		return false;
	convolvers->wanted = convolvers->heard = &convolvers->adopted;
	SWAP(convolvers->adopted, *old->heard);
	convolvers->position = old->position;
	convolvers->is_leaving = old->is_leaving;
	return true;
}

float convolvers_swing_db(const struct convolvers *convolvers, unsigned int choice)
{
	return convolvers->responses[choice] == convolvers->wanted->response ? 0 : INFINITY;
}

void convolvers_choose(struct convolvers *convolvers, unsigned int choice)
{
	convolvers->wanted = convolvers->choices[choice];
	if (convolvers->wanted->response != convolvers->heard->response)
		return;
	/* It is the same filter, so it keeps the audio that it holds. */
	SWAP(*convolvers->wanted, *convolvers->heard);
	convolvers->heard = convolvers->wanted;
}

static void take_up_choice(struct convolvers *convolvers)
{
	convolvers->heard = convolvers->wanted;
	convolvers->is_leaving = false;
	if (convolvers->heard->convolver)
		convolver_reset(convolvers->heard->convolver);
}

void convolvers_reset(void *stage)
{
	struct convolvers *convolvers = stage;

	take_up_choice(convolvers);
	convolvers->position = convolvers->fade_frames;
}

enum stage_state convolvers_state(const void *stage)
{
	const struct convolvers *convolvers = stage;

	if (convolvers->heard != convolvers->wanted || convolvers->is_leaving ||
	    convolvers->position < convolvers->fade_frames)
		return STAGE_CHANGING;
	return convolvers->heard->convolver ? STAGE_STEADY : STAGE_IDLE;
}

static void fade(struct convolvers *convolvers, float *samples, size_t frames,
		 unsigned int channels)
{
	for (; frames--; samples += channels) {
		float gain;

		if (!convolvers->is_leaving && convolvers->position == convolvers->fade_frames)
			return;
		if (convolvers->is_leaving)
			convolvers->position -= convolvers->position > 0;
		else
			convolvers->position++;
		gain = s_curve((float)convolvers->position / (float)convolvers->fade_frames);
		for (unsigned int channel = 0; channel < channels; channel++)
			samples[channel] *= gain;
	}
}

/* A change that comes during a fade waits for its end. */
void convolvers_process(void *stage, struct stage_block *block)
{
	struct convolvers *convolvers = stage;

	if (convolvers->position == convolvers->fade_frames)
		convolvers->is_leaving = convolvers->heard != convolvers->wanted;
	if (!convolvers->is_leaving)
		fade(convolvers, block->samples, block->frames, convolvers->inputs);
	if (convolvers->heard->convolver)
		convolver_process(convolvers->heard->convolver, block->samples, block->frames);
	if (convolvers->is_leaving)
		fade(convolvers, block->samples, block->frames, convolvers->outputs);
	if (convolvers->is_leaving && !convolvers->position)
		take_up_choice(convolvers);
}

size_t convolvers_delay_frames(const void *stage)
{
	const struct response *response = ((const struct convolvers *)stage)->heard->response;

	return response ? response->delay_frames : 0;
}
