// SPDX-License-Identifier: MIT
/* usb-headset test: opens the codec, has wiring.c measure it, and says what that found. */
#include <math.h>

#include "daemon/alsa/cards.h"
#include "daemon/alsa/codec.h"
#include "daemon/alsa/mixer.h"
#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/wiring.h"
#include "daemon/dsp/clock/drift.h"
#include "daemon/responses/load.h"
#include "daemon/service/audio-status.h"
#include "daemon/service/state.h"
#include "support/clock.h"

#define TONE_DBFS (-20.0) /* Before the speaker's volume... */
#define LOUDEST_VOLUME_DB (-12.0) /* ...of which no more than this is used. */
#define POLL_US 2000
#define PATIENCE_S 2.0 /* For the running headset to let go. */
#define SPARE_LOAN_S 8
#define FULL_SCALE 0.999

enum {
	OPTION_JSON
};

struct test {
	const struct config *config;
	bool quiet, is_lent;
	struct codec codecs[DIRECTIONS];
	struct mixer *mixers[DIRECTIONS];
	double volumes_db[DIRECTIONS];
	double heard_dbfs,
		tone_dbfs; /* The tone with the codec's share of the volume, and without. */
	struct wiring wiring;
	struct json_object *problems;
};

static void add_problem(struct test *test, const struct error *problem)
{
	json_object_array_add(test->problems, json_object_new_string(problem->text));
}

static bool ask_for_codec(unsigned int seconds)
{
	struct json_object *request = client_request("lend"), *reply;
	bool granted;

	json_object_object_add(request, "seconds", json_object_new_int((int)seconds));
	granted = !client_ask(request, &reply);
	json_object_put(reply);
	return granted;
}

/* How much the preset's convolution takes from each ear, at the most. */
static double convolution_db(struct config config, unsigned int preset)
{
	const struct response *response;
	struct error unused;
	double gain_db = 0;

	responses_load(&config, &(struct loading){ .goes_on = true }, &unused);
	response = config_response(&config, SPEAKER, preset);
	for (unsigned int ear = 0; response && ear < EARS; ear++)
		gain_db = fmin(gain_db, spectrum_level_db(response_spectrum(response, ear)));
	responses_free(config.responses);
	return gain_db;
}

/* The tone passes none of the headset's stages, so it is lowered by all that they would take. */
static void choose_levels(struct test *test)
{
	const struct config *config = test->config;
	struct control_values values;
	struct wishes wishes;
	double gain_db = LOUDEST_VOLUME_DB, preamp_db = 0;

	state_peek(config, &wishes);
	values_init(&values, config);
	wishes_apply(&wishes, &values, NULL);
	wishes_release(&wishes);
	for (unsigned int channel = 0; channel < stream_own_channels(&config->streams[SPEAKER]);
	     channel++) {
		unsigned int preset = values_get_feature(&values, UNIT_SPEAKER, FEATURE_PRESET);

		gain_db = fmin(gain_db, mix_volume_db(config, &values, UNIT_SPEAKER, channel));
		preamp_db = fmin(preamp_db, eq_preamp_db(config_eq(config, preset), channel));
	}
	preamp_db +=
		convolution_db(*config, values_get_feature(&values, UNIT_SPEAKER, FEATURE_PRESET));
	test->volumes_db[PLAYBACK] = gain_db;
	test->volumes_db[CAPTURE] = mix_volume_db(config, &values, UNIT_MICROPHONE, ALL_CHANNELS);
	test->heard_dbfs = fmin(TONE_DBFS + gain_db + preamp_db, config->streams[SPEAKER].limit_db);
	if (!mix_is_muted(&values, UNIT_SPEAKER))
		return;
	test->heard_dbfs = -INFINITY;
	add_problem(test, &(struct error){ "the speaker is muted, so no tone is played; run "
					   "`usb-headset set speaker.mute off`" });
}

static void borrow_codec(struct test *test)
{
	struct json_object *status = client_status(NULL);

	test->is_lent =
		status && ask_for_codec(SPARE_LOAN_S + test->config->streams[SPEAKER].slots.count);
	json_object_put(status);
}

