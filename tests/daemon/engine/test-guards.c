// SPDX-License-Identifier: MIT
/* The ear never gets more than was asked for, and what is said under a mute is never sent. */
#include <stdio.h>

#include "daemon/dsp/voice/library.h"
#include "tests/daemon/engine/world.h"
#include "tests/daemon/stages/bench.h"

#define UNHEARD 0x1p-16 /* Half the least step of 16 bits. */
#define BELL(hz, db, q) "'Filter: ON PK Fc " #hz " Hz Gain " #db " dB Q " #q "'"
#define FIVE(line) line "," line "," line "," line "," line
#define PREAMP "'parametric_eq': 'Preamp: -30 dB'"
#define CHEAP "'codec': {'rate': 16000}" /* For the emulated processors' sake. */
#define FLAT "'parametric_eq': false"

static struct world *begin(const char *json)
{
	struct world *world = world_new(json, 1);

	world_begin_call(world);
	world_advance(world, 0.2);
	return world;
}

static double peak(struct world *world, enum stream_id id, double seconds)
{
	world_run(world, seconds);
	return world->sinks[id].heard.peak;
}

static const char *microphone_with(const char *keys)
{
	static char json[256];

	snprintf(json, sizeof(json),
		 "{" CHEAP ", 'sidetone': false, 'microphone': {'effects': " ALL_EFFECTS ", %s}}",
		 keys);
	return json;
}

static void close_microphone(struct world *world, bool by_hush, bool closed)
{
	world->hushed[CAPTURE] = by_hush && closed;
	world_set_control(world, "microphone.mute", !by_hush && closed);
}

/* The talker stops at the very moment that the microphone opens. */
static void assert_secret_is_kept(struct world *world, bool by_hush, const char *reload)
{
	world->sources[MICROPHONE].amplitude = 0;
	world_advance(world, 0.4);
	close_microphone(world, by_hush, true);
	world_advance(world, ENGINE_RAMP_S + 0.003);
	world_run(world, 0);
	world->sources[MICROPHONE].amplitude = TONE_AMPLITUDE;
	world_advance(world, 0.1007);
	world->sources[MICROPHONE].amplitude = 0;
	close_microphone(world, by_hush, false);
	if (reload)
		world_reload(world, reload);
	world_advance(world, 0.35);
	assert_below(world->sinks[MICROPHONE].heard.peak, UNHEARD);
	world->sources[MICROPHONE].amplitude = TONE_AMPLITUDE;
	assert_above(peak(world, MICROPHONE, 0.35), TONE_AMPLITUDE / 10);
}

static void what_is_said_under_a_mute_is_never_sent(void **state)
{
	static const char *const keys[] = {
		"'high_pass_hz': false, 'parametric_eq': [" BELL(440, 6, 10) "]",
		"'high_pass_hz': false, 'beam': true, 'array': 'linear-2-big', 'gate_db': -60",
#if WITH_SPEEX
		"'high_pass_hz': false, 'noise_suppression': true",
#endif
	};

	for (size_t i = 0; i < 2 * COUNT(keys); i++) {
		struct world *world = begin(microphone_with(keys[i / 2]));

		world_set_stream(world, SPEAKER, 0);
		world_set_control(world, "microphone.equalizer.500", 6);
		world_set_control(world, "microphone.delay", i % 2 * MAX_DELAY_MS);
		assert_secret_is_kept(world, i % 2, NULL);
		assert_secret_is_kept(world, false, microphone_with(keys[i / 2]));
		assert_secret_is_kept(world, false,
				      microphone_with(keys[(i / 2 + 1) % COUNT(keys)]));
		world_free(world);
	}
}

static void a_mute_waits_for_a_devices_own_buffer(void **state)
{
	struct world *world = begin("{'microphone': {'high_pass_hz': false}}");

	world->devices[CAPTURE].device.delay_frames = 4800;
	world_set_control(world, "microphone.mute", 1);
	world_advance(world, 0.05);
	world_set_control(world, "microphone.mute", 0);
	assert_near(peak(world, MICROPHONE, 0.1), 0, 0);
	assert_near(peak(world, MICROPHONE, 0.05), TONE_AMPLITUDE, 0.001);
	world_free(world);
}

static void a_mute_holds_from_the_first_frame(void **state)
{
	struct world *world = begin("{}");

	world_set_stream(world, MICROPHONE, 0);
	world_set_control(world, "microphone.mute", 1);
	world_set_stream(world, MICROPHONE, 48000);
	assert_near(peak(world, MICROPHONE, 0.1), 0, 0);
	world_close_device(world, CAPTURE);
	world_open_device(world, CAPTURE, false);
	assert_near(peak(world, MICROPHONE, 0.2), 0, 0);
	assert_int_equal(world->status.streams[MICROPHONE].state, STREAM_FLOWING);
	world_free(world);
}

