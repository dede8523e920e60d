// SPDX-License-Identifier: MIT
#include "daemon/engine/cycle.h"

#define ACTIVE_TIMEOUT_S 0.1
#define TUNE_INTERVAL_S 0.025 /* For trims that another thread must write. */
#define METER_INTERVAL_S 0.1
/* On 32 bits, ALSA's pointers may be at most a few hours apart. */
#define UNUSED_TIMEOUT_S 600.0

struct device_clock *parts_clock(const struct parts *parts, enum direction direction)
{
	if (direction == PLAYBACK)
		return parts->playback ? playback_clock(parts->playback) : NULL;
	return parts->capture ? capture_clock(parts->capture) : NULL;
}

struct meter *parts_meter(const struct parts *parts, enum direction direction)
{
	if (direction == PLAYBACK)
		return parts->playback ? playback_meter(parts->playback) : NULL;
	return parts->capture ? capture_meter(parts->capture) : NULL;
}

/* Returns whether the direction is in use, and works. */
static bool sync_device(struct parts *parts, enum direction direction, double now_s)
{
	struct device_clock *clock = parts_clock(parts, direction);
	bool used;

	if (!clock)
		return false;
	used = direction == PLAYBACK ? playback_has_local_sound(parts->playback) :
				       loopback_is_audible(parts->loopback);
	for (enum stream_id id = 0; id < STREAMS; id++)
		used |= parts->streams[id] && stream_direction(id) == direction;
	if (!used && now_s - clock->now_s < UNUSED_TIMEOUT_S / 2)
		return false;
	if (!device_clock_sync(clock, now_s))
		return false;
	if (direction == PLAYBACK || !used)
		device_seek(clock->device, clock->device->hardware);
	return used;
}

/* Keeps the sidetone, the auxiliary input or a ring going while no stream leads the playback. */
static void play_local_sound(struct parts *parts, const bool moved[STREAMS])
{
	double level_s = playback_target_s(parts->playback);

	for (enum stream_id id = 0; id < STREAMS; id++) {
		const struct stream *stream = parts->streams[id];

		if (!stream || stream->direction != PLAYBACK)
			continue;
		if (stream_is_flowing(stream))
			return;
		/* A stream can start only once there is room for its packets below the target. */
		if (moved[id])
			level_s = stream->slack_s + stream->port->format.block_s / 2;
	}
	playback_fill(parts->playback, level_s);
}

static void move_audio(struct parts *parts, double now_s, bool woken_by_packets)
{
	const bool works[DIRECTIONS] = { sync_device(parts, PLAYBACK, now_s),
					 sync_device(parts, CAPTURE, now_s) };
	size_t captured = works[CAPTURE] ? capture_read(parts->capture) : 0;
	bool moved[STREAMS] = { false };

	for (enum stream_id id = 0; id < STREAMS; id++) {
		struct stream *stream = parts->streams[id];

		if (!stream)
			continue;
		if (!works[stream->direction] || !stream->clock)
			moved[id] = stream_run_alone(stream);
		else if (stream->direction == PLAYBACK)
			moved[id] = stream_run_playback(stream, parts->playback, woken_by_packets);
		else
			moved[id] = stream_run_capture(stream, parts->capture, captured,
						       woken_by_packets);
		stream_note_packets(stream, moved[id], now_s);
	}
	if (works[PLAYBACK] && playback_has_local_sound(parts->playback))
		play_local_sound(parts, moved);
}

static struct stream *first_steering(const struct parts *parts, enum steering steering)
{
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (stream_is_flowing(parts->streams[id]) &&
		    parts->streams[id]->fifo.steering == steering)
			return parts->streams[id];
	return NULL;
}

static void follow(struct stream *stream, const struct stream *leader)
{
	if (leader && leader != stream)
		fifo_follow(&stream->fifo, stream_signed(stream, leader->history->drift.value));
}

/* A host with both kinds of feedback may ignore our pitch, and then the level tells no drift. */
static void borrow_estimate(struct stream *stream, const struct stream *lender)
{
	struct drift_estimate estimate;

	if (!stream_is_flowing(lender))
		return;
	estimate = lender->history->drift;
	estimate.value = stream_signed(stream, estimate.value);
	drift_adopt(&stream->fifo.drift, estimate);
}

