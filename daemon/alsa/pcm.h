/* SPDX-License-Identifier: MIT */
/*
 * An ALSA PCM as one of the engine's devices. Once it has started, nothing blocks or allocates. The
 * engine works in a codec's own ring, and reaches any other PCM through a relay.
 */
#ifndef ALSA_PCM_H
#define ALSA_PCM_H

#include <alsa/asoundlib.h>

#include "daemon/alsa/pointers.h"
#include "daemon/engine/device.h"
#include "descriptors/config.h"
#include "support/error.h"

#define PCM_ANY_FORMAT (~0u)

struct pcm_params {
	const char *name; /* Until the PCM has started. */
	enum direction direction;
	unsigned int rate_hz;
	unsigned int channels; /* The fewest that will do, unless `exact_channels`. */
	bool exact_channels;
	unsigned int formats; /* A bit for each enum sample_format allowed; the widest is taken. */
	unsigned int period_frames, buffer_frames; /* Wishes. */
	unsigned int batch_period_frames; /* Instead, if its position moves only once a period. */
	unsigned int relay_period_frames; /* Instead, through a relay. 0 forbids one. */
	unsigned int usb_period_frames; /* Instead of that, for a USB sound card's own PCM. */
	double slack_s; /* How late the relay's thread may be. */
};

struct pcm {
	struct device device;
	int card; /* Negative if it has none. */
	snd_pcm_t *handle;
	enum direction direction;
	snd_pcm_uframes_t offset; /* Of `application` in the ring. */
	uint8_t *ring; /* With the next two, a card's own PCM is driven without alsa-lib. */
	struct pointers pointers;
	size_t frame_bytes;
	bool is_relayed, is_usb;
	struct pcm_params params;
	struct relay *relay; /* Once it has started. */
};

enum pcm_result {
	PCM_OK,
	PCM_BUSY,
	PCM_UNAVAILABLE, /* For now. */
	PCM_UNSUITABLE
};

enum pcm_result pcm_open(struct pcm *pcm, const struct pcm_params *params, struct error *error);

/* A poll of the PCM wakes at a period's end, if at least `wake_frames` can then be moved. */
bool pcm_start(struct pcm *pcm, size_t wake_frames, struct error *error);
void pcm_close(struct pcm *pcm);
int pcm_fd(const struct pcm *pcm);
const char *pcm_format_name(const struct pcm *pcm);

/* For pcm-setup.c. */
extern const struct device_ops pcm_card_ops, pcm_plugin_ops, pcm_relayed_ops;

#endif
