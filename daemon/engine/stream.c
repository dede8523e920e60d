// SPDX-License-Identifier: MIT
#include "daemon/engine/stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/engine/timing.h"

#define IDLE_S 0.1
#define RECENT_S 0.1 /* A late wake-up shows in the level within this time. */

static enum steering choose_steering(const struct config *config, const struct port_format *format)
{
	if (format->has_pitch)
		return STEER_HOST;
	if (format->follows_capture)
		return STEER_NOTHING;
	return config->codec.clock_control[0] ? STEER_CODEC : STEER_RESAMPLER;
}

static bool add_buffers(struct stream *stream, const struct config *config)
{
	const struct port_format *format = &stream->port->format;
	unsigned int device_hz = stream->clock->device->rate_hz;
	size_t capacity = capacity_frames(config->latency, format->rate_hz);
	bool capture = stream->direction == CAPTURE;
	const struct fifo_params params = {
		.channels = format->channels,
		.in_rate_hz = capture ? device_hz : format->rate_hz,
		.out_rate_hz = capture ? format->rate_hz : device_hz,
		.wide = format->sample_bytes > 2,
		.lateness_raises_level = capture,
		.steering = choose_steering(config, format),
		/* The sizes of the packets that we send are ours to choose. */
		.trusted = capture && format->has_pitch,
		.is_patient = stream->clock->device->is_paced,
		.latency = config->latency,
	};

	if (!fifo_init(&stream->fifo, &params))
		return false;
	if (!capture) {
		stream->receiver = receiver_new(stream->port, capacity);
		return stream->receiver;
	}
	stream->sender.layout = (struct sample_layout){
		.format = sample_format_packed(format->sample_bytes),
		.channels = format->channels,
	};
	stream->sender.capacity_frames = capacity;
	stream->sender.block = calloc(capacity * format->channels, sizeof(float));
	return stream->sender.block;
}

struct stream *stream_new(const struct config *config, enum stream_id id, struct port *port,
			  const struct device_clock *clock, struct stream_history *history)
{
	struct stream *stream = malloc(sizeof(*stream));

	if (!stream)
		return NULL;
	*stream = (struct stream){
		.direction = stream_direction(id),
		.joins = id == CHAT,
		.state = STREAM_IDLE,
		.port = port,
		.history = history,
		.slack_s = config->latency.slack_ms * 1e-3,
		.pitch = 1,
		.clock = clock,
		.fade = gain_unity(),
		.late_s = -INFINITY,
		.sender.due_s = -INFINITY,
	};
	if (!clock || add_buffers(stream, config))
		return stream;
	stream_free(stream);
	return NULL;
}

void stream_free(struct stream *stream)
{
	if (!stream)
		return;
	fifo_release(&stream->fifo);
	receiver_free(stream->receiver);
	free(stream->sender.block);
	free(stream);
}

void stream_note_packets(struct stream *stream, bool moved, double now_s)
{
	if (moved) {
		stream->packets_s = now_s;
		stream->state = MAX(stream->state, STREAM_STARTING);
	} else if (now_s - stream->packets_s >= IDLE_S) {
		stream->state = STREAM_IDLE;
		stream->has_paused = false;
	}
}

void stream_start(struct stream *stream, double silence_s)
{
	bool capture = stream->direction == CAPTURE;

	stream->history->counts.dropouts[stream->pause_cause] += stream->has_paused;
	stream->has_paused = false;
	stream->state = STREAM_FLOWING;
	fifo_recentre(&stream->fifo, silence_s, stream->clock->now_s);
	gain_fade_in(&stream->fade, fade_frames(capture ? stream->clock->device->rate_hz :
							  stream->port->format.rate_hz));
}

