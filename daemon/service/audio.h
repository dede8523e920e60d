/* SPDX-License-Identifier: MIT */
/*
 * Tells the engine what to do: it gives it the host's ports and the clips, and makes its mix from
 * the values that are to be heard and from what the codec's mixer applies. It lasts as long as the
 * process, through any change of the configuration.
 */
#ifndef SERVICE_AUDIO_H
#define SERVICE_AUDIO_H

#include "daemon/service/audio-thread.h"
#include "daemon/service/clip-clients.h"
#include "daemon/service/demand.h"
#include "daemon/service/dropouts.h"
#include "daemon/service/swell.h"

/* Others may read the members, and use the parts. */
struct audio {
	const struct context *context;
	const struct control_values *heard;
	struct audio_thread *thread;
	struct supervisor *supervisor;
	struct demand demand;
	struct swell swell;
	struct dropouts *dropouts;
	struct clip_sink clip_sink;
	struct engine_status status; /* As last read. */
	const struct port *ports[STREAMS];

	const struct clip *clips[MAX_CLIPS];
	struct supervisor_owner owner;
	ev_async status_changed;
	struct mix mix;
	bool is_hushed, lacks_chat;
};

/* `heard` outlives it. Fails if the codec is there but can never do. */
struct audio *audio_new(const struct context *context, const struct control_values *heard,
			struct error *error);
void audio_free(struct audio *audio);

/* Says whether the transport can carry a chat. Until then, it is taken to. */
void audio_offer_chat(struct audio *audio, bool can_carry);

/* The values to be heard have changed. */
void audio_follow_controls(struct audio *audio);

/* NULL closes the stream. */
void audio_set_port(struct audio *audio, enum stream_id stream, struct port *port);
void audio_read_status(struct audio *audio);

/* Fades both directions out, or in again. Returns how long it takes until that is heard. */
double audio_hush(struct audio *audio, bool hushes);

/* The configuration and the values have been replaced. If memory is short, nothing changes. */
bool audio_reconfigure(struct audio *audio, struct error *error);

#endif
