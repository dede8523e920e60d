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

/* memory_lock does this. It is to be done again for a new configuration. */
void memory_touch_code(const struct config *config);

/* Before memory is handed over. `touched_end` starts as NULL, and is the caller's to keep. */
void memory_touch_heap(char **touched_end);

#endif
