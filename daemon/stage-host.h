/* SPDX-License-Identifier: MIT */
/* Gives the engine's stages what they may not get for themselves: a plugin, and threads. */
#ifndef DAEMON_STAGE_HOST_H
#define DAEMON_STAGE_HOST_H

#include "daemon/stages/stage.h"

extern const struct stage_host stage_host;

#endif
