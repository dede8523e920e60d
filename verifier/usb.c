// SPDX-License-Identifier: MIT
/* The device operations on libusb, with a record of what they took from the kernel. */
#include "verifier/usb.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "verifier/bus.h"
#include "verifier/descriptor.h"
#include "verifier/memory.h"
#include "verifier/suspend.h"

/* USB 2.0 gives a device five seconds for a request with data. */
#define CONTROL_TIMEOUT_MS 5000
#define STREAM_TIMEOUT_MS 5000
#define MAX_INTERFACES 32 /* libusb's and Linux's limit */

struct usb {
	struct device device;
	libusb_context *context;
	libusb_device_handle *handle;
	int fd;
	char *sysfs_path;
	int original, current; /* configuration values */
	uint32_t claimed, detached; /* interfaces of the current configuration */
};

static const int ending_signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };

static int to_errno(int status)
{
	static const int errors[] = {
		[-LIBUSB_ERROR_INVALID_PARAM] = EINVAL, [-LIBUSB_ERROR_ACCESS] = EACCES,
		[-LIBUSB_ERROR_NO_DEVICE] = ENODEV,	[-LIBUSB_ERROR_NOT_FOUND] = ENOENT,
		[-LIBUSB_ERROR_BUSY] = EBUSY,		[-LIBUSB_ERROR_TIMEOUT] = ETIMEDOUT,
		[-LIBUSB_ERROR_OVERFLOW] = EOVERFLOW,	[-LIBUSB_ERROR_PIPE] = EPIPE,
		[-LIBUSB_ERROR_NO_MEM] = ENOMEM,
	};

	if (status >= 0)
		return status;
	return (size_t)-status < ARRAY_SIZE(errors) && errors[-status] ? -errors[-status] : -EIO;
}

static struct usb *usb_of(struct device *device)
{
	return (struct usb *)device;
}

static int usb_control(struct device *device, struct setup s, uint8_t *data)
{
	int status;

	errno = 0;
	status =
		to_errno(libusb_control_transfer(usb_of(device)->handle, s.type, s.request, s.value,
						 s.index, data, s.length, CONTROL_TIMEOUT_MS));
	/* Linux itself refuses a request to an interface or endpoint that is not described. */
	return status == -EIO && errno == ENOENT ? -ENOTSUP : status;
}

static void detach(struct usb *usb, unsigned interface)
{
	if (!libusb_detach_kernel_driver(usb->handle, interface))
		usb->detached |= 1U << interface;
}

static void release_all(struct usb *usb)
{
	for (unsigned i = 0; i < MAX_INTERFACES; i++)
		if (usb->claimed & 1U << i)
			libusb_release_interface(usb->handle, i);
	usb->claimed = 0;
}

/* The kernel binds drivers to the new configuration by itself. */
static int usb_configure(struct device *device, unsigned value)
{
	struct usb *usb = usb_of(device);
	int status;

	if ((int)value == usb->current)
		return 0;
	release_all(usb);
	for (unsigned i = 0; i < MAX_INTERFACES; i++)
		detach(usb, i);
	status = libusb_set_configuration(usb->handle, value ? (int)value : -1);
	/* A refusal may leave the device unconfigured, so nothing is assumed about it. */
	usb->current = status ? -1 : (int)value;
	if (!status)
		usb->detached = 0;
	return to_errno(status);
}

static int usb_claim(struct device *device, unsigned interface)
{
	struct usb *usb = usb_of(device);
	int status;

	if (interface >= MAX_INTERFACES)
		return -EINVAL;
	if (usb->claimed & 1U << interface)
		return 0;
	detach(usb, interface);
	status = libusb_claim_interface(usb->handle, interface);
	if (!status)
		usb->claimed |= 1U << interface;
	return to_errno(status);
}

static int usb_select(struct device *device, unsigned interface, unsigned alternate)
{
	int status;

	errno = 0;
	status = libusb_set_interface_alt_setting(usb_of(device)->handle, interface, alternate);
	/* libusb has no code for a stall here, nor for a lack of bandwidth. */
	return status == LIBUSB_ERROR_OTHER && errno ? -errno : to_errno(status);
}

static void LIBUSB_CALL finished(struct libusb_transfer *transfer)
{
	--*(unsigned *)transfer->user_data;
}

static struct libusb_transfer *make_transfer(struct usb *usb, struct iso_transfer *t,
					     unsigned *pending)
{
	struct libusb_transfer *transfer = must(libusb_alloc_transfer(t->count));
	unsigned total = 0;

	for (unsigned i = 0; i < t->count; i++)
		total += transfer->iso_packet_desc[i].length = t->packets[i].length;
	libusb_fill_iso_transfer(transfer, usb->handle, t->endpoint, t->data, total, t->count,
				 finished, pending, STREAM_TIMEOUT_MS);
	return transfer;
}

static int collect(struct iso_transfer *t, const struct libusb_transfer *transfer)
{
	for (unsigned i = 0; i < t->count; i++) {
		const struct libusb_iso_packet_descriptor *p = &transfer->iso_packet_desc[i];

		t->packets[i].length = p->status ? 0 : p->actual_length;
		t->packets[i].status = p->status == LIBUSB_TRANSFER_OVERFLOW ? -EOVERFLOW :
				       p->status			     ? -EIO :
									       0;
	}
	if (transfer->status == LIBUSB_TRANSFER_NO_DEVICE)
		return -ENODEV;
	return transfer->status == LIBUSB_TRANSFER_TIMED_OUT ? -ETIMEDOUT : 0;
}

