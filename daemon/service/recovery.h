/* SPDX-License-Identifier: MIT */
/*
 * Carries over to the next run what must not be lost even if this one is killed: a muted microphone
 * stays muted, and no volume comes back louder. It is a file in memory, written at every change. So
 * it also holds the settings that a full or read-only disk has not taken yet.
 */
#ifndef SERVICE_RECOVERY_H
#define SERVICE_RECOVERY_H

#include "daemon/service/state.h"

struct recovery;

/* Applies what the last run left. NULL if memory is short. The others take NULL. */
struct recovery *recovery_new(struct control_values *values, struct state *state,
			      const char *directory);

/* An orderly end has begun. Only the microphone's mute, as it is now, outlasts that. */
void recovery_stop(struct recovery *recovery);
void recovery_free(struct recovery *recovery);

#endif
