// SPDX-License-Identifier: MIT
#pragma once

#include "verifier/model.h"

/* The last step of parsing: fills in the model's functions from its configurations. */
void functions_find(struct model *model);
