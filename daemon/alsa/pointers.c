// SPDX-License-Identifier: MIT
/* A file of its own, because the kernel's header and alsa-lib's define the same names. */
#include "daemon/alsa/pointers.h"

#include <time.h>

#include <sound/asound.h>
#include <sys/ioctl.h>

void pointers_init(struct pointers *pointers, int fd, unsigned long boundary)
{
	*pointers = (struct pointers){ .fd = fd, .boundary = boundary };
}

void pointers_advance(struct pointers *pointers, unsigned long frames)
{
	pointers->application += frames;
	if (pointers->application >= pointers->boundary)
		pointers->application -= pointers->boundary;
}

bool pointers_exchange(struct pointers *pointers, bool is_asked)
{
	struct snd_pcm_sync_ptr both;
	unsigned long hardware;

	/* A flag for a member means that it is read, and not written. */
	both.flags = SNDRV_PCM_SYNC_PTR_AVAIL_MIN | (is_asked ? SNDRV_PCM_SYNC_PTR_HWSYNC : 0);
	both.c.control.appl_ptr = pointers->application;
	if (ioctl(pointers->fd, SNDRV_PCM_IOCTL_SYNC_PTR, &both) ||
	    both.s.status.state != SNDRV_PCM_STATE_RUNNING)
		return false;
	hardware = both.s.status.hw_ptr;
	pointers->frames += (int64_t)(hardware - pointers->hardware +
				      (hardware < pointers->hardware ? pointers->boundary : 0));
	pointers->hardware = hardware;
	pointers->time_s = (double)(long)both.s.status.tstamp.tv_sec +
			   (double)(long)both.s.status.tstamp.tv_nsec * 1e-9;
	return true;
}
