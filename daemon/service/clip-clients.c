// SPDX-License-Identifier: MIT
#include "daemon/service/clip-clients.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support/clock.h"

#define TICK_S 0.02
#define PLAY_RING_MS 250
#define RECORD_RING_MS 2000 /* An SD card can keep its writer waiting for this long. */
#define PATIENCE_S 3.0 /* For a codec that takes none of the sound, or gives none. */

struct client {
	struct clip clip;
	int fd;
	size_t engine_bytes; /* The engine's count in the ring, as last seen. */
	double moved_s; /* When that changed, or when the engine last had no work. */
	double sounded_s; /* 0 until the engine is done. */
};

struct clip_clients {
	const struct context *context;
	struct clip_sink *sink;
	ev_timer tick;
	struct client *items[MAX_CLIPS];
};

/* A client that plays is told how it ended. Takes NULL if all went well. */
static void hang_up(int fd, const struct clip_format *format, const char *failure)
{
	struct json_object *reply = failure ? protocol_refusal(false, failure) : NULL;
	const char *text = reply ? json_object_to_json_string_ext(reply, JSON_C_TO_STRING_PLAIN) :
				   "{\"ok\":true}";

	if (!format->records && send(fd, text, strlen(text), MSG_NOSIGNAL) > 0)
		send(fd, "\n", 1, MSG_NOSIGNAL);
	json_object_put(reply);
	close(fd);
}

static void end(struct clip_clients *clients, unsigned int slot, const char *failure)
{
	struct client *client = clients->items[slot];

	clients->sink->set_clip(clients->sink, slot, NULL);
	hang_up(client->fd, &client->clip.format, failure);
	munmap(client->clip.ring.bytes, client->clip.ring.size);
	free(client);
	clients->items[slot] = NULL;
}

/* A client that has closed its connection wants silence; one that has only finished does not. */
static bool has_gone(const struct client *client)
{
	struct pollfd file = { .fd = client->fd };

	return poll(&file, 1, 0) > 0;
}

static void receive(struct client *client)
{
	struct clip *clip = &client->clip;
	ssize_t got = 1;
	uint8_t *area;
	size_t room;

	while (got > 0 && (room = ring_writable(&clip->ring, &area))) {
		got = read(client->fd, area, room);
		if (got > 0)
			ring_produce(&clip->ring, got);
	}
	if (!got)
		atomic_store(&clip->ended, true);
	if (has_gone(client))
		atomic_store(&clip->cancelled, true);
}

/* False once the client has gone. */
static bool transmit(struct client *client)
{
	ssize_t sent = 1;
	uint8_t *area;
	size_t bytes;

	while (sent > 0 && (bytes = ring_readable(&client->clip.ring, &area))) {
		sent = send(client->fd, area, bytes, MSG_NOSIGNAL);
		if (sent > 0)
			ring_consume(&client->clip.ring, sent);
	}
	return sent >= 0 || errno == EAGAIN;
}

static bool is_stalled(struct client *client, double now_s)
{
	struct clip *clip = &client->clip;
	size_t bytes = atomic_load(clip->format.records ? &clip->ring.written : &clip->ring.read);
	bool has_work = clip->format.records || atomic_load(&clip->ended) ||
			ring_fill(&clip->ring) == clip->ring.size;

	if (bytes != client->engine_bytes || !has_work)
		client->moved_s = now_s;
	client->engine_bytes = bytes;
	return now_s - client->moved_s > PATIENCE_S;
}

static void serve(struct clip_clients *clients, unsigned int slot)
{
	struct client *client = clients->items[slot];
	const struct clip_format *format = &client->clip.format;
	bool done = atomic_load(&client->clip.done);
	double now_s = clock_now_s();

	if (format->records) {
		if (!transmit(client) || done || is_stalled(client, now_s))
			end(clients, slot, NULL);
	} else if (!done) {
		receive(client);
		if (is_stalled(client, now_s))
			end(clients, slot, "the codec takes no sound; see `usb-headset status`");
	} else if (!client->sounded_s) {
		client->sounded_s =
			now_s + clients->sink->delay_s(clients->sink, format->direction);
	} else if (now_s >= client->sounded_s) {
		end(clients, slot, NULL);
	}
}

