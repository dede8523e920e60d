/* SPDX-License-Identifier: MIT */
/* The engine on its real-time thread, with the transport whose packets wake it. */
#ifndef SERVICE_AUDIO_THREAD_H
#define SERVICE_AUDIO_THREAD_H

#include "daemon/engine/engine.h"
#include "daemon/usb/transport.h"

struct audio_thread;

/* `status_changed` is sent when the engine's status is worth reading. */
struct audio_thread *audio_thread_new(const struct context *context, ev_async *status_changed,
				      struct error *error);

/* The engine must have no ports, clips or devices left. */
void audio_thread_free(struct audio_thread *thread);
struct engine *audio_thread_engine(struct audio_thread *thread);

/* Where a transport adds what should wake the thread, edge-triggered. */
int audio_thread_epoll_fd(const struct audio_thread *thread);

/* Takes NULL. A transport is set before its ports, and taken away before it is freed. */
void audio_thread_set_transport(struct audio_thread *thread, struct transport *transport);

/* Gives the transport the pitches that its ports cannot apply themselves. */
void audio_thread_tune(struct audio_thread *thread, const struct engine_status *status);

/* Waits for the thread's answer: whether an open stream is beyond our own help. */
bool audio_thread_is_stuck(struct audio_thread *thread);
bool audio_thread_is_real_time(const struct audio_thread *thread);

#endif
