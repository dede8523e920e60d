// SPDX-License-Identifier: MIT
#include "daemon/usb/iso.h"

#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/usb/dwc2.h"
#include "daemon/usb/pipe.h"
#include "descriptors/audio.h"
#include "support/bytes.h"

/* Reads add no delay, so there are more than the slack needs. Writes do, so there are not. */
#define SPARE_READ_MS 4
#define FEEDBACK_DEPTH 2 /* Each one queued delays the host's answer by one of its polls. */

struct iso_lane {
	struct iso_stream stream;
	struct pipe pipe;
	unsigned int frame_bytes;
	double frames_per_packet, owed_frames;
	bool stuck; /* Out of step beyond our help, and that has been told. */
};

struct iso {
	struct wire wire;
	struct latency latency;
	io_context_t context;
	struct iso_lane lanes[DIRECTIONS];
	struct pipe feedback;
	bool feedback_asked;
	struct batch batch;
	struct io_event *events;
	unsigned int capacity;
	bool has_sent; /* In this cycle. */

	bool cannot_restart; /* The module is too old. */
	atomic_uint troubles;
	struct ev_loop *loop;
	ev_async *troubled;
};

static struct iso *iso_of(struct wire *wire)
{
	return container_of(wire, struct iso, wire);
}

static unsigned int queue_ms(struct latency latency, enum direction direction)
{
	return latency.block_ms + latency.slack_ms + (direction == SPEAKER ? SPARE_READ_MS : 0);
}

static void collect(struct wire *wire)
{
	struct iso *iso = iso_of(wire);
	int count =
		io_getevents(iso->context, 0, iso->capacity, iso->events, &(struct timespec){ 0 });

	for (int i = 0; i < count; i++)
		pipe_complete(iso->events[i].obj, (long)iso->events[i].res);
	iso->lanes[SPEAKER].pipe.woke = iso->lanes[MICROPHONE].pipe.woke = iso->has_sent = false;
}

static void set_pitch(struct wire *wire, enum direction direction, double pitch)
{
	struct iso_lane *lane = &iso_of(wire)->lanes[direction];

	lane->frames_per_packet =
		pitch * lane->stream.format.rate_hz / (1000.0 * lane->stream.packet.per_ms);
}

static void start(struct wire *wire, enum direction direction, int epoll_fd)
{
	struct iso *iso = iso_of(wire);
	struct iso_lane *lane = &iso->lanes[direction];
	const struct iso_stream *stream = &lane->stream;

	/* This fails harmlessly when it is already there. */
	epoll_ctl(epoll_fd, EPOLL_CTL_ADD, iso->batch.event_fd,
		  &(struct epoll_event){ .events = EPOLLIN | EPOLLET });
	collect(wire);
	lane->frame_bytes = stream->format.channels * stream->format.sample_bytes;
	lane->owed_frames = 0;
	set_pitch(wire, direction, 1);
	pipe_start(&lane->pipe, stream->fd,
		   queue_ms(iso->latency, direction) * stream->packet.per_ms,
		   iso->latency.block_ms * stream->packet.per_ms);
	if (stream->feedback_fd >= 0) {
		pipe_start(&iso->feedback, stream->feedback_fd, FEEDBACK_DEPTH, 0);
		iso->feedback_asked = false;
	}
	lane->stuck = false;
}

static void stop(struct wire *wire, enum direction direction, int epoll_fd)
{
	struct iso *iso = iso_of(wire);

	(void)epoll_fd;
	iso->lanes[direction].pipe.running = false;
	if (direction == SPEAKER)
		iso->feedback.running = false;
}

static size_t receive(struct wire *wire, uint8_t **data)
{
	struct iso *iso = iso_of(wire);
	struct iso_lane *lane = &iso->lanes[SPEAKER];
	const struct pipe_slot *slot;

	while ((slot = pipe_take(&lane->pipe))) {
		if (slot->result >= (long)lane->frame_bytes) {
			*data = slot->request.u.c.buf;
			return (size_t)slot->result / lane->frame_bytes;
		}
	}
	return 0;
}

static size_t demand(struct wire *wire, uint8_t **data)
{
	struct iso *iso = iso_of(wire);
	struct iso_lane *lane = &iso->lanes[MICROPHONE];
	size_t frames;

	do {
		if (!pipe_take(&lane->pipe))
			return 0;
	} while (!pipe_has_room(&lane->pipe));
	lane->owed_frames += lane->frames_per_packet;
	frames = (size_t)lane->owed_frames;
	lane->owed_frames -= (double)frames;
	if (frames * lane->frame_bytes > lane->stream.packet.bytes)
		frames = lane->stream.packet.bytes / lane->frame_bytes;
	*data = pipe_add(&lane->pipe, &iso->batch, frames * lane->frame_bytes);
	iso->has_sent = true;
	/* Eight packets a millisecond at 8 kHz, trimmed down, now and then hold no frame. */
	return frames ? frames : demand(wire, data);
}

/* Frames per frame as 10.14 at full speed; per microframe, unless told otherwise, as 16.16 at high.
 */
static uint32_t feedback_value(const struct iso_lane *lane)
{
	const struct iso_stream *stream = &lane->stream;
	double packets = stream->feedback_per_packet ? 1 : stream->packet.per_ms / 8.0;

	return lround(lane->frames_per_packet *
		      (stream->speed == SPEED_FULL ? 0x1p14 : packets * 0x1p16));
}

