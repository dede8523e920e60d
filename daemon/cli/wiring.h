/* SPDX-License-Identifier: MIT */
/*
 * The measurements of `usb-headset test`. First the microphones are heard in silence, and then a
 * tone sounds in each ear in turn. Like the engine, it is given devices and told the time.
 */
#ifndef CLI_WIRING_H
#define CLI_WIRING_H

#include "daemon/engine/device-clock.h"
#include "descriptors/config.h"

#define WIRING_TONE_HZ 440

struct wiring_level {
	double sum, square_sum, lowest, highest;
};

struct wiring_side {
	struct device_clock clock; /* Without a device if the direction is not in use. */
	struct number_list slots;
	double first_s, first_position;
};

struct wiring {
	struct wiring_side sides[DIRECTIONS];
	float amplitude;
	double start_s;
	struct number_list heard_slots; /* The microphone's, and then the codec's others. */
	struct wiring_level levels[MAX_CHANNELS]; /* For each of those. */
	size_t heard_frames;
};

/* A device may be NULL. */
void wiring_init(struct wiring *wiring, const struct config *config,
		 struct device *const devices[DIRECTIONS], double tone_dbfs, double now_s);

/* To be called every few milliseconds. False once it is over, or a device has failed. */
bool wiring_run(struct wiring *wiring, double now_s);

/* Which of the playback's slots sounds now; negative if none does. */
int wiring_sounding(const struct wiring *wiring, double now_s);

/* By the board's own clock. 0 if it could not be measured. */
double wiring_rate_hz(const struct wiring *wiring, enum direction direction);

/*
 * A microphone's offset as a share of full scale, and the level of the rest; a full sine is 0 dB.
 */
double wiring_offset(const struct wiring *wiring, unsigned int channel);
double wiring_level_dbfs(const struct wiring *wiring, unsigned int channel);

/* Of the slots that the microphone does not use, the loudest; negative if none has a signal. */
int wiring_other_live_slot(const struct wiring *wiring);

#endif
