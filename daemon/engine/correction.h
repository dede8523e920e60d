/* SPDX-License-Identifier: MIT */
/* What suits the sound to the headphones: crossfeed, and the chosen preset's equaliser. */
#ifndef ENGINE_CORRECTION_H
#define ENGINE_CORRECTION_H

#include "daemon/control/mix.h"

struct correction;

/* NULL if memory is short. */
struct correction *correction_new(const struct config *config, unsigned int rate_hz);
void correction_free(struct correction *correction);

/* Takes over from one for the same channels and rate, and fades from what that was doing. */
void correction_adopt(struct correction *correction, struct correction *old);
void correction_set_mix(struct correction *correction, const struct mix *mix);

/* Forgets past audio, and jumps to the mix. */
void correction_reset(struct correction *correction);

/* False while correction_process would leave every sample as it is. */
bool correction_active(const struct correction *correction);
void correction_process(struct correction *correction, float *samples, size_t frames);

#endif
