// SPDX-License-Identifier: MIT
#include "tests/daemon/engine/fake-port.h"

#define SPARE_READS 4

static struct fake_port *fake_of(struct port *port)
{
	return container_of(port, struct fake_port, port);
}

static void start(struct port *port)
{
	struct fake_port *fake = fake_of(port);

	fake->running = true;
	fake->pitch = 1;
	fake->owed_frames = fake->done = fake->taken = fake->since_wake = 0;
	memset(fake->requests, 0, sizeof(fake->requests));
	probe_set_rate(fake->probe, port->format.rate_hz);
}

static void stop(struct port *port)
{
	fake_of(port)->running = false;
}

static size_t next_size(struct fake_port *fake)
{
	size_t frames;

	fake->owed_frames += (fake->follows ? fake->follows : fake)->pitch *
				     fake->port.format.rate_hz * fake->port.format.packet_s +
			     1e-9;
	frames = (size_t)fake->owed_frames;
	fake->owed_frames -= (double)frames;
	return frames;
}

static bool next(struct port *port, struct packet *packet)
{
	struct fake_port *fake = fake_of(port);
	struct request *request = &fake->requests[fake->taken % fake->depth];

	if (fake->taken == fake->done)
		return false;
	fake->taken++;
	if (fake->direction == CAPTURE)
		request->frames = next_size(fake);
	*packet = (struct packet){ (uint8_t *)request->samples, request->frames, request->lost };
	return true;
}

static void set_pitch(struct port *port, double pitch)
{
	if (!fake_of(port)->ignores_pitch)
		fake_of(port)->pitch = pitch;
}

void fake_port_prepare(struct fake_port *fake, unsigned int rate_hz, unsigned int channels,
		       bool has_pitch, struct latency latency)
{
	static const struct port_ops ops = { start, stop, next, set_pitch };
	double packet_ms = 1.0 / latency_packets_per_ms(latency);

	fake->block = (unsigned int)(latency.block_ms / packet_ms);
	fake->depth = (unsigned int)(latency_ms(latency) / packet_ms);
	fake->port = (struct port){
		&ops,
		{ rate_hz, channels, sizeof(int32_t), packet_ms * 1e-3, latency.block_ms * 1e-3,
		  (fake->depth * packet_ms - latency_ms(latency)) * 1e-3, has_pitch }
	};
	fake->depth += fake->direction == PLAYBACK ? SPARE_READS : 0;
}

/* NULL if none is queued. */
static struct request *complete(struct fake_port *fake, bool lost)
{
	struct request *request = &fake->requests[fake->done % fake->depth];

	if (fake->done - fake->taken == fake->depth)
		return NULL;
	fake->done++;
	fake->since_wake++;
	request->lost = lost;
	if (fake->direction == PLAYBACK)
		request->frames = 0;
	return request;
}

static void report_loss(struct fake_port *fake)
{
	const unsigned int reports[REPORTINGS] = { 1, 0, !fake->was_losing,
						   fake->was_losing ? 1 : 3 };

	for (unsigned int i = 0; i < reports[fake->reporting]; i++)
		complete(fake, true);
}

bool fake_port_run(struct fake_port *fake, double now_s)
{
	unsigned int channels = fake->port.format.channels;
	struct request unheard, *request = NULL;

	if (!fake->running)
		return false;
	if (fake->to_lose)
		report_loss(fake);
	else
		request = complete(fake, false);
	fake->was_losing = fake->to_lose;
	fake->to_lose -= fake->was_losing;
	if (fake->direction == PLAYBACK) {
		request = request ? request : &unheard;
		request->frames = next_size(fake);
		probe_make(fake->probe, request->samples, channels, request->frames, now_s);
	} else if (request) {
		probe_hear(fake->probe, request->samples, channels, request->frames, now_s);
	}
	if (fake->since_wake < fake->block)
		return false;
	fake->since_wake %= fake->block;
	return true;
}