/*
 * Passes each loop's trim to what it acts on. The codec has one clock: the first stream steers it,
 * and the others ride along. Returns whether there is a trim for another thread to write.
 */
static bool steer(struct cycle *cycle)
{
	bool to_write = false;

	for (enum stream_id id = 0; id < STREAMS; id++) {
		struct stream *stream = cycle->parts.streams[id], *leader;
		double trim, pitch = 1;

		if (!stream_is_flowing(stream))
			continue;
		trim = stream_signed(stream, stream->fifo.drift.trim);
		if (stream->fifo.steering == STEER_HOST) {
			pitch += trim;
			if (stream->port->format.follows_capture)
				borrow_estimate(stream, cycle->parts.streams[MICROPHONE]);
		} else if (stream->fifo.steering == STEER_NOTHING) {
			follow(stream, first_steering(&cycle->parts, STEER_HOST));
		} else if (stream->fifo.steering == STEER_CODEC) {
			leader = first_steering(&cycle->parts, STEER_CODEC);
			follow(stream, leader);
			if (leader == stream)
				cycle->codec_trim = -trim;
			to_write = true;
		}
		if (pitch == stream->pitch)
			continue;
		stream->pitch = pitch;
		if (stream->port->ops->set_pitch)
			stream->port->ops->set_pitch(stream->port, pitch);
		else
			to_write = true;
	}
	return to_write;
}

/* Some bits, and above them a count that only rises. */
static unsigned int summarise(const struct cycle *cycle)
{
	const struct parts *parts = &cycle->parts;
	unsigned int summary = 0;

	for (enum stream_id id = 0; id < STREAMS; id++)
		for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++)
			summary += cycle->histories[id].counts.dropouts[cause];
	for (enum stream_id id = 0; id < STREAMS; id++)
		summary = summary << 1 | stream_is_active(parts->streams[id]);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct device_clock *clock = parts_clock(parts, d);

		summary = summary << 1 | (clock && clock->device->failed);
	}
	return summary << 1 | (parts->capture && capture_bypasses_voice(parts->capture));
}

/* Packets wake us in time. A timeout conceals their absence, and keeps local sound going. */
static double timeout_s(const struct parts *parts)
{
	struct playback *playback = parts->playback;
	bool active = false, playing = playback && playback_has_local_sound(playback);

	for (enum stream_id id = 0; id < STREAMS; id++) {
		active |= stream_is_active(parts->streams[id]);
		playing |=
			stream_direction(id) == PLAYBACK && stream_is_flowing(parts->streams[id]);
	}
	if (playing && !playback_clock(playback)->device->failed) {
		double slack_s = playback_slack_s(playback);

		return CLAMP(playback_level_s(playback) - slack_s * (active ? 0.45 : 1),
			     slack_s / 4, ACTIVE_TIMEOUT_S);
	}
	if (active)
		return ACTIVE_TIMEOUT_S;
	return playback || parts->capture ? UNUSED_TIMEOUT_S : ENGINE_NO_TIMEOUT;
}

struct engine_outcome cycle_run(struct cycle *cycle, double now_s, bool woken_by_packets)
{
	unsigned int before = cycle->summary;
	bool tune;

	move_audio(&cycle->parts, now_s, woken_by_packets);
	tune = steer(cycle) && now_s - cycle->tuned_s >= TUNE_INTERVAL_S;
	if (tune)
		cycle->tuned_s = now_s;
	if (now_s - cycle->metered_s > METER_INTERVAL_S) {
		cycle->metered_s = now_s;
		for (enum direction d = 0; d < DIRECTIONS; d++)
			if (parts_meter(&cycle->parts, d))
				meter_end_interval(parts_meter(&cycle->parts, d));
	}
	cycle->summary = summarise(cycle);
	return (struct engine_outcome){ timeout_s(&cycle->parts),
					tune || cycle->summary != before };
}
