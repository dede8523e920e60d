/* SPDX-License-Identifier: MIT */
/*
 * Keeps page faults away from the audio thread, where one from an SD card would be a dropout.
 * Locking the whole process would triple its size. So pages are locked as they are first used, and
 * all that the audio thread will use is touched beforehand.
 */
#ifndef SERVICE_MEMORY_H
#define SERVICE_MEMORY_H

#include "descriptors/config.h"

/* Once, before any other thread starts. */
void memory_lock(const struct config *config);

/* Brings in the code that this configuration needs. Call it again before each reload. */
void memory_touch_code(const struct config *config);

/*
 * Brings in the heap, before new objects go to the audio thread. `touched_end` starts as NULL, and
 * the caller keeps it between calls.
 */
void memory_touch_heap(char **touched_end);

#endif
