/* SPDX-License-Identifier: MIT */
/* The parts that one configuration makes: how they are started, changed and stopped. */
#ifndef SERVICE_ASSEMBLY_H
#define SERVICE_ASSEMBLY_H

#include "daemon/service/jacks.h"
#include "daemon/service/link.h"
#include "daemon/service/recovery.h"

/* Each part is NULL until it is made, and `jacks` and `buttons` if there are none. */
struct assembly {
	const struct context *context;
	struct config *config; /* The context's. */
	struct control_listener *listener; /* It is told of controls after the audio. */

	struct state *state;
	struct recovery *recovery;
	struct audio *audio;
	struct clip_clients *clips;
	struct jacks *jacks;
	struct buttons *buttons;
	struct usb_link *link;
};

/* After a failure, it is to be stopped all the same. */
bool assembly_start(struct assembly *assembly, struct error *error);
void assembly_stop(struct assembly *assembly);

/* Changes no more than it must. After RELOAD_FAILED, it has stopped. */
enum reload_result assembly_change(struct assembly *assembly, const struct config *next,
				   struct error *error);

#endif
