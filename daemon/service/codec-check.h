/* SPDX-License-Identifier: MIT */
/*
 * Whether the codec suits the next configuration, found without a sound or a write. It may sleep.
 */
#ifndef SERVICE_CODEC_CHECK_H
#define SERVICE_CODEC_CHECK_H

#include "daemon/service/codec-mixer.h"

/*
 * `cards` has those in use, and gets those that `next` will use, as far as they can be known. The
 * PCM of a card that is in use cannot be tried, so opening it again may still fail.
 */
bool codec_check(const struct config *present, const struct config *next, int cards[DIRECTIONS],
		 struct error *error);

/* Whether both name the same device, and need it. */
bool codec_stays(const struct config *present, const struct config *next, enum direction direction);

#endif
