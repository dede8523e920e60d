// SPDX-License-Identifier: MIT
/* The gadget through ConfigFS and FunctionFS, its host through usbfs, and AIO with deadlines. */
#include "tests/kernel/harness.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#define GADGET "/sys/kernel/config/usb_gadget/test"
#define DEVICE "/sys/bus/usb/devices/1-1"
#define PATH(...) format_path((char[PATH_SIZE]){ 0 }, __VA_ARGS__)
#define FUNCTION_PATH(name) PATH(GADGET "/functions/ffs%s.%s", suffix(), name)

enum {
	PATH_SIZE = 128,
	CONFIGURATIONS = 2,
	DEADLINE_MS = 30000, /* Cores that run at once keep the time of a busy computer. */
	ENGLISH = 0x0409
};

__attribute__((format(printf, 2, 3))) static char *format_path(char *path, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(path, PATH_SIZE, format, arguments);
	va_end(arguments);
	return path;
}

static const char *suffix(void)
{
	return getenv("BESIDE") ? "_audio" : "";
}

static int or_errno(long result)
{
	return result < 0 ? -errno : (int)result;
}

static int write_text(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);

	assert_return_code(fd, errno);
	int result = or_errno(write(fd, text, strlen(text)));
	close(fd);
	return result < 0 ? result : 0;
}

/* Returns 0 if there is no such file. */
static int read_number(const char *path)
{
	char text[16] = "";
	int fd = open(path, O_RDONLY);

	if (fd < 0)
		return 0;
	ssize_t length = read(fd, text, sizeof(text) - 1);
	close(fd);
	return length > 0 ? (int)strtol(text, NULL, 10) : 0;
}

static void append(struct bytes *bytes, const void *data, size_t length)
{
	assert_true(bytes->length + length <= sizeof(bytes->data));
	memcpy(bytes->data + bytes->length, data, length);
	bytes->length += length;
}

void bytes_add(struct bytes *bytes, const uint8_t *fields, size_t length)
{
	append(bytes, &(uint8_t){ length + 1 }, 1);
	append(bytes, fields, length);
}

static uint32_t count_descriptors(const struct bytes *bytes)
{
	uint32_t count = 0;

	for (size_t at = 0; at < bytes->length; at += bytes->data[at])
		count++;
	return count;
}

void function_create(struct function *function, const char *name)
{
	*function = (struct function){ .name = name };
	assert_return_code(mkdir(FUNCTION_PATH(name), 0700), errno);
	assert_return_code(mkdir(PATH("/run/%s", name), 0700), errno);
	assert_return_code(
		mount(name, PATH("/run/%s", name), PATH("functionfs%s", suffix()), 0, NULL), errno);
	function->ep[0] = open(PATH("/run/%s/ep0", name), O_RDWR | O_NONBLOCK);
	assert_return_code(function->ep[0], errno);
}

int function_describe(struct function *function, uint32_t flags, const struct bytes *full,
		      const struct bytes *high)
{
	uint32_t head[] = {
		htole32(FUNCTIONFS_DESCRIPTORS_MAGIC_V2),
		htole32(5 * sizeof(uint32_t) + full->length + high->length),
		htole32(flags | FUNCTIONFS_HAS_FS_DESC | FUNCTIONFS_HAS_HS_DESC),
		htole32(count_descriptors(full)),
		htole32(count_descriptors(high)),
	};
	struct bytes all = { 0 };

	append(&all, head, sizeof(head));
	append(&all, full->data, full->length);
	append(&all, high->data, high->length);
	return write(function->ep[0], all.data, all.length) < 0 ? -errno : 0;
}

int function_start(struct function *function, int strings)
{
	uint32_t head[] = { htole32(FUNCTIONFS_STRINGS_MAGIC), 0, htole32(strings), htole32(1) };
	struct bytes all = { .length = sizeof(head) };
	size_t count = 0;

	append(&all, (uint8_t[]){ LE16(ENGLISH) }, 2);
	for (int i = 1; i <= strings; i++) {
		const char *text = PATH("%s %d", function->name, i);

		append(&all, text, strlen(text) + 1);
	}
	head[1] = htole32(all.length);
	memcpy(all.data, head, sizeof(head));
	assert_return_code(write(function->ep[0], all.data, all.length), errno);

	while (count + 1 < COUNT(function->ep)) {
		int fd =
			open(PATH("/run/%s/ep%zu", function->name, count + 1), O_RDWR | O_NONBLOCK);

		if (fd < 0)
			break;
		function->ep[++count] = fd;
	}
	return (int)count;
}

void function_link(const struct function *function, int configuration)
{
	assert_return_code(symlink(FUNCTION_PATH(function->name),
				   PATH(GADGET "/configs/c.%d/%s", configuration, function->name)),
			   errno);
}

void function_close(struct function *function)
{
	for (size_t i = 0; i < COUNT(function->ep); i++) {
		if (function->ep[i])
			close(function->ep[i]);
		function->ep[i] = 0;
	}
}

void function_destroy(struct function *function)
{
	const char *directory = PATH("/run/%s", function->name);

	function_close(function);
	for (int i = 1; i <= CONFIGURATIONS; i++)
		unlink(PATH(GADGET "/configs/c.%d/%s", i, function->name));
	/* A file that AIO held last is released a moment later. */
	for (int ms = 0; umount(directory); ms++) {
		assert_true(errno == EBUSY && ms < DEADLINE_MS);
		usleep(1000);
	}
	assert_return_code(rmdir(directory), errno);
	assert_return_code(rmdir(FUNCTION_PATH(function->name)), errno);
}

