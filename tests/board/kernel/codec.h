/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An I2S or TDM codec with its own crystal. Both directions share one word clock.
 *
 * Frames move lazily: whoever is about to look at the codec or to change it first calls
 * codec_catch_up(), which moves every frame whose time has come.
 */
#ifndef VBOARD_CODEC_H
#define VBOARD_CODEC_H

#include <linux/hrtimer.h>
#include <sound/core.h>
#include <sound/pcm.h>

#include "shared.h"

#define MAX_SLOTS 16
#define CHUNK_FRAMES 128
#define ECHO_FRAMES 16384
#define UNITY_GAIN (1 << 24)

enum {
	PLAYBACK = SNDRV_PCM_STREAM_PLAYBACK,
	CAPTURE = SNDRV_PCM_STREAM_CAPTURE
};
enum route {
	ROUTE_DAC,
	ROUTE_OFF,
	ROUTE_SWAPPED
};
enum control {
	PLAYBACK_VOLUME,
	PLAYBACK_SWITCH,
	CAPTURE_VOLUME,
	CAPTURE_SWITCH,
	OUTPUT_ROUTE,
	CLOCK_TRIM,
	SIDETONE_VOLUME,
	SIDETONE_SWITCH,
	HEADPHONE_JACK,
	MICROPHONE_JACK,
	CONTROL_COUNT
};

/* The sound that an ADC repeats. */
struct source {
	u32 frames, channels, position, unused;
	s32 samples[SOURCE_BYTES / sizeof(s32) - 4];
};

/* A place for a card. Each int is a module parameter; docs/testing.md describes them. */
struct site {
	const char *id, *name;
	u8 number;
	struct device *device;
	struct source *source;
	struct codec *codec; /* NULL while the card is absent. */

	int present, playback, capture, channels, formats, rate;
	int ppm, step, batch, explicit_sync, late_us, stalled;
	int wake_ms, mixer_delay_ms, mixer_fails;
	int loop, loop_delay_frames, loop_loss_db, feedback_slot, feedback_channels;
	int late_frames;
};

struct stream {
	struct codec *codec;
	struct snd_pcm_substream *pcm;
	struct hrtimer period_timer;
	bool awake, running;
	u64 frames; /* Moved since the stream was prepared. */
	u64 committed; /* The application's pointer, as last reported. */
	u32 position;
	u32 interrupt_position; /* The start of the period, as of the last interrupt. */
};

/* A card. After it vanishes, it lives on until its last user closes it. */
struct codec {
	struct site *site;
	struct snd_card *card;
	spinlock_t lock;
	struct stream streams[2];
	u32 rate, slots, late_seed;
	u64 edge_ps; /* When the next frame crosses the pins. */

	int controls[CONTROL_COUNT][2];
	u32 gains[2][2]; /* By direction, for even and odd slots. */
	u32 sidetone_gain;

	s32 dac[CHUNK_FRAMES * MAX_SLOTS], adc[CHUNK_FRAMES * MAX_SLOTS];
	s32 echo[ECHO_FRAMES][2];
	u32 echo_position;
};

u64 codec_frame_ps(const struct codec *codec);
void codec_catch_up(struct codec *codec, bool just_written);
u32 codec_gain(int half_db);
int codec_add_pcm(struct codec *codec);
int codec_add_mixer(struct codec *codec);

#endif
