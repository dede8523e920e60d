/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A model of the Raspberry Pi's USB controller as a device: core 2.80a, with buffer DMA. It has no
 * FIFOs: a packet moves between the wire and memory in no time.
 */
#ifndef DWC2_CONTROLLER_H
#define DWC2_CONTROLLER_H

#include <linux/bits.h>
#include <linux/ktime.h>

#include "driver/hw.h"
#include "wire.h"

#define ENDPOINTS 8 /* In each direction, with endpoint 0. */

enum buffer_state {
	BUFFER_MAPPED,
	BUFFER_GIVEN_UP, /* By the driver. */
	BUFFER_TAKEN_BACK, /* By the gadget. */
};

/* DxEPCTL, DxEPINT, DxEPTSIZ and DxEPDMA. */
struct endpoint {
	u32 control, interrupts, size, address;
	bool has_had_token; /* Since it became active. */
	bool is_enabled; /* As the driver last wrote it, which a reset does not change. */
	enum buffer_state buffer; /* Of the request at `address`. */
};

struct controller {
	u32 plain[0x1000 / 4]; /* Registers, by offset, other than the endpoints'. */
	struct endpoint in[ENDPOINTS], out[ENDPOINTS];
	bool was_disconnected;
	bool has_setup; /* One waits in the receive FIFO for endpoint 0 to be enabled. */
	struct usb_ctrlrequest setup;
};

extern struct controller controller;
#define REGISTER(offset) (controller.plain[(offset) / 4])

static inline bool endpoint_is_isochronous(const struct endpoint *endpoint)
{
	return (endpoint->control & DXEPCTL_EPTYPE_MASK) == DXEPCTL_EPTYPE_ISO;
}

/* The controller is told only whether a packet's frame is odd or even. */
static inline bool endpoint_expects(const struct endpoint *endpoint, u32 frame)
{
	return endpoint_is_isochronous(endpoint) && endpoint->control & DXEPCTL_EPENA &&
	       !!(endpoint->control & DXEPCTL_EOFRNUM) == (frame & 1);
}

/* registers.c */
void registers_init(void);
bool registers_want_interrupt(void);

/* tokens.c */
void tokens_deliver_setup(void);

/* frames.c. At high speed a frame is a microframe. */
void frames_init(void);
u32 frames_number_at(ktime_t time);
bool frames_are_about_to_wrap(ktime_t time);
ktime_t frames_token_time(void);
void frames_watch_endpoints(void);

/* irq.c. The first returns the interrupt's number, or an error. */
int irq_line_init(void);
void irq_line_update(ktime_t now);
void irq_line_note_stream_start(ktime_t now);
bool irq_line_is_in_service(void);

/* misuse.c. The offset is that of IN endpoint 0's register. */
void misuse_check_write(struct endpoint *endpoint, u32 offset, u32 value);
/* Returns whether the buffer is still the controller's. */
bool misuse_check_dma(const struct endpoint *endpoint);

#endif