bool function_event(const struct function *function, struct usb_functionfs_event *event,
		    int timeout_ms)
{
	if (poll(&(struct pollfd){ function->ep[0], POLLIN }, 1, timeout_ms) != 1)
		return false;
	assert_int_equal(or_errno(read(function->ep[0], event, sizeof(*event))), sizeof(*event));
	return true;
}

void function_drain(const struct function *function)
{
	struct usb_functionfs_event event;

	while (function_event(function, &event, 0))
		;
}

void gadget_create(void)
{
	assert_return_code(mkdir(GADGET, 0700), errno);
	for (int i = 1; i <= CONFIGURATIONS; i++)
		assert_return_code(mkdir(PATH(GADGET "/configs/c.%d", i), 0700), errno);
}

int gadget_bind(const char *speed)
{
	glob_t controllers;

	assert_int_equal(write_text(GADGET "/max_speed", speed), 0);
	assert_int_equal(glob("/sys/class/udc/*", 0, NULL, &controllers), 0);
	int result = write_text(GADGET "/UDC", basename(controllers.gl_pathv[0]));

	globfree(&controllers);
	return result;
}

void gadget_unbind(void)
{
	/* This fails if closing a function has unbound the gadget already. */
	write_text(GADGET "/UDC", "\n");
	for (int ms = 0; !access(DEVICE, F_OK); ms += 10) {
		assert_true(ms < DEADLINE_MS);
		usleep(10000);
	}
}

void gadget_destroy(void)
{
	for (int i = 1; i <= CONFIGURATIONS; i++)
		assert_return_code(rmdir(PATH(GADGET "/configs/c.%d", i)), errno);
	assert_return_code(rmdir(GADGET), errno);
}

void bus_set(const char *setting, int value)
{
	bool dwc2 = !access("/sys/module/vboard_dwc2", F_OK);
	const char *module = dwc2 ? "vboard_dwc2" : "dummy_hcd";

	assert_int_equal(write_text(PATH("/sys/module/%s/parameters/%s", module, setting),
				    PATH("%d", value)),
			 0);
}

int host_open(void)
{
	for (int ms = 0; !read_number(DEVICE "/bConfigurationValue"); ms += 10) {
		assert_true(ms < DEADLINE_MS);
		usleep(10000);
	}
	int host = open(PATH("/dev/bus/usb/001/%03d", read_number(DEVICE "/devnum")), O_RDWR);

	assert_return_code(host, errno);
	return host;
}

int host_control(int host, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
		 void *data, uint16_t length)
{
	struct usbdevfs_ctrltransfer transfer = { type,	  request,     value, index,
						  length, DEADLINE_MS, data };

	return or_errno(ioctl(host, USBDEVFS_CONTROL, &transfer));
}

int host_set_interface(int host, unsigned int interface, unsigned int setting)
{
	struct usbdevfs_setinterface choice = { interface, setting };

	return or_errno(ioctl(host, USBDEVFS_SETINTERFACE, &choice));
}

int host_set_configuration(int host, unsigned int configuration)
{
	/* usbfs refuses while any interface is claimed, and it claims them on first use. */
	for (unsigned int interface = 0; interface < 16; interface++)
		ioctl(host, USBDEVFS_RELEASEINTERFACE, &interface);
	return or_errno(ioctl(host, USBDEVFS_SETCONFIGURATION, &configuration));
}

struct usbdevfs_urb *host_urb_new(size_t packets, size_t packet_bytes)
{
	struct usbdevfs_urb *urb =
		calloc(1, sizeof(*urb) + packets * sizeof(urb->iso_frame_desc[0]));

	if (!urb || !(urb->buffer = calloc(packets, packet_bytes)))
		abort();
	return urb;
}

void host_urb_free(struct usbdevfs_urb *urb)
{
	free(urb->buffer);
	free(urb);
}

void host_request_start(int host, struct host_request *request, uint8_t type, uint16_t index,
			uint16_t length)
{
	request->setup = (struct usb_ctrlrequest){ type, 1, 0, htole16(index), htole16(length) };
	request->urb = calloc(1, sizeof(*request->urb));
	assert_non_null(request->urb);
	request->urb->type = USBDEVFS_URB_TYPE_CONTROL;
	request->urb->buffer = &request->setup;
	request->urb->buffer_length = sizeof(request->setup) + length;
	assert_return_code(ioctl(host, USBDEVFS_SUBMITURB, request->urb), errno);
}

int host_request_finish(int host, struct host_request *request)
{
	struct usbdevfs_urb *urb = NULL;

	assert_int_equal(poll(&(struct pollfd){ host, POLLOUT }, 1, DEADLINE_MS), 1);
	assert_return_code(ioctl(host, USBDEVFS_REAPURB, &urb), errno);
	assert_ptr_equal(urb, request->urb);

	int result = request->urb->status ? request->urb->status : request->urb->actual_length;

	free(request->urb);
	return result;
}

void aio_start(io_context_t context, struct iocb *iocb, int fd, bool write, void *data,
	       size_t length)
{
	(write ? io_prep_pwrite : io_prep_pread)(iocb, fd, data, length, 0);
	assert_int_equal(io_submit(context, 1, &iocb), 1);
}

long aio_finish(io_context_t context, const struct iocb *iocb)
{
	struct timespec timeout = { .tv_nsec = 100000000 };
	struct io_event event;

	assert_int_equal(io_getevents(context, 1, 1, &event, &timeout), 1);
	assert_ptr_equal(event.obj, iocb);
	return (long)event.res;
}

bool aio_is_quiet(io_context_t context)
{
	struct timespec timeout = { .tv_nsec = 5000000 };
	struct io_event event;

	return io_getevents(context, 1, 1, &event, &timeout) == 0;
}
