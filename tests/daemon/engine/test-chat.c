// SPDX-License-Identifier: MIT
/* The second playback stream, beside the first and alone. */
#include "tests/daemon/engine/world.h"

#define LOUD "{'volume': {'default_db': 0}}"
#define GAMING "'sidetone': false, 'speaker': " LOUD ", 'chat': " LOUD
#define ASYNCHRONOUS "{'volume': {'default_db': 0}, 'sync': 'asynchronous'}"

static const char *const configs[] = {
	"{" GAMING "}",
	"{" GAMING ", 'latency': 'low'}",
	"{" GAMING ", 'latency': 'safe'}",
	"{" GAMING ", 'codec': {'clock_control': 'Trim'}}",
	"{'class': 'uac2', 'sidetone': false, 'speaker': " ASYNCHRONOUS ", 'chat': " ASYNCHRONOUS
	"}",
};

/* Only `heard` has a tone, so any flaw in it shows at the DAC. */
static struct world *begin(const char *json, uint64_t seed, enum stream_id heard)
{
	struct world *world = world_new(json, seed);

	world_set_crystal(world, seed % 2 ? 900 : -900);
	world_set_lateness(world, 50e-6);
	world->sources[heard == CHAT ? SPEAKER : CHAT].amplitude = 0;
	world_open_device(world, PLAYBACK, false);
	world_set_stream(world, heard, 48000);
	world_run(world, 0.1);
	return world;
}

static void assert_clean(struct world *world, double seconds, double amplitude)
{
	world_run(world, seconds);
	world_assert_clean(world, SPEAKER, amplitude);
}

static double measure_delay_s(struct world *world, enum stream_id id)
{
	world->sources[id].amplitude = 0;
	world_run(world, 0.075);
	world->sources[id].amplitude = TONE_AMPLITUDE;
	world->sources[id].heard.onset_s = 0;
	world_run(world, 0.075);
	return world->sinks[SPEAKER].heard.onset_s - world->sources[id].heard.onset_s;
}

static void either_comes_and_goes_without_a_glitch_in_the_other(void **state)
{
	static const unsigned int rates[] = { 48000, 0, 16000, 44100, 0, 96000, 8000, 0 };

	for (size_t i = 0; i < 8 * COUNT(configs); i++) {
		enum stream_id heard = i / 2 % 2 ? CHAT : SPEAKER,
			       other = heard == CHAT ? SPEAKER : CHAT;
		struct world *world = begin(configs[i / 8], i, heard);

		for (size_t step = 0; step < 2 * COUNT(rates); step++) {
			world->sinks[SPEAKER].heard = (struct hearing){ 0 };
			world_set_stream(world, other, rates[step % COUNT(rates)]);
			world_advance(world, 0.3 + unit_random(&world->random, 4000) * 1e-6);
			world_assert_clean(world, SPEAKER, TONE_AMPLITUDE);
		}
		assert_clean(world, 0.1, TONE_AMPLITUDE);
		assert_int_equal(world_dropouts(world, SPEAKER) + world_dropouts(world, CHAT), 0);
		world_free(world);
	}
}

static void the_first_keeps_its_delay_and_the_second_adds_little(void **state)
{
	for (size_t i = 0; i < 2 * COUNT(configs); i++) {
		struct world *world = begin(configs[i / 2], i, SPEAKER);
		double alone_s, chat_s;

		world_run(world, 3);
		alone_s = measure_delay_s(world, SPEAKER);
		world_set_stream(world, CHAT, 48000);
		world_run(world, 3);
		assert_near(measure_delay_s(world, SPEAKER), alone_s, 0.0001);
		world->sources[SPEAKER].amplitude = 0;
		chat_s = measure_delay_s(world, CHAT);
		assert_between(chat_s, alone_s, alone_s + 0.003);
		assert_near(world->status.streams[CHAT].latency_s, chat_s, 0.0002);
		world_free(world);
	}
}

static void a_packet_lost_from_either_is_not_heard_in_the_chat(void **state)
{
	struct world *world = begin(configs[0], 1, CHAT);

	world_set_stream(world, SPEAKER, 48000);
	world_run(world, 2);
	for (unsigned int i = 0; i < 12; i++) {
		world->ports[i % 2 ? CHAT : SPEAKER].to_lose = i % 4 ? 1 : 40;
		assert_clean(world, 0.2013, TONE_AMPLITUDE);
	}
	assert_int_equal(world->status.streams[CHAT].counts.lost_packets, 6);
	assert_int_equal(world_dropouts(world, CHAT), 0);
	world_free(world);
}

static void the_mix_lowers_one_and_never_raises_the_other(void **state)
{
	for (int side = -1; side <= 1; side += 2) {
		struct world *world = begin(configs[0], 1, side > 0 ? CHAT : SPEAKER);

		world_set_control(world, side > 0 ? "speaker.volume" : "chat.volume", -20);
		world_set_control(world, side > 0 ? "speaker.mute" : "chat.mute", 1);
		assert_clean(world, 0.1, TONE_AMPLITUDE);
		world_set_control(world, "chat.mix", 100 * side);
		assert_clean(world, 0.1, TONE_AMPLITUDE);
		world_set_control(world, "chat.mix", -50 * side);
		world_run(world, 0.05);
		assert_clean(world, 0.1, TONE_AMPLITUDE / 4);
		world_set_control(world, "chat.mix", -100 * side);
		world_run(world, 0.05);
		world_run(world, 0.05);
		assert_near(world->sinks[SPEAKER].heard.peak, 0, 0);
		world_free(world);
	}
}

static void the_limiter_holds_the_sum(void **state)
{
	struct world *world = begin("{'sidetone': false, 'chat': " LOUD
				    ", 'speaker': {'volume': {'default_db': 0}, 'limit_db': -6}}",
				    1, CHAT);

	world->sources[SPEAKER] = (struct probe){ 1234, 0.45 };
	world_set_stream(world, SPEAKER, 48000);
	world_run(world, 0.5);
	assert_between(world->sinks[SPEAKER].heard.peak, 0.48, 0.5012);
	assert_below(world->status.limiter_gain, 0.6);
	world_free(world);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(either_comes_and_goes_without_a_glitch_in_the_other),
		cmocka_unit_test(the_first_keeps_its_delay_and_the_second_adds_little),
		cmocka_unit_test(a_packet_lost_from_either_is_not_heard_in_the_chat),
		cmocka_unit_test(the_mix_lowers_one_and_never_raises_the_other),
		cmocka_unit_test(the_limiter_holds_the_sum),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
