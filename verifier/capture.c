// SPDX-License-Identifier: MIT
/* Builds isochronous transfers of the right sizes for a rate, and runs them. */
#include "verifier/capture.h"

#include "verifier/memory.h"

#define MIN_PACKETS 4
/* Linux refuses to have more than 16 MiB in flight, for all programs together. */
#define MAX_TRANSFER_BYTES (6 << 20)
/* No real stream has a longer interval, and waiting for one would look like a hang. */
#define MAX_INTERVAL_US 512000

static void prepare(struct iso_transfer *transfer, const struct descriptor *endpoint,
		    enum speed speed, unsigned size, unsigned duration_ms)
{
	unsigned count = duration_ms * 1000 / endpoint_interval_us(endpoint, speed);

	if (size && count > MAX_TRANSFER_BYTES / size)
		count = MAX_TRANSFER_BYTES / size;
	transfer->endpoint = ENDPOINT(endpoint, bEndpointAddress);
	transfer->count = count < MIN_PACKETS ? MIN_PACKETS : count;
	transfer->packets = allocate(transfer->count, sizeof(*transfer->packets));
	transfer->data = allocate(transfer->count, size);
	for (unsigned i = 0; i < transfer->count; i++)
		transfer->packets[i].length = size;
}

static void size_for_rate(struct iso_transfer *transfer, double frames, unsigned frame_bytes)
{
	for (unsigned i = 0; i < transfer->count; i++) {
		uint64_t bytes =
			((uint64_t)(frames * (i + 1)) - (uint64_t)(frames * i)) * frame_bytes;

		if (bytes < transfer->packets[i].length)
			transfer->packets[i].length = bytes;
	}
}

bool capture_run(struct run *run, const struct setting *s, struct format format, uint32_t hz,
		 unsigned duration_ms, bool feedback, struct capture *capture)
{
	enum speed speed = run->model->speed;
	int status;

	*capture = (struct capture){
		.audio_stride = stream_capacity(s, speed),
		.feedback_stride = ENDPOINT(s->feedback, wMaxPacketSize) & USB_ENDPOINT_MAXP_MASK,
	};
	if (endpoint_interval_us(s->data, speed) > MAX_INTERVAL_US ||
	    (feedback && endpoint_interval_us(s->feedback, speed) > MAX_INTERVAL_US)) {
		warn_at(run, s->interface, "not streamed: its packets are over %u ms apart",
			MAX_INTERVAL_US / 1000);
		return false;
	}
	prepare(&capture->audio, s->data, speed, capture->audio_stride, duration_ms);
	if (!stream_is_input(s))
		size_for_rate(&capture->audio, frames_per_packet(s, speed, hz),
			      format.channels * format.subslot_bytes);
	if (feedback)
		prepare(&capture->feedback, s->feedback, speed, capture->feedback_stride,
			duration_ms);
	status = run->device->ops->stream(
		run->device, (struct iso_transfer[]){ capture->audio, capture->feedback },
		1 + feedback);
	if (status)
		fail_at(run, s->data, "expected to stream at %u Hz, found: %s", hz,
			outcome(status).text);
	return !status;
}

void capture_release(struct capture *capture)
{
	free(capture->audio.packets);
	free(capture->audio.data);
	free(capture->feedback.packets);
	free(capture->feedback.data);
}

unsigned first_filled(const struct iso_transfer *transfer)
{
	unsigned i = 0;

	while (i < transfer->count && !transfer->packets[i].length)
		i++;
	return i;
}
