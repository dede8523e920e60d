// SPDX-License-Identifier: MIT
#include "daemon/service/tunnel.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "descriptors/remote-frame.h"
#include "support/clock.h"

#define SWEEP_S 5.0
#define FOR_EACH_CONNECTION(each, tunnel)                               \
	for (struct tunnel_connection * (each) = (tunnel)->connections; \
	     (each) < (tunnel)->connections + TUNNEL_CONNECTIONS; (each)++)

static void hang_up(struct tunnel_connection *connection)
{
	if (connection->client)
		close(connection->fd);
	*connection = (struct tunnel_connection){ 0 };
}

static struct tunnel_connection *find(struct tunnel *tunnel, uint32_t client)
{
	FOR_EACH_CONNECTION(connection, tunnel)
		if (client && connection->client == client)
			return connection;
	return NULL;
}

/* A free place was heard at the time 0, so it is the quietest. */
static struct tunnel_connection *open_connection(struct tunnel *tunnel, uint32_t client)
{
	struct tunnel_connection *quietest = tunnel->connections;

	FOR_EACH_CONNECTION(connection, tunnel)
		if (!connection->client || connection->heard_s < quietest->heard_s)
			quietest = connection;
	hang_up(quietest);
	quietest->fd = tunnel->connect(tunnel);
	if (quietest->fd < 0)
		return NULL;
	quietest->client = client;
	if (!ev_is_active(&tunnel->sweep))
		ev_timer_again(tunnel->loop, &tunnel->sweep);
	return quietest;
}

/* False if the client has counts that cannot be. */
static bool take_frame(struct tunnel_connection *connection, const struct frame *frame)
{
	const uint32_t confirmed = frame->received - connection->delivered;
	const uint32_t repeated = connection->received - frame->position;
	uint8_t dropped[FRAME_DATA_BYTES];
	ssize_t sent;

	if (confirmed > connection->offered || repeated > FRAME_DATA_BYTES ||
	    (confirmed && recv(connection->fd, dropped, confirmed, 0) != (ssize_t)confirmed))
		return false;
	connection->delivered += confirmed;
	connection->offered -= confirmed;
	connection->heard_s = clock_now_s();
	if (repeated >= frame->length)
		return true;
	/*
	 * What does not fit now is sent again. If the server has hung up, the next read finds that.
	 */
	sent = send(connection->fd, frame->data + repeated, frame->length - repeated, MSG_NOSIGNAL);
	connection->received += MAX(sent, 0);
	return true;
}

static void on_write(struct hid_remote *remote, const uint8_t *report, size_t bytes)
{
	struct tunnel *tunnel = container_of(remote, struct tunnel, remote);
	struct tunnel_connection *connection;
	struct frame frame;

	tunnel->asker = 0;
	if (!frame_decode(&frame, report, bytes))
		return;
	tunnel->asker = frame.client;
	connection = find(tunnel, frame.client);
	if (!connection && frame.client && !frame.closed && !frame.position && !frame.received)
		connection = open_connection(tunnel, frame.client);
	if (connection && (frame.closed || !take_frame(connection, &frame)))
		hang_up(connection);
}

static void on_read(struct hid_remote *remote, uint8_t report[HID_REMOTE_BYTES])
{
	struct tunnel *tunnel = container_of(remote, struct tunnel, remote);
	struct tunnel_connection *connection = find(tunnel, tunnel->asker);
	struct frame frame = { .client = tunnel->asker, .closed = true };

	if (connection) {
		const ssize_t got = recv(connection->fd, frame.data, FRAME_DATA_BYTES, MSG_PEEK);

		frame.closed = !got || (got < 0 && errno != EAGAIN);
		frame.length = MAX(got, 0);
		frame.position = connection->delivered;
		frame.received = connection->received;
		connection->offered = MAX(connection->offered, frame.length);
	}
	frame_encode(&frame, report);
}

static void on_sweep(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct tunnel *tunnel = container_of(timer, struct tunnel, sweep);
	bool any_left = false;

	(void)events;
	FOR_EACH_CONNECTION(connection, tunnel) {
		if (clock_now_s() - connection->heard_s > TUNNEL_SILENCE_S)
			hang_up(connection);
		any_left |= connection->client != 0;
	}
	if (!any_left)
		ev_timer_stop(loop, timer);
}

void tunnel_init(struct tunnel *tunnel, struct ev_loop *loop, int (*connect)(struct tunnel *tunnel))
{
	*tunnel = (struct tunnel){
		.remote = { .write = on_write, .read = on_read },
		.loop = loop,
		.connect = connect,
	};
	ev_timer_init(&tunnel->sweep, on_sweep, 0, SWEEP_S);
}

void tunnel_release(struct tunnel *tunnel)
{
	ev_timer_stop(tunnel->loop, &tunnel->sweep);
	FOR_EACH_CONNECTION(connection, tunnel)
		hang_up(connection);
}
