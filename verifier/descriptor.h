// SPDX-License-Identifier: MIT
/* One descriptor, and the only way to read it: a field past its end is zero. */
#pragma once

#include <stddef.h> /* before audio.h, which uses NULL */
#include <stdint.h>

#include <linux/usb/audio.h>
#include <linux/usb/ch9.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF(string, first) __attribute__((format(printf, string, first)))

/* The offset of a descriptor that is fetched by a request of its own. */
#define NO_OFFSET (-1L)

struct descriptor {
	const uint8_t *bytes;
	unsigned length;
	long offset; /* from the start of the dump */
	char name[48];
};

static inline uint32_t little_endian(const uint8_t *bytes, unsigned size)
{
	uint32_t value = 0;

	for (unsigned i = 0; i < size && i < 4; i++)
		value |= (uint32_t)bytes[i] << 8 * i;
	return value;
}

static inline void put_little_endian(uint8_t *bytes, uint64_t value, unsigned size)
{
	for (unsigned i = 0; i < size; i++, value >>= 8)
		bytes[i] = value;
}

static inline uint32_t field(const struct descriptor *d, unsigned at, unsigned size)
{
	return d && at + size <= d->length ? little_endian(d->bytes + at, size) : 0;
}

static inline unsigned byte_at(const struct descriptor *d, unsigned at)
{
	return field(d, at, 1);
}

static inline unsigned word_at(const struct descriptor *d, unsigned at)
{
	return field(d, at, 2);
}

/* A field of a structure in the kernel's headers, by its name. */
#define FIELD(d, type, member) \
	field(d, offsetof(struct type, member), sizeof(((struct type *)0)->member))
#define DEVICE(d, member) FIELD(d, usb_device_descriptor, member)
#define CONFIG(d, member) FIELD(d, usb_config_descriptor, member)
#define ASSOCIATION(d, member) FIELD(d, usb_interface_assoc_descriptor, member)
#define INTERFACE(d, member) FIELD(d, usb_interface_descriptor, member)
#define ENDPOINT(d, member) FIELD(d, usb_endpoint_descriptor, member)

static inline unsigned descriptor_type(const struct descriptor *d)
{
	return byte_at(d, 1);
}

static inline unsigned descriptor_subtype(const struct descriptor *d)
{
	return byte_at(d, 2);
}
