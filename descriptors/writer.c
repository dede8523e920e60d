// SPDX-License-Identifier: MIT
#include "descriptors/writer.h"

#include <assert.h>
#include <linux/usb/ch9.h>

#include "support/bytes.h"

size_t writer_put(struct writer *writer, const char *name, size_t size, uint32_t value)
{
	size_t offset = writer->length;

	/* The configuration's limits keep the largest function well below this. */
	assert(offset + size <= WRITER_BYTES);
	writer->fields[writer->field_count++] = (struct field){
		.title = NULL,
		.name = name,
		.offset = offset,
		.size = size,
	};
	writer->length += le_put(writer->bytes + offset, size, value);
	writer->bytes[writer->descriptor_start] = writer->length - writer->descriptor_start;
	return offset;
}

void writer_begin(struct writer *writer, const char *title, unsigned int type)
{
	writer->descriptor_start = writer->length;
	writer->descriptor_count++;
	writer_put(writer, "bLength", 1, 0);
	writer->fields[writer->field_count - 1].title = title;
	writer_put(writer, "bDescriptorType", 1, type);
}

void writer_put_string(struct writer *writer, const char *name, unsigned int index)
{
	writer_put(writer, name, 1, index ? writer->string_base + index : 0);
}

void writer_close_total(struct writer *writer, size_t field_offset, size_t start)
{
	le_put(writer->bytes + field_offset, 2, writer->length - start);
}

void writer_put_interface(struct writer *writer, const char *title, struct interface_fields fields)
{
	writer_begin(writer, title, USB_DT_INTERFACE);
	writer_put(writer, "bInterfaceNumber", 1, writer->first_interface + fields.number);
	writer_put(writer, "bAlternateSetting", 1, fields.setting);
	writer_put(writer, "bNumEndpoints", 1, fields.endpoints);
	writer_put(writer, "bInterfaceClass", 1, fields.class_code);
	writer_put(writer, "bInterfaceSubClass", 1, fields.subclass);
	writer_put(writer, "bInterfaceProtocol", 1, fields.protocol);
	writer_put_string(writer, "iInterface", fields.name);
}

void writer_put_endpoint(struct writer *writer, const char *title, unsigned int address,
			 unsigned int attributes, unsigned int max_packet_bytes,
			 unsigned int interval)
{
	writer_begin(writer, title, USB_DT_ENDPOINT);
	writer_put(writer, "bEndpointAddress", 1, address);
	writer_put(writer, "bmAttributes", 1, attributes);
	writer_put(writer, "wMaxPacketSize", 2, max_packet_bytes);
	writer_put(writer, "bInterval", 1, interval);
}
