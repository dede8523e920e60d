/* SPDX-License-Identifier: MIT */
/* Keeps a copy of the configuration that runs, for a later start whose own file fails. */
#ifndef SERVICE_LAST_GOOD_H
#define SERVICE_LAST_GOOD_H

#include "daemon/context.h"
#include "gadget-config/file/config-file.h"

/* Not in state_directory, which a wrong file cannot be asked for. */
#define LAST_GOOD_PATH CONFIG_STATE_DIRECTORY "/last-good.json"

struct last_good;

/* NULL if memory is short. */
struct last_good *last_good_new(struct ev_loop *loop, const struct edited *edited);
void last_good_free(struct last_good *last_good);

/* Writes the file, without the edits, in the background, unless the copy has it already. */
void last_good_keep(struct last_good *last_good);

#endif