/* `before` is the settled peak, and the change has just been asked for. Returns the next. */
static double assert_never_louder(struct world *world, double before)
{
	const double meanwhile = peak(world, SPEAKER, 0.5), after = peak(world, SPEAKER, 0.02);

	assert_below(meanwhile, 1.02 * fmax(before, after) + UNHEARD / 256);
	assert_above(world->status.limiter_gain, 0.999);
	return after;
}

static void choose_preset(struct world *world, int32_t preset)
{
	values_set(&world->values, control_named(world->values.table, "speaker.preset"),
		   ALL_CHANNELS, preset, ORIGIN_SET);
	world_update_mix(world);
}

static void no_change_between_presets_of_equal_loudness_is_louder(void **state)
{
	static const char json[] =
		"{" CHEAP ", 'sidetone': {'muted': true}, 'programmable_mixer': true,"
		" 'speaker': {'effects': ['mid', 'equalizer']}, 'presets': {"
		" 'a': {'controls': {'speaker.volume': -30, 'speaker.mix.left': 0}},"
		" 'b': {" PREAMP ", 'controls': {'speaker.volume': 0, 'speaker.mix.left': 0}},"
		" 'c': {'controls': {'speaker.volume': 0, 'speaker.mix.left': -30}},"
		" 'd': {'parametric_eq': 'Preamp: -16 dB', 'controls': {'speaker.volume': 0,"
		"  'speaker.mix.left': 0, 'speaker.mid': -12, 'speaker.equalizer.500': -12}}}}";
	static const int32_t tour[] = { 1, 2, 3, 0, 2, 0, 3, 1, 3, 2, 1, 0 };
	struct world *world = begin(json);
	double level = peak(world, SPEAKER, 0.02), loudest = level;

	for (size_t i = 0; i < COUNT(tour); i++) {
		choose_preset(world, tour[i]);
		level = assert_never_louder(world, level);
		assert_near(20 * log10(level / TONE_AMPLITUDE), -30, 1.5);
		loudest = fmax(loudest, level);
	}
	/* Each of these interrupts the last, at any point. */
	for (int i = 0; i < 200; i++) {
		if (unit_random(&world->random, 4))
			choose_preset(world, (int32_t)unit_random(&world->random, 4));
		else
			world_reload(world, json);
		assert_below(peak(world, SPEAKER, unit_random(&world->random, 1000) * 1e-4),
			     1.02 * loudest);
	}
	world_advance(world, 0.4);
	assert_near(20 * log10(peak(world, SPEAKER, 0.02) / TONE_AMPLITUDE), -30, 1.5);
	world_free(world);
}

static void no_reload_between_a_preamp_and_a_volume_is_louder(void **state)
{
	struct world *world = begin("{'sidetone': false, 'chat': {}, 'speaker': {" PREAMP "}}");
	static const char *const volumes[] = { "speaker.volume", "chat.volume" };

	for (int round = 0; round < 4; round++) {
		const bool by_volume = round % 2 == 0;
		double level;

		if (round == 2) {
			world_set_stream(world, SPEAKER, 0);
			world_set_stream(world, CHAT, 48000);
		}
		world_set_control(world, volumes[round / 2], by_volume ? 0 : -30);
		world_advance(world, 0.3);
		level = peak(world, SPEAKER, 0.02);
		values_set(&world->values, control_named(world->values.table, volumes[round / 2]),
			   ALL_CHANNELS, by_volume ? -30 * CONTROL_SCALE : 0, ORIGIN_SET);
		world_reload(world,
			     by_volume ? "{'sidetone': false, 'chat': {}, 'speaker': {" FLAT "}}" :
					 "{'sidetone': false, 'chat': {}, 'speaker': {" PREAMP
					 "}}");
		assert_near(assert_never_louder(world, level), level, level / 100);
		assert_near(20 * log10(level / TONE_AMPLITUDE), -30, 0.1);
	}
	world_free(world);
}

static void boosts_that_are_cut_again_are_as_loud_as_none(void **state)
{
	struct world *world = world_new(
		"{'sidetone': false, 'speaker': {'volume': {'default_db': -50}, 'parametric_eq': "
		"[" FIVE(BELL(440, 40, 1)) "," FIVE(BELL(440, -40, 1)) "]}}",
		1);

	world_begin_call(world);
	assert_near(20 * log10(peak(world, SPEAKER, 0.5) / TONE_AMPLITUDE), -50, 0.1);
	world_free(world);
}

