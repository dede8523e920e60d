/* SPDX-License-Identifier: MIT */
/* The audio's state in the user's terms. docs/socket.md lists the members. */
#ifndef SERVICE_AUDIO_STATUS_H
#define SERVICE_AUDIO_STATUS_H

#include "daemon/service/audio.h"

/* For the measured rate, the nominal one, and their difference in percent. */
#define WRONG_RATE                                                                               \
	"the codec runs at %.0f Hz when it is set to %u Hz (%+.1f %%), which is too far off to " \
	"correct; check that the overlay names the codec's crystal, and which side drives the "  \
	"clock"

/* Adds the members of the status that audio_read_status() last read to this object. */
void audio_status_describe(const struct audio *audio, struct json_object *object);

struct json_object *audio_status_meters(const struct audio *audio);
struct json_object *audio_status_codec_event(const struct audio *audio);
struct json_object *audio_status_stream_event(const struct audio *audio, enum stream_id id);

/* For systemd's status line. */
const char *audio_status_activity(const struct audio *audio);

/* Raises or clears those that it shows: a wrong clock, and voice processing that cannot keep up. */
void audio_status_raise_problems(const struct engine_status *status, struct problems *problems);

#endif
