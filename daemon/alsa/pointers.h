/* SPDX-License-Identifier: MIT */
/*
 * A card's two ring pointers, exchanged with the kernel in one system call. Where the kernel does
 * not share them in memory, as on ARM, alsa-lib makes three or four for each block.
 */
#ifndef ALSA_POINTERS_H
#define ALSA_POINTERS_H

#include <stdbool.h>
#include <stdint.h>

struct pointers {
	int fd;
	unsigned long boundary; /* The kernel's pointers wrap here. */
	unsigned long application, hardware;
	int64_t frames; /* `hardware`, without the wrapping. */
	double time_s; /* When the kernel found it there. */
};

/* For a PCM that has just started. */
void pointers_init(struct pointers *pointers, int fd, unsigned long boundary);
void pointers_advance(struct pointers *pointers, unsigned long frames);

/*
 * Tells `application`, and learns `hardware`: as it is now if the driver `is_asked`, and otherwise
 * as of the last interrupt or asking. False if the PCM has failed.
 */
bool pointers_exchange(struct pointers *pointers, bool is_asked);

#endif