static void on_tick(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct clip_clients *clients = container_of(timer, struct clip_clients, tick);
	bool any = false;

	(void)events;
	for (unsigned int slot = 0; slot < MAX_CLIPS; slot++) {
		if (clients->items[slot])
			serve(clients, slot);
		any |= clients->items[slot] != NULL;
	}
	if (!any)
		ev_timer_stop(loop, timer);
}

static unsigned int free_slot(const struct clip_clients *clients)
{
	unsigned int slot = 0;

	while (slot < MAX_CLIPS && clients->items[slot])
		slot++;
	return slot;
}

bool clip_clients_admit(const struct clip_clients *clients, struct clip_format *format,
			struct json_object *reply, struct error *error)
{
	const struct context *context = clients->context;
	enum stream_id id = direction_stream(format->direction);
	const struct stream_config *stream = &context->config->streams[id];
	const char *problem = problems_text(context->problems, PROBLEM_CODEC + format->direction);

	if (!stream->present)
		return fail(error, "this headset has no %s", stream_name(id));
	if (problem)
		return fail(error, "%s", problem);
	if (free_slot(clients) == MAX_CLIPS)
		return fail(error, "%d sounds are playing or being recorded already", MAX_CLIPS);
	if (format->records) {
		format->rate_hz = context->config->codec.rate_hz;
		format->channels = stream_own_channels(stream);
		protocol_put_number(reply, "rate", true, format->rate_hz, 0);
		protocol_put_number(reply, "channels", true, format->channels, 0);
		protocol_put_number(reply, "bits", true, number_list_max(&stream->bits), 0);
	}
	return true;
}

void clip_clients_begin(struct clip_clients *clients, const struct clip_format *format, int fd,
			const char *bytes, size_t length)
{
	size_t size = clip_frame_bytes(format) *
		      (format->rate_hz * (format->records ? RECORD_RING_MS : PLAY_RING_MS) / 1000);
	/* Not from the heap, which never shrinks. */
	void *ring = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct client *client = ring == MAP_FAILED ? NULL : malloc(sizeof(*client));
	unsigned int slot = free_slot(clients);

	_Static_assert(PROTOCOL_READ_BYTES < CLIP_MIN_RATE_HZ / 1000 * PLAY_RING_MS,
		       "what came with the request fits the ring");
	if (!client) {
		munmap(ring, size);
		hang_up(fd, format, "out of memory");
		return;
	}
	memset(ring, 0, size);
	*client = (struct client){
		.clip = { .format = *format, .ring = { .bytes = ring, .size = size } },
		.fd = fd,
		.moved_s = clock_now_s(),
	};
	clients->items[slot] = client;
	if (!format->records) {
		memcpy(ring, bytes, length);
		ring_produce(&client->clip.ring, length);
	}
	if (!clients->sink->set_clip(clients->sink, slot, &client->clip))
		end(clients, slot, "out of memory");
	ev_timer_start(clients->context->loop, &clients->tick);
}

struct clip_clients *clip_clients_new(const struct context *context, struct clip_sink *sink)
{
	struct clip_clients *clients = malloc(sizeof(*clients));

	if (!clients)
		return NULL;
	*clients = (struct clip_clients){ .context = context, .sink = sink };
	ev_timer_init(&clients->tick, on_tick, TICK_S, TICK_S);
	return clients;
}

void clip_clients_free(struct clip_clients *clients)
{
	if (!clients)
		return;
	for (unsigned int slot = 0; slot < MAX_CLIPS; slot++)
		if (clients->items[slot])
			end(clients, slot, "the headset has stopped, or was plugged in anew");
	ev_timer_stop(clients->context->loop, &clients->tick);
	free(clients);
}
