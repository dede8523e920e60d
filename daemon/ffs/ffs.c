// SPDX-License-Identifier: MIT
#include "daemon/ffs/ffs.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <unistd.h>

#include "daemon/control/protocol.h"
#include "gadget-config/gadget/ffs-function.h"
#include "support/bytes.h"
#include "support/files.h"

#define ENGLISH 0x0409
#define DATA_STAGE_TIMEOUT_US 500000 /* USB allows a data stage this long. */
#define OPEN_FLAGS (O_RDWR | O_NONBLOCK | O_CLOEXEC)

static void put_number(FILE *stream, size_t size, uint32_t number)
{
	uint8_t bytes[4];

	fwrite(bytes, 1, le_put(bytes, size, number), stream);
}

static void put_descriptors(FILE *stream, const struct ffs_params *params)
{
	put_number(stream, 4, params->flags | FUNCTIONFS_HAS_FS_DESC | FUNCTIONFS_HAS_HS_DESC);
	put_number(stream, 4, params->full_speed->descriptor_count);
	put_number(stream, 4, params->high_speed->descriptor_count);
	fwrite(params->full_speed->bytes, 1, params->full_speed->length, stream);
	fwrite(params->high_speed->bytes, 1, params->high_speed->length, stream);
}

static void put_strings(FILE *stream, const struct ffs_params *params)
{
	put_number(stream, 4, params->string_count);
	put_number(stream, 4, params->string_count ? 1 : 0);
	if (params->string_count)
		put_number(stream, 2, ENGLISH);
	for (unsigned int i = 0; i < params->string_count; i++)
		fwrite(params->strings[i], 1, strlen(params->strings[i]) + 1, stream);
}

/* Each block goes in one write, and starts with its magic number and its length. */
static bool write_block(int ep0, uint32_t magic, void (*put)(FILE *, const struct ffs_params *),
			const struct ffs_params *params)
{
	char *block = NULL;
	size_t length = 0;
	FILE *stream = open_memstream(&block, &length);
	bool written = false;

	if (!stream)
		return false;
	put_number(stream, 4, magic);
	put_number(stream, 4, 0);
	put(stream, params);
	if (!fclose(stream)) {
		le_put((uint8_t *)block + 4, 4, length);
		written = write(ep0, block, length) >= 0;
	}
	free(block);
	return written;
}

/* The files are numbered in the order that the addresses first appear. */
static bool open_endpoints(struct ffs *ffs, const char *directory, const struct writer *descriptors)
{
	const uint8_t *end = descriptors->bytes + descriptors->length;

	for (const uint8_t *at = descriptors->bytes; at < end; at += at[0]) {
		unsigned int address =
			at[offsetof(struct usb_endpoint_descriptor, bEndpointAddress)];
		char path[128];
		int fd;

		if (at[1] != USB_DT_ENDPOINT || ffs_endpoint(ffs, address) >= 0)
			continue;
		snprintf(path, sizeof(path), "%s/ep%u", directory, ffs->endpoint_count + 1);
		fd = open(path, OPEN_FLAGS);
		if (fd < 0)
			return false;
		ffs->endpoints[ffs->endpoint_count].address = address;
		ffs->endpoints[ffs->endpoint_count++].fd = fd;
	}
	return true;
}

/* Returns the step that failed, or NULL. */
static const char *activate(struct ffs *ffs, const char *directory, const struct ffs_params *params)
{
	char path[128];

	if (!directory_make(directory) ||
	    mount(params->instance, directory, ffs_function_file_system(params->instance),
		  MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL))
		return "mount it";
	snprintf(path, sizeof(path), "%s/ep0", directory);
	ffs->ep0 = open(path, OPEN_FLAGS);
	if (ffs->ep0 < 0)
		return "open ep0";
	if (!write_block(ffs->ep0, FUNCTIONFS_DESCRIPTORS_MAGIC_V2, put_descriptors, params))
		return "write its descriptors";
	if (!write_block(ffs->ep0, FUNCTIONFS_STRINGS_MAGIC, put_strings, params))
		return "write its strings";
	return open_endpoints(ffs, directory, params->full_speed) ? NULL : "open its endpoints";
}

