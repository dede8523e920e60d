/* SPDX-License-Identifier: MIT */
/* The running headset. It owns the parts, and answers the socket for them. */
#ifndef SERVICE_HEADSET_H
#define SERVICE_HEADSET_H

#include "daemon/service/reload.h"

struct headset;

/*
 * `config` was read from `file`, and gets the saved edits. It and `source` outlive the headset, and
 * a reload changes it. The headset takes over any responses that it has.
 */
struct headset *headset_new(struct ev_loop *loop, struct config *config, struct json_object *file,
			    const struct config_source *source, const char *socket_path,
			    struct error *error);

/*
 * From now on, each configuration that runs is kept as LAST_GOOD_PATH. If it was started from that
 * copy, `refusal` says what is wrong with the real file.
 */
void headset_keep_last_good(struct headset *headset, const struct error *refusal);

/* Whether it has ended the loop, because after a reload no configuration would start. */
bool headset_has_failed(const struct headset *headset);
void headset_free(struct headset *headset);

#endif
