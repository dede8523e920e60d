/* SPDX-License-Identifier: MIT */
/* Why the running kernel has no patched FunctionFS, and what brings it back. */
#ifndef FFS_MODULE_ADVICE_H
#define FFS_MODULE_ADVICE_H

#include "daemon/ffs/ffs.h"

/* Appends sentences to the error that came with FFS_UNPATCHED or FFS_OUTDATED. */
void module_advise(struct error *error, enum ffs_result result);

#endif
