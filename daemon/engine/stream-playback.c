// SPDX-License-Identifier: MIT
/* The host's packets, resampled as they arrive and played. */
#include "daemon/engine/stream.h"
#include "daemon/engine/timing.h"

/*
 * A stream that joins must have audio for whatever the playback writes, just before its own next
 * packet too. This is room for the two drift loops to stray, and for the resampler's rounding.
 */
#define JOIN_MARGIN_S 0.0012
#define JOIN_FLOOR_S 0.00035

/* Both return how far above its target the block would end. */
static double make_room(struct stream *stream, struct playback *playback, double received_s)
{
	stream->target_s = stream->slack_s + stream->port->format.block_s;
	playback_set_target(playback, stream->target_s);
	playback_finish_decay(playback);
	playback_fill(playback, MAX(stream->target_s - received_s, stream->slack_s / 2));
	return playback_level_s(playback) + received_s - stream->target_s;
}

static double find_room(struct stream *stream, const struct playback *playback, double received_s)
{
	stream->target_s =
		playback_target_s(playback) + stream->port->format.packet_s + JOIN_MARGIN_S;
	return playback_is_dry(playback) ?
		       received_s :
		       playback_level_s(playback) + received_s - stream->target_s;
}

/* Arranges for the block to end at its target. Returns how many frames to leave out for that. */
static size_t start(struct stream *stream, struct playback *playback, size_t frames)
{
	double frame_s = stream->fifo.frame_s, received_s = (double)frames * frame_s;
	double surplus_s = stream->joins ? find_room(stream, playback, received_s) :
					   make_room(stream, playback, received_s);
	bool resumes = stream->has_paused && stream->pause_cause == DROPOUT_LOST_PACKETS;
	unsigned int lost;

	if (surplus_s >= received_s - frame_s)
		return frames;
	stream_start(stream, stream->joins ? -surplus_s : 0);
	if (stream->joins)
		playback_join(playback, stream->fifo.resampler);
	lost = receiver_restart(stream->receiver);
	if (resumes)
		stream->history->counts.lost_packets +=
			lost +
			(uint64_t)(MAX(stream->clock->now_s - stream->stopped_s - received_s, 0) /
				   stream->port->format.packet_s);
	return surplus_s > frame_s ? NEAREST(surplus_s / frame_s) : 0;
}

/* Whether the level allows for waiting on packets that are overdue. */
static bool can_wait(const struct stream *stream, const struct playback *playback)
{
	if (!stream->joins)
		return playback_level_s(playback) >=
		       last_call_s(stream->slack_s) + stream->slack_s / 20;
	return playback_level_s(playback) + fifo_readable_s(&stream->fifo) >=
	       playback_target_s(playback) + JOIN_FLOOR_S;
}

static bool has_run_dry(const struct stream *stream, const struct playback *playback)
{
	return playback_is_dry(playback) || (stream->joins && !playback_is_joined(playback));
}

/* Audio would pile up in the ring of a codec that has stalled, and be heard at its old volume. */
static bool has_backlog(const struct stream *stream, const struct playback *playback)
{
	const struct device_clock *clock = stream->clock;

	return !clock->locked &&
	       playback_level_s(playback) >
		       stream->target_s + (double)clock->device->period_frames * clock->frame_s;
}

/* How far this block will leave the level below where the drift loop expects it. */
static double missing_s(const struct stream *stream, const struct playback *playback, size_t frames)
{
	const struct fifo *fifo = &stream->fifo;

	return stream->target_s + fifo->drift.offset_s + fifo->drift.error_s -
	       (playback_level_s(playback) + fifo_readable_s(fifo) +
		(double)frames * fifo->frame_s);
}

static void play(struct stream *stream, struct playback *playback, struct received *block,
		 size_t first)
{
	unsigned int channels = stream->port->format.channels;
	size_t frames = block->frames - first;
	struct fifo *fifo = &stream->fifo;
	bool exact = block->exact && fifo->exact && gain_rests_at(&stream->fade, 1);
	double step_s;

	first *= channels;
	gain_apply(&stream->fade, block->samples + first, frames, channels);
	resampler_write(fifo->resampler, block->samples + first, frames);
	if (!stream->joins)
		playback_play(playback, fifo, channels, exact ? block->exact + first : NULL,
			      frames);

	step_s = stream_observe(stream, playback_level_s(playback) + fifo_readable_s(fifo));
	if ((step_s && !receiver_mend_step(stream->receiver, step_s)) ||
	    receiver_has_given_up(stream->receiver))
		stream_stop(stream, DROPOUT_LOST_PACKETS);
}

bool stream_run_playback(struct stream *stream, struct playback *playback, bool woken_by_packets)
{
	struct received *block = receiver_read(stream->receiver);
	bool moved = block->frames;

	if (!stream_is_flowing(stream)) {
		size_t first;

		/* A host whose packets keep failing has not gone idle. */
		if (block->any_lost && stream->has_paused)
			stream->packets_s = stream->clock->now_s;
		if (!moved || !woken_by_packets || block->any_lost ||
		    !device_clock_is_ready(stream->clock))
			return moved;
		first = start(stream, playback, block->frames);
		if (stream_is_flowing(stream))
			play(stream, playback, block, first);
		return true;
	}
	stream_note_backlog(stream, block->frames);
	if (!moved && !block->any_lost && can_wait(stream, playback))
		return false;
	if (has_run_dry(stream, playback) || has_backlog(stream, playback) ||
	    (!moved && stream_blame(stream) == DROPOUT_CLOCK)) {
		/* Packets that waited through an underrun do not join up with the next. */
		stream_stop(stream, stream_blame(stream));
	} else {
		stream->history->counts.lost_packets += receiver_conceal(
			stream->receiver, missing_s(stream, playback, block->frames));
		play(stream, playback, block, 0);
	}
	return moved;
}
