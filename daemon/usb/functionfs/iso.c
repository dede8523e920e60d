// SPDX-License-Identifier: MIT
#include "daemon/usb/functionfs/iso.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/usb/functionfs/dwc2.h"
#include "daemon/usb/functionfs/feedback.h"
#include "daemon/usb/functionfs/pipe.h"
#include "descriptors/audio.h"
#include "support/bytes.h"

/*
 * A queued read adds no delay, so this many more are queued than the latency needs. A queued write
 * does add delay, so writes have no spares.
 */
#define SPARE_READ_MS 4
#define FEEDBACK_DEPTH 2 /* Each one queued delays the host's answer by one of its polls. */
#define LATE_S 0.00025
#define SUBMIT_TRIES 3 /* The kernel may be short of memory for a moment. */

struct iso_port {
	struct port port;
	struct iso *iso;
	struct iso_stream stream;
	struct pipe pipe, feedback;
	unsigned int frame_bytes;
	double frames_per_packet, owed_frames;
	struct feedback_form form;
	bool feedback_asked;
	bool has_queued; /* Whether packets were queued in this wake-up. */
	atomic_uint troubles;
};

struct iso {
	struct latency latency;
	io_context_t context;
	struct iso_port ports[STREAMS];
	struct batch batch;
	struct io_event *events;
	unsigned int capacity;
	double caught_up_s;
	struct ev_loop *loop;
	ev_async *troubled;
};

static struct iso_port *port_of(struct port *port)
{
	return container_of(port, struct iso_port, port);
}

static unsigned int block_packets(const struct iso *iso, unsigned int per_ms)
{
	return MAX((unsigned int)(iso->latency.block_ms * per_ms), 1);
}

static unsigned int queued_packets(const struct iso *iso, unsigned int per_ms, bool to_host)
{
	double queue_ms = latency_ms(iso->latency) + (to_host ? 0 : SPARE_READ_MS);
	unsigned int packets = MAX((unsigned int)(queue_ms * per_ms), 2);

	/* With a part of a block at the queue's end, each block would take two requests. */
	return to_host ? packets : roundup(packets, block_packets(iso, per_ms));
}

static void reap(struct iso *iso)
{
	int count =
		io_getevents(iso->context, 0, iso->capacity, iso->events, &(struct timespec){ 0 });

	for (int i = 0; i < count; i++)
		pipe_complete(iso->events[i].obj, (long)iso->events[i].res);
}

void iso_collect(struct iso *iso)
{
	bool running = false;

	for (struct iso_port *port = iso->ports; port < iso->ports + STREAMS; port++) {
		running |= port->pipe.running;
		port->pipe.woke = port->has_queued = false;
	}
	if (running)
		reap(iso);
}

bool iso_catch_up(struct iso *iso, double now_s)
{
	double waited_s = now_s - iso->caught_up_s;
	bool found = false;

	iso->caught_up_s = now_s;
	for (struct iso_port *port = iso->ports; port < iso->ports + STREAMS; port++) {
		if (!port->pipe.running)
			continue;
		port->pipe.quiet_s += waited_s;
		port->feedback.quiet_s += waited_s;
		if (!pipe_has_news(&port->pipe) || waited_s > port->port.format.block_s + LATE_S)
			found |= pipe_peek(&port->pipe);
	}
	return found;
}

static void set_pitch(struct port *port, double pitch)
{
	port_of(port)->frames_per_packet =
		pitch * port->format.rate_hz / (1000.0 * port_of(port)->stream.packet.per_ms);
}

static void start(struct port *port)
{
	struct iso_port *self = port_of(port);
	const struct iso_stream *stream = &self->stream;

	reap(self->iso);
	self->frame_bytes = port->format.channels * port->format.sample_bytes;
	self->owed_frames = 0;
	self->feedback_asked = false;
	feedback_start(&self->form, stream->speed == SPEED_FULL, stream->feedback_per_packet,
		       stream->packet.per_ms, port->format.rate_hz);
	set_pitch(port, 1);
	pipe_start(&self->pipe, stream->fd,
		   queued_packets(self->iso, stream->packet.per_ms, self->pipe.to_host),
		   block_packets(self->iso, stream->packet.per_ms));
	if (stream->feedback_fd >= 0)
		pipe_start(&self->feedback, stream->feedback_fd, FEEDBACK_DEPTH, 0);
}

static void stop(struct port *port)
{
	port_of(port)->pipe.running = port_of(port)->feedback.running = false;
}

