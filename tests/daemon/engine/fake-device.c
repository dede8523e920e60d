// SPDX-License-Identifier: MIT
#include "tests/daemon/engine/fake-device.h"

static struct fake_device *fake_of(struct device *device)
{
	return container_of(device, struct fake_device, device);
}

static void note_position(struct fake_device *fake)
{
	int64_t step =
		fake->device.is_batch ? (int64_t)fake->device.period_frames : fake->step_frames;

	fake->last_frame = fake->moved - fake->moved % step;
	fake->last_s = fake->now_s;
}

static void sync_position(struct device *device)
{
	struct fake_device *fake = fake_of(device);

	if (!device->is_batch)
		note_position(fake);
	device->hardware = fake->last_frame;
	device->failed |= fake->gone;
}

static bool last_position(struct device *device, int64_t *frame, double *time_s)
{
	*frame = fake_of(device)->last_frame;
	*time_s = fake_of(device)->last_s;
	return true;
}

static size_t map(struct device *device, size_t frames, uint8_t **area)
{
	size_t offset = device->application % FAKE_BUFFER_FRAMES;
	int64_t room = device->hardware - device->application +
		       (fake_of(device)->direction == PLAYBACK ? FAKE_BUFFER_FRAMES : 0);

	*area = (uint8_t *)&fake_of(device)->ring[2 * offset];
	return MIN(MIN(frames, FAKE_BUFFER_FRAMES - offset), (size_t)MAX(room, 0));
}

static void commit(struct device *device, size_t frames)
{
	struct fake_device *fake = fake_of(device);
	int64_t before = fake->last_frame;

	device->application += (int64_t)frames;
	if (fake->direction == CAPTURE || !device->reads_on_commit)
		return;
	sync_position(device);
	/* Writing a block takes a moment. */
	if (device->hardware != before)
		device->hardware_s = fake->now_s + 1e-6;
}

static void forward(struct device *device, int64_t frames)
{
	device->application += frames;
}

void fake_device_start(struct fake_device *fake, unsigned int rate_hz, bool is_batch, double now_s)
{
	static const struct device_ops ops = { sync_position, last_position, map, commit, forward };
	size_t period = is_batch ? rate_hz / 1000 :
				   roundup(512 * rate_hz / 48000,
					   fake->step_frames % 3 ? 64 : fake->step_frames);

	fake->device = (struct device){ &ops,
					SAMPLE_S32,
					2,
					rate_hz,
					period,
					FAKE_BUFFER_FRAMES,
					fake->step_frames > 8 ? fake->step_frames : 0,
					is_batch };
	fake->gone = false;
	fake->now_s = fake->last_s = now_s;
	fake->position = 0;
	fake->moved = fake->last_frame = 0;
	fake->period_end = (int64_t)period;
	fake->interrupt_s = INFINITY;
	memset(fake->ring, 0, sizeof(fake->ring));
	probe_set_rate(fake->probe, rate_hz);
	fake->probe->last[0] = fake->probe->last[1] = 0;
}

static void move_frames(struct fake_device *fake, double now_s, double rate_hz)
{
	fake->position += (now_s - fake->now_s) * rate_hz;
	fake->now_s = now_s;
	while (fake->moved < (int64_t)fake->position) {
		size_t offset = fake->moved % FAKE_BUFFER_FRAMES;
		size_t frames = MIN((size_t)((int64_t)fake->position - fake->moved),
				    FAKE_BUFFER_FRAMES - offset);
		double time_s = now_s - (fake->position - (double)fake->moved) / rate_hz;
		int32_t *area = &fake->ring[2 * offset];

		if (fake->direction == CAPTURE) {
			probe_make(fake->probe, area, 2, frames, time_s);
		} else {
			probe_hear(fake->probe, area, 2, frames, time_s);
			memset(area, 0, 2 * frames * sizeof(*area));
		}
		fake->moved += (int64_t)frames;
	}
}

void fake_device_run(struct fake_device *fake, double now_s)
{
	double rate_hz = fake->device.rate_hz * (1 + fake->ppm * 1e-6);
	int64_t period = (int64_t)fake->device.period_frames;

	while (!fake->stalled && !fake->gone) {
		double end_s = fake->now_s + ((double)fake->period_end - fake->position) / rate_hz;

		if (fake->interrupt_s == INFINITY && end_s <= now_s)
			fake->interrupt_s = MAX(end_s, fake->now_s) + 1e-7 +
					    random_lateness_s(&fake->random, fake->late_s);
		move_frames(fake, MIN(fake->interrupt_s, now_s), rate_hz);
		if (fake->interrupt_s > now_s)
			return;
		note_position(fake);
		fake->period_end = fake->moved - fake->moved % period + period;
		fake->interrupt_s = INFINITY;
	}
	fake->now_s = now_s;
	fake->interrupt_s = INFINITY;
}