static void ignore_signal(int number)
{
	(void)number;
}

enum ffs_result ffs_open(struct ffs *ffs, const struct ffs_params *params, struct error *error)
{
	const char *failed_step;
	char directory[96];
	int cause;

	*ffs = (struct ffs){ .ep0 = -1 };
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = ignore_signal }, NULL);
	snprintf(directory, sizeof(directory), RUNTIME_DIRECTORY "/%s", params->instance);
	umount2(directory, MNT_DETACH);
	failed_step = activate(ffs, directory, params);
	cause = errno;
	/* The open files keep the instance alive, so nothing is left mounted if we are killed. */
	umount2(directory, MNT_DETACH);
	rmdir(directory);
	/* A record size of 0 is what an endpoint starts with, so asking for it changes nothing. */
	if (!failed_step && (!(params->flags & FFS_FLAG_AUDIO) ||
			     !ioctl(ffs->endpoints[0].fd, FFS_ENDPOINT_RECORDS, 0UL)))
		return FFS_OPENED;
	ffs_close(ffs);
	if (!failed_step) {
		error_set(error, "this kernel's FunctionFS has an outdated audio patch");
		return FFS_OUTDATED;
	}
	if (cause == ENOSYS) {
		error_set(error, "this kernel's FunctionFS lacks the audio patch");
		return FFS_UNPATCHED;
	}
	error_set(error, "FunctionFS \"%s\": cannot %s: %s", params->instance, failed_step,
		  strerror(cause));
	return FFS_FAILED;
}

void ffs_close(struct ffs *ffs)
{
	while (ffs->endpoint_count)
		close(ffs->endpoints[--ffs->endpoint_count].fd);
	if (ffs->ep0 >= 0)
		close(ffs->ep0);
	ffs->ep0 = -1;
}

int ffs_endpoint(const struct ffs *ffs, unsigned int address)
{
	for (unsigned int i = 0; i < ffs->endpoint_count; i++)
		if (ffs->endpoints[i].address == address)
			return ffs->endpoints[i].fd;
	return -1;
}

bool ffs_next_event(struct ffs *ffs, struct usb_functionfs_event *event)
{
	ssize_t length = read(ffs->ep0, event, sizeof(*event));

	/* The kernel gives EIDRM once for a SETUP that the host has since abandoned. */
	if (length < 0 && errno == EIDRM)
		length = read(ffs->ep0, event, sizeof(*event));
	return length == sizeof(*event);
}

/* A data stage blocks even on a non-blocking file, until the host takes part or a signal comes. */
static ssize_t data_stage(struct ffs *ffs, const void *from, void *to, size_t length)
{
	char nothing = 0;
	ssize_t moved;

	ualarm(DATA_STAGE_TIMEOUT_US, DATA_STAGE_TIMEOUT_US);
	moved = from ? write(ffs->ep0, from, length) : read(ffs->ep0, to, length);
	ualarm(0, 0);
	if (moved >= 0 || errno != EINTR)
		return moved;
	/* The request is still open, and dwc2 takes no other until it is stalled: see ffs_stall. */
	return from ? read(ffs->ep0, &nothing, 0) : write(ffs->ep0, &nothing, 0);
}

void ffs_reply(struct ffs *ffs, const void *data, size_t length)
{
	data_stage(ffs, data, NULL, length);
}

bool ffs_receive(struct ffs *ffs, void *data, size_t length)
{
	return data_stage(ffs, NULL, data, length) == (ssize_t)length;
}

/* FunctionFS stalls a request that is answered in the wrong direction. */
void ffs_stall(struct ffs *ffs, const struct usb_ctrlrequest *setup)
{
	char nothing = 0;

	data_stage(ffs, setup->bRequestType & USB_DIR_IN ? NULL : &nothing, &nothing, 0);
}
