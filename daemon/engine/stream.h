/* SPDX-License-Identifier: MIT */
/*
 * An open stream, between a port and one direction of the codec. Whatever goes wrong, it stops
 * with a cause, the sound decays, and the next packets centre its buffer again and fade in.
 */
#ifndef ENGINE_STREAM_H
#define ENGINE_STREAM_H

#include "daemon/dsp/gain.h"
#include "daemon/engine/fifo.h"
#include "daemon/engine/playback.h"
#include "daemon/engine/receiver.h"
#include "daemon/engine/status.h"

/* What outlives a stream. */
struct stream_history {
	struct stream_counts counts;
	struct drift_estimate drift; /* How much faster the codec's clock is than the host's. */
};

struct stream {
	enum direction direction;
	bool joins; /* It waits in its FIFO for the playback, which another stream may lead. */
	enum stream_state state;
	struct port *port;
	struct stream_history *history;
	double slack_s, pitch;
	double packets_s; /* When packets last moved. */

	/* The rest is in use only with a device. */
	const struct device_clock *clock;
	struct fifo fifo;
	struct gain fade;
	double target_s; /* The buffer's level that the loop holds. */
	double late_s; /* When we last woke too late. */
	double stopped_s;
	/* A stream's end looks like lost or late packets. They count only if it then resumes. */
	bool has_paused;
	enum dropout_cause pause_cause;

	struct receiver *receiver; /* For playback. */
	struct {
		struct sample_layout layout;
		struct decay decay;
		size_t capacity_frames;
		float *block;
		/* Until it flows: when this wake-up was due, going by the last one. */
		double due_s;
	} sender; /* For capture. */
};

/* `clock` is NULL while there is no device. NULL if memory is short. */
struct stream *stream_new(const struct config *config, enum stream_id id, struct port *port,
			  const struct device_clock *clock, struct stream_history *history);
void stream_free(struct stream *stream);

/* The drift loop's numbers as the codec's against the host, and back. */
static inline double stream_signed(const struct stream *stream, double trim)
{
	return stream->direction == PLAYBACK ? -trim : trim;
}

static inline bool stream_is_flowing(const struct stream *stream)
{
	return stream && stream->state == STREAM_FLOWING;
}

static inline bool stream_is_active(const struct stream *stream)
{
	return stream && stream->state >= STREAM_STARTING;
}

/* These three alone change the state. */
void stream_note_packets(struct stream *stream, bool moved, double now_s);
void stream_start(struct stream *stream, double silence_s);
void stream_stop(struct stream *stream, enum dropout_cause cause);

/* Tells how much audio one wake-up found waiting, which shows whether it came late. */
void stream_note_backlog(struct stream *stream, size_t frames);

/* Why the buffer has run empty or full, going by what has just been seen. */
enum dropout_cause stream_blame(const struct stream *stream);

/* Shows the drift loop the level. Returns the size of a step that lost packets explain, or 0. */
double stream_observe(struct stream *stream, double level_s);

/*
 * Each moves what audio it can, and returns whether any packet moved. Only a wake-up by packets
 * shows their timing, so the buffer is centred at no other.
 */
bool stream_run_playback(struct stream *stream, struct playback *playback, bool woken_by_packets);
bool stream_run_capture(struct stream *stream, float *samples, size_t frames,
			bool woken_by_packets);

/* Without a codec the host still has its device: what it sends is dropped, and it hears silence. */
bool stream_run_alone(struct stream *stream);

void stream_describe(const struct stream *stream, struct stream_status *status);

#endif
