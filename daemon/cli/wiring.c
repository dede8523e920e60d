// SPDX-License-Identifier: MIT
#include "daemon/cli/wiring.h"

#include <math.h>

#include "support/macros.h"

/* Time for the microphone's bias to settle, and for the codec's clock to be measured. */
#define SETTLE_S 0.4
#define TONES_FROM_S 1.4
#define TURN_S 1.0 /* How long each ear sounds. */
#define TONE_S 0.7
#define FADE_S 0.02
#define AHEAD_S 0.05
#define PIECE_FRAMES 64

void wiring_init(struct wiring *wiring, const struct config *config,
		 struct device *const devices[DIRECTIONS], double tone_dbfs, double now_s)
{
	struct number_list *heard = &wiring->heard_slots;

	*wiring = (struct wiring){ .amplitude = (float)pow(10, tone_dbfs / 20), .start_s = now_s };
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct stream_config *stream = &config->streams[direction_stream(d)];

		if (!devices[d])
			continue;
		device_clock_init(&wiring->sides[d].clock, devices[d], false);
		if (stream->present)
			wiring->sides[d].slots = stream->slots;
	}
	*heard = wiring->sides[CAPTURE].slots;
	for (unsigned int slot = 0; devices[CAPTURE] && slot < devices[CAPTURE]->channels; slot++)
		if (heard->count < MAX_CHANNELS && !number_list_has(heard, slot))
			heard->items[heard->count++] = slot;
	for (size_t i = 0; i < MAX_CHANNELS; i++)
		wiring->levels[i] = (struct wiring_level){ .lowest = 1, .highest = -1 };
}

static int turn_at(const struct wiring *wiring, double elapsed_s)
{
	double turn = floor((elapsed_s - TONES_FROM_S) / TURN_S);

	return turn >= 0 && turn < wiring->sides[PLAYBACK].slots.count ? (int)turn : -1;
}

int wiring_sounding(const struct wiring *wiring, double now_s)
{
	return turn_at(wiring, now_s - wiring->start_s);
}

static void make_frame(const struct wiring *wiring, double time_s, float *frame)
{
	double within_s = fmod(time_s - TONES_FROM_S, TURN_S);
	double fade = CLAMP(fmin(within_s, TONE_S - within_s) / FADE_S, 0, 1);
	int turn = turn_at(wiring, time_s);

	if (turn >= 0)
		frame[turn] =
			(float)(wiring->amplitude * fade * sin(2 * M_PI * WIRING_TONE_HZ * time_s));
}

static struct sample_layout layout_of(const struct device *device, const struct number_list *slots)
{
	return (struct sample_layout){
		.format = device->format,
		.channels = device->channels,
		.slots = slots->items,
		.slot_count = slots->count,
	};
}

static void play(struct wiring *wiring, struct wiring_side *side)
{
	struct device *device = side->clock.device;
	const unsigned int channels = side->slots.count;
	const struct sample_layout layout = layout_of(device, &side->slots);
	int64_t end = device->hardware + (int64_t)(AHEAD_S * device->rate_hz);
	size_t frames;
	uint8_t *area;

	device_seek(device, device->hardware);
	while (device->application < end &&
	       (frames = device->ops->map(device, PIECE_FRAMES, &area))) {
		float samples[PIECE_FRAMES * MAX_CHANNELS] = { 0 };

		for (size_t i = 0; i < frames; i++)
			make_frame(wiring,
				   (double)(device->application + (int64_t)i) / device->rate_hz,
				   samples + i * channels);
		samples_encode(area, &layout, samples, channels, frames);
		device->ops->commit(device, frames);
	}
}

static void listen(struct wiring *wiring, struct wiring_side *side)
{
	struct device *device = side->clock.device;
	const unsigned int channels = wiring->heard_slots.count;
	const struct sample_layout layout = layout_of(device, &wiring->heard_slots);
	float samples[PIECE_FRAMES * MAX_CHANNELS];
	size_t frames;
	uint8_t *area;

	while ((frames = device->ops->map(
			device, CLAMP(device->hardware - device->application, 0, PIECE_FRAMES),
			&area))) {
		samples_decode(samples, channels, area, &layout, frames);
		device->ops->commit(device, frames);
		for (size_t i = 0; i < frames * channels; i++) {
			struct wiring_level *level = &wiring->levels[i % channels];

			level->sum += samples[i];
			level->square_sum += (double)samples[i] * samples[i];
			level->lowest = fmin(level->lowest, samples[i]);
			level->highest = fmax(level->highest, samples[i]);
		}
		wiring->heard_frames += frames;
	}
}

bool wiring_run(struct wiring *wiring, double now_s)
{
	double elapsed_s = now_s - wiring->start_s;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct wiring_side *side = &wiring->sides[d];

		if (!side->clock.device)
			continue;
		if (!device_clock_sync(&side->clock, now_s))
			return false;
		if (elapsed_s < SETTLE_S) {
			side->first_s = now_s;
			side->first_position = side->clock.position;
		}
		if (d == PLAYBACK)
			play(wiring, side);
		else if (elapsed_s > SETTLE_S && elapsed_s < TONES_FROM_S)
			listen(wiring, side);
		else
			device_seek(side->clock.device, side->clock.device->hardware);
	}
	return elapsed_s < TONES_FROM_S + TURN_S * MAX(wiring->sides[PLAYBACK].slots.count, 1);
}

double wiring_rate_hz(const struct wiring *wiring, enum direction direction)
{
	const struct wiring_side *side = &wiring->sides[direction];
	double span_s = side->clock.now_s - side->first_s;

	return span_s > TURN_S && !side->clock.device->failed ?
		       (side->clock.position - side->first_position) / span_s :
		       0;
}

double wiring_offset(const struct wiring *wiring, unsigned int channel)
{
	return wiring->levels[channel].sum / (double)MAX(wiring->heard_frames, 1);
}

double wiring_level_dbfs(const struct wiring *wiring, unsigned int channel)
{
	const struct wiring_level *level = &wiring->levels[channel];
	double offset = wiring_offset(wiring, channel);

	if (level->lowest >= level->highest)
		return -INFINITY;
	return 10 * log10(2 * (level->square_sum / (double)wiring->heard_frames - offset * offset));
}

int wiring_other_live_slot(const struct wiring *wiring)
{
	double loudest_dbfs = -INFINITY;
	int slot = -1;

	for (unsigned int i = wiring->sides[CAPTURE].slots.count; i < wiring->heard_slots.count;
	     i++) {
		if (wiring_level_dbfs(wiring, i) > loudest_dbfs) {
			loudest_dbfs = wiring_level_dbfs(wiring, i);
			slot = (int)wiring->heard_slots.items[i];
		}
	}
	return slot;
}
