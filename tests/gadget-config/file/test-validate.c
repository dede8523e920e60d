// SPDX-License-Identifier: MIT
/* The rules that join several keys: what is refused, what follows, and what earns a warning. */
#include "gadget-config/file/embedded.h"
#include "tests/lib/unit.h"

#define ASYNCHRONOUS_MICROPHONE "'microphone': {'sync': 'asynchronous'}"
#define IMPLICIT "'speaker': {'sync': 'asynchronous', 'feedback': 'implicit'}"
#define SYNCHRONOUS "'speaker': {'sync': 'synchronous'}"

static void what_cannot_work_is_refused(void **state)
{
	static const char *const cases[][2] = {
		{ "{'speaker': false, 'microphone': false}", "at least one" },
		{ "{'speaker': {'bits': [16, 20]}}", "speaker.bits[1]: 20" },
		{ "{'speaker': {'rates': [192000]}}", "speaker.rates: 192000" },
		{ "{'class': 'uac2', 'speaker': {'rates': [192000], 'channels': 16, 'bits': 32}}",
		  "high speed allows 1024" },
		{ "{'speaker': {'slots': [0]}}", "speaker.slots: has 1" },
		{ "{'speaker': {'channel_names': ['L']}}", "speaker.channel_names: has 1" },
		{ "{'codec': {'channels': 2}, 'microphone': {'slots': [2]}}", "use 0 to 1" },
		{ "{'speaker': {'volume': {'min_db': 0}}}", "speaker.volume.min_db" },
		{ "{'sidetone': {'volume': {'default_db': 1}}}", "sidetone.volume.default_db" },
		{ "{'microphone': {'sync': 'adaptive'}}", "microphone.sync" },
		{ "{" IMPLICIT "}", "whose sync is" },
		{ "{" IMPLICIT ", 'microphone': {'sync': 'asynchronous', 'rates': 8000}}",
		  "the same rates" },
		{ "{" IMPLICIT "," ASYNCHRONOUS_MICROPHONE ", 'class': 'uac3'}",
		  "have no implicit" },
		{ "{'speaker': {'feedback': 'both'}}",
		  "\"both\" needs a speaker and a microphone" },
		{ "{'microphone': {'volume': {'host_max_db': 31}}}", "host_max_db: 31" },
		{ "{'microphone': {'volume': {'host_max_db': 3, 'default_db': 4}}}",
		  "default_db (4)" },
		{ "{'speaker': {'volume': {'host_max_db': -3}}}", "unknown key" },
		{ "{'speaker': {'sync': 'asynchronous', 'lock_delay_ms': 2}}", "locks to nothing" },
		{ "{'speaker': {'positions': ['FL']}}", "speaker.positions: has 1" },
		{ "{'speaker': {'positions': ['FR', 'FL']}}", "\"FL\" is out of order" },
		{ "{'speaker': {'positions': ['FL', 'FL']}}", "\"FL\" is out of order" },
		{ "{'speaker': {'positions': ['FL', 'left']}}", "speaker.positions[1]" },
		{ "{'speaker': {'positions': ['TFL', 'TFR']}}", "need \"class\": \"uac2\"" },
		{ "{'speaker': {'positions': ['FL', 'FR'], 'channel_names': ['A', 'B']}}",
		  "a position or a name" },
		{ "{'microphone': {'inputs': {'A': {}}}}", "has 1 inputs; 2 to 4" },
		{ "{'microphone': {'inputs': ['A', 'B']}}", "microphone.inputs: " },
		{ "{'microphone': {'inputs': {'A': {}, 'Default': {}}}}",
		  "has a meaning for `set`" },
		{ "{'microphone': {'inputs': {'A': {}, '': {}}}}", "has 0 bytes" },
		{ "{'microphone': {'inputs': {'A': {}, 'B': {'slots': [0, 1]}}}}",
		  "microphone.inputs.B.slots: has 2" },
		{ "{'microphone': {'inputs': {'A': {}, 'B': {'terminal': 'headset'}}}}",
		  "only the first" },
		{ "{'codec': {'channels': 2}, 'microphone': {'inputs': {'A': {}, 'B': {'slots': "
		  "2}}}}",
		  "microphone.inputs.B.slots: slot 2" },
		{ "{'device': {'shared_clock': true}}", "device.shared_clock: needs \"class\"" },
		{ "{'class': 'uac2', 'device': {'shared_clock': true}, 'speaker': {'rates': 8000}}",
		  "device.shared_clock: needs the same rates" },
		{ "{'class': 'uac3', 'speaker': {'channels': 4}}", "BADD has 1 or 2" },
		{ "{'class': 'uac3', 'microphone': {'volume': false}}",
		  "microphone.volume: false" },
		{ "{'class': 'uac3', 'sidetone': {'volume': false}}", "sidetone.volume: false" },
		{ "{'class': 'uac3', 'transport': 'kernel'}", "transport: " },
		{ "{'transport': 'kernel', 'device': {'speed': 'full'}}", "device.speed: " },
		{ "{'transport': 'kernel', 'speaker': {'sync': 'asynchronous'}}", "no feedback" },
		{ "{'auxiliary': {}}", "auxiliary.slots: has 0" },
		{ "{'auxiliary': {'slots': 1}, 'speaker': false}", "needs a speaker" },
		{ "{'programmable_mixer': true, 'sidetone': false}", "there is no mixer" },
		{ "{'programmable_mixer': true, 'class': 'uac2'}", "programmable_mixer: needs" },
		{ "{'class': 'uac2', 'speaker': {'channels': 16}}",
		  "sidetone: needs a mixer of 17" },
		{ "{'codec': {'clock_step_ppm': 0}}", "codec.clock_step_ppm" },
		{ "{'microphone': {'high_pass_hz': 0}}", "from 20 to 1000, \"auto\" or false" },
		{ "{'microphone': {'gate_db': true}}", "from -100 to 0, or false" },
		{ "{'microphone': {'voice_library': 'rnnoise'}}", "microphone.voice_library" },
		{ "{'speaker': false, 'microphone': {'echo_cancellation': true}}",
		  "reference_slot" },
	};
	struct config config;
	struct error error;

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		if (unit_parse(&config, cases[i][0], &error))
			fail_msg("accepted: %s", cases[i][0]);
		assert_contains(error.text, cases[i][1]);
	}
}

