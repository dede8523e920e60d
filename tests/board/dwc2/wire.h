/* SPDX-License-Identifier: GPL-2.0 */
/* The cable: what the host can do to the controller. The caller holds `model_lock`. */
#ifndef DWC2_WIRE_H
#define DWC2_WIRE_H

#include <linux/spinlock.h>
#include <linux/usb/ch9.h>

/* Guards the whole model. It nests in the driver's lock, so the model never calls the driver. */
extern spinlock_t model_lock;

/* False if the pull-up is off, or has been since the last call. */
bool wire_is_pulled_up(void);

void wire_begin_reset(void);
/* Returns the speed that both ends can do. */
enum usb_device_speed wire_end_reset(enum usb_device_speed port_speed);
void wire_suspend(void);
void wire_resume(void);

/* This microframe began at `start`. The tokens that follow are on the wire until `now`. */
void wire_set_time(u32 microframe, ktime_t start, ktime_t now);

/* A token is answered with a count of bytes, or with one of these. */
enum {
	WIRE_NAK = -EAGAIN,
	WIRE_STALL = -EPIPE,
	WIRE_SILENCE = -EPROTO,
	WIRE_BABBLE = -EOVERFLOW,
};

void wire_setup(const struct usb_ctrlrequest *setup);
int wire_out(unsigned int number, const void *data, u32 bytes);
int wire_in(unsigned int number, void *data, u32 room);

#endif
