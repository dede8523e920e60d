/* SPDX-License-Identifier: MIT */
/* What the patch in kernel/ adds to <linux/usb/functionfs.h>. docs/kernel.md explains each. */
#ifndef FFS_PATCH_H
#define FFS_PATCH_H

#include <stdint.h>
#include <sys/ioctl.h>

#define FFS_FLAG_AUDIO (1u << 16)
#define FFS_EVENT_SET_ALT 16

struct ffs_progress {
	int64_t offset;
	uint32_t done, missed;
};

#define FFS_ENDPOINT_RESTART _IO('g', 160)
#define FFS_ENDPOINT_RECORDS _IO('g', 161)
#define FFS_ENDPOINT_PROGRESS _IOWR('g', 162, struct ffs_progress)
#define FFS_RECORDS_MAX 16
#define FFS_RECORDS_MAX_BYTES 16384

#endif
