/* SPDX-License-Identifier: MIT */
/* The device around the functions: its identity, and its configuration descriptors. */
#ifndef DESCRIPTORS_DEVICE_H
#define DESCRIPTORS_DEVICE_H

#include "descriptors/config.h"
#include "descriptors/writer.h"

/* ConfigFS numbers the manufacturer, the product and the serial before any function's strings. */
#define DEVICE_STRINGS 3
#define DEVICE_USB_VERSION 0x0200
#define DEVICE_EP0_BYTES 64

struct identity {
	unsigned int class_code, subclass, protocol, release;
	unsigned int attributes; /* Of each configuration. */
	char serial[TEXT_BYTES];
};

/*
 * Windows caches formats and names by identity. So the serial and the release, unless configured,
 * are a digest of all that the host is told but the delay, which differs between the transports.
 * The serial also takes in `machine_id`, since macOS wants no two devices alike.
 */
void device_identity(struct identity *identity, const struct config *config,
		     enum transport_kind transport, const char *machine_id);

void device_write(struct writer *writer, const struct config *config);

/* Without the serial and network functions, whose descriptors are the kernel's. */
void device_write_configuration(struct writer *writer, const struct config *config,
				unsigned int index, enum speed speed);

/* A hash of all that hosts remember about a device, except its reported delay. */
uint64_t device_digest(const struct config *config, enum transport_kind transport);

#endif
