// SPDX-License-Identifier: MIT
/* Captured audio, resampled into the packets that the host has made room for. */
#include <math.h>

#include "daemon/engine/stream.h"
#include "daemon/engine/timing.h"

#define TARGET_WATERMARKS 3 /* Room for the loop to overshoot while it locks. */
#define STALE_MARGIN_S 0.002
#define AMPLE_SLACK_S 0.0015

/* False if the FIFO is full. */
static bool feed(struct stream *stream, float *samples, size_t frames)
{
	gain_apply(&stream->fade, samples, frames, stream->port->format.channels);
	return resampler_write(stream->fifo.resampler, samples, frames) == frames;
}

/* Returns whether there was audio for all of it. */
static bool fill_packet(struct stream *stream, uint8_t *data, size_t frames, bool with_audio)
{
	const struct port_format *format = &stream->port->format;
	float *block = stream->sender.block;
	size_t got = with_audio ? resampler_read(stream->fifo.resampler, block, frames) : 0;

	if (got)
		decay_hold(&stream->sender.decay, block + (got - 1) * format->channels,
			   format->channels, decay_frames(format->rate_hz));
	if (got < frames)
		decay_fill(&stream->sender.decay, block + got * format->channels, frames - got,
			   format->channels);
	samples_encode(data, &stream->sender.layout, block, format->channels, frames);
	return with_audio && got == frames;
}

static void start(struct stream *stream, double late_s)
{
	const struct device_clock *clock = stream->clock;
	const struct fifo *fifo = &stream->fifo;
	double watermark_s = fifo->drift.params.watermark_s;

	stream->target_s =
		MAX(TARGET_WATERMARKS * watermark_s,
		    clock->lag_frames * clock->frame_s + (TARGET_WATERMARKS - 1) * watermark_s);
	/* If the resampler has to take over, the level will have sunk, and the filter must fill. */
	if (fifo->steering != STEER_RESAMPLER && !fifo->trusted)
		stream->target_s += fifo->takeover_s + fifo->lookahead_s;
	stream_start(stream, stream->target_s + late_s + device_clock_lead_s(clock));
}

/*
 * A late wake-up makes the buffer look fuller than it is, and a small buffer that was centred by
 * one could be empty at the next. So that is centred at the second wake-up, by the earlier of the
 * two.
 */
static void try_to_start(struct stream *stream)
{
	double late_s = stream->clock->now_s - stream->sender.due_s;

	if (stream->slack_s >= AMPLE_SLACK_S)
		start(stream, 0);
	else if (late_s < stream->port->format.packet_s)
		start(stream, MAX(late_s, 0));
	stream->sender.due_s = stream_is_flowing(stream) ? -INFINITY : stream->clock->now_s;
}

static bool is_stale(const struct stream *stream)
{
	return fifo_readable_s(&stream->fifo) >
	       stream->target_s + stream->port->format.block_s + stream->slack_s + STALE_MARGIN_S;
}

bool stream_run_capture(struct stream *stream, float *samples, size_t frames, bool woken_by_packets)
{
	bool was_flowing = stream_is_flowing(stream), moved = false;
	bool fed = was_flowing && feed(stream, samples, frames);
	bool whole = fed && !is_stale(stream);
	size_t sent_frames = 0;
	unsigned int lost = 0;
	struct packet packet;

	while (stream->port->ops->next(stream->port, &packet)) {
		whole = fill_packet(stream, packet.data,
				    MIN(packet.frames, stream->sender.capacity_frames), whole);
		sent_frames += packet.frames;
		lost += packet.lost;
		moved |= !packet.lost;
	}
	if (!sent_frames) {
		/* The host has stopped reading. */
		if (!fed)
			stream_stop(stream, DROPOUT_LOST_PACKETS);
		return false;
	}
	if (!was_flowing) {
		stream->sender.due_s += (double)sent_frames / stream->port->format.rate_hz;
		if (woken_by_packets && moved && !lost && device_clock_is_ready(stream->clock))
			try_to_start(stream);
		return moved;
	}
	stream->history->counts.lost_packets += lost;
	stream_note_backlog(stream, sent_frames);
	if (!whole)
		stream_stop(stream, stream_blame(stream));
	else if (stream_observe(stream, fifo_readable_s(&stream->fifo) -
						device_clock_lead_s(stream->clock)))
		stream_stop(stream, DROPOUT_LOST_PACKETS);
	return moved;
}
