// SPDX-License-Identifier: MIT
#include "daemon/dsp/bank.h"

#define POINTS_PER_OCTAVE 4 /* No biquad is much narrower than an octave. */

bool bank_init(struct bank *bank, unsigned int channels)
{
	bank->channels = channels;
	bank->cascade = cascade_new(channels, BANK_LENGTH, RESAMPLER_BEST);
	return bank->cascade;
}

void bank_release(struct bank *bank)
{
	cascade_free(bank->cascade);
}

void bank_reset(struct bank *bank)
{
	bank->in_cascade = 0;
	bank->moving = true;
	for (unsigned int i = 0; i < BANK_LENGTH; i++)
		biquad_reset(&bank->biquads[i]);
}

static uint32_t those_that(const struct bank *bank, bool (*are)(const struct biquad *biquad))
{
	uint32_t set = 0;

	for (unsigned int i = 0; i < BANK_LENGTH; i++)
		set |= (uint32_t)are(&bank->biquads[i]) << i;
	return set;
}

bool bank_active(const struct bank *bank)
{
	return bank->moving ? those_that(bank, biquad_active) : bank->in_cascade;
}

float bank_peak_db(const struct bank *bank)
{
	struct filter filters[BANK_LENGTH];
	size_t count = 0;

	for (unsigned int i = 0; i < BANK_LENGTH; i++)
		if (bank->biquads[i].target_db != 0)
			filters[count++] = biquad_target(&bank->biquads[i]);
	return count ? (float)filters_peak_db(filters, count, POINTS_PER_OCTAVE) : 0;
}

static void enter_cascade(struct bank *bank)
{
	bank->in_cascade = those_that(bank, biquad_active);
	cascade_clear(bank->cascade, __builtin_popcount(bank->in_cascade));
	for (uint32_t rest = bank->in_cascade, place = 0; rest; rest &= rest - 1, place++) {
		const struct biquad *biquad = &bank->biquads[__builtin_ctz(rest)];
		const struct filter filter = biquad_target(biquad);

		for (unsigned int channel = 0; channel < bank->channels; channel++) {
			cascade_set(bank->cascade, place, channel, &filter);
			cascade_set_state(bank->cascade, place, channel, biquad->state[channel]);
		}
	}
}

static void leave_cascade(struct bank *bank)
{
	for (uint32_t rest = bank->in_cascade, place = 0; rest; rest &= rest - 1, place++)
		for (unsigned int channel = 0; channel < bank->channels; channel++)
			cascade_get_state(bank->cascade, place, channel,
					  bank->biquads[__builtin_ctz(rest)].state[channel]);
	bank->in_cascade = 0;
}

void bank_process(struct bank *bank, float *samples, size_t frames)
{
	if (bank->moving && !those_that(bank, biquad_is_ramping)) {
		bank->moving = false;
		enter_cascade(bank);
	}
	if (bank->moving) {
		for (unsigned int i = 0; i < BANK_LENGTH; i++)
			if (biquad_active(&bank->biquads[i]))
				biquad_process(&bank->biquads[i], samples, frames);
	} else if (bank->in_cascade) {
		cascade_process(bank->cascade, samples, frames);
	}
}

void bank_notice_changes(struct bank *bank)
{
	if (those_that(bank, biquad_is_ramping)) {
		leave_cascade(bank);
		bank->moving = true;
	}
}
