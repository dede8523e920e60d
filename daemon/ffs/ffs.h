/* SPDX-License-Identifier: MIT */
/* One FunctionFS instance: its descriptors, its events, its control requests and its endpoints. */
#ifndef FFS_FFS_H
#define FFS_FFS_H

#include <linux/usb/functionfs.h>

#include "daemon/ffs/patch.h"
#include "descriptors/writer.h"
#include "support/error.h"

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

enum ffs_result {
	FFS_OPENED,
	FFS_FAILED,
	FFS_UNPATCHED, /* The kernel does not know FFS_FLAG_AUDIO. */
	FFS_OUTDATED, /* It knows the flag, but not the ioctls that go with it. */
};

/* Leaves no mount behind. With FFS_FLAG_AUDIO, the descriptors must have an endpoint. */
enum ffs_result ffs_open(struct ffs *ffs, const struct ffs_params *params, struct error *error);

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
