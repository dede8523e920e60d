// SPDX-License-Identifier: MIT
/*
 * Prints how a function without FUNCTIONFS_AUDIO behaves in every place that the patch touches.
 * The stock and the patched module must print the same. With the argument "probe", prints only
 * what the kernel says to the flag.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tests/kernel/harness.h"

enum {
	EP_OUT = 1,
	EP_IN
};

static void print_bytes(const char *what, const void *data, long length)
{
	printf("%s: %ld", what, length);
	for (long i = 0; i < length; i++)
		printf(" %02x", ((const uint8_t *)data)[i]);
	printf("\n");
}

static void print_events(const struct function *function)
{
	struct usb_functionfs_event event;

	while (function_event(function, &event, 5)) {
		print_bytes("event", &event, sizeof(event));
		if (event.type == FUNCTIONFS_SETUP)
			printf("reply: %zd\n", write(function->ep[0], "ok", 2));
	}
}

static struct bytes plain_descriptors(void)
{
	struct bytes bytes = { 0 };

	ADD(&bytes, USB_DT_INTERFACE_ASSOCIATION, 0, 2, USB_CLASS_VENDOR_SPEC, 0, 0, 1);
	ADD(&bytes, USB_DT_INTERFACE, 0, 0, 2, USB_CLASS_VENDOR_SPEC, 0, 0, 1);
	ADD(&bytes, USB_DT_ENDPOINT, 1, USB_ENDPOINT_XFER_INT, LE16(8), 4);
	ADD(&bytes, USB_DT_ENDPOINT, USB_DIR_IN | 1, USB_ENDPOINT_XFER_INT, LE16(8), 4);
	ADD(&bytes, USB_DT_INTERFACE, 1, 0, 0, USB_CLASS_AUDIO, USB_SUBCLASS_AUDIOSTREAMING, 0, 0);
	return bytes;
}

static void print_verdict(const char *what, uint32_t flags, const struct bytes *bytes)
{
	struct function function;

	function_create(&function, "trial");
	printf("%s: %s\n", what, strerror(-function_describe(&function, flags, bytes, bytes)));
	function_destroy(&function);
}

static void print_requests(const struct function *function, int host)
{
	static const struct {
		uint8_t recipient;
		uint16_t index;
	} requests[] = { { USB_RECIP_INTERFACE, 0x0201 },
			 { USB_RECIP_ENDPOINT, 0x01 },
			 { USB_RECIP_ENDPOINT, 0x81 } };
	uint8_t data[256];

	print_bytes("configuration", data,
		    host_control(host, USB_DIR_IN, USB_REQ_GET_DESCRIPTOR, USB_DT_CONFIG << 8, 0,
				 data, sizeof(data)));
	for (int index = 4; index < 8; index++)
		print_bytes("string", data,
			    host_control(host, USB_DIR_IN, USB_REQ_GET_DESCRIPTOR,
					 USB_DT_STRING << 8 | index, 0x0409, data, sizeof(data)));
	for (size_t i = 0; i < COUNT(requests); i++) {
		struct host_request request = { 0 };

		host_request_start(host, &request,
				   USB_DIR_IN | USB_TYPE_CLASS | requests[i].recipient,
				   requests[i].index, 2);
		print_events(function);
		print_bytes("request", request.data, host_request_finish(host, &request));
	}
	for (int setting = 3; setting >= 0; setting--) {
		printf("setting %d: %d\n", setting,
		       host_control(host, USB_RECIP_INTERFACE, USB_REQ_SET_INTERFACE, setting, 1,
				    NULL, 0));
		print_events(function);
		print_bytes("current setting", data,
			    host_control(host, USB_DIR_IN | USB_RECIP_INTERFACE,
					 USB_REQ_GET_INTERFACE, 0, 1, data, 1));
	}
}

static void print_transfers(const struct function *function, int host)
{
	char sent[] = "more than a packet", data[32];
	struct usbdevfs_bulktransfer out = { 0x01, sizeof(sent), 100, sent };
	struct usbdevfs_bulktransfer in = { 0x81, 8, 100, data };
	io_context_t context = NULL;
	struct io_event unused;
	struct iocb iocb;

	assert_int_equal(io_setup(8, &context), 0);
	aio_start(context, &iocb, function->ep[EP_OUT], false, data, sizeof(data));
	assert_int_equal(ioctl(host, USBDEVFS_BULK, &out), sizeof(sent));
	print_bytes("read", data, aio_finish(context, &iocb));

	aio_start(context, &iocb, function->ep[EP_OUT], false, data, sizeof(data));
	assert_int_equal(host_set_interface(host, 1, 0), 0);
	printf("read while the other interface is set: %ld\n", aio_finish(context, &iocb));

	aio_start(context, &iocb, function->ep[EP_IN], true, sent, 4);
	print_bytes("received", data, ioctl(host, USBDEVFS_BULK, &in));
	printf("write: %ld\n", aio_finish(context, &iocb));

	/* Reports that the host does not collect. */
	for (int i = 0; i < 100; i++) {
		aio_start(context, &iocb, function->ep[EP_IN], true, sent, 4);
		assert_int_equal(io_cancel(context, &iocb, &unused), -EINPROGRESS);
		assert_int_equal(aio_finish(context, &iocb), -ECONNRESET);
	}
	aio_start(context, &iocb, function->ep[EP_IN], true, sent, 4);
	printf("destroy with a write queued: %d\n", io_destroy(context));
}

static void print_behaviour(void)
{
	struct bytes bytes = plain_descriptors(), audio = bytes;
	struct function function;

	ADD(&audio, USB_DT_CS_INTERFACE, UAC_AS_GENERAL, 1, 0, LE16(UAC_FORMAT_TYPE_I_PCM));
	print_verdict("audio descriptor", 0, &audio);

	function_create(&function, "plain");
	assert_int_equal(function_describe(&function, 0, &bytes, &bytes), 0);
	printf("endpoints: %d\n", function_start(&function, 3));
	function_link(&function, 1);
	function_link(&function, 2);
	assert_int_equal(gadget_bind("high-speed"), 0);

	int host = host_open();

	print_events(&function);
	print_requests(&function, host);
	print_transfers(&function, host);
	close(host);
	gadget_unbind();
	print_events(&function);
	function_destroy(&function);
}

int main(int argc, char **argv)
{
	struct bytes bytes = plain_descriptors();

	gadget_create();
	if (argc > 1 && !strcmp(argv[1], "probe"))
		print_verdict("flag", FLAG_AUDIO, &bytes);
	else
		print_behaviour();
	gadget_destroy();
	return 0;
}