static int usb_stream(struct device *device, struct iso_transfer *transfers, unsigned count)
{
	struct libusb_transfer *submitted[MAX_ISO_TRANSFERS];
	struct usb *usb = usb_of(device);
	unsigned pending = 0, made;
	int status = 0;

	for (made = 0; made < count && !status; made++) {
		submitted[made] = make_transfer(usb, &transfers[made], &pending);
		status = to_errno(libusb_submit_transfer(submitted[made]));
		pending += !status;
	}
	while (pending)
		libusb_handle_events(usb->context);
	for (unsigned i = 0; i < made; i++) {
		if (!status)
			status = collect(&transfers[i], submitted[i]);
		libusb_free_transfer(submitted[i]);
	}
	return status;
}

static int usb_poll(struct device *device, unsigned endpoint, unsigned timeout_ms)
{
	uint8_t data[6]; /* an interrupt message of Class 2 and 3 */
	int length, status = libusb_interrupt_transfer(usb_of(device)->handle, endpoint, data,
						       sizeof(data), &length, timeout_ms);

	return status ? to_errno(status) : length;
}

static int usb_suspend(struct device *device)
{
	struct usb *usb = usb_of(device);

	/* Any other driver could keep the device awake. */
	for (unsigned i = 0; i < MAX_INTERFACES; i++)
		if (!(usb->claimed & 1U << i))
			detach(usb, i);
	return suspend_and_resume(usb->fd, usb->sysfs_path);
}

static uint64_t usb_now_us(struct device *device)
{
	struct timespec now;

	(void)device;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * UINT64_C(1000000) + now.tv_nsec / 1000;
}

static bool usb_interrupted(struct device *device)
{
	sigset_t pending;

	(void)device;
	sigpending(&pending);
	for (size_t i = 0; i < ARRAY_SIZE(ending_signals); i++)
		if (sigismember(&pending, ending_signals[i]))
			return true;
	return false;
}

static void mask_signals(int how)
{
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(ending_signals); i++) {
		struct sigaction action;

		/* Under nohup a hang-up is to be ignored, and blocking it would make it pending. */
		sigaction(ending_signals[i], NULL, &action);
		if (ending_signals[i] != SIGHUP || action.sa_handler != SIG_IGN)
			sigaddset(&set, ending_signals[i]);
	}
	sigprocmask(how, &set, NULL);
}

void usb_defer_signals(void)
{
	mask_signals(SIG_BLOCK);
}

void usb_allow_signals(void)
{
	mask_signals(SIG_UNBLOCK);
}

static const struct device_ops usb_ops = {
	.control = usb_control,
	.configure = usb_configure,
	.claim = usb_claim,
	.select = usb_select,
	.stream = usb_stream,
	.poll = usb_poll,
	.suspend = usb_suspend,
	.now_us = usb_now_us,
	.interrupted = usb_interrupted,
};

static enum speed speed_of(libusb_device *device)
{
	int speed = libusb_get_device_speed(device);

	return speed >= LIBUSB_SPEED_SUPER ? SPEED_SUPER :
	       speed == LIBUSB_SPEED_HIGH  ? SPEED_HIGH :
	       speed == LIBUSB_SPEED_FULL  ? SPEED_FULL :
	       speed == LIBUSB_SPEED_LOW   ? SPEED_LOW :
					     SPEED_UNKNOWN;
}

static void usb_free(struct usb *usb)
{
	if (usb->handle)
		libusb_close(usb->handle);
	if (usb->fd >= 0)
		close(usb->fd);
	free(usb->sysfs_path);
	free(usb);
}

struct device *usb_open(libusb_context *context, libusb_device *found)
{
	struct usb *usb = allocate(1, sizeof(*usb));
	char node[32];
	int status;

	*usb = (struct usb){
		.device = { .ops = &usb_ops, .speed = speed_of(found) },
		.context = context,
		.sysfs_path = bus_sysfs_path(found),
	};
	/* The node is opened here, not by libusb, because suspending takes its descriptor. */
	snprintf(node, sizeof(node), "/dev/bus/usb/%03u/%03u", libusb_get_bus_number(found),
		 libusb_get_device_address(found));
	usb->fd = open(node, O_RDWR | O_CLOEXEC);
	status = usb->fd < 0 ? -errno :
			       to_errno(libusb_wrap_sys_device(context, usb->fd, &usb->handle));
	if (!status)
		status = to_errno(libusb_get_configuration(usb->handle, &usb->original));
	if (!status) {
		usb->current = usb->original;
		return &usb->device;
	}
	fprintf(stderr, "uac-verify: cannot open %s: %s\n", node, strerror(-status));
	if (status == -EACCES)
		fprintf(stderr,
			"Run it as root, or test the descriptors alone with --file "
			"%s/descriptors\n",
			usb->sysfs_path);
	usb_free(usb);
	return NULL;
}

bool usb_close(struct device *device)
{
	struct usb *usb = usb_of(device);
	int status;

	release_all(usb);
	status = usb_configure(device, usb->original);
	/* A driver may take several interfaces at once, and the rest then report being busy. */
	for (unsigned i = 0; i < MAX_INTERFACES; i++)
		if (usb->detached & 1U << i)
			libusb_attach_kernel_driver(usb->handle, i);
	if (status)
		fprintf(stderr,
			"uac-verify: cannot restore configuration %d: %s; "
			"plug the device in again\n",
			usb->original, strerror(-status));
	usb_free(usb);
	return !status;
}
