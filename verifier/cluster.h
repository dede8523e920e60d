// SPDX-License-Identifier: MIT
/* Counts the channels at any entity. */
#pragma once

#include "verifier/request.h"

/* These return 0 where the answer is unknown, as for a Class 3 cluster in a dump. */
unsigned cluster_channels(struct run *run, unsigned id);
unsigned entity_channels(struct run *run, const struct entity *entity);
unsigned mixer_inputs(struct run *run, const struct entity *mixer);
