/* SPDX-License-Identifier: MIT */
/*
 * The board's side of the audio: the engine on its thread, set by the controls. The codec is opened
 * when there is something to hear, and released when there has been nothing for a while. The host
 * notices none of that.
 */
#ifndef SERVICE_AUDIO_H
#define SERVICE_AUDIO_H

#include "daemon/service/clip-clients.h"
#include "daemon/usb/transport.h"
#include "gadget-config/file/compare.h"

struct audio;

/* Fails if the codec is there but can never do. */
struct audio *audio_new(const struct context *context, struct error *error);
void audio_free(struct audio *audio);

/* Where a transport adds what should wake the audio thread, edge-triggered. */
int audio_epoll_fd(const struct audio *audio);

/* Each takes NULL. A transport is set before its ports, and taken away before it is freed. */
void audio_set_transport(struct audio *audio, struct transport *transport);
void audio_set_port(struct audio *audio, enum stream_id stream, struct port *port);

struct clip_sink *audio_clip_sink(struct audio *audio);

/* Before and after the configuration is changed in place. If that fails, it is to be changed back.
 */
void audio_prepare_change(struct audio *audio, const struct config *next,
			  struct config_change change);
bool audio_finish_change(struct audio *audio, struct config_change change, struct error *error);

/* Releases the codec for another program, for this long. */
void audio_lend_codec(struct audio *audio, unsigned int seconds);

/* Waits for the audio thread's answer: whether an open stream is beyond our own help. */
bool audio_is_stuck(struct audio *audio);

/* Adds its members to the status. */
void audio_describe(struct audio *audio, struct json_object *status);

/* Adds the events that would lead to the present state. */
void audio_list_present(struct audio *audio, struct json_object *events);

/* For systemd's status line. */
const char *audio_activity(const struct audio *audio);
const char *audio_codec_state(const struct audio *audio);

#endif
