// SPDX-License-Identifier: MIT
#include "tests/daemon/engine/probe.h"

#include "tests/lib/signals.h"

void probe_set_rate(struct probe *probe, unsigned int rate_hz)
{
	probe->rate_hz = rate_hz;
	probe->cosine = cos(2 * M_PI * probe->hz / rate_hz);
	probe->sine = sin(2 * M_PI * probe->hz / rate_hz);
	probe->phasor[0] = 1;
	probe->phasor[1] = 0;
}

void probe_make(struct probe *probe, int32_t *samples, unsigned int channels, size_t frames,
		double time_s)
{
	double x = probe->phasor[0], y = probe->phasor[1];

	if (probe->amplitude && !probe->heard.onset_s)
		probe->heard.onset_s = time_s;
	for (size_t i = 0; i < frames; i++, samples += channels) {
		double turned = x * probe->cosine - y * probe->sine;

		samples[0] = samples[channels - 1] =
			(int32_t)((probe->offset + x * probe->amplitude) * 0x1p31);
		y = y * probe->cosine + x * probe->sine;
		x = turned;
	}
	/* After a silence the tone begins at its crest, so that its onset is sharp. */
	probe->phasor[0] = probe->amplitude ? x : 1;
	probe->phasor[1] = probe->amplitude ? y : 0;
}

void probe_hear(struct probe *probe, const int32_t *samples, unsigned int channels, size_t frames,
		double time_s)
{
	double last = probe->last[0], before = probe->last[1];
	struct hearing heard = probe->heard;

	for (size_t i = 0; i < frames; i++) {
		double sample = samples[i * channels] * 0x1p-31;

		heard.peak = MAX(heard.peak, fabs(sample));
		heard.step = MAX(heard.step, fabs(sample - last));
		heard.bend = MAX(heard.bend, fabs(sample - 2 * probe->cosine * last + before));
		probe->silence = sample ? 0 : probe->silence + 1;
		heard.longest_silence = MAX(heard.longest_silence, probe->silence);
		if (!heard.onset_s && sample > probe->amplitude / 2)
			heard.onset_s = time_s + (double)i / probe->rate_hz;
		if (heard.frames + i < probe->recording_frames)
			probe->recording[heard.frames + i] = (float)sample;
		before = last;
		last = sample;
	}
	heard.frames += frames;
	probe->heard = heard;
	probe->last[0] = last;
	probe->last[1] = before;
}

double probe_thd_n_db(const struct probe *probe, const float *samples, size_t frames)
{
	size_t window = probe->rate_hz / 10, half = window / 2, windows = frames / window;
	double power = 0;

	for (size_t i = 0; i < windows; i++, samples += window) {
		double frequency = probe->hz / probe->rate_hz;

		for (int round = 0; round < 2; round++) {
			double turn = tone_fit(samples + half, half, 1, frequency).phase -
				      tone_fit(samples, half, 1, frequency).phase;

			frequency += remainder(turn / (2 * M_PI) - frequency * (double)half, 1) /
				     (double)half;
		}
		power += pow(10, tone_fit(samples, window, 1, frequency).residual_db / 10);
	}
	return 10 * log10(power / (double)windows);
}

double random_lateness_s(uint64_t *random, double mean_s)
{
	return mean_s ? -mean_s * log((1 + unit_random(random, 1 << 16)) * 0x1p-16) : 0;
}
