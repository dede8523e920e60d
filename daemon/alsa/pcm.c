// SPDX-License-Identifier: MIT
/* The running PCM: where the hardware is, and access to the ring. */
#include "daemon/alsa/pcm.h"

#include "daemon/alsa/relay.h"
#include "support/clock.h"

static struct pcm *pcm_of(struct device *device)
{
	return container_of(device, struct pcm, device);
}

/* A plugin that converts samples on their way to a card's ring */

static int64_t hardware_from(const struct pcm *pcm, snd_pcm_uframes_t available)
{
	return pcm->device.application + (int64_t)available -
	       (pcm->direction == CAPTURE ? 0 : (int64_t)pcm->device.buffer_frames);
}

static void sync_position(struct device *device)
{
	snd_pcm_sframes_t available = snd_pcm_avail(pcm_of(device)->handle);

	if (available < 0)
		device->failed = true;
	else
		device->hardware = hardware_from(pcm_of(device), available);
}

static bool last_position(struct device *device, int64_t *frame, double *time_s)
{
	snd_pcm_uframes_t available;
	snd_htimestamp_t time;

	if (snd_pcm_htimestamp(pcm_of(device)->handle, &available, &time))
		return false;
	*frame = hardware_from(pcm_of(device), available);
	*time_s = clock_seconds(&time);
	return true;
}

static void advance(struct device *device, snd_pcm_sframes_t frames)
{
	if (frames < 0)
		device->failed = true;
	else
		device->application += frames;
}

static size_t map(struct device *device, size_t frames, uint8_t **area)
{
	struct pcm *pcm = pcm_of(device);
	const snd_pcm_channel_area_t *areas;
	snd_pcm_uframes_t mapped = frames;

	if (!frames || device->failed)
		return 0;
	if (snd_pcm_mmap_begin(pcm->handle, &areas, &pcm->offset, &mapped) < 0) {
		device->failed = true;
		return 0;
	}
	*area = (uint8_t *)areas->addr + areas->first / 8 + pcm->offset * (areas->step / 8);
	return mapped;
}

static void commit(struct device *device, size_t frames)
{
	struct pcm *pcm = pcm_of(device);

	advance(device, snd_pcm_mmap_commit(pcm->handle, pcm->offset, frames));
}

static void forward(struct device *device, int64_t frames)
{
	struct pcm *pcm = pcm_of(device);
	uint8_t *area;
	size_t piece;

	if (pcm->direction == PLAYBACK) {
		advance(device, snd_pcm_forward(pcm->handle, frames));
		return;
	}
	/*
	 * A converting plugin has taken these frames from its card already, and would skip as many.
	 */
	for (; (piece = map(device, frames, &area)); frames -= (int64_t)piece)
		commit(device, piece);
}

const struct device_ops pcm_plugin_ops = {
	.sync = sync_position,
	.last_position = last_position,
	.map = map,
	.commit = commit,
	.forward = forward,
};

/* A card's own ring */

static void card_sync(struct device *device)
{
	struct pointers *pointers = &pcm_of(device)->pointers;

	device->failed |= !pointers_exchange(pointers, true);
	device->hardware = pointers->frames;
}

static bool card_last_position(struct device *device, int64_t *frame, double *time_s)
{
	struct pointers *pointers = &pcm_of(device)->pointers;
	bool known = pointers_exchange(pointers, false);

	*frame = pointers->frames;
	*time_s = pointers->time_s;
	return known;
}

static size_t card_map(struct device *device, size_t frames, uint8_t **area)
{
	const struct pcm *pcm = pcm_of(device);
	int64_t room = device->hardware - device->application +
		       (pcm->direction == PLAYBACK ? (int64_t)device->buffer_frames : 0);

	*area = pcm->ring + pcm->offset * pcm->frame_bytes;
	frames = MIN(frames, device->buffer_frames - pcm->offset);
	return device->failed ? 0 : (size_t)CLAMP(room, 0, (int64_t)frames);
}

/* The kernel hears of it with the next exchange. */
static void card_forward(struct device *device, int64_t frames)
{
	struct pcm *pcm = pcm_of(device);

	device->application += frames;
	pointers_advance(&pcm->pointers, (unsigned long)frames);
	pcm->offset += (unsigned long)frames;
	if (pcm->offset >= device->buffer_frames)
		pcm->offset %= device->buffer_frames;
}

/* Some drivers play only what they have been told of. That call may as well read the position. */
static void card_commit(struct device *device, size_t frames)
{
	struct pcm *pcm = pcm_of(device);
	int64_t before = pcm->pointers.frames;

	card_forward(device, (int64_t)frames);
	if (pcm->direction == CAPTURE)
		return;
	if (!device->reads_on_commit) {
		device->failed |= !pointers_exchange(&pcm->pointers, false);
		return;
	}
	card_sync(device);
	if (device->hardware != before)
		device->hardware_s = pcm->pointers.time_s;
}

const struct device_ops pcm_card_ops = {
	.sync = card_sync,
	.last_position = card_last_position,
	.map = card_map,
	.commit = card_commit,
	.forward = card_forward,
};

/* Anything else, through a relay */

static void relayed_sync(struct device *device)
{
	relay_sync(pcm_of(device)->relay, device);
}

static bool relayed_last_position(struct device *device, int64_t *frame, double *time_s)
{
	return relay_last_position(pcm_of(device)->relay, frame, time_s);
}

static size_t relayed_map(struct device *device, size_t frames, uint8_t **area)
{
	return relay_map(pcm_of(device)->relay, device->application, frames, area);
}

static void relayed_forward(struct device *device, int64_t frames)
{
	device->application += frames;
}

static void relayed_commit(struct device *device, size_t frames)
{
	relayed_forward(device, (int64_t)frames);
}

const struct device_ops pcm_relayed_ops = {
	.sync = relayed_sync,
	.last_position = relayed_last_position,
	.map = relayed_map,
	.commit = relayed_commit,
	.forward = relayed_forward,
};
