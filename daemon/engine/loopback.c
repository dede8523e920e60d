// SPDX-License-Identifier: MIT
#include "daemon/engine/loopback.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/engine/echo-reference.h"
#include "daemon/engine/monitor.h"
#include "daemon/engine/timing.h"

/* What is not configured is NULL. */
struct loopback {
	struct monitor *monitors[MONITORS];
	struct echo_reference *echo;
};

static bool add_parts(struct loopback *loopback, const struct config *config,
		      const struct device_clock *playback, const struct device_clock *capture)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	const unsigned int channels[MONITORS] = {
		[MONITOR_SIDETONE] = config->sidetone.present && !sidetone_is_analogue(config),
		[MONITOR_AUXILIARY] = config->auxiliary.present ? config->auxiliary.slots.count : 0,
	};

	for (enum monitor_kind kind = 0; kind < MONITORS; kind++) {
		if (!channels[kind])
			continue;
		loopback->monitors[kind] =
			monitor_new(playback, capture, channels[kind], config->latency);
		if (!loopback->monitors[kind])
			return false;
	}
	if (!microphone->present || !microphone->echo_cancellation ||
	    microphone->reference_slot != UNSET)
		return true;
	loopback->echo = echo_reference_new(
		playback, capture, capacity_frames(config->latency, playback->device->rate_hz));
	return loopback->echo;
}

struct loopback *loopback_new(const struct config *config, const struct device_clock *playback,
			      const struct device_clock *capture)
{
	struct loopback *loopback = calloc(1, sizeof(*loopback));

	if (loopback && add_parts(loopback, config, playback, capture))
		return loopback;
	loopback_free(loopback);
	return NULL;
}

void loopback_free(struct loopback *loopback)
{
	if (!loopback)
		return;
	for (enum monitor_kind kind = 0; kind < MONITORS; kind++)
		monitor_free(loopback->monitors[kind]);
	free(loopback->echo);
	free(loopback);
}

void loopback_adopt(struct loopback *loopback, struct loopback *old)
{
	if (!loopback)
		return;
	for (enum monitor_kind kind = 0; kind < MONITORS; kind++)
		SWAP(loopback->monitors[kind], old->monitors[kind]);
	if (loopback->echo && old->echo)
		SWAP(loopback->echo, old->echo);
}

void loopback_set_mix(struct loopback *loopback, const struct mix *mix, double ramp_s)
{
	for (enum monitor_kind kind = 0; loopback && kind < MONITORS; kind++)
		if (loopback->monitors[kind])
			monitor_set_gain(loopback->monitors[kind], mix->monitors[kind], ramp_s);
}

bool loopback_is_audible(const struct loopback *loopback)
{
	return loopback && (monitor_is_on(loopback->monitors[MONITOR_SIDETONE]) ||
			    monitor_is_on(loopback->monitors[MONITOR_AUXILIARY]));
}

void loopback_feed(struct loopback *loopback, enum monitor_kind kind, const float *samples,
		   size_t frames, unsigned int channels)
{
	if (loopback && monitor_is_on(loopback->monitors[kind]))
		monitor_feed(loopback->monitors[kind], samples, frames, channels);
}

void loopback_recall(struct loopback *loopback, float *reference, size_t frames)
{
	if (loopback && loopback->echo)
		echo_reference_recall(loopback->echo, reference, frames);
	else
		memset(reference, 0, frames * sizeof(*reference));
}

size_t loopback_ready_frames(struct loopback *loopback, double target_s)
{
	size_t frames = SIZE_MAX;

	for (enum monitor_kind kind = 0; loopback && kind < MONITORS; kind++) {
		size_t ready = monitor_is_on(loopback->monitors[kind]) ?
				       monitor_ready_frames(loopback->monitors[kind], target_s) :
				       SIZE_MAX;

		frames = MIN(frames, ready);
	}
	return frames;
}

void loopback_mix(struct loopback *loopback, float *samples, size_t frames, unsigned int channels,
		  double target_s)
{
	for (enum monitor_kind kind = 0; loopback && kind < MONITORS; kind++)
		if (monitor_is_on(loopback->monitors[kind]))
			monitor_mix(loopback->monitors[kind], samples, frames, channels, target_s);
}

void loopback_record(struct loopback *loopback, const float *samples, size_t frames,
		     unsigned int channels, float gain)
{
	if (loopback && loopback->echo)
		echo_reference_record(loopback->echo, samples, frames, channels, gain);
}

void loopback_restart(struct loopback *loopback)
{
	for (enum monitor_kind kind = 0; loopback && kind < MONITORS; kind++)
		if (loopback->monitors[kind])
			monitor_restart(loopback->monitors[kind]);
}
