// SPDX-License-Identifier: MIT
#include "daemon/service/memory.h"

#include <errno.h>
#include <link.h>
#include <malloc.h>
#include <semaphore.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "daemon/log.h"

static void touch(char *start, size_t bytes, int advice)
{
	size_t into_page = (uintptr_t)start % (uintptr_t)sysconf(_SC_PAGESIZE);

	madvise(start - into_page, bytes + into_page, advice);
}

static bool is_mathematics(const char *name)
{
	return strstr(name, "/libm.") || strstr(name, "/libspeexdsp.") ||
	       strstr(name, "/libkissfft");
}

/* Only these features call those libraries on the threads that move audio. */
static bool needs_mathematics(const struct config *config)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];

	return config->streams[SPEAKER].effects || microphone->effects || microphone->beam ||
	       stream_processes_voice(microphone) || microphone->compressor.present ||
	       config_convolves(config) ||
	       (config->buttons.present && config->buttons.ring_tone.present);
}

/* Brings in the program itself, which has no name here, and the libraries that audio needs. */
static int touch_object(struct dl_phdr_info *object, size_t size, void *config)
{
	const char *name = object->dlpi_name;

	(void)size;
	if (name[0] && !strstr(name, "/libaio.") && !strstr(name, "/libev.") &&
	    !(is_mathematics(name) && needs_mathematics(config)))
		return 0;
	for (const ElfW(Phdr) *part = object->dlpi_phdr;
	     part < object->dlpi_phdr + object->dlpi_phnum; part++)
		if (part->p_type == PT_LOAD)
			/* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives a number. */
			touch((char *)(object->dlpi_addr + part->p_vaddr), part->p_memsz,
			      MADV_POPULATE_READ);
	return 0;
}

void memory_touch_code(const struct config *config)
{
	dl_iterate_phdr(touch_object, (void *)config);
}

void memory_lock(const struct config *config)
{
	/* Those of the C library's functions that the audio thread may be the first to call. */
	void *const functions[] = { epoll_ctl, eventfd_write, ioctl,  memcpy,  memmove,
				    memset,    sem_post,      strcmp, syscall, write };

	/* All that is allocated then lies in one heap, which never shrinks. */
	mallopt(M_ARENA_MAX, 1);
	mallopt(M_MMAP_MAX, 0);
	mallopt(M_TOP_PAD, 0);
	malloc_trim(0);
	mallopt(M_TRIM_THRESHOLD, -1);
	if (mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT))
		log_warning("cannot lock memory (%s), so paging can cause dropouts",
			    strerror(errno));
	memory_touch_code(config);
	for (size_t i = 0; i < ARRAY_SIZE(functions); i++)
		touch(functions[i], sysconf(_SC_PAGESIZE), MADV_POPULATE_READ);
}

void memory_touch_heap(char **touched_end)
{
	char *end = sbrk(0), *start = *touched_end ? *touched_end : end - mallinfo2().arena;

	if (end > start)
		touch(start, end - start, MADV_POPULATE_WRITE);
	*touched_end = end;
}
