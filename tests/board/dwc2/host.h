/* SPDX-License-Identifier: GPL-2.0 */
/* The computer's side of the cable: a host controller with one port. */
#ifndef DWC2_HOST_H
#define DWC2_HOST_H

#include <linux/usb.h>
#include <linux/usb/hcd.h>

int host_init(void);

enum port_state {
	PORT_DEAD, /* Nothing answers. */
	PORT_QUIET, /* Transfers have to wait. */
	PORT_FULL_SPEED,
	PORT_HIGH_SPEED,
};

/* With `model_lock` held. The first is called once a frame, and returns whether there is news. */
bool root_hub_tick(void);
enum port_state root_hub_port_state(void);

int root_hub_status(struct usb_hcd *hcd, char *changed_ports);
int root_hub_control(struct usb_hcd *hcd, u16 request, u16 value, u16 index, char *data,
		     u16 length);

#endif
