// SPDX-License-Identifier: MIT
#include "daemon/engine/monitor.h"

#include <stdlib.h>

#include "daemon/dsp/gain.h"
#include "daemon/engine/fifo.h"
#include "daemon/engine/timing.h"
#include "support/macros.h"

/*
 * What a monitor holds in reserve, because the playback's level strays above its target. If that
 * strays further, the playback waits for the monitor's input. Between two clocks the monitor's own
 * level strays too, so it needs more.
 */
#define MARGIN_S 0.0001
#define TWO_CLOCKS_MARGIN_S 0.00065

struct monitor {
	struct fifo fifo;
	const struct device_clock *playback, *capture;
	struct gain gain, fade;
	unsigned int channels;
	float *block;
	double delay_s; /* From the ADC to the DAC. */
	bool on, centred;
};

struct monitor *monitor_new(const struct device_clock *playback, const struct device_clock *capture,
			    unsigned int channels, struct latency latency)
{
	const unsigned int rate_hz = capture->device->rate_hz;
	const struct fifo_params params = {
		.channels = channels,
		.in_rate_hz = rate_hz,
		.out_rate_hz = playback->device->rate_hz,
		.steering = devices_share_clock(playback->device, capture->device) ?
				    STEER_NOTHING :
				    STEER_RESAMPLER,
		.latency = latency,
	};
	struct monitor *monitor = malloc(sizeof(*monitor));

	if (!monitor)
		return NULL;
	*monitor = (struct monitor){
		.playback = playback,
		.capture = capture,
		.channels = channels,
		.fade = gain_unity(),
		.block = calloc(capacity_frames(latency, MAX(rate_hz, params.out_rate_hz)) *
					channels,
				sizeof(float)),
	};
	if (monitor->block && fifo_init(&monitor->fifo, &params))
		return monitor;
	monitor_free(monitor);
	return NULL;
}

void monitor_free(struct monitor *monitor)
{
	if (!monitor)
		return;
	fifo_release(&monitor->fifo);
	free(monitor->block);
	free(monitor);
}

void monitor_set_gain(struct monitor *monitor, const float gain[2], unsigned int ramp_frames)
{
	gain_set(&monitor->gain, gain, 2, ramp_frames);
	monitor->on |= !gain_rests_at(&monitor->gain, 0);
}

bool monitor_is_on(const struct monitor *monitor)
{
	return monitor && monitor->on;
}

void monitor_restart(struct monitor *monitor)
{
	monitor->centred = false;
}

void monitor_feed(struct monitor *monitor, const float *samples, size_t frames,
		  unsigned int channels)
{
	if (!monitor->centred)
		return;
	if (channels != monitor->channels || !gain_rests_at(&monitor->fade, 1)) {
		for (size_t i = 0; i < frames * monitor->channels; i++)
			monitor->block[i] = samples[i * (channels / monitor->channels)];
		gain_apply(&monitor->fade, monitor->block, frames, monitor->channels);
		samples = monitor->block;
	}
	if (resampler_write(monitor->fifo.resampler, samples, frames) < frames)
		monitor_restart(monitor);
}

static double outside_s(const struct monitor *monitor)
{
	return device_clock_lead_s(monitor->playback) - device_clock_lead_s(monitor->capture);
}

static void centre(struct monitor *monitor, double target_s)
{
	const struct device_clock *capture = monitor->capture;

	monitor->delay_s = target_s + (monitor->fifo.exact ? MARGIN_S : TWO_CLOCKS_MARGIN_S) +
			   capture->lag_frames * capture->frame_s;
	fifo_recentre(&monitor->fifo, monitor->delay_s - outside_s(monitor),
		      monitor->playback->now_s);
	gain_fade_in(&monitor->fade, fade_frames(capture->device->rate_hz));
	monitor->centred = true;
}

size_t monitor_ready_frames(struct monitor *monitor, double target_s)
{
	if (!monitor->centred)
		centre(monitor, target_s);
	return monitor->fifo.exact ? (size_t)resampler_pending(monitor->fifo.resampler) : SIZE_MAX;
}

void monitor_mix(struct monitor *monitor, float *samples, size_t frames, unsigned int channels,
		 double target_s)
{
	const struct device_clock *playback = monitor->playback, *capture = monitor->capture;
	struct fifo *fifo = &monitor->fifo;
	size_t got;

	if (!monitor->centred)
		centre(monitor, target_s);
	monitor->centred =
		!playback->locked || !capture->locked ||
		fifo_observe(fifo, outside_s(monitor) + fifo_readable_s(fifo) - monitor->delay_s,
			     timebase_noise_s(&playback->timebase) +
				     timebase_noise_s(&capture->timebase),
			     playback->now_s) < DRIFT_STEPPED;
	got = resampler_read(fifo->resampler, monitor->block, frames);
	gain_mix(&monitor->gain, samples, channels, monitor->block, monitor->channels, got);
	if (got < frames)
		monitor_restart(monitor);
	/* Once it has faded out, it costs nothing more. */
	if (gain_rests_at(&monitor->gain, 0))
		monitor->on = monitor->centred = false;
}
