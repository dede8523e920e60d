// SPDX-License-Identifier: MIT
/*
 * Checks FunctionFS for the audio patch, by offering the flag to an instance in a gadget of its own
 * that is never bound.
 */
#include <endian.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/cli/doctor/doctor.h"
#include "daemon/ffs/ffs.h"
#include "daemon/ffs/module-advice.h"
#include "gadget-config/gadget/ffs-function.h"
#include "gadget-config/gadget/udc.h"

static enum ffs_result offer_flag(const char *instance, struct error *error)
{
	const struct __attribute__((packed)) {
		struct usb_interface_descriptor interface;
		struct usb_endpoint_descriptor_no_audio endpoint;
	} descriptors = {
		.interface = { .bLength = USB_DT_INTERFACE_SIZE,
			       .bDescriptorType = USB_DT_INTERFACE,
			       .bNumEndpoints = 1,
			       .bInterfaceClass = USB_CLASS_VENDOR_SPEC },
		.endpoint = { .bLength = USB_DT_ENDPOINT_SIZE,
			      .bDescriptorType = USB_DT_ENDPOINT,
			      .bEndpointAddress = 1,
			      .bmAttributes = USB_ENDPOINT_XFER_BULK,
			      .wMaxPacketSize = htole16(64) },
	};
	struct writer writer = { .length = sizeof(descriptors), .descriptor_count = 2 };
	const struct ffs_params params = {
		.instance = instance,
		.flags = FFS_FLAG_AUDIO,
		.full_speed = &writer,
		.high_speed = &writer,
	};
	enum ffs_result result;
	struct ffs ffs;

	memcpy(writer.bytes, &descriptors, writer.length);
	result = ffs_open(&ffs, &params, error);
	ffs_close(&ffs);
	return result;
}

static enum ffs_result probe(struct error *error)
{
	enum ffs_result result = FFS_FAILED;
	char instance[32], gadget[96], function[160];
	const struct ffs_names *names;
	sigset_t all, before;

	snprintf(instance, sizeof(instance), "doctor-%d", getpid());
	snprintf(gadget, sizeof(gadget), GADGETS_PATH "/%s", instance);
	/* Ctrl-C must not leave the gadget behind. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	if (mkdir(gadget, 0755)) {
		error_set(error, "%s: %s", gadget, strerror(errno));
	} else if ((names = ffs_function_create(gadget, instance))) {
		result = offer_flag(instance, error);
		snprintf(function, sizeof(function), "%s/functions/%s.%s", gadget, names->function,
			 instance);
		rmdir(function);
	} else {
		error_set(error, "this kernel has no FunctionFS");
		module_advise(error, FFS_UNPATCHED);
	}
	rmdir(gadget);
	sigprocmask(SIG_SETMASK, &before, NULL);
	return result;
}

enum verdict doctor_patch(const struct patient *patient, struct error *finding)
{
	enum transport_kind transport = patient->config->transport;
	const char *in_use = status_text(patient->status, "transport");
	enum ffs_result found = FFS_OPENED;

	if (transport == TRANSPORT_KERNEL)
		return conclude(VERDICT_SKIPPED, finding, "the kernel transport needs none");
	if (strcmp(in_use, "functionfs") != 0) {
		if (geteuid() || access(GADGETS_PATH, W_OK))
			return conclude(VERDICT_SKIPPED, finding, "needs root and ConfigFS");
		found = probe(finding);
	}
	if (found == FFS_OPENED && !strcmp(in_use, "kernel"))
		return conclude(
			VERDICT_WARNING, finding,
			"FunctionFS can carry audio, but the running headset uses the kernel's "
			"own audio gadget: restart usb-headset");
	if (found == FFS_OPENED)
		return conclude(VERDICT_OK, finding, "FunctionFS can carry audio");
	if (found == FFS_FAILED)
		return VERDICT_FAILED;
	error_append(finding, "%s",
		     transport == TRANSPORT_AUTO ?
			     ", so the kernel's own audio gadget is used, with fewer controls" :
			     ", so \"transport\": \"functionfs\" cannot work");
	module_advise(finding, found);
	return transport == TRANSPORT_AUTO ? VERDICT_WARNING : VERDICT_FAILED;
}
