// SPDX-License-Identifier: MIT
#include "daemon/engine/duplex.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/engine/echo-reference.h"
#include "daemon/engine/monitor.h"
#include "daemon/engine/timing.h"

/* What is not configured is NULL. */
struct duplex {
	struct monitor *monitors[MONITORS];
	struct echo_reference *echo;
};

static bool add_parts(struct duplex *duplex, const struct config *config,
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
		duplex->monitors[kind] =
			monitor_new(playback, capture, channels[kind], config->latency);
		if (!duplex->monitors[kind])
			return false;
	}
	if (!microphone->present || !microphone->echo_cancellation ||
	    microphone->reference_slot != UNSET)
		return true;
	duplex->echo = echo_reference_new(
		playback, capture, capacity_frames(config->latency, playback->device->rate_hz));
	return duplex->echo;
}

struct duplex *duplex_new(const struct config *config, const struct device_clock *playback,
			  const struct device_clock *capture)
{
	struct duplex *duplex = calloc(1, sizeof(*duplex));

	if (duplex && add_parts(duplex, config, playback, capture))
		return duplex;
	duplex_free(duplex);
	return NULL;
}

void duplex_free(struct duplex *duplex)
{
	if (!duplex)
		return;
	for (enum monitor_kind kind = 0; kind < MONITORS; kind++)
		monitor_free(duplex->monitors[kind]);
	free(duplex->echo);
	free(duplex);
}

void duplex_adopt(struct duplex *duplex, struct duplex *old)
{
	if (!duplex)
		return;
	for (enum monitor_kind kind = 0; kind < MONITORS; kind++)
		SWAP(duplex->monitors[kind], old->monitors[kind]);
	if (duplex->echo && old->echo)
		SWAP(duplex->echo, old->echo);
}

void duplex_set_gains(struct duplex *duplex, const float gains[MONITORS][2],
		      unsigned int ramp_frames)
{
	for (enum monitor_kind kind = 0; duplex && kind < MONITORS; kind++)
		if (duplex->monitors[kind])
			monitor_set_gain(duplex->monitors[kind], gains[kind], ramp_frames);
}

bool duplex_is_audible(const struct duplex *duplex)
{
	return duplex && (monitor_is_on(duplex->monitors[MONITOR_SIDETONE]) ||
			  monitor_is_on(duplex->monitors[MONITOR_AUXILIARY]));
}

void duplex_feed(struct duplex *duplex, enum monitor_kind kind, const float *samples, size_t frames,
		 unsigned int channels)
{
	if (duplex && monitor_is_on(duplex->monitors[kind]))
		monitor_feed(duplex->monitors[kind], samples, frames, channels);
}

void duplex_recall(struct duplex *duplex, float *reference, size_t frames)
{
	if (duplex && duplex->echo)
		echo_reference_recall(duplex->echo, reference, frames);
	else
		memset(reference, 0, frames * sizeof(*reference));
}

size_t duplex_ready_frames(struct duplex *duplex, double target_s)
{
	size_t frames = SIZE_MAX;

	for (enum monitor_kind kind = 0; duplex && kind < MONITORS; kind++) {
		size_t ready = monitor_is_on(duplex->monitors[kind]) ?
				       monitor_ready_frames(duplex->monitors[kind], target_s) :
				       SIZE_MAX;

		frames = MIN(frames, ready);
	}
	return frames;
}

void duplex_mix(struct duplex *duplex, float *samples, size_t frames, unsigned int channels,
		double target_s)
{
	for (enum monitor_kind kind = 0; duplex && kind < MONITORS; kind++)
		if (monitor_is_on(duplex->monitors[kind]))
			monitor_mix(duplex->monitors[kind], samples, frames, channels, target_s);
}

void duplex_record(struct duplex *duplex, const float *samples, size_t frames,
		   unsigned int channels, float gain)
{
	if (duplex && duplex->echo)
		echo_reference_record(duplex->echo, samples, frames, channels, gain);
}

void duplex_restart(struct duplex *duplex)
{
	for (enum monitor_kind kind = 0; duplex && kind < MONITORS; kind++)
		if (duplex->monitors[kind])
			monitor_restart(duplex->monitors[kind]);
}
