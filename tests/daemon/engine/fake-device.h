/* SPDX-License-Identifier: MIT */
/* One direction of a codec with a crystal of its own, late interrupts and a coarse position. */
#ifndef TESTS_FAKE_DEVICE_H
#define TESTS_FAKE_DEVICE_H

#include "daemon/engine/device.h"
#include "tests/daemon/engine/probe.h"

#define FAKE_BUFFER_FRAMES 6144

struct fake_device {
	struct device device;
	enum direction direction;
	struct probe *probe; /* The DAC's, or the ADC's source. */
	double ppm, late_s;
	unsigned int step_frames;
	bool stalled, gone;

	uint64_t random;
	double now_s, position, interrupt_s;
	int64_t moved, period_end, last_frame;
	double last_s;
	int32_t ring[FAKE_BUFFER_FRAMES * 2];
};

/* Stereo, with 32 bits. The settings before `random` are kept. */
void fake_device_start(struct fake_device *fake, unsigned int rate_hz, bool is_batch, double now_s);

/* Lets time pass. */
void fake_device_run(struct fake_device *fake, double now_s);

#endif