void stream_stop(struct stream *stream, enum dropout_cause cause)
{
	if (stream->state != STREAM_FLOWING)
		return;
	stream->state = STREAM_STARTING;
	stream->stopped_s = stream->clock->now_s;
	stream->pause_cause = cause;
	stream->has_paused = cause == DROPOUT_LOST_PACKETS || cause == DROPOUT_LATE;
	if (!stream->has_paused)
		stream->history->counts.dropouts[cause]++;
}

void stream_note_backlog(struct stream *stream, size_t frames)
{
	const struct port_format *format = &stream->port->format;
	double elapsed_s = stream->clock->now_s - stream->packets_s;

	/*
	 * After a long wait, a backlog that is as long, or as long as the queue, means that the
	 * host kept time and we did not. It may be almost a packet short, as the wait ends at any
	 * moment.
	 */
	if (elapsed_s > format->block_s + stream->slack_s / 2 &&
	    (double)frames / format->rate_hz >
		    MIN(elapsed_s, format->block_s + stream->slack_s) - 0.95 * format->packet_s)
		stream->late_s = stream->clock->now_s;
}

enum dropout_cause stream_blame(const struct stream *stream)
{
	const struct device_clock *clock = stream->clock;

	if (!clock->device->failed && device_clock_is_wrong(clock))
		return DROPOUT_CLOCK;
	if (device_clock_has_just_paused(clock))
		return DROPOUT_CODEC;
	if (clock->now_s - stream->late_s < RECENT_S)
		return DROPOUT_LATE;
	return drift_is_beyond_reach(&stream->fifo.drift) ? DROPOUT_CLOCK : DROPOUT_LOST_PACKETS;
}

double stream_observe(struct stream *stream, double level_s)
{
	const struct device_clock *clock = stream->clock;
	const struct drift *drift = &stream->fifo.drift;
	enum drift_verdict verdict;
	enum dropout_cause cause;

	if (!clock->locked)
		return 0;
	verdict = fifo_observe(&stream->fifo, level_s - stream->target_s,
			       timebase_noise_s(&clock->timebase), clock->now_s);
	if (verdict == DRIFT_TRIMMED)
		stream->history->drift = (struct drift_estimate){
			.value = stream_signed(stream, drift->estimate.value),
			.variance = drift->estimate.variance,
		};
	if (verdict < DRIFT_STEPPED)
		return 0;
	cause = stream_blame(stream);
	if (cause == DROPOUT_LOST_PACKETS && verdict == DRIFT_STEPPED)
		return drift->step_s;
	stream_stop(stream, cause == DROPOUT_LOST_PACKETS ? DROPOUT_CLOCK : cause);
	return 0;
}

bool stream_run_alone(struct stream *stream)
{
	const struct port_format *format = &stream->port->format;
	struct packet packet;
	bool moved = false;

	stream_stop(stream, DROPOUT_CODEC);
	while (stream->port->ops->next(stream->port, &packet)) {
		if (stream->direction == CAPTURE)
			memset(packet.data, 0,
			       packet.frames * format->channels * format->sample_bytes);
		moved |= !packet.lost;
	}
	return moved;
}

void stream_describe(const struct stream *stream, struct stream_status *status)
{
	const struct port_format *format = &stream->port->format;
	const struct drift *drift = &stream->fifo.drift;

	status->state = stream->state;
	status->format = *format;
	status->pitch = stream->pitch;
	status->has_device = stream->clock;
	if (!stream->clock)
		return;
	status->resampled = !stream->fifo.exact;
	status->steering = stream->fifo.steering;
	status->target_s = stream->target_s + drift->offset_s;
	status->level_s = status->target_s + drift->error_s;
	status->watermark_s = drift->params.watermark_s;
	status->latency_s = status->level_s + fifo_delay_s(&stream->fifo);
	/* A packet is timed by its first frame, and those that we send wait in a queue. */
	if (stream->direction == PLAYBACK)
		status->latency_s -= format->packet_s;
	else
		status->latency_s +=
			format->block_s + stream->slack_s + format->packet_s + format->hidden_s;
}
