// SPDX-License-Identifier: MIT
/* Gets the bytes of a dump: the device descriptor, then every configuration in full. */
#pragma once

#include "verifier/model.h"

/* Returns NULL and sets errno on failure. */
struct model *dump_read_device(struct device *device);