static bool next_received(struct port *port, struct packet *packet)
{
	struct iso_port *self = port_of(port);
	const struct pipe_slot *slot = pipe_take(&self->pipe);

	if (!slot)
		return false;
	*packet = (struct packet){
		.data = pipe_buffer(&self->pipe, slot),
		.frames = (size_t)MAX(slot->result, 0) / self->frame_bytes,
		.lost = slot->result < 0,
	};
	if (self->form.prefers_packets && self->feedback_asked && !packet->lost)
		feedback_observe(&self->form, packet->frames, self->frames_per_packet);
	return true;
}

static bool next_to_send(struct port *port, struct packet *packet)
{
	struct iso_port *self = port_of(port);
	const struct pipe_slot *slot;
	unsigned int lost = 0;
	size_t frames;

	do {
		slot = pipe_take(&self->pipe);
		if (!slot)
			return false;
		lost += slot->result < 0;
	} while (!pipe_has_room(&self->pipe));
	/* Just after a start the queue may be short. Empty packets after audio would be a gap. */
	while (self->pipe.queued + 1 < self->pipe.depth)
		pipe_add(&self->pipe, &self->iso->batch, 0);
	self->owed_frames += self->frames_per_packet;
	frames = (size_t)self->owed_frames;
	self->owed_frames -= (double)frames;
	if (frames * self->frame_bytes > self->stream.packet.bytes)
		frames = self->stream.packet.bytes / self->frame_bytes;
	*packet = (struct packet){
		.data = pipe_add(&self->pipe, &self->iso->batch, frames * self->frame_bytes),
		.frames = frames,
		.lost = lost,
	};
	self->has_queued = true;
	return true;
}

static void queue_feedback(struct iso_port *port)
{
	struct batch *batch = &port->iso->batch;
	size_t bytes;

	while (pipe_take(&port->feedback))
		port->feedback_asked = true;
	if (port->stream.is_on_dwc2 && port->stream.speed == SPEED_FULL && port->pipe.woke &&
	    !port->pipe.halted)
		dwc2_aim_feedback(&port->feedback, &port->pipe, batch);
	/* Until the host first asks, it may yet change the rate. An empty packet says nothing. */
	bytes = port->feedback_asked ? audio_feedback_bytes(port->stream.speed) : 0;
	/* Each is a request of its own, so that it is replaced as soon as it has been fetched. */
	while (pipe_has_room(&port->feedback)) {
		le_put(pipe_add(&port->feedback, batch, bytes), bytes,
		       feedback_value(&port->form, port->frames_per_packet));
		pipe_flush(&port->feedback, batch);
	}
}

static void refill(struct iso_port *port)
{
	struct iso *iso = port->iso;
	const struct iso_port *speaker = &iso->ports[SPEAKER];

	/* Empty packets hold the queue's place until the host reads: no audio goes stale in it. */
	while (pipe_has_room(&port->pipe)) {
		pipe_add(&port->pipe, &iso->batch,
			 port->pipe.to_host ? 0 : port->stream.packet.bytes);
		port->has_queued |= !port->pipe.to_host;
	}
	/* Bring the other streams' wake-ups into the same frame as the speaker's. */
	if (port->has_queued && port != speaker && speaker->pipe.woke)
		pipe_wake_at_last(&port->pipe, &iso->batch);
	if (port->feedback.running)
		queue_feedback(port);
	pipe_flush(&port->pipe, &iso->batch);
}

static void submit(struct iso *iso)
{
	struct batch *batch = &iso->batch;

	for (unsigned int sent = 0, failures = 0; sent < batch->count;) {
		int accepted = io_submit(iso->context, batch->count - sent, batch->requests + sent);

		if (accepted > 0) {
			sent += accepted;
		} else if (++failures >= SUBMIT_TRIES) {
			pipe_complete(batch->requests[sent++], -EINVAL);
			/* Wake ourselves, since no request may be left to do it. */
			eventfd_write(batch->event_fd, 1);
		}
	}
	batch->count = 0;
}

static void tell(struct iso_port *port, enum iso_trouble trouble)
{
	if (!(atomic_fetch_or(&port->troubles, trouble) & trouble))
		ev_async_send(port->iso->loop, port->iso->troubled);
}

static void restart_if_astray(struct iso_port *port, struct pipe *pipe)
{
	bool is_astray = dwc2_is_stalled(pipe) ||
			 (port->stream.speed == SPEED_HIGH && dwc2_is_out_of_step(pipe));
	/* One miss and then nothing is the host's pause, which is no failure. */
	bool has_failed = pipe->missed != 1;

	if (is_astray && pipe_restart_endpoint(pipe) && has_failed)
		tell(port, ISO_RESTARTED);
}