static void class_1_is_held_to_full_speed_unless_told(void **state)
{
	struct config config;
	struct error error;

	(void)state;
	/* 31 frames of 33 bytes are 1023; 32 frames of 32 are 1024. */
	unit_config(&config, "{'microphone': {'channels': 11, 'bits': 24, 'rates': 31000}}");
	assert_false(
		unit_parse(&config, "{'microphone': {'channels': 16, 'rates': 32000}}", &error));
	assert_contains(error.text, "set device.speed to \"high\"");
	unit_config(
		&config,
		"{'microphone': {'channels': 16, 'rates': 32000}, 'device': {'speed': 'high'}}");
}

static void defaults_follow_other_keys(void **state)
{
	struct config config;

	(void)state;
	unit_config(&config, "{'microphone': false, 'speaker': {'channels': 1, 'volume': false}}");
	assert_false(config.sidetone.present);
	assert_int_equal(config.streams[SPEAKER].terminal, TERMINAL_HEADPHONES);
	assert_int_equal(config.streams[SPEAKER].slots.count, 2);
	assert_near(config.streams[SPEAKER].volume.default_db, 0, 0);

	unit_config(&config, "{'speaker': {'volume': {'max_db': -30}}}");
	assert_near(config.streams[SPEAKER].volume.default_db, -30, 0);

	unit_config(&config, "{'class': 'uac2'," IMPLICIT "," ASYNCHRONOUS_MICROPHONE "}");
	assert_true(config.device.shared_clock);
}

static void collect(void *context, const char *text)
{
	error_append(context, "%s | ", text);
}

/*
 * Each case is a configuration, and a part of the warning that it earns, or NULL for none that has
 * `topic` in it.
 */
static void assert_advice(const char *const cases[][2], size_t count, const char *topic)
{
	struct config config;

	for (size_t i = 0; i < count; i++) {
		struct error all = { "" };

		unit_config(&config, cases[i][0]);
		config_advise(&config, &(struct warnings){ collect, &all });
		if (cases[i][1])
			assert_contains(all.text, cases[i][1]);
		else if (strstr(all.text, topic))
			fail_msg("%s: %s", cases[i][0], all.text);
	}
}

static void one_engine_on_macos_is_advised_against_with_sidetone(void **state)
{
#define SAME_RATES "'rates': [16000, 32000, 48000]"
	static const char *const cases[][2] = {
		{ "{}", NULL },
		{ "{'speaker': {" SAME_RATES "}}", "give the speaker a rate that" },
		{ "{'speaker': {" SAME_RATES "}, 'sidetone': false}", NULL },
		{ "{'speaker': {" SAME_RATES "}, 'sidetone': {'muted': true}}", NULL },
		{ "{'speaker': {" SAME_RATES "}, 'warn_for': {'macos': false}}", NULL },
		{ "{'speaker': {" SAME_RATES ", 'sync': 'asynchronous'}}", NULL },
		{ "{'speaker': {" SAME_RATES "}," ASYNCHRONOUS_MICROPHONE "}", "under music" },
		{ "{'speaker': {" SAME_RATES "}, 'class': 'uac2'}", NULL },
		{ "{'class': 'uac2', 'device': {'shared_clock': true}}",
		  "device.shared_clock off" },
		{ "{'microphone': false}", NULL },
	};

	(void)state;
	assert_advice(cases, COUNT(cases), "macOS will");
}

static void no_profile_is_warned_of(void **state)
{
	char json[64];

	assert_advice((const char *const[][2]){ { "{}" } }, 1, "|");
	for (const struct embedded *profile = embedded_profiles; profile->name; profile++) {
		snprintf(json, sizeof(json), "{'include': '%s'}", profile->name);
		assert_advice((const char *const[][2]){ { json } }, 1, "|");
	}
}

