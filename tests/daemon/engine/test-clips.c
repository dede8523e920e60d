// SPDX-License-Identifier: MIT
/* Sounds that programs on the board play and record, during a call. */
#include "tests/daemon/engine/world.h"

#define PLAIN "'sidetone': false, 'speaker': {'volume': {'default_db': 0}"
#define TICK_S 0.02

/* A client, and the service's part in moving its frames. */
struct client {
	struct world *world;
	struct clip clip;
	struct probe probe;
};

static struct client *begin(const char *json, struct clip_format format)
{
	struct client *client = calloc(1, sizeof(*client));
	size_t size = clip_frame_bytes(&format) * (format.rate_hz / 4);

	client->world = world_new(json, format.rate_hz);
	client->clip.format = format;
	client->clip.ring.bytes = malloc(size);
	client->clip.ring.size = size;
	client->probe = (struct probe){ TONE_HZ, TONE_AMPLITUDE };
	probe_set_rate(&client->probe, format.rate_hz);
	world_set_crystal(client->world, 300);
	world_set_lateness(client->world, 50e-6);
	if (!format.records)
		client->world->sources[direction_stream(format.direction)].amplitude = 0;
	world_begin_call(client->world);
	world_run(client->world, 0.1);
	assert_true(
		engine_set_clip(client->world->engine, &client->world->config, 1, &client->clip));
	return client;
}

static void end(struct client *client)
{
	assert_true(engine_set_clip(client->world->engine, &client->world->config, 1, NULL));
	assert_int_equal(world_dropouts(client->world, SPEAKER), 0);
	assert_int_equal(world_dropouts(client->world, MICROPHONE), 0);
	world_free(client->world);
	free(client->clip.ring.bytes);
	free(client);
}

static void move_frames(struct client *client)
{
	const struct clip_format *format = &client->clip.format;
	struct ring *ring = &client->clip.ring;
	uint8_t *area;
	size_t bytes;

	while (format->records && (bytes = ring_readable(ring, &area))) {
		probe_hear(&client->probe, (int32_t *)area, format->channels,
			   bytes / clip_frame_bytes(format), 1);
		ring_consume(ring, bytes);
	}
	while (!format->records && (bytes = ring_writable(ring, &area))) {
		probe_make(&client->probe, (int32_t *)area, format->channels,
			   bytes / clip_frame_bytes(format), 1);
		ring_produce(ring, bytes);
	}
}

/* Returns what arrived at the far end. */
static const struct hearing *run(struct client *client, unsigned int ticks)
{
	const struct clip_format *format = &client->clip.format;

	world_run(client->world, 0);
	client->probe.heard = (struct hearing){ 0 };
	while (ticks--) {
		move_frames(client);
		world_advance(client->world, TICK_S);
	}
	engine_read_status(client->world->engine, &client->world->status);
	return format->records ? &client->probe.heard :
				 &client->world->sinks[direction_stream(format->direction)].heard;
}

static void assert_clean(struct client *client, double amplitude)
{
	const struct hearing *heard;

	run(client, 5);
	heard = run(client, 25);
	assert_near(heard->peak, amplitude, 0.02 * amplitude);
	assert_below(heard->bend, 0.01 * amplitude);
}

static void a_clip_at_any_rate_sounds_on_either_side_and_obeys_mute(void **state)
{
	static const unsigned int rates[] = { 8000, 11025, 44100, 47999, 48000, 192000 };

	for (size_t i = 0; i < 2 * COUNT(rates); i++) {
		enum direction direction = i % 2;
		struct client *client =
			begin("{" PLAIN "}}", (struct clip_format){ direction, false, rates[i / 2],
								    1 + i / 2 % 2 });

		assert_clean(client, TONE_AMPLITUDE);
		world_assert_clean(client->world, direction_stream(!direction), TONE_AMPLITUDE);
		world_set_control(client->world,
				  direction == PLAYBACK ? "speaker.mute" : "microphone.mute", 1);
		run(client, 3);
		assert_near(run(client, 5)->peak, 0, 0);
		end(client);
	}
}

static void the_ear_gets_no_more_than_the_volume_and_the_limiter_allow(void **state)
{
	struct client *client = begin("{" PLAIN ", 'limit_db': -12}}",
				      (struct clip_format){ PLAYBACK, false, 48000, 2 });

	assert_between(run(client, 10)->peak, 0.24, 0.2512);
	world_set_control(client->world, "speaker.volume", -20);
	run(client, 50);
	assert_clean(client, TONE_AMPLITUDE / 10);
	end(client);
}

