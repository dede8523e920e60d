// SPDX-License-Identifier: MIT
/* How libusb's failures become errors, with stand-ins for the calls that reach a device. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The operations are private, and usb_open() would need a real device. */
#include "verifier/usb.c" // NOLINT(bugprone-suspicious-include)

/* libusb leaves errno alone when the kernel took the request and it failed later. */
static int fail_with(int status)
{
	int error = mock_type(int);

	if (error)
		errno = error;
	return status;
}

int libusb_control_transfer(libusb_device_handle *dev_handle, uint8_t request_type,
			    uint8_t bRequest, uint16_t wValue, uint16_t wIndex, unsigned char *data,
			    uint16_t wLength, unsigned int timeout)
{
	return fail_with(LIBUSB_ERROR_IO);
}

int libusb_set_interface_alt_setting(libusb_device_handle *dev_handle, int interface_number,
				     int alternate_setting)
{
	return fail_with(LIBUSB_ERROR_OTHER);
}

static void an_old_errno_is_not_taken_for_a_requests(void **state)
{
	struct usb usb = { 0 };

	will_return(fail_with, ENOENT);
	assert_int_equal(usb_control(&usb.device, (struct setup){ 0 }, NULL), -ENOTSUP);
	errno = ENOENT;
	will_return(fail_with, 0);
	assert_int_equal(usb_control(&usb.device, (struct setup){ 0 }, NULL), -EIO);
}

static void an_old_errno_is_not_taken_for_a_settings(void **state)
{
	struct usb usb = { 0 };

	will_return(fail_with, ENOSPC);
	assert_int_equal(usb_select(&usb.device, 1, 1), -ENOSPC);
	errno = ENOSPC;
	will_return(fail_with, 0);
	assert_int_equal(usb_select(&usb.device, 1, 1), -EIO);
}

int main(void)
{
	const struct CMUnitTest all[] = {
		cmocka_unit_test(an_old_errno_is_not_taken_for_a_requests),
		cmocka_unit_test(an_old_errno_is_not_taken_for_a_settings),
	};

	return cmocka_run_group_tests(all, NULL, NULL);
}
