// SPDX-License-Identifier: MIT
/*
 * Checks FunctionFS for the audio patch, by offering the flag to an instance in a gadget of its own
 * that is never bound.
 */
#include <errno.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "daemon/cli/doctor/doctor.h"
#include "daemon/ffs/ffs.h"
#include "gadget-config/gadget/ffs-function.h"
#include "gadget-config/gadget/udc.h"

enum functionfs {
	FUNCTIONFS_MISSING,
	FUNCTIONFS_STOCK,
	FUNCTIONFS_PATCHED,
	FUNCTIONFS_UNKNOWN
};

static enum functionfs offer_flag(const char *instance, struct error *error)
{
	const struct usb_interface_descriptor interface = {
		.bLength = USB_DT_INTERFACE_SIZE,
		.bDescriptorType = USB_DT_INTERFACE,
		.bInterfaceClass = USB_CLASS_VENDOR_SPEC,
	};
	struct writer writer = { .length = USB_DT_INTERFACE_SIZE, .descriptor_count = 1 };
	struct ffs ffs;

	memcpy(writer.bytes, &interface, writer.length);
	if (!ffs_open(&ffs,
		      &(struct ffs_params){ .instance = instance,
					    .flags = FFS_FLAG_AUDIO,
					    .full_speed = &writer,
					    .high_speed = &writer },
		      error))
		return errno == ENOSYS ? FUNCTIONFS_STOCK : FUNCTIONFS_UNKNOWN;
	ffs_close(&ffs);
	return FUNCTIONFS_PATCHED;
}

static enum functionfs probe(struct error *error)
{
	enum functionfs result = FUNCTIONFS_UNKNOWN;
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
		result = FUNCTIONFS_MISSING;
	}
	rmdir(gadget);
	sigprocmask(SIG_SETMASK, &before, NULL);
	return result;
}

static void advise(struct error *finding)
{
	struct utsname system;
	char pattern[160];
	glob_t found;

	uname(&system);
	snprintf(pattern, sizeof(pattern), "/lib/modules/%s/updates/{,dkms/}%s.ko*", system.release,
		 ffs_names_beside.module);
	if (glob(pattern, GLOB_BRACE, NULL, &found)) {
		error_append(
			finding,
			". Run ./install in the source tree, which builds usb-headset-dkms for "
			"Linux %s or says what it lacks",
			system.release);
		return;
	}
	error_append(
		finding,
		". %s is installed but not loaded: run `depmod && modprobe %s`, which says why "
		"if it fails, and restart usb-headset",
		found.gl_pathv[0], ffs_names_beside.module);
	globfree(&found);
}

enum verdict doctor_patch(const struct patient *patient, struct error *finding)
{
	enum transport_kind transport = patient->config->transport;
	const char *in_use = status_text(patient->status, "transport");
	enum functionfs found = FUNCTIONFS_PATCHED;

	if (transport == TRANSPORT_KERNEL)
		return conclude(VERDICT_SKIPPED, finding, "the kernel transport needs none");
	if (strcmp(in_use, "functionfs") != 0) {
		if (geteuid() || access(GADGETS_PATH, W_OK))
			return conclude(VERDICT_SKIPPED, finding, "needs root and ConfigFS");
		found = probe(finding);
	}
	if (found == FUNCTIONFS_PATCHED && !strcmp(in_use, "kernel"))
		return conclude(
			VERDICT_WARNING, finding,
			"FunctionFS can carry audio, but the running headset uses the kernel's "
			"own audio gadget: restart usb-headset");
	if (found == FUNCTIONFS_PATCHED)
		return conclude(VERDICT_OK, finding, "FunctionFS can carry audio");
	if (found == FUNCTIONFS_UNKNOWN)
		return VERDICT_FAILED;
	if (found == FUNCTIONFS_MISSING)
		error_set(finding, "this kernel has no FunctionFS");
	else
		error_set(finding, "FunctionFS lacks the audio patch, %s",
			  transport == TRANSPORT_AUTO ?
				  "so the kernel's own audio gadget is used, with fewer controls" :
				  "which \"transport\": \"functionfs\" needs");
	advise(finding);
	return found == FUNCTIONFS_STOCK && transport == TRANSPORT_AUTO ? VERDICT_WARNING :
									  VERDICT_FAILED;
}
