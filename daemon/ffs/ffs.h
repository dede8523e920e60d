/* SPDX-License-Identifier: MIT */
/* One FunctionFS instance: its descriptors, its events, ep0's data stage and its endpoints' files.
 */
#ifndef FFS_FFS_H
#define FFS_FFS_H

#include <linux/usb/functionfs.h>

#include "descriptors/writer.h"
#include "support/error.h"

/* From the patch in kernel/. */
#define FFS_FLAG_AUDIO (1u << 16)
#define FFS_EVENT_SET_ALT 16

#define FFS_MAX_ENDPOINTS 7 /* Three streams, two of feedback and two of status. */

struct ffs_params {
	const char *instance; /* As given to gadget_add_functionfs. */
	unsigned int flags;
	const struct writer *full_speed, *high_speed;
	const char *const *strings;
	unsigned int string_count;
};

struct ffs {
	int ep0;
	struct {
		unsigned int address;
		int fd;
	} endpoints[FFS_MAX_ENDPOINTS];
	unsigned int endpoint_count;
};

/* Leaves no mount behind. If the kernel does not know one of the flags, errno is ENOSYS. */
bool ffs_open(struct ffs *ffs, const struct ffs_params *params, struct error *error);

/* Safe after a failed open. */
void ffs_close(struct ffs *ffs);

/* -1 if there is no such endpoint. */
int ffs_endpoint(const struct ffs *ffs, unsigned int address);

/* False if none is waiting. A SETUP must be answered before the next is read. */
bool ffs_next_event(struct ffs *ffs, struct usb_functionfs_event *event);

/* The three answers to a SETUP. None waits long for a host that has gone quiet. */
void ffs_reply(struct ffs *ffs, const void *data, size_t length);
bool ffs_receive(struct ffs *ffs, void *data, size_t length);
void ffs_stall(struct ffs *ffs, const struct usb_ctrlrequest *setup);

#endif
