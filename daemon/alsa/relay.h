/* SPDX-License-Identifier: MIT */
/*
 * Makes any PCM look like a codec: a ring that runs free by a steady clock. A thread of its own
 * moves the audio between that ring and the PCM, with plain reads and writes, so a plugin may block
 * or be late. It keeps as much buffered as the PCM's bursts need, and more each time that proves
 * too little.
 */
#ifndef ALSA_RELAY_H
#define ALSA_RELAY_H

#include <alsa/asoundlib.h>

#include "daemon/engine/device.h"

struct relay;

/*
 * `device` has the PCM's parameters, and `slack_s` is how late a thread may be. `is_usb` says that
 * the PCM is a USB sound card's own. NULL on failure.
 */
struct relay *relay_new(snd_pcm_t *handle, const struct device *device, double slack_s,
			bool is_usb);

/* Waits until audio passes, and makes `device` the ring. Returns 0 or a negative error number. */
int relay_wait(struct relay *relay, struct device *device);

/* False if a plugin has hung. The PCM must then stay open. */
bool relay_stop(struct relay *relay);

void relay_sync(struct relay *relay, struct device *device);
bool relay_last_position(struct relay *relay, int64_t *frame, double *time_s);
size_t relay_map(struct relay *relay, int64_t frame, size_t frames, uint8_t **area);

#endif
