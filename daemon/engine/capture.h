/* SPDX-License-Identifier: MIT */
/* The codec's capture side: it feeds the monitors, and runs the microphone's chain. */
#ifndef ENGINE_CAPTURE_H
#define ENGINE_CAPTURE_H

#include "daemon/dsp/meter.h"
#include "daemon/engine/clips.h"
#include "daemon/engine/duplex.h"
#include "daemon/engine/status.h"

struct capture;

/* It borrows the clock and the clips. `old` is one that it will adopt, or NULL. */
struct capture *capture_new(const struct config *config, const struct device_clock *clock,
			    const struct clips *clips, const struct stage_host *host,
			    const struct capture *old);
void capture_free(struct capture *capture);

/* Takes over from one for the same device, with no gap. Its mix is to be set again. */
void capture_adopt(struct capture *capture, struct capture *old);
void capture_set_mix(struct capture *capture, const struct mix *mix, double ramp_s);

/* Borrows it. NULL while there is no playback. */
void capture_set_duplex(struct capture *capture, struct duplex *duplex);

struct meter *capture_meter(struct capture *capture);

/* Reads all that has been captured, and returns how many frames that is. */
size_t capture_read(struct capture *capture);

/*
 * Makes those frames ready for the host, and returns them. The caller may change them. `exact` says
 * that they would reach the host bit for bit.
 */
float *capture_process(struct capture *capture, size_t frames, bool exact);

/* What that adds to the delay. */
double capture_delay_s(const struct capture *capture);

/* The longest that may pass between two reads. */
double capture_interval_s(const struct capture *capture);

/* It may be NULL. */
struct microphone_status capture_describe(const struct capture *capture);

#endif
