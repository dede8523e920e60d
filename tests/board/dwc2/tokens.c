// SPDX-License-Identifier: GPL-2.0
/* How the controller answers the host's tokens, and its DMA. */
#include <linux/io.h>
#include <linux/module.h>

#include "controller.h"

static uint missed_out, missed_in; /* Isochronous packets for which the endpoint was not ready. */
module_param(missed_out, uint, 0644);
module_param(missed_in, uint, 0644);

static u32 max_packet(const struct endpoint *endpoint)
{
	u32 field = endpoint->control & DXEPCTL_MPS_MASK;

	if (endpoint == controller.in || endpoint == controller.out)
		return 64 >> (field & D0EPCTL_MPS_MASK);
	return field;
}

static u32 bytes_left(const struct endpoint *endpoint)
{
	return DXEPTSIZ_XFERSIZE_GET(endpoint->size);
}

/* The board has no IOMMU, so the driver's DMA addresses are physical ones. */
static void *dma_buffer(const struct endpoint *endpoint)
{
	return phys_to_virt(endpoint->address);
}

static void count_bytes(struct endpoint *endpoint, u32 bytes)
{
	endpoint->address += bytes;
	endpoint->size = (endpoint->size & ~DXEPTSIZ_XFERSIZE_MASK) |
			 ((bytes_left(endpoint) - bytes) & DXEPTSIZ_XFERSIZE_MASK);
}

static void store(struct endpoint *endpoint, const void *data, u32 bytes)
{
	if (!bytes)
		return;
	misuse_check_dma(endpoint);
	memcpy(dma_buffer(endpoint), data, bytes);
	count_bytes(endpoint, bytes);
}

/* Returns whether that was the transfer's last. */
static bool count_packet(struct endpoint *endpoint, bool is_short)
{
	if (DXEPTSIZ_PKTCNT_GET(endpoint->size))
		endpoint->size -= DXEPTSIZ_PKTCNT(1);
	if (DXEPTSIZ_PKTCNT_GET(endpoint->size) && !is_short)
		return false;
	endpoint->control &= ~DXEPCTL_EPENA;
	endpoint->interrupts |= DXEPINT_XFERCOMPL;
	return true;
}

static bool is_ready(struct endpoint *endpoint)
{
	ktime_t now = frames_token_time();

	if ((endpoint->control & (DXEPCTL_EPENA | DXEPCTL_NAKSTS)) != DXEPCTL_EPENA)
		return false;
	return !endpoint_is_isochronous(endpoint) ||
	       endpoint_expects(endpoint, frames_number_at(now));
}

/* Returns 0 if the endpoint has to look at the token. */
static int accept_token(struct endpoint *endpoints, unsigned int number)
{
	struct endpoint *endpoint = &endpoints[number];

	if (number >= ENDPOINTS || !(endpoint->control & DXEPCTL_USBACTEP))
		return WIRE_SILENCE;
	if (endpoint_is_isochronous(endpoint) && !endpoint->has_had_token)
		irq_line_note_stream_start(frames_token_time());
	endpoint->has_had_token = true;
	return endpoint->control & DXEPCTL_STALL ? WIRE_STALL : 0;
}

static int receive(struct endpoint *endpoint, const void *data, u32 bytes)
{
	bool isochronous = endpoint_is_isochronous(endpoint);

	if (!is_ready(endpoint) || REGISTER(DCTL) & DCTL_GOUTNAKSTS) {
		if (!(endpoint->control & DXEPCTL_EPENA))
			endpoint->interrupts |= DXEPINT_OUTTKNEPDIS;
		missed_out += isochronous;
		return WIRE_NAK;
	}
	/* The DMA writes a whole packet, even if the transfer had room for less. */
	store(endpoint, data, min(bytes, max_packet(endpoint)));
	if (count_packet(endpoint, isochronous || bytes < max_packet(endpoint)) && !isochronous)
		endpoint->control |= DXEPCTL_NAKSTS;
	return bytes;
}

static int send(struct endpoint *endpoint, void *data, u32 room)
{
	bool isochronous = endpoint_is_isochronous(endpoint);
	u32 bytes = min(bytes_left(endpoint), isochronous ? U32_MAX : max_packet(endpoint));

	if (!is_ready(endpoint)) {
		endpoint->interrupts |= DXEPINT_NAKINTRPT;
		missed_in += isochronous;
		return isochronous ? 0 : WIRE_NAK;
	}
	/* What silicon would send from such a buffer is unknown. */
	if (bytes && !misuse_check_dma(endpoint))
		bytes = 0;
	if (bytes && room)
		memcpy(data, dma_buffer(endpoint), min(bytes, room));
	count_bytes(endpoint, bytes);
	count_packet(endpoint, isochronous);
	return bytes > room ? WIRE_BABBLE : bytes;
}

int wire_out(unsigned int number, const void *data, u32 bytes)
{
	int answer = accept_token(controller.out, number);

	if (!answer)
		answer = receive(&controller.out[number], data, bytes);
	irq_line_update(frames_token_time());
	return answer;
}

int wire_in(unsigned int number, void *data, u32 room)
{
	int answer = accept_token(controller.in, number);

	if (!answer)
		answer = send(&controller.in[number], data, room);
	irq_line_update(frames_token_time());
	return answer;
}

static void hold_control_endpoint(void)
{
	controller.in->control = (controller.in->control & ~DXEPCTL_STALL) | DXEPCTL_NAKSTS;
	controller.out->control = (controller.out->control & ~DXEPCTL_STALL) | DXEPCTL_NAKSTS;
}

void tokens_deliver_setup(void)
{
	struct endpoint *endpoint = controller.out;

	if (!controller.has_setup || !(endpoint->control & DXEPCTL_EPENA))
		return;
	controller.has_setup = false;
	hold_control_endpoint();
	store(endpoint, &controller.setup,
	      min_t(u32, sizeof(controller.setup), bytes_left(endpoint)));
	endpoint->control &= ~DXEPCTL_EPENA;
	endpoint->interrupts |= DXEPINT_SETUP;
}

/* A SETUP cannot be refused. */
void wire_setup(const struct usb_ctrlrequest *setup)
{
	controller.setup = *setup;
	controller.has_setup = true;
	hold_control_endpoint();
	tokens_deliver_setup();
	irq_line_update(frames_token_time());
}
