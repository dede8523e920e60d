/* SPDX-License-Identifier: MIT */
/* Neural noise suppression, by RNNoise. The library is loaded only when it is asked for. */
#ifndef DAEMON_RNNOISE_H
#define DAEMON_RNNOISE_H

#include "daemon/dsp/voice/library.h"
#include "support/error.h"

extern const struct voice_library voice_rnnoise;

bool rnnoise_is_installed(struct error *error);

#endif
