/* SPDX-License-Identifier: MIT */
/* The gadget on the virtual board's cable, through usbfs. Failures end the program. */
#ifndef TESTS_BOARD_USBFS_H
#define TESTS_BOARD_USBFS_H

#include <linux/usb/ch9.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define USBFS_MAX_INTERFACES 32

struct usbfs {
	int fd;
	bool high_speed;
	uint8_t config[4096]; /* The active configuration's descriptors. */
	size_t config_bytes;
	bool claimed[USBFS_MAX_INTERFACES];
	bool had_driver[USBFS_MAX_INTERFACES];
};

/* One alternate setting's OUT endpoint, and what it takes to set its rate. */
struct usbfs_stream {
	uint8_t address;
	unsigned int max_packet_bytes, packets_per_s;
	uint8_t protocol, control_interface, clock_id;
};

void usbfs_open(struct usbfs *usb);
/* Takes an interface from the host's driver. usbfs_close() gives it back. */
void usbfs_claim(struct usbfs *usb, unsigned int interface);
void usbfs_claim_all(struct usbfs *usb);
void usbfs_select(struct usbfs *usb, unsigned int interface, unsigned int setting);
struct usbfs_stream usbfs_find_stream(const struct usbfs *usb, unsigned int interface,
				      unsigned int setting);
/* Returns the length of the data, or a negative errno: -EPIPE is a stall. */
int usbfs_control(struct usbfs *usb, struct usb_ctrlrequest setup, void *data);
void usbfs_close(struct usbfs *usb);

#endif
