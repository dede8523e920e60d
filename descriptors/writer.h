/* SPDX-License-Identifier: MIT */
/* Writes descriptors from named fields and computes their lengths. It remembers the names. */
#ifndef DESCRIPTORS_WRITER_H
#define DESCRIPTORS_WRITER_H

#include <stddef.h>
#include <stdint.h>

#define WRITER_BYTES 2048

struct field {
	const char *title; /* Of the descriptor that this field begins, or NULL. */
	const char *name;
	uint16_t offset, size;
};

/* Collects descriptors and the names of their fields. It starts as zeros. */
struct writer {
	/* What the functions before this one have used. Both stay 0 for FunctionFS. */
	unsigned int first_interface, string_base;
	uint8_t bytes[WRITER_BYTES];
	struct field fields[WRITER_BYTES];
	size_t length, field_count, descriptor_count, descriptor_start;
};

/* Starts a descriptor with its bLength and bDescriptorType. */
void writer_begin(struct writer *writer, const char *title, unsigned int type);

/* Adds a field to the open descriptor, and returns its offset. */
size_t writer_put(struct writer *writer, const char *name, size_t size, uint32_t value);
void writer_put_string(struct writer *writer, const char *name, unsigned int index);

/* Fills a wTotalLength with the bytes written since `start`. */
void writer_close_total(struct writer *writer, size_t field_offset, size_t start);

struct interface_fields {
	unsigned int number, setting, endpoints, class_code, subclass, protocol, name;
};

void writer_put_interface(struct writer *writer, const char *title, struct interface_fields fields);
void writer_put_endpoint(struct writer *writer, const char *title, unsigned int address,
			 unsigned int attributes, unsigned int max_packet_bytes,
			 unsigned int interval);

#endif
