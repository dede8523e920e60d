// SPDX-License-Identifier: MIT
/*
 * Whatever reports come, each answer is well formed and has its own stream's bytes. The input is
 * reports, each after a byte with half its length. The server sends a count, and takes anything.
 */
#include <sys/socket.h>
#include <unistd.h>

#include "daemon/service/tunnel.h"
#include "descriptors/remote-frame.h"
#include "tests/fuzz/fuzz.h"

#define STREAM_BYTES 1200
#define MAX_CONNECTIONS 64

static int servers[MAX_CONNECTIONS];
static size_t server_count;

static int connect_to_counter(struct tunnel *tunnel)
{
	uint8_t counting[STREAM_BYTES];
	int ends[2];

	(void)tunnel;
	if (server_count == MAX_CONNECTIONS)
		return -1;
	for (size_t i = 0; i < sizeof(counting); i++)
		counting[i] = i % 251;
	assert(!socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends));
	assert(write(ends[0], counting, sizeof(counting)) == sizeof(counting));
	if (server_count % 2)
		shutdown(ends[0], SHUT_RDWR);
	servers[server_count++] = ends[0];
	return ends[1];
}

static void exchange(struct tunnel *tunnel, const uint8_t *data, size_t bytes)
{
	uint8_t *report = memcpy(malloc(bytes), data, bytes), answer[HID_REMOTE_BYTES];
	struct frame asked, frame;

	tunnel->remote.write(&tunnel->remote, report, bytes);
	tunnel->remote.read(&tunnel->remote, answer);
	assert(frame_decode(&frame, answer, sizeof(answer)));
	assert(frame.client == (frame_decode(&asked, report, bytes) ? asked.client : 0));
	assert(frame.closed ? !frame.length : frame.client && frame.position == asked.received);
	for (size_t i = 0; i < frame.length; i++)
		assert(frame.data[i] == (frame.position + i) % 251);
	free(report);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct tunnel tunnel;

	tunnel_init(&tunnel, EV_DEFAULT, connect_to_counter);
	while (size > 1) {
		const size_t bytes = MIN(2 * (size_t)data[0] + 2, size - 1);

		exchange(&tunnel, data + 1, bytes);
		data += 1 + bytes;
		size -= 1 + bytes;
	}
	tunnel_release(&tunnel);
	while (server_count)
		close(servers[--server_count]);
	return 0;
}