static void other_hosts_are_advised(void **state)
{
#define ALONE "{'microphone': false, "
	static const char *const cases[][2] = {
		{ "{" IMPLICIT "," ASYNCHRONOUS_MICROPHONE "}", "Windows follows no implicit" },
		{ ALONE "'class': 'uac3'}", "Windows probably finds no driver" },
		{ ALONE "'class': 'uac3', 'warn_for': {'windows': false}}", NULL },
		{ "{'class': 'uac2'}", NULL },
		{ ALONE "'class': 'uac2', 'speaker': {'sync': 'asynchronous'}}",
		  "feedback_per_packet" },
		{ ALONE "'class': 'uac2', 'speaker': {'sync': 'asynchronous', "
			"'feedback_per_packet': true}}",
		  NULL },
		{ ALONE "'class': 'uac2', 'speaker': {'sync': 'asynchronous'},"
			" 'device': {'speed': 'full'}}",
		  "expects four" },
		{ ALONE "'device': {'spare_frame': false}}", "one frame over nominal" },
		{ ALONE SYNCHRONOUS "}", NULL },
		{ ALONE SYNCHRONOUS ", 'class': 'uac2'}", NULL },
		{ ALONE "'class': 'uac2', 'speaker': {'sync': 'synchronous', 'rates': 32000,"
			" 'channels': 16}}",
		  "Windows expects in Class 2" },
		{ ALONE "'device': {'serial': 'A'}}", NULL },
		{ ALONE "'device': {'serial': 'A', 'release': 1}}", "keeps old formats" },
		{ ALONE "'device': {'speed': 'high'}}", "safest at full speed" },
		{ ALONE "'device': {'speed': 'high'}, 'speaker': {'channels': 16}}",
		  "needs 2 packets a millisecond" },
		{ "{'speaker': {'channels': 8}, 'microphone': {'channels': 8}}", "can reserve" },
		{ ALONE "'speaker': {'volume': {'min_db': -96, 'step_db': 0.25}}}", NULL },
		{ ALONE "'speaker': {'volume': {'min_db': -96.25, 'step_db': 0.25}}}",
		  "speaker.volume: has 385 steps" },
		{ "{'speaker': {'terminal': 'speaker'}}", "howl" },
		{ "{'device': {'names': false}}", "cannot label the sidetone" },
	};

	(void)state;
	assert_advice(cases, COUNT(cases), "|");
}

static void a_raspberry_pi_is_advised(void **state)
{
#define BOTH_LINKS "'functions': {'serial': true, 'network': 'ecm'}"
#define FEEDBACK "'class': 'uac2', 'speaker': {'sync': 'asynchronous'}"
	static const char *const cases[][2] = {
		{ "{}", NULL },
		{ "{" FEEDBACK "}", NULL },
		{ "{'functions': {'serial': true}}", "polls an idle serial or network link" },
		{ "{'functions': {'network': 'ncm'}}", "keep it closed on the host" },
		{ ALONE BOTH_LINKS "}", NULL },
		{ ALONE FEEDBACK ", " BOTH_LINKS "}", "polls an idle" },
		{ "{'transport': 'kernel', 'warn_for': {'raspberry_pi': false}}", NULL },
		{ "{'transport': 'kernel'}", "install usb-headset-dkms" },
		{ ALONE "'class': 'uac2', 'speaker': {'rates': [192000], 'bits': 32}}", NULL },
		{ ALONE "'class': 'uac2', 'speaker': {'rates': [192000], 'channels': 8}}",
		  "speaker: has a packet every 250 microseconds" },
	};
	static const char *const endpoints[][2] = {
		{ "{" BOTH_LINKS "}", NULL },
		{ "{" FEEDBACK ", " BOTH_LINKS "}",
		  "needs 8 IN endpoints, and a Raspberry Pi has 7" },
		{ "{" FEEDBACK ", " BOTH_LINKS ", 'buttons': false, 'remote': false}", NULL },
		{ "{" FEEDBACK ", " BOTH_LINKS ", 'device': {'status_interrupts': false}}", NULL },
		{ "{" FEEDBACK ", " BOTH_LINKS ", 'device': {'status_interrupts': false},"
		  " 'transport': 'kernel'}",
		  "needs 8 IN endpoints" },
		{ "{" IMPLICIT "," ASYNCHRONOUS_MICROPHONE ", " BOTH_LINKS "}", NULL },
	};

	(void)state;
	assert_advice(cases, COUNT(cases), "Raspberry Pi");
	assert_advice(endpoints, COUNT(endpoints), "IN endpoints");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(what_cannot_work_is_refused),
		cmocka_unit_test(class_1_is_held_to_full_speed_unless_told),
		cmocka_unit_test(defaults_follow_other_keys),
		cmocka_unit_test(one_engine_on_macos_is_advised_against_with_sidetone),
		cmocka_unit_test(no_profile_is_warned_of),
		cmocka_unit_test(other_hosts_are_advised),
		cmocka_unit_test(a_raspberry_pi_is_advised),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
