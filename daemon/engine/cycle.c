// SPDX-License-Identifier: MIT
#include "daemon/engine/cycle.h"

#include "daemon/engine/timing.h"

#define ACTIVE_TIMEOUT_S 0.1
#define TUNE_INTERVAL_S 0.025 /* For trims that another thread must write. */
#define METER_INTERVAL_S 0.1
/* On 32 bits, ALSA's pointers may be at most a few hours apart. */
#define UNUSED_TIMEOUT_S 600.0

struct meter *parts_meter(const struct parts *parts, enum stream_id id)
{
	if (stream_direction(id) == PLAYBACK)
		return parts->playback ? playback_meter(parts->playback, id) : NULL;
	return parts->capture ? capture_meter(parts->capture) : NULL;
}

/* Returns whether the direction is in use, and works. */
static bool sync_device(struct parts *parts, enum direction direction, double now_s)
{
	struct device_clock *clock = parts->clocks[direction];
	bool used;

	if (!clock)
		return false;
	used = direction == PLAYBACK ?
		       playback_has_local_sound(parts->playback) :
		       duplex_is_audible(parts->duplex) || parts->clips.any[CAPTURE];
	for (enum stream_id id = 0; id < STREAMS; id++)
		used |= parts->streams[id] && stream_direction(id) == direction;
	if (!used && now_s - clock->now_s < UNUSED_TIMEOUT_S / 2)
		return false;
	if (!device_clock_sync(clock, now_s))
		return false;
	used &= !clock->device->is_interrupted;
	if (direction == PLAYBACK || !used)
		device_seek(clock->device, clock->device->hardware);
	return used;
}

/* Keeps the chat, the monitors, a clip or a ring going while the speaker's stream does not lead. */
static void play_local_sound(struct parts *parts, const bool moved[STREAMS])
{
	const struct stream *speaker = parts->streams[SPEAKER];

	if (stream_is_flowing(speaker) ||
	    !(moved[CHAT] || playback_has_local_sound(parts->playback)))
		return;
	/* A speaker that has packets waiting needs room for them, so the ring is filled less. */
	playback_fill(parts->playback,
		      speaker && moved[SPEAKER] ?
			      speaker->slack_s + speaker->port->format.block_s / 2 :
			      playback_target_s(parts->playback));
}

static void move_audio(struct parts *parts, double now_s, bool woken_by_packets)
{
	/* The chat's packets must be in its FIFO when the speaker's are played. */
	static const enum stream_id order[STREAMS] = { CHAT, SPEAKER, MICROPHONE };
	const bool works[DIRECTIONS] = { sync_device(parts, PLAYBACK, now_s),
					 sync_device(parts, CAPTURE, now_s) };
	size_t captured = works[CAPTURE] ? capture_read(parts->capture) : 0;
	const struct stream *microphone = parts->streams[MICROPHONE];
	bool moved[STREAMS] = { false };
	float *voice = NULL;

	if (works[CAPTURE] && (stream_is_flowing(microphone) || parts->clips.any[CAPTURE]))
		voice = capture_process(parts->capture, captured,
					stream_is_flowing(microphone) && microphone->fifo.exact);
	for (const enum stream_id *id = order; id < order + STREAMS; id++) {
		struct stream *stream = parts->streams[*id];

		if (!stream)
			continue;
		if (!works[stream->direction] || !stream->clock)
			moved[*id] = stream_run_alone(stream);
		else if (stream->direction == PLAYBACK)
			moved[*id] = stream_run_playback(stream, parts->playback, woken_by_packets);
		else
			moved[*id] = stream_run_capture(stream, voice, captured, woken_by_packets);
		stream_note_packets(stream, moved[*id], now_s);
		if (stream->joins && stream->clock && !stream_is_flowing(stream))
			playback_join(parts->playback, NULL);
	}
	if (works[PLAYBACK])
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

/*
 * A host that is offered both kinds of feedback may follow the microphone's packets and ignore our
 * pitch. The speaker's level then shows no drift, so its loop takes the microphone's estimate.
 */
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

/* A number that changes whenever the control thread should read the status again. */
static unsigned int summarise(const struct cycle *cycle)
{
	const struct parts *parts = &cycle->parts;
	const struct microphone_status microphone = capture_describe(parts->capture);
	unsigned int summary = 0;

	for (enum stream_id id = 0; id < STREAMS; id++)
		for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++)
			summary += cycle->histories[id].counts.dropouts[cause];
	for (enum stream_id id = 0; id < STREAMS; id++)
		summary = summary << 1 | stream_is_active(parts->streams[id]);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct device_clock *clock = parts->clocks[d];

		summary = summary << 1 | (clock && clock->device->failed);
	}
	summary = summary << 9 | (microphone.azimuth_deg + 180);
	summary = summary << 1 | microphone.voice_bypassed;
	return summary << 2 | microphone.neural_bypassed << 1 | microphone.neural_is_slowing;
}

/* Packets wake us in time. A timeout conceals their absence, and keeps local sound going. */
static double timeout_s(const struct parts *parts)
{
	struct playback *playback = parts->playback;
	bool active = false, playing = playback && playback_has_local_sound(playback);
	double longest_s =
		parts->clips.any[CAPTURE] && !stream_is_flowing(parts->streams[MICROPHONE]) ?
			capture_interval_s(parts->capture) :
			ACTIVE_TIMEOUT_S;

	for (enum stream_id id = 0; id < STREAMS; id++) {
		active |= stream_is_active(parts->streams[id]);
		playing |=
			stream_direction(id) == PLAYBACK && stream_is_flowing(parts->streams[id]);
	}
	if (playing && !parts->clocks[PLAYBACK]->device->failed) {
		double slack_s = playback_slack_s(playback);

		return CLAMP(playback_level_s(playback) - (active ? last_call_s(slack_s) : slack_s),
			     last_call_s(slack_s) / 2, longest_s);
	}
	if (active || parts->clips.any[CAPTURE])
		return longest_s;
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
		for (enum stream_id id = 0; id < STREAMS; id++)
			if (parts_meter(&cycle->parts, id))
				meter_end_interval(parts_meter(&cycle->parts, id));
	}
	cycle->summary = summarise(cycle);
	return (struct engine_outcome){
		.timeout_s = timeout_s(&cycle->parts),
		.status_changed = tune || cycle->summary != before,
	};
}