static void keep_in_step(struct iso_port *port)
{
	if (port->pipe.halted || (port->feedback.running && port->feedback.halted))
		tell(port, ISO_HALTED);
	if (!port->stream.is_on_dwc2)
		return;
	if (dwc2_is_paused(&port->pipe))
		pipe_restart_endpoint(&port->pipe);
	/* At full speed, feedback has gaps by design, and a stall ends by itself. */
	if (port->stream.speed == SPEED_HIGH)
		restart_if_astray(port, &port->feedback);
	restart_if_astray(port, &port->pipe);
}

void iso_flush(struct iso *iso)
{
	for (struct iso_port *port = iso->ports; port < iso->ports + STREAMS; port++)
		if (port->pipe.running)
			refill(port);
	submit(iso);
	/*
	 * A restart ends the queued requests, which wakes us to queue new ones. So it must come
	 * after the queues have been filled.
	 */
	for (struct iso_port *port = iso->ports; port < iso->ports + STREAMS; port++)
		if (port->pipe.running)
			keep_in_step(port);
}

static bool add_port(struct iso *iso, enum stream_id id, struct packet_plan largest)
{
	static const struct port_ops ops[DIRECTIONS] = {
		[PLAYBACK] = { start, stop, next_received, set_pitch },
		[CAPTURE] = { start, stop, next_to_send, set_pitch },
	};
	struct iso_port *port = &iso->ports[id];
	bool to_host = stream_direction(id) == CAPTURE;
	unsigned int packets = queued_packets(iso, largest.per_ms, to_host);

	port->port.ops = &ops[stream_direction(id)];
	port->iso = iso;
	iso->capacity += packets + FEEDBACK_DEPTH;
	return pipe_init(&port->pipe, to_host, packets, largest.bytes) &&
	       pipe_init(&port->feedback, true, FEEDBACK_DEPTH, audio_feedback_bytes(SPEED_HIGH));
}

static int set_up(struct iso *iso, const struct transport_owner *owner,
		  const struct packet_plan largest[STREAMS])
{
	int status;

	iso->batch.event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (iso->batch.event_fd < 0 ||
	    epoll_ctl(owner->epoll_fd, EPOLL_CTL_ADD, iso->batch.event_fd,
		      &(struct epoll_event){ .events = EPOLLIN | EPOLLET }))
		return errno;
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (largest[id].bytes && !add_port(iso, id, largest[id]))
			return ENOMEM;
	iso->events = calloc(iso->capacity, sizeof(*iso->events));
	iso->batch.requests = calloc(iso->capacity, sizeof(struct iocb *));
	status = iso->events && iso->batch.requests ? -io_setup((int)iso->capacity, &iso->context) :
						      ENOMEM;
	/* This faults in the kernel's ring, which libaio looks at. */
	if (!status)
		reap(iso);
	return status;
}

struct iso *iso_new(const struct transport_owner *owner, const struct packet_plan largest[STREAMS],
		    ev_async *troubled, struct error *error)
{
	struct iso *iso = calloc(1, sizeof(*iso));
	int status = ENOMEM;

	if (iso) {
		iso->latency = owner->context->config->latency;
		iso->loop = owner->context->loop;
		iso->troubled = troubled;
		status = set_up(iso, owner, largest);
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
	for (struct iso_port *port = iso->ports; port < iso->ports + STREAMS; port++) {
		pipe_release(&port->pipe);
		pipe_release(&port->feedback);
	}
	close(iso->batch.event_fd);
	free(iso->batch.requests);
	free(iso->events);
	free(iso);
}

struct port *iso_prepare(struct iso *iso, enum stream_id id, const struct iso_stream *stream)
{
	struct iso_port *port = &iso->ports[id];
	struct port_format *format = &port->port.format;

	port->stream = *stream;
	pipe_set_record_size(&port->pipe, stream->fd);
	if (stream->feedback_fd >= 0)
		pipe_set_record_size(&port->feedback, stream->feedback_fd);
	*format = stream->format;
	format->block_s = block_packets(iso, stream->packet.per_ms) * format->packet_s;
	if (port->pipe.to_host)
		format->hidden_s =
			queued_packets(iso, stream->packet.per_ms, true) * format->packet_s -
			format->block_s - iso->latency.slack_ms * 1e-3;
	atomic_store(&port->troubles, 0);
	return &port->port;
}

void iso_forget_host(struct iso *iso)
{
	for (struct iso_port *port = iso->ports; port < iso->ports + STREAMS; port++)
		port->form.host_is_standard = false;
}

unsigned int iso_troubles(const struct iso *iso, enum stream_id id)
{
	return atomic_load(&iso->ports[id].troubles);
}