/* What a running headset has set up, and the user may have changed since, is left alone. */
static bool set_mixer(struct test *test, enum direction direction, struct error *error)
{
	struct mixer *mixer = test->mixers[direction];
	double hardware_db = 0;
	struct volume_ramp ramp;
	struct error names, problem;

	if (!test->is_lent && !mixer_route(mixer, test->config, NULL, error))
		return false;
	if (mixer_volume(mixer)) {
		volume_ramp_init(&ramp, mixer_volume(mixer), INFINITY, 0);
		hardware_db = test->volumes_db[direction] -
			      volume_ramp_step(&ramp, test->volumes_db[direction], 0).software_db;
	}
	if (direction == PLAYBACK)
		test->tone_dbfs = test->heard_dbfs - hardware_db;
	if (direction == CAPTURE && test->mixers[PLAYBACK] &&
	    mixer_card(mixer) == mixer_card(test->mixers[PLAYBACK]))
		return true;
	if (mixer_differs(mixer, test->config, &names))
		error_set(&problem, MIXER_DIFFERS, names.text);
	else if (direction == PLAYBACK && mixer_outputs_are_off(mixer, &names))
		error_set(&problem, MIXER_IS_OFF, names.text);
	else
		return true;
	add_problem(test, &problem);
	return true;
}

static bool open_codec(struct test *test, enum direction direction, struct error *error)
{
	const struct config *config = test->config;
	struct codec *codec = &test->codecs[direction];
	double deadline_s = clock_now_s() + (test->is_lent ? PATIENCE_S : 0);
	enum pcm_result result;

	while ((result = codec_open(codec, config, direction, config->codec.rate_hz, error)) ==
		       PCM_BUSY &&
	       clock_now_s() < deadline_s)
		usleep(10 * POLL_US);
	if (result == PCM_OK)
		test->mixers[direction] = mixer_open(codec->pcm.card, config, direction, error);
	return test->mixers[direction] && set_mixer(test, direction, error);
}

static const char *ear_name(const struct test *test, unsigned int turn)
{
	unsigned int count = test->wiring.sides[PLAYBACK].slots.count;

	return count == 1 ? "the speaker" :
	       turn == 0  ? "the left ear" :
	       turn == 1  ? "the right ear" :
			    "another speaker";
}

static void measure(struct test *test)
{
	struct device *devices[DIRECTIONS] = { NULL };
	int announced = -1;
	struct error error;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (cards_direction_needed(test->config, d) && !open_codec(test, d, &error)) {
			add_problem(test, &error);
			codec_close(&test->codecs[d]);
		}
	}
	if (!mixers_have_controls(test->mixers, test->config, &error))
		add_problem(test, &error);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (test->codecs[d].pcm.handle && codec_start(&test->codecs[d], &error))
			devices[d] = &test->codecs[d].pcm.device;
		else if (test->codecs[d].pcm.handle)
			add_problem(test, &error);
	}
	wiring_init(&test->wiring, test->config, devices, test->tone_dbfs, clock_raw_s());
	if (devices[CAPTURE] && !test->quiet)
		puts("Listening for a second: say something.");
	while ((devices[PLAYBACK] || devices[CAPTURE]) &&
	       wiring_run(&test->wiring, clock_raw_s())) {
		int turn = wiring_sounding(&test->wiring, clock_raw_s());

		if (turn > announced && !test->quiet && isfinite(test->heard_dbfs))
			printf("A tone in %s (slot %u).\n", ear_name(test, turn),
			       test->wiring.sides[PLAYBACK].slots.items[turn]);
		announced = MAX(announced, turn);
		fflush(stdout);
		usleep(POLL_US);
	}
}

static struct json_object *describe_microphone(struct test *test, unsigned int channel)
{
	const struct wiring_level *level = &test->wiring.levels[channel];
	unsigned int slot = test->wiring.sides[CAPTURE].slots.items[channel];
	double level_dbfs = wiring_level_dbfs(&test->wiring, channel);
	double offset = wiring_offset(&test->wiring, channel);
	int live_slot = wiring_other_live_slot(&test->wiring);
	struct json_object *object = json_object_new_object();
	struct error problem;

	protocol_put_number(object, "slot", true, slot, 0);
	protocol_put_number(object, "level_dbfs", true, level_dbfs, 1);
	protocol_put_number(object, "offset", true, offset, 4);
	if (!test->quiet)
		printf("%-10s slot %u: %.1f dBFS, offset %+.4f of full scale\n", "Microphone", slot,
		       level_dbfs, offset);
	if (isinf(level_dbfs) && live_slot >= 0) {
		error_set(&problem,
			  "the microphone in slot %u gives no signal, but slot %d has one; put %d "
			  "in microphone.slots",
			  slot, live_slot, live_slot);
		add_problem(test, &problem);
	} else if (isinf(level_dbfs)) {
		error_set(&problem,
			  "the microphone in slot %u gives no signal, not even noise; check its "
			  "data line, microphone.slots, and the capture switches in codec.mixer",
			  slot);
		add_problem(test, &problem);
	} else if (fmax(level->highest, -level->lowest) > FULL_SCALE) {
		error_set(&problem,
			  "the microphone in slot %u clips; lower the codec's capture gain, or "
			  "check codec.format",
			  slot);
		add_problem(test, &problem);
	}
	return object;
}