static void queue_feedback(struct iso *iso)
{
	struct iso_lane *lane = &iso->lanes[SPEAKER];
	size_t bytes;

	while (pipe_take(&iso->feedback))
		iso->feedback_asked = true;
	if (iso->feedback.running && lane->stream.speed == SPEED_FULL && lane->pipe.woke &&
	    !lane->pipe.halted)
		dwc2_aim_feedback(&iso->feedback, &lane->pipe, &iso->batch);
	/* Until the host first asks, it may yet change the rate. An empty packet says nothing. */
	bytes = iso->feedback_asked ? audio_feedback_bytes(lane->stream.speed) : 0;
	while (pipe_has_room(&iso->feedback))
		le_put(pipe_add(&iso->feedback, &iso->batch, bytes), bytes, feedback_value(lane));
}

static bool restart_endpoint(struct iso *iso, struct pipe *pipe)
{
	if (iso->cannot_restart)
		return false;
	if (pipe_restart_endpoint(pipe))
		return true;
	/* Any other failure means that the host has just closed the stream. */
	iso->cannot_restart = errno == ENOTTY;
	return false;
}

static void tell(struct iso *iso, enum iso_trouble trouble)
{
	atomic_fetch_or(&iso->troubles, trouble);
	ev_async_send(iso->loop, iso->troubled);
}

static void keep_in_step(struct iso *iso, struct iso_lane *lane)
{
	bool was_stuck = lane->stuck;

	lane->stuck = false;
	if (dwc2_is_paused(&lane->pipe))
		restart_endpoint(iso, &lane->pipe);
	if (lane->stream.speed != SPEED_HIGH || !dwc2_is_out_of_step(&lane->pipe))
		return;
	if (restart_endpoint(iso, &lane->pipe))
		tell(iso, ISO_RESTARTED);
	lane->stuck = iso->cannot_restart;
	if (lane->stuck && !was_stuck)
		tell(iso, ISO_STUCK);
}

static void flush(struct wire *wire)
{
	struct iso *iso = iso_of(wire);
	struct iso_lane *out = &iso->lanes[SPEAKER], *in = &iso->lanes[MICROPHONE];
	struct batch *batch = &iso->batch;

	/* Bring the microphone's wake-ups into the same frame as the speaker's. */
	if (iso->has_sent && out->pipe.woke)
		pipe_wake_at_last(&in->pipe, batch);
	/* Empty packets hold the queue's place until the host reads: no audio goes stale in it. */
	while (pipe_has_room(&in->pipe))
		pipe_add(&in->pipe, batch, 0);
	while (pipe_has_room(&out->pipe))
		pipe_add(&out->pipe, batch, out->stream.packet.bytes);
	queue_feedback(iso);

	for (unsigned int sent = 0; sent < batch->count;) {
		int accepted = io_submit(iso->context, batch->count - sent, batch->requests + sent);

		if (accepted > 0)
			sent += accepted;
		else
			pipe_complete(batch->requests[sent++], -EINVAL);
	}
	batch->count = 0;

	/* Only now, when the queues are full: their end is what wakes us to fill them again. */
	for (struct iso_lane *lane = iso->lanes; lane < iso->lanes + DIRECTIONS; lane++)
		keep_in_step(iso, lane);
	if (out->stream.speed == SPEED_HIGH && dwc2_is_out_of_step(&iso->feedback) &&
	    restart_endpoint(iso, &iso->feedback))
		tell(iso, ISO_RESTARTED);
}

static bool is_halted(struct wire *wire, enum direction direction)
{
	const struct iso_lane *lane = &iso_of(wire)->lanes[direction];

	return lane->pipe.halted || lane->stuck;
}

static const struct wire_ops iso_ops = { start,	 stop,	collect,   receive,
					 demand, flush, set_pitch, is_halted };

static int set_up(struct iso *iso, const struct packet_plan largest[DIRECTIONS])
{
	iso->batch.event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (iso->batch.event_fd < 0)
		return errno;
	iso->capacity = FEEDBACK_DEPTH;
	if (!pipe_init(&iso->feedback, true, FEEDBACK_DEPTH, audio_feedback_bytes(SPEED_HIGH)))
		return ENOMEM;
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		unsigned int requests = queue_ms(iso->latency, d) * largest[d].per_ms;

		iso->capacity += requests;
		if (!pipe_init(&iso->lanes[d].pipe, d == MICROPHONE, requests, largest[d].bytes))
			return ENOMEM;
	}
	iso->events = calloc(iso->capacity, sizeof(*iso->events));
	iso->batch.requests = calloc(iso->capacity, sizeof(struct iocb *));
	return iso->events && iso->batch.requests ? -io_setup((int)iso->capacity, &iso->context) :
						    ENOMEM;
}

struct iso *iso_new(struct latency latency, const struct packet_plan largest[DIRECTIONS],
		    struct error *error)
{
	struct iso *iso = calloc(1, sizeof(*iso));
	int status = ENOMEM;

	if (iso) {
		iso->wire.ops = &iso_ops;
		iso->latency = latency;
		status = set_up(iso, largest);
	}
	if (!status)
		return iso;
	error_set(error, "cannot set up asynchronous I/O: %s", strerror(status));
	iso_free(iso);
	return NULL;
}

void iso_free(struct iso *iso)
{
	if (!iso)
		return;
	if (iso->context)
		io_destroy(iso->context);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		pipe_release(&iso->lanes[d].pipe);
	pipe_release(&iso->feedback);
	close(iso->batch.event_fd);
	free(iso->batch.requests);
	free(iso->events);
	free(iso);
}

struct wire *iso_wire(struct iso *iso)
{
	return &iso->wire;
}

void iso_watch(struct iso *iso, struct ev_loop *loop, ev_async *troubled)
{
	iso->loop = loop;
	iso->troubled = troubled;
}

unsigned int iso_take_troubles(struct iso *iso)
{
	return atomic_exchange(&iso->troubles, 0);
}

void iso_prepare(struct iso *iso, enum direction direction, const struct iso_stream *stream)
{
	iso->lanes[direction].stream = *stream;
}
