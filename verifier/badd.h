// SPDX-License-Identifier: MIT
#pragma once

#include "verifier/model.h"

/* Gives a BADD function the entities that its profile implies. */
void badd_infer(struct function *function);
