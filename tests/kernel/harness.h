/* SPDX-License-Identifier: MIT */
/*
 * Both ends of the virtual board's cable in one thread: a gadget of FunctionFS instances, and
 * its host through usbfs. Whatever is not under test fails the current cmocka test. With BESIDE in
 * the environment, the instances are those of the module from `kernel/build --beside`.
 */
#pragma once

#include <libaio.h>
#include <linux/usb/ch9.h>
#include <linux/usb/functionfs.h>
#include <linux/usbdevice_fs.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* These two need the standard headers first. */
#include <cmocka.h>
#include <linux/usb/audio.h>

/* The patch's additions to linux/usb/functionfs.h. */
enum {
	FLAG_AUDIO = 1 << 16,
	EVENT_SET_ALT = 16
};
struct progress {
	int64_t offset;
	uint32_t done, missed;
};

#define MAX_WAITING_PACKETS 1024
#define ENDPOINT_RESTART _IO('g', 160)
#define ENDPOINT_RECORDS _IO('g', 161)
#define ENDPOINT_PROGRESS _IOWR('g', 162, struct progress)

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

struct bytes {
	size_t length;
	uint8_t data[1024];
};

/* Appends one descriptor, given from its type on. */
#define ADD(bytes, ...) \
	bytes_add(bytes, (const uint8_t[]){ __VA_ARGS__ }, sizeof((uint8_t[]){ __VA_ARGS__ }))
#define LE16(value) (uint8_t)(value), (uint8_t)((value) >> 8)
void bytes_add(struct bytes *bytes, const uint8_t *fields, size_t length);

struct function {
	const char *name;
	int ep[8]; /* ep[0] is the control file; 0 stands for a file that is not open. */
};

/* Creates and mounts an instance, and opens its ep0. */
void function_create(struct function *function, const char *name);
/* Returns 0, or the negative errno with which the kernel refuses the descriptors. */
int function_describe(struct function *function, uint32_t flags, const struct bytes *full,
		      const struct bytes *high);
/* Writes the strings "NAME 1", "NAME 2", ... and opens the endpoints. Returns their number. */
int function_start(struct function *function, int strings);
void function_link(const struct function *function, int configuration);
void function_close(struct function *function);
void function_destroy(struct function *function);
/* Returns false if no event comes in time. */
bool function_event(const struct function *function, struct usb_functionfs_event *event,
		    int timeout_ms);
void function_drain(const struct function *function);

void gadget_create(void);
/* Returns 0 or a negative errno. The speed is "full-speed" or "high-speed". */
int gadget_bind(const char *speed);
void gadget_unbind(void);
void gadget_destroy(void);

/* Changes one of the settings that docs/testing.md lists for the bus that is loaded. */
void bus_set(const char *setting, int value);

/* How the controller fails the next request: the values of the setting fail_queue. */
enum queue_failure {
	QUEUE_REFUSES = 1,
	QUEUE_GIVES_BACK,
	QUEUE_KEEPS
};

/* Waits for the gadget to be configured, and returns its usbfs file. */
int host_open(void);
/* These three return a length or 0, or a negative errno: -EPIPE is a stall. */
int host_control(int host, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
		 void *data, uint16_t length);
int host_set_interface(int host, unsigned int interface, unsigned int setting);
int host_set_configuration(int host, unsigned int configuration);

/* With a buffer for so many packets of this size, and their descriptors. */
struct usbdevfs_urb *host_urb_new(size_t packets, size_t packet_bytes);
void host_urb_free(struct usbdevfs_urb *urb);

/* A control transfer that is left waiting for the function. */
struct host_request {
	struct usb_ctrlrequest setup;
	uint8_t data[8];
	struct usbdevfs_urb *urb;
};

void host_request_start(int host, struct host_request *request, uint8_t type, uint16_t index,
			uint16_t length);
/* Returns the length of the data, or a negative errno. */
int host_request_finish(int host, struct host_request *request);

void aio_start(io_context_t context, struct iocb *iocb, int fd, bool write, void *data,
	       size_t length);
/* Returns the result of the next completion, which must be this request's and come soon. */
long aio_finish(io_context_t context, const struct iocb *iocb);
bool aio_is_quiet(io_context_t context);
