/* SPDX-License-Identifier: MIT */
/*
 * A feature unit's effects, in place on interleaved floats. Each is flat or off when its setting
 * is zero, costs nothing then, and changes without a click. Only effects_new allocates.
 */
#ifndef DSP_EFFECTS_H
#define DSP_EFFECTS_H

#include <stdbool.h>
#include <stddef.h>

/* Octave bands from 31.5 Hz to 16 kHz: the audio class's bands 15, 18, ... 42. */
#define EQUALIZER_BANDS 10
#define EFFECTS_MAX_GAIN_DB 12
#define EFFECTS_MAX_DELAY_MS 250
#define EFFECTS_MAX_CHANNELS 16

struct effect_settings {
	float bass_db, mid_db, treble_db;
	float band_db[EQUALIZER_BANDS];
	float delay_ms;
	bool agc, bass_boost, loudness;
	bool headroom; /* Lowers everything by as much as the filters boost any frequency. */
	float volume_db; /* Not applied here: loudness compensates more as it falls. */
};

struct effects;

/* Without `with_delay` no delay line is allocated, and delay_ms is ignored. */
struct effects *effects_new(unsigned int channels, unsigned int rate_hz, bool with_delay);
void effects_free(struct effects *effects);
void effects_set(struct effects *effects, const struct effect_settings *settings);

/* Forgets past audio, and jumps to the settings. */
void effects_reset(struct effects *effects);

/* False while effects_process would leave every sample as it is. */
bool effects_active(const struct effects *effects);
void effects_process(struct effects *effects, float *samples, size_t frames);

#endif