/* No stage that works gives the guard anything to do, so this test breaks a gain before it. */
static void the_ceiling_follows_the_volume_whatever_comes_before(void **state)
{
	struct world *world =
		begin("{'sidetone': false, 'speaker': {'volume': {'per_channel': true}}}");
	const struct control *volume = control_named(world->values.table, "speaker.volume");
	struct mix mix;

	/* The left ear is the one that is heard here. */
	values_set(&world->values, volume, 0, -50 * CONTROL_SCALE, ORIGIN_HOST);
	values_set(&world->values, volume, 1, 0, ORIGIN_HOST);
	mix_compute(&mix, &world->config, &world->values, &(struct mix_context){ 0 });
	engine_set_mix(world->engine, &mix, ENGINE_RAMP_S);
	world_advance(world, 0.1);
	mix.stream[0] = 1000;
	engine_set_mix(world->engine, &mix, ENGINE_RAMP_S);
	assert_between(20 * log10(peak(world, SPEAKER, 0.2)), -50, -50 + 3.6);
	assert_below(world->status.limiter_gain, 0.1);
	world_free(world);
}

/* The samples of this tone reach full scale, and the waveform between them is 3 dB higher. */
static void full_scale_sound_with_sidetone_passes_the_guard_untouched(void **state)
{
	static const char *const configs[] = {
		"{'sidetone': {'volume': {'default_db': 0}}}",
		"{'sidetone': false}",
		"{'sidetone': false, 'speaker': {'eq_headroom': false, 'effects': ['treble'],"
		" 'parametric_eq': [" BELL(11025, 9, 1) "]}}",
	};

	for (size_t i = 0; i < COUNT(configs); i++) {
		struct world *world = world_new(configs[i], 1);
		struct probe *source = &world->sources[SPEAKER];

		world->sources[MICROPHONE].amplitude = 0.99;
		source->hz = 11025;
		world_begin_call(world);
		world_set_control(world, "speaker.volume", -30);
		world_set_stream(world, SPEAKER, 44100);
		source->amplitude = 0.999 * M_SQRT2;
		source->phasor[0] = source->phasor[1] = M_SQRT1_2;
		if (i == 2)
			world_set_control(world, "speaker.treble", 12);
		assert_above(peak(world, SPEAKER, 0.3), 1.39 * pow(10, -30 / 20.0));
		assert_true(world->status.limiter_gain == 1);
		world_free(world);
	}
}

static void a_stalled_codec_does_not_save_up_sound_at_the_old_volume(void **state)
{
	struct world *world = begin("{'sidetone': false}");
	const struct device *device = &world->devices[PLAYBACK].device;

	world->devices[PLAYBACK].stalled = true;
	world_advance(world, 0.09);
	world_set_control(world, "speaker.mute", 1);
	world->devices[PLAYBACK].stalled = false;
	world_advance(world,
		      (double)device->period_frames / device->rate_hz + ENGINE_RAMP_S + 0.008);
	assert_near(peak(world, SPEAKER, 0.2), 0, 0);
	world_free(world);
}

static void a_hush_leaves_the_ear_nothing_once_its_ramp_has_ended(void **state)
{
	struct world *world =
		begin("{'chat': {}, 'speaker': {'parametric_eq': [" BELL(440, 12, 20) "]}}");

	world_set_stream(world, CHAT, 48000);
	world_advance(world, 0.2);
	world->hushed[PLAYBACK] = true;
	world_update_mix(world);
	world_advance(world, ENGINE_RAMP_S + latency_ms(world->config.latency) * 1e-3 + 0.001);
	assert_near(peak(world, SPEAKER, 0.1), 0, 0);
	world->hushed[PLAYBACK] = false;
	world_update_mix(world);
	assert_above(peak(world, SPEAKER, 0.05), 0.01);
	world_free(world);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(what_is_said_under_a_mute_is_never_sent),
		cmocka_unit_test(a_mute_waits_for_a_devices_own_buffer),
		cmocka_unit_test(a_mute_holds_from_the_first_frame),
		cmocka_unit_test(no_change_between_presets_of_equal_loudness_is_louder),
		cmocka_unit_test(no_reload_between_a_preamp_and_a_volume_is_louder),
		cmocka_unit_test(boosts_that_are_cut_again_are_as_loud_as_none),
		cmocka_unit_test(the_ceiling_follows_the_volume_whatever_comes_before),
		cmocka_unit_test(full_scale_sound_with_sidetone_passes_the_guard_untouched),
		cmocka_unit_test(a_stalled_codec_does_not_save_up_sound_at_the_old_volume),
		cmocka_unit_test(a_hush_leaves_the_ear_nothing_once_its_ramp_has_ended),
	};

#if WITH_SPEEX
	bench_library = &voice_speex;
#endif
	return cmocka_run_group_tests(tests, NULL, NULL);
}
