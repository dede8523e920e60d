/* SPDX-License-Identifier: MIT */
/*
 * One direction of a sound device, as a ring that runs free. It never stops for an underrun: what
 * has been played is silenced, and the engine seeks to wherever it wants to be. Positions count
 * frames from the start. Its operations run on the audio thread, and none blocks or allocates.
 */
#ifndef ENGINE_DEVICE_H
#define ENGINE_DEVICE_H

#include <stdbool.h>

#include "daemon/dsp/samples.h"

struct device;

struct device_ops {
	/* Reads `hardware`. */
	void (*sync)(struct device *device);

	/* The position at the last period interrupt or sync, and its time. False if unknown. */
	bool (*last_position)(struct device *device, int64_t *frame, double *time_s);

	/* Returns how many of `frames` lie in one piece at `application`. */
	size_t (*map)(struct device *device, size_t frames, uint8_t **area);
	void (*commit)(struct device *device, size_t frames);

	/* Moves `application` on, and leaves the frames as they are. */
	void (*forward)(struct device *device, int64_t frames);
};

struct device {
	const struct device_ops *ops;
	enum sample_format format;
	unsigned int channels, rate_hz;
	size_t period_frames, buffer_frames;
	size_t step_frames; /* Its position moves so far at a time; 0 for only a few frames. */
	bool is_batch; /* Its position moves only once a period. */
	int clock_id; /* Devices with the same one share a crystal. Negative if it is not known. */
	bool is_paced; /* Its clock is a line that takes some seconds to find the true rate. */

	int64_t hardware, application;
	/* If its user allows, a commit may read `hardware` too. If that had moved, this is when. */
	bool reads_on_commit;
	double hardware_s;
	size_t delay_frames; /* Buffered beyond the ring, on the way to or from the converter. */
	bool is_interrupted; /* For now, no sound passes. Its position runs on. */
	bool failed; /* For good: it has gone, or stalled. */
};

static inline size_t device_frame_bytes(const struct device *device)
{
	return (size_t)device->channels * sample_format_bytes(device->format);
}

/*
 * Both move whole frames at `application`, as far as the ring allows. On most boards a codec's ring
 * is not cached, so each access is a trip to memory. Samples are therefore converted elsewhere, and
 * copied in bursts.
 */
size_t device_read_frames(struct device *device, void *to, size_t frames);
void device_write_frames(struct device *device, const void *from, size_t frames);

static inline void device_seek(struct device *device, int64_t frame)
{
	if (frame > device->application)
		device->ops->forward(device, frame - device->application);
}

static inline size_t device_step_frames(const struct device *device)
{
	return device->is_batch ? device->period_frames : device->step_frames;
}

static inline bool devices_share_clock(const struct device *a, const struct device *b)
{
	return a->clock_id >= 0 && a->clock_id == b->clock_id;
}

#endif