static void a_client_that_falls_behind_or_goes_makes_no_click(void **state)
{
	struct client *client =
		begin("{" PLAIN "}}", (struct clip_format){ PLAYBACK, false, 44100, 1 });
	const struct hearing *heard = &client->world->sinks[SPEAKER].heard;

	run(client, 10);
	world_run(client->world, 0.4);
	assert_below(heard->step, 0.045);
	assert_above(heard->longest_silence, 4000);
	assert_below(run(client, 10)->step, 0.045);
	assert_false(client->clip.done);
	client->clip.cancelled = true;
	world_run(client->world, 0.02);
	assert_below(heard->step, 0.045);
	assert_true(client->clip.done);
	end(client);
}

static void a_clip_is_done_when_all_of_it_has_been_played(void **state)
{
	struct client *client =
		begin("{" PLAIN "}}", (struct clip_format){ PLAYBACK, false, 16000, 1 });

	move_frames(client);
	client->clip.ended = true;
	world_run(client->world, 0.245);
	assert_false(client->clip.done);
	world_run(client->world, 0.02);
	assert_true(client->clip.done);
	end(client);
}

static void a_recording_is_whole_and_ends_when_its_reader_stalls(void **state)
{
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct client *client =
			begin("{" PLAIN "}}",
			      (struct clip_format){ d, true, 48000, d == PLAYBACK ? 2 : 1 });

		world_set_control(client->world, "speaker.volume", -20);
		assert_clean(client, TONE_AMPLITUDE);
		assert_near(run(client, 50)->frames, 48000, 120);
		world_set_control(client->world, d == PLAYBACK ? "speaker.mute" : "microphone.mute",
				  1);
		run(client, 3);
		assert_near(run(client, 5)->peak, 0, 0);
		assert_false(client->clip.done);
		world_run(client->world, 0.3);
		assert_true(client->clip.done);
		end(client);
	}
}

static void a_recording_has_silence_for_as_long_as_the_codec_was_away(void **state)
{
	for (int i = 0; i < 2 * DIRECTIONS; i++) {
		const enum direction d = i % DIRECTIONS;
		const bool reopens = i / DIRECTIONS;
		struct client *client =
			begin("{" PLAIN "}}",
			      (struct clip_format){ d, true, 48000, d == PLAYBACK ? 2 : 1 });
		struct world *world = client->world;
		const double start_s = world->now_s;

		run(client, 10);
		/* The second absence is longer than the ring can hold. */
		for (int round = 0; round < 2; round++) {
			assert_false(client->clip.done);
			if (reopens)
				world_close_device(world, d);
			world->devices[d].stalled = true;
			world_advance(world, round ? 0.3 : 0.08);
			world->devices[d].stalled = false;
			if (reopens || world->devices[d].device.failed) {
				world_close_device(world, d);
				world_open_device(world, d, false);
			}
			for (int tick = 0; tick < 10; tick++) {
				world_advance(world, TICK_S);
				move_frames(client);
			}
			if (round)
				break;
			assert_near(client->probe.heard.frames / 48000.0, world->now_s - start_s,
				    0.005);
			/* The host's sound is still taken for one period of a stall. */
			assert_above(client->probe.heard.longest_silence / 48000.0, 0.08 - 0.015);
		}
		assert_true(client->clip.done);
		world->status = (struct engine_status){ 0 }; /* The stall is a dropout. */
		end(client);
	}
}

static void clips_need_no_host(void **state)
{
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct client *client =
			begin("{" PLAIN "}}", (struct clip_format){ d, d == CAPTURE, 48000, 1 });

		for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
			world_set_stream(client->world, id, 0);
		assert_clean(client, TONE_AMPLITUDE);
		end(client);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_clip_at_any_rate_sounds_on_either_side_and_obeys_mute),
		cmocka_unit_test(the_ear_gets_no_more_than_the_volume_and_the_limiter_allow),
		cmocka_unit_test(a_client_that_falls_behind_or_goes_makes_no_click),
		cmocka_unit_test(a_clip_is_done_when_all_of_it_has_been_played),
		cmocka_unit_test(a_recording_is_whole_and_ends_when_its_reader_stalls),
		cmocka_unit_test(a_recording_has_silence_for_as_long_as_the_codec_was_away),
		cmocka_unit_test(clips_need_no_host),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