static struct json_object *describe_side(struct test *test, enum direction direction)
{
	const struct wiring_side *side = &test->wiring.sides[direction];
	const struct codec *codec = &test->codecs[direction];
	unsigned int rate_hz = codec->pcm.device.rate_hz;
	double measured_hz = wiring_rate_hz(&test->wiring, direction),
	       off = measured_hz / rate_hz - 1;
	struct json_object *object = json_object_new_object();
	struct error problem;

	protocol_put_text(object, "device", codec->name);
	protocol_put_text(object, "format", pcm_format_name(&codec->pcm));
	protocol_put_number(object, "rate", true, rate_hz, 0);
	protocol_put_number(object, "measured_rate", measured_hz > 0, measured_hz, 1);
	protocol_put_number(object, "error_ppm", measured_hz > 0, 1e6 * off, 0);
	if (side->clock.device->failed) {
		error_set(&problem,
			  "%s: its %s has stalled or gone; check the wiring, and that the "
			  "codec gets its clock",
			  codec->name, direction_name(direction));
		add_problem(test, &problem);
	}
	if (measured_hz > 0 && !test->quiet)
		printf("%-10s %s, %s: %.1f Hz when set to %u (%+.0f ppm)\n",
		       direction == PLAYBACK ? "Playback" : "Capture", codec->name,
		       pcm_format_name(&codec->pcm), measured_hz, rate_hz, 1e6 * off);
	if (measured_hz > 0 && fabs(off) > DRIFT_MAX_TRIM) {
		error_set(&problem, "%s: " WRONG_RATE, direction_name(direction), measured_hz,
			  rate_hz, 100 * off);
		add_problem(test, &problem);
	}
	return object;
}

/* Prints the same as text, unless it is to be quiet. */
static struct json_object *describe(struct test *test)
{
	struct json_object *result = json_object_new_object(),
			   *microphones = json_object_new_array();

	for (enum direction d = 0; d < DIRECTIONS; d++)
		json_object_object_add(result, direction_name(d),
				       test->wiring.sides[d].clock.device ? describe_side(test, d) :
									    NULL);
	protocol_put_number(result, "tone_dbfs", test->wiring.sides[PLAYBACK].clock.device,
			    test->heard_dbfs, 1);
	for (unsigned int i = 0;
	     test->wiring.heard_frames && i < test->wiring.sides[CAPTURE].slots.count; i++)
		json_object_array_add(microphones, describe_microphone(test, i));
	json_object_object_add(result, "microphones", microphones);
	json_object_object_add(result, "problems", test->problems);
	for (size_t i = 0; !test->quiet && i < json_object_array_length(test->problems); i++)
		printf("%-10s %s\n", "Problem",
		       json_object_get_string(json_object_array_get_idx(test->problems, i)));
	return result;
}

static int run_test(const struct arguments *arguments)
{
	struct config config;
	struct test test = { .config = &config, .quiet = arguments->options[OPTION_JSON] };
	struct json_object *result;
	struct error error;
	bool well;

	if (!command_read_config(&config, NULL, arguments, &error)) {
		log_error("%s", error.text);
		return EXIT_USAGE;
	}
	test.problems = json_object_new_array();
	cards_silence_library();
	choose_levels(&test);
	borrow_codec(&test);
	measure(&test);
	result = describe(&test);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		codec_close(&test.codecs[d]);
		if (test.mixers[d] && !test.is_lent)
			mixer_release_volume(test.mixers[d], NULL, NULL);
		mixer_close(test.mixers[d]);
	}
	if (test.is_lent)
		ask_for_codec(0);
	well = !json_object_array_length(test.problems);
	if (test.quiet)
		puts(json_object_to_json_string_ext(result, JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(result);
	return well ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_test = {
	.name = "test",
	.synopsis = "[CONFIG] [--json]",
	.summary = "Checks the codec's wiring, with no host",
	.details = "It measures each microphone's level and offset, plays a quiet tone in each\n"
		   "ear in turn, and measures the codec's true rate. A running headset lends it\n"
		   "the codec, and is silent for those few seconds. The exit status is 1 if it\n"
		   "finds a problem.\n\n"
		   "  --json  one JSON object on one line\n",
	.max_words = 1,
	.options = { [OPTION_JSON] = { "json" } },
	.run = run_test,
};
