/* SPDX-License-Identifier: MIT */
/*
 * What voice.c asks of a library that cancels echo and suppresses noise. WebRTC's side of this is
 * a plugin, so that a headset without voice processing loads neither it nor the C++ library.
 */
#ifndef DSP_VOICE_LIBRARY_H
#define DSP_VOICE_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>

#define VOICE_MAX_CHANNELS 16
#define VOICE_MAX_STAGES 2

/* What the plugin exports. The number rises with any change to this file's types. */
#define VOICE_WEBRTC voice_webrtc_1

enum voice_job {
	VOICE_ECHO = 1,
	VOICE_NOISE = 2
};

struct voice_format {
	unsigned int channels, rate_hz, echo_tail_ms;
	unsigned int jobs; /* All that may be asked for. */
};

/* One step of the work. It is skipped while none of its jobs is asked for. */
struct voice_stage {
	void *state;
	unsigned int jobs;
	size_t delay_frames;
	size_t lead_frames; /* Part of that: the microphone is held back, and the reference not. */
};

struct voice_library {
	const char *name;
	/* The delay to stay within, if the latency allows. 0 leaves a whole block to work in. */
	double budget_ms;
	size_t (*block_frames)(unsigned int rate_hz);
	/* Fills the first stages. After a failure, those that have a state are still closed. */
	bool (*open)(struct voice_stage stages[VOICE_MAX_STAGES],
		     const struct voice_format *format);
	void (*close)(void *state);
	/* In place on one block of each channel. All samples are from -1 to 1. */
	void (*process)(void *state, unsigned int jobs, float *const *channels,
			const float *reference);
};

#ifdef __cplusplus
extern "C" const struct voice_library VOICE_WEBRTC;
#else
extern const struct voice_library VOICE_WEBRTC, voice_speex;
#endif

#endif
