/* SPDX-License-Identifier: GPL-2.0 */
/* What the board's two buses have in common: the host's frames, and the tap on the wire. */
#ifndef VBOARD_BUS_H
#define VBOARD_BUS_H

#include <linux/hrtimer.h>
#include <linux/math64.h>
#include <linux/usb.h>

#include "tap.h"

#define MICROFRAMES_PER_FRAME 8
#define MICROFRAME_NS 125000

/* On the board's clock, when the host's is `ppm` faster. */
static inline u64 microframes_ps(u32 microframes, int ppm)
{
	return div_u64(microframes * 125000000000000ULL, 1000000 + ppm);
}

/* A power of two. */
static inline u32 interval_microframes(const struct urb *urb)
{
	return urb->interval * (urb->dev->speed == USB_SPEED_HIGH ? 1 : MICROFRAMES_PER_FRAME);
}

/* From 0 to 31. */
static inline u32 endpoint_number(struct urb *urb)
{
	return usb_pipeendpoint(urb->pipe) + 16 * usb_urb_dir_in(urb);
}

static inline void tap_packet(const struct urb *urb, u64 when_ns, const u8 *data, u32 bytes)
{
	const struct usb_endpoint_descriptor *desc = &urb->ep->desc;
	/* Class 1 feedback endpoints need not say what they are, but no audio fits in them. */
	bool feedback =
		usb_endpoint_maxp(desc) <= 4 ||
		(desc->bmAttributes & USB_ENDPOINT_USAGE_MASK) == USB_ENDPOINT_USAGE_FEEDBACK;
	struct tap_record record = {
		.when_ns = when_ns,
		.bytes = bytes,
		.point = feedback ? TAP_FEEDBACK : TAP_USB_IN,
		.source = desc->bEndpointAddress,
		.channels = urb->dev->bus->busnum,
	};

	if (usb_endpoint_dir_out(desc))
		record.point = TAP_USB_OUT;
	vboard_tap(&record, data);
}

#endif
