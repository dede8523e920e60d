// SPDX-License-Identifier: MIT
/* RNNoise at the codec's rates. What it removes is measured on the virtual board. */
#include "daemon/dsp/voice/voice.h"
#include "daemon/rnnoise.h"
#include "tests/lib/signals.h"
#include "tests/lib/unit.h"

static void speech_keeps_its_level_and_comes_at_the_stated_delay(void **state)
{
	static const unsigned int rates_hz[] = { 8000, 16000, 22050, 44100, 48000, 96000 };

	if (!rnnoise_is_installed(&(struct error){ 0 }))
		skip();
	for (size_t i = 0; i < COUNT(rates_hz); i++) {
		const size_t frames = rates_hz[i], reach = rates_hz[i] / 1000;
		struct voice *voice = voice_new(&(struct voice_params){
			&voice_rnnoise, { 1, rates_hz[i], 0, VOICE_NOISE } });
		float *speech = calloc(2 * frames, sizeof(float)), *samples = speech + frames;
		const size_t stated = voice_delay_frames(voice);
		size_t found = 0;
		double best = 0;

		speech_fill(speech, frames, rates_hz[i], 1);
		memcpy(samples, speech, frames * sizeof(float));
		voice_process(voice, VOICE_NOISE, samples, speech, frames);
		for (size_t delay = stated - reach; delay <= stated + reach; delay++) {
			double sum = 0;

			for (size_t at = delay; at < frames; at++)
				sum += samples[at] * speech[at - delay];
			found = sum > best ? delay : found;
			best = fmax(best, sum);
		}
		print_message("%u Hz: %.1f ms\n", rates_hz[i], 1000.0 * stated / rates_hz[i]);
		assert_near(found, stated, 1 + reach / 10.0);
		assert_near(level_db(samples, frames, 1), level_db(speech, frames, 1), 2);
		voice_free(voice);
		free(speech);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(speech_keeps_its_level_and_comes_at_the_stated_delay),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
