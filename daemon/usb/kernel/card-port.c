// SPDX-License-Identifier: MIT
#include "daemon/usb/kernel/card-port.h"

#include <sys/epoll.h>

#define KERNEL_REQUESTS 2 /* The function's default req_number. */
#define PACKET_S 1e-3

static struct card_port *card_port_of(struct port *port)
{
	return container_of(port, struct card_port, port);
}

static bool sends(const struct card_port *self)
{
	return self->pcm.direction == PLAYBACK;
}

static void start(struct port *port)
{
	struct card_port *self = card_port_of(port);
	struct device *device = &self->pcm.device;
	struct epoll_event event = { .events = (sends(self) ? EPOLLOUT : EPOLLIN) | EPOLLET };

	self->running = true;
	device->ops->sync(device);
	device_seek(device, device->hardware + (int64_t)self->queue_frames);
	epoll_ctl(self->epoll_fd, EPOLL_CTL_ADD, pcm_fd(&self->pcm), &event);
}

static void stop(struct port *port)
{
	struct card_port *self = card_port_of(port);

	self->running = false;
	epoll_ctl(self->epoll_fd, EPOLL_CTL_DEL, pcm_fd(&self->pcm), NULL);
}

void card_port_collect(struct card_port *port)
{
	struct device *device = &port->pcm.device;

	if (!port->running || device->failed)
		return;
	device->ops->sync(device);
	/* After a stall the ring has lapped us. Skip ahead, but leave a backlog that shows it. */
	if (sends(port) && device->application < device->hardware)
		device_seek(device, device->hardware);
	else if (device->hardware - device->application > (int64_t)device->buffer_frames / 2)
		device_seek(device, device->hardware - (int64_t)device->buffer_frames / 2);
}

static bool next(struct port *port, struct packet *packet)
{
	struct card_port *self = card_port_of(port);
	struct device *device = &self->pcm.device;
	int64_t end = device->hardware + (int64_t)self->queue_frames;

	if (self->mapped_frames)
		device->ops->commit(device, self->mapped_frames);
	self->mapped_frames =
		device->ops->map(device, MAX(end - device->application, 0), &packet->data);
	packet->frames = self->mapped_frames;
	packet->lost = 0;
	return packet->frames;
}

bool card_port_is_stuck(const struct card_port *port)
{
	return port->running && port->pcm.device.failed;
}

static bool open_pcm(struct pcm *pcm, const struct card_port_params *params, unsigned int block_ms,
		     struct error *error)
{
	const struct port_format *format = &params->format;
	char name[16];
	const struct pcm_params wishes = {
		.name = name,
		.direction = !params->direction,
		.rate_hz = format->rate_hz,
		.channels = format->channels,
		.exact_channels = true,
		.formats = 1u << sample_format_packed(format->sample_bytes),
		/* A block of trimmed packets may be a frame short, and must still end a period. */
		.period_frames = block_ms * format->rate_hz / 1000 - format->has_pitch,
		.buffer_frames = (unsigned int)(4 * (block_ms + params->latency.slack_ms) + 40) *
				 format->rate_hz / 1000,
	};

	snprintf(name, sizeof(name), "hw:%d", params->card);
	return pcm_open(pcm, &wishes, error) == PCM_OK;
}

bool card_port_open(struct card_port *port, const struct card_port_params *params,
		    struct error *error)
{
	static const struct port_ops ops = { .start = start, .stop = stop, .next = next };
	const struct device *device = &port->pcm.device;
	unsigned int block_ms = (unsigned int)MAX(params->latency.block_ms, 1),
		     rate_hz = params->format.rate_hz;
	size_t wake_frames = 1;

	/* Field by field, since the audio thread looks at `running` all the while. */
	port->port = (struct port){ .ops = &ops, .format = params->format };
	port->epoll_fd = params->epoll_fd;
	port->mapped_frames = port->queue_frames = 0;
	if (!open_pcm(&port->pcm, params, block_ms, error))
		return false;
	/* At a low rate the card's shortest period is longer than a block. */
	block_ms = DIV_ROUND_UP(device->period_frames * 1000, rate_hz);
	port->port.format.packet_s = PACKET_S;
	port->port.format.block_s = block_ms * 1e-3;
	if (sends(port)) {
		port->queue_frames =
			MIN((size_t)((block_ms + params->latency.slack_ms) * rate_hz / 1000),
			    device->buffer_frames - device->period_frames);
		port->port.format.hidden_s = KERNEL_REQUESTS * PACKET_S;
		wake_frames = device->buffer_frames - port->queue_frames + 1;
	}
	if (pcm_start(&port->pcm, wake_frames, error))
		return true;
	pcm_close(&port->pcm);
	return false;
}

void card_port_close(struct card_port *port)
{
	pcm_close(&port->pcm);
}
