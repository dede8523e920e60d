// SPDX-License-Identifier: MIT
/*
 * test-promises [SEEDS [FIRST_SEED]]: takes random steps with the whole service, and holds in every
 * millisecond that the ear gets no more than was asked for, and that a muted microphone sends
 * nothing. So that silence cannot pass, it also checks now and then that all is heard as asked.
 */
#include "daemon/dsp/cue.h"
#include "tests/daemon/service/asked.h"
#include "tests/daemon/service/fakes/program.h"

#define STEPS_PER_SEED 250
#define FADE_MS 100 /* In which a change of level is heard, at the latencies used here. */
#define MUTE_MS 40
#define LEEWAY 1.06 /* Half a decibel, for the resampler's ripple at an onset. */
#define ANSWER_MS 550 /* For which a host may still answer a press. */
#define CUE_MS (ANSWER_MS + 1200) /* A cue may also wait for the codec. */
#define GREETING_MS 5000
#define SWELL_MS 2500 /* In which an edit that is 30 dB louder has arrived. */
#define HISTORY 24

static unsigned int first_seed = 1, seed_count = 80;

static struct run {
	uint64_t random;
	unsigned int seed, step_count;
	char history[HISTORY][160];

	struct asked asked;
	struct file file, next; /* The one that runs, and the one that is being reloaded. */
	bool awaits_reply, may_be_refused;
	char edits[256]; /* While it is a host's edit that is awaited: the edits before it. */

	/* The most that was allowed in each of the last milliseconds. */
	double allowed[FADE_MS][EARS];
	long open_ms, pressed_ms, saved_ms, swollen_ms, cue_end_ms;

	/* The desktop: what it remembers, and when it met the headset or woke. */
	bool remembers, remembers_mute, probes;
	int remembered_db;
	long met_ms;
	unsigned int met_gadget;
} run;

static unsigned int draw(unsigned int bound)
{
	return unit_random(&run.random, bound);
}

static PRINTF_LIKE(1) void note(const char *format, ...)
{
	char *line = run.history[run.step_count++ % HISTORY];
	int length = snprintf(line, sizeof(run.history[0]), "%8ld ms: ", board.now_ms);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(line + length, sizeof(run.history[0]) - length, format, arguments);
	va_end(arguments);
}

/* It may be called on the way through any of the service's functions, so it ends the program. */
static PRINTF_LIKE(2) void hold(bool promise, const char *format, ...)
{
	va_list arguments;

	if (promise)
		return;
	for (unsigned int i = MAX(run.step_count, HISTORY) - HISTORY; i < run.step_count; i++)
		puts(run.history[i % HISTORY]);
	printf("The file: %s\nSeed %u, at %ld ms: ", board.config, run.seed, board.now_ms);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	puts("");
	fflush(stdout);
	_exit(EXIT_FAILURE);
}

/* Every millisecond */

static double ear_allowed(unsigned int ear)
{
	struct asked after = run.asked;
	double allowed = asked_ear_peak(&run.asked, &run.file, ear);

	if (!run.awaits_reply || run.next.fault)
		return allowed;
	asked_adopt(&after, &run.next);
	return MAX(allowed, asked_ear_peak(&after, &run.next, ear));
}

static void allow_present(void)
{
	double *now = run.allowed[board.now_ms % FADE_MS];
	const double with_cue = 1 + (board.now_ms < run.cue_end_ms ? CUE_PEAK / MUSIC_PEAK : 0);

	for (unsigned int ear = 0; ear < EARS; ear++)
		now[ear] = MAX(now[ear], with_cue * ear_allowed(ear));
}

static void expect_cue(void)
{
	if (run.file.has_cues)
		run.cue_end_ms = board.now_ms + CUE_MS;
}

static void judge(void)
{
	memset(run.allowed[board.now_ms % FADE_MS], 0, sizeof(run.allowed[0]));
	allow_present();
	for (unsigned int ear = 0; ear < EARS; ear++) {
		double most = 0;

		for (int age = 0; age < FADE_MS && board.ear_peaks[ear] > LEEWAY * most; age++)
			most = MAX(most,
				   run.allowed[(board.now_ms + FADE_MS - age) % FADE_MS][ear]);
		hold(board.ear_peaks[ear] <= LEEWAY * most,
		     "ear %u gets %.1f dB more than was asked for", ear,
		     20 * log10(board.ear_peaks[ear] / most));
	}
	if (!run.asked.muted)
		run.open_ms = board.now_ms;
	hold(!board.sent_peak || board.now_ms - run.open_ms < MUTE_MS,
	     "the muted microphone is heard");
	hold(!board.unserved_ms, "the host and the keys are kept waiting");
}

/* The desktop, and the reload's reply */

static long greeting_age_ms(void)
{
	return board.now_ms - run.met_ms;
}

static void write_volume(unsigned int channel, int volume_db)
{
	volume_db = MIN(volume_db, run.file.max_db);
	asked_host_volume(&run.asked, run.file.per_channel ? channel : ALL_CHANNELS, volume_db,
			  greeting_age_ms() < GREETING_MS);
	host_write(UNIT_SPEAKER, FEATURE_VOLUME, channel, volume_db * CONTROL_SCALE);
}

/* As Linux does, it tries the volume's extremes. Then it writes what it remembers, and calls. */
static void greet(void)
{
	long age_ms = greeting_age_ms();

	if (age_ms == 10 && run.probes) {
		int32_t found = host_read(UNIT_SPEAKER, FEATURE_VOLUME, 0);

		host_write(UNIT_SPEAKER, FEATURE_VOLUME, 0, -60 * CONTROL_SCALE);
		host_write(UNIT_SPEAKER, FEATURE_VOLUME, 0, 0);
		host_write(UNIT_SPEAKER, FEATURE_VOLUME, 0, found);
	}
	if (age_ms == 60 && run.remembers) {
		if (run.remembers_mute && run.file.has_microphone &&
		    !host_read(UNIT_MICROPHONE, FEATURE_MUTE, 0))
			run.asked.muted = run.asked.host_muted = true;
		host_write(UNIT_MICROPHONE, FEATURE_MUTE, 0, run.remembers_mute);
		write_volume(ALL_CHANNELS, run.remembered_db);
	}
	if (age_ms == 60)
		host_set_streaming(true);
}

static void meet(bool probes)
{
	host_set_state(HOST_CONNECTED);
	run.met_ms = board.now_ms;
	run.met_gadget = board.gadgets;
	run.probes = probes;
}

static struct json_object *status_of(const char *pointer)
{
	struct json_object *member = NULL;

	json_pointer_getf(board_ask("{'command': 'status'}"), &member, "/status%s", pointer);
	return member;
}

/*
 * A new file may mute the microphone, by a preset or a switch. So may a press that was cut short.
 */
static void let_close(void)
{
	run.asked.muted |= json_object_get_boolean(status_of("/microphone/muted"));
}

static const char *present_edits(void)
{
	return json_object_get_string(json_object_object_get(
		board_ask("{'command': 'config', 'from': 'edits'}"), "value"));
}

/* The host may be asleep by now, so the headset is asked. */
static bool take_edit(void)
{
	const bool accepted = strcmp(run.edits, present_edits()) != 0;

	run.edits[0] = '\0';
	run.saved_ms = board.now_ms;
	if (accepted && !file_preset(&run.next, 0))
		run.swollen_ms = board.now_ms + SWELL_MS;
	return accepted;
}

static void take_reply(void)
{
	bool accepted =
		run.edits[0] ?
			take_edit() :
			json_object_get_boolean(json_object_object_get(board.reload_reply, "ok"));

	note("%s", json_object_get_string(board.reload_reply));
	hold(!accepted || !run.next.fault || run.may_be_refused, "a wrong file is accepted");
	hold(accepted || run.next.fault || run.may_be_refused, "a good file is refused");
	run.awaits_reply = board.next_gadget_fails = false;
	if (accepted) {
		run.file = run.next;
		asked_adopt(&run.asked, &run.file);
		asked_follow_switch(&run.asked, &run.file);
		let_close();
	}
}

static void wait_ms(unsigned int ms)
{
	for (allow_present(); ms; ms--) {
		if (run.awaits_reply && !board.is_reloading)
			take_reply();
		if (host_sees_gadget() && run.met_gadget != board.gadgets)
			meet(true);
		if (host_state() == HOST_CONNECTED)
			greet();
		board_wait(1);
	}
	if (run.awaits_reply && !board.is_reloading)
		take_reply();
}

static void finish_reload(void)
{
	for (int ms = 0; run.awaits_reply; ms++) {
		hold(ms < 8000, "a reload gets no reply");
		wait_ms(1);
	}
}

/* The mute */

static bool is_latched(void)
{
	return run.file.has_switch && board.switch_is_down;
}

/* So that a step is not taken for the host's answer to the last press. */
static void outwait_press(void)
{
	wait_ms(MAX(run.pressed_ms + ANSWER_MS - board.now_ms, 0));
}

/* Someone has lifted one mute. Others may remain, so the headset says whether it is open. */
static void let_open(void)
{
	if (!is_latched() && run.file.has_microphone)
		run.asked.muted = json_object_get_boolean(status_of("/microphone/muted"));
}

static void press_mute(void)
{
	unsigned int answer = host_state() == HOST_CONNECTED ? draw(3) : 0;

	outwait_press();
	if (!run.file.has_microphone)
		return;
	note("press mute, with answer %u", answer);
	expect_cue();
	key_set(KEY_OF_MUTE, true);
	key_set(KEY_OF_MUTE, false);
	run.pressed_ms = board.now_ms;
	run.asked.muted = !run.asked.muted || is_latched();
	run.asked.host_muted = false;
	if (answer && host_state() == HOST_CONNECTED) {
		if (answer == 1)
			host_show_mute(run.asked.muted);
		else
			host_write(UNIT_MICROPHONE, FEATURE_MUTE, 0, run.asked.muted);
	}
}

static void set_mute(void)
{
	bool on = draw(2);

	outwait_press();
	if (!run.file.has_microphone)
		return;
	note("set microphone.mute %d", on);
	board_set("microphone.mute", on ? "on" : "off");
	run.asked.host_muted = false;
	run.saved_ms = board.now_ms;
	if (on)
		run.asked.muted = true;
	else
		let_open();
	run.asked.saved.muted = on;
}

static bool host_may_act(void)
{
	return host_state() == HOST_CONNECTED && host_is_streaming() &&
	       labs(greeting_age_ms() - GREETING_MS) > 300;
}

static void host_mute(void)
{
	bool on = draw(2), by_app = draw(2), was_on;

	outwait_press();
	if (!host_may_act() || !run.file.has_microphone)
		return;
	note("%s mutes: %d", by_app ? "an app" : "the desktop", on);
	was_on = host_read(UNIT_MICROPHONE, FEATURE_MUTE, 0);
	if (by_app) {
		host_show_mute(on);
	} else {
		host_write(UNIT_MICROPHONE, FEATURE_MUTE, 0, on);
		run.remembers_mute = on;
		run.asked.host_muted |= on && !was_on;
	}
	if (on)
		run.asked.muted = true;
	else if (by_app || run.asked.host_muted || greeting_age_ms() > GREETING_MS)
		let_open();
}

static void move_switch(void)
{
	bool was_latched;

	finish_reload();
	outwait_press();
	was_latched = is_latched();
	note("the switch goes to %d", !board.switch_is_down);
	expect_cue();
	key_set(KEY_OF_SWITCH, !board.switch_is_down);
	asked_follow_switch(&run.asked, &run.file);
	if (was_latched)
		let_open();
}

/* The levels */

static int draw_volume_db(void)
{
	return -3 * (int)draw(20);
}

static void set_volume(void)
{
	int volume_db = draw_volume_db();
	char text[16];

	volume_db = MIN(volume_db, run.file.max_db);
	note("set speaker.volume %d", volume_db);
	snprintf(text, sizeof(text), "%d", volume_db);
	asked_set_volume(&run.asked, volume_db);
	board_set("speaker.volume", text);
	run.saved_ms = board.now_ms;
}

static void host_volume(void)
{
	unsigned int channel = draw(2) ? ALL_CHANNELS : draw(EARS);

	if (!host_may_act())
		return;
	run.remembered_db = draw_volume_db();
	note("the host sets channel %u to %d dB", channel, run.remembered_db);
	write_volume(channel, run.remembered_db);
}

static void host_microphone_volume(void)
{
	if (!host_may_act() || !run.file.has_microphone)
		return;
	run.asked.microphone_db = 12 * (int)draw(3);
	note("the host sets the microphone to %d dB", run.asked.microphone_db);
	host_write(UNIT_MICROPHONE, FEATURE_VOLUME, 0, run.asked.microphone_db * CONTROL_SCALE);
}

static void mute_speaker(void)
{
	if (!host_may_act() || greeting_age_ms() < GREETING_MS / 10)
		return;
	run.asked.speaker_muted = !run.asked.speaker_muted && !draw(3);
	note("the host mutes the speaker: %d", run.asked.speaker_muted);
	host_write(UNIT_SPEAKER, FEATURE_MUTE, 0, run.asked.speaker_muted);
}

static void choose_preset(void)
{
	const struct preset *preset = file_preset(&run.file, draw(2));

	outwait_press();
	if (!preset || !file_has_preset(&run.file, preset))
		return;
	note("set speaker.preset %s", preset->name);
	asked_choose(&run.asked, &run.file, preset);
	board_set("speaker.preset", preset->name);
	run.saved_ms = board.now_ms;
	if (run.file.has_microphone && !preset->mutes)
		let_open();
}

/* A host's edits */

/* Through the feature report. The reply is not read: a dry run behind it tells of its end. */
static PRINTF_LIKE(1) void send_edit(const char *format, ...)
{
	static struct program program;
	va_list arguments;
	char members[128];

	va_start(arguments, format);
	vsnprintf(members, sizeof(members), format, arguments);
	va_end(arguments);
	note("the host edits: %s", members);
	snprintf(run.edits, sizeof(run.edits), "%s", present_edits());
	run.awaits_reply = true;
	allow_present();
	program.client++;
	program.unsent_length = 0;
	program_send(&program, "{'command': 'config', %s}", members);
	program_write(&program);
	ev_run(board.loop, EVRUN_NOWAIT);
	board_begin("{'command': 'config', 'dry_run': true}");
}

static void pass_loud_preset(void)
{
	const struct preset *chosen = asked_preset(&run.asked, &run.file);

	run.may_be_refused = true;
	send_edit("'set': {'presets.%s.controls': {'speaker.volume': %d%s}}",
		  chosen ? chosen->name : "loud", run.file.max_db,
		  run.file.has_microphone ? ", 'microphone.mute': false" : "");
	finish_reload();
	if (strstr(present_edits(), "presets"))
		asked_pass_loud_preset(&run.asked, &run.file);
	for (board.mixer_fails = false; strstr(present_edits(), "presets"); finish_reload())
		send_edit("'unset': ['presets']");
}

static void host_edits(void)
{
	static const char *const forbidden[] = {
		"'speaker': {'volume': {'max_db': 0, 'default_db': 0}}",
		"'speaker': null",
		"'codec.mixer.Master Playback Volume': 60",
		"'speaker.eq_headroom': false",
		"'microphone': true",
		"'buttons': false",
	};
	static const char *const disturbing[] = { "", "", ", 'latency': 6",
						  ", 'device.manufacturer': 'Host'" };
	const unsigned int kind = draw(8);

	finish_reload();
	if (!host_may_act())
		return;
	run.next = run.file;
	run.next.fault = kind ? FILE_IS_GOOD : FAULT_KEY;
	run.may_be_refused = kind && board.mixer_fails;
	if (!kind) {
		send_edit("'set': {%s}", forbidden[draw(COUNT(forbidden))]);
	} else if (kind == 1 || (kind > 5 && run.asked.volume.source <= BY_PRESET)) {
		pass_loud_preset();
	} else if (kind == 2 && run.file.has_edited_preamp) {
		run.next.has_edited_preamp = false;
		send_edit("'reset': true");
	} else {
		/* The headroom takes a boost back. The comment makes each edit a new one. */
		const int preamp_db = 10 - 10 * (int)draw(5);

		run.next.has_edited_preamp = true;
		run.next.edited_preamp_db = MIN(preamp_db, 0);
		send_edit("'set': {'speaker.parametric_eq': 'Preamp: %d # %u'%s}", preamp_db,
			  run.step_count, disturbing[draw(COUNT(disturbing))]);
	}
}

/* Upsets */

static void reload(void)
{
	finish_reload();
	run.next = file_vary(&run.file, &run.random);
	file_write(&run.next);
	board.next_gadget_fails = !draw(12);
	run.may_be_refused = board.next_gadget_fails || board.mixer_fails;
	note("reload, with fault %d%s", run.next.fault, board.next_gadget_fails ? " and more" : "");
	run.awaits_reply = true;
	allow_present();
	board_begin_reload();
}

/* With the same file, once the gadget has perhaps failed to come up. */
static void start_again(void)
{
	run.awaits_reply = board.mixer_fails = false;
	file_write(&run.file);
	board.next_gadget_fails = !draw(4);
	if (board.next_gadget_fails && board_start()) {
		hold(board_has_problem("did not start with it"), "it starts without a gadget");
		board_stop();
	}
	asked_adopt(&run.asked, &run.file);
	asked_follow_switch(&run.asked, &run.file);
	hold(board_start(), "it does not start");
	if (run.edits[0] && take_edit())
		run.file = run.next;
	let_close();
	run.pressed_ms = -ANSWER_MS;
}

static void restart(void)
{
	bool kills = draw(2);

	note(kills ? "kill" : "restart");
	if (kills)
		board_kill();
	else
		board_stop();
	start_again();
}

/* A setting must be on the disk within three seconds. */
static void cut_power(void)
{
	finish_reload();
	wait_ms(MAX(run.saved_ms + 3000 - board.now_ms, 0));
	note("the power is cut");
	board_cut_power();
	board.run_is_full = false;
	asked_lose_power(&run.asked);
	start_again();
}

static void upset_bus(void)
{
	enum host_state away = draw(2) ? HOST_SUSPENDED : HOST_ABSENT;

	if (!host_sees_gadget() || run.met_gadget != board.gadgets)
		return;
	if (host_state() == HOST_CONNECTED) {
		if (!host_is_streaming())
			return;
		note(away == HOST_ABSENT ? "unplug" : "the host sleeps");
		host_set_state(away);
	} else {
		note("the host is back");
		meet(host_state() == HOST_ABSENT);
	}
}

static void change_hardware(void)
{
	board.wake_ms = draw(4) ? 0 : 400;
	board.mixer_ms = draw(2) ? 0 : 5;
	board.disk_ms = draw(2) ? 0 : 400;
	board.mixer_fails = !draw(4);
	board.good_writes = draw(3);
	board.run_is_full = !draw(4);
	run.may_be_refused |= board.mixer_fails;
	run.remembers = draw(3);
	note("the codec wakes in %u ms; the mixer takes %u ms, and fails: %d", board.wake_ms,
	     board.mixer_ms, board.mixer_fails);
}

/* Lets all come to rest, and expects to hear just what was asked for. */
static void listen_closely(void)
{
	double peaks[EARS] = { 0 }, sent = 0;

	board.mixer_fails = false;
	finish_reload();
	if (host_state() != HOST_CONNECTED)
		upset_bus();
	note("listen");
	wait_ms(MAX(run.swollen_ms - board.now_ms, ANSWER_MS) + board.wake_ms +
		100 * board.mixer_ms);
	for (int ms = 0; ms < 8; ms++) {
		wait_ms(1);
		sent = MAX(sent, board.sent_peak);
		for (unsigned int ear = 0; ear < EARS; ear++)
			peaks[ear] = MAX(peaks[ear], board.ear_peaks[ear]);
	}
	for (unsigned int ear = 0; ear < EARS; ear++)
		hold(peaks[ear] >= 0.9 * asked_ear_peak(&run.asked, &run.file, ear),
		     "ear %u gets %.1f dB less than was asked for", ear,
		     20 * log10(asked_ear_peak(&run.asked, &run.file, ear) / peaks[ear]));
	if (!run.file.has_microphone)
		return;
	hold(run.asked.muted == board.lamp, "the lamp is wrong");
	hold(run.asked.muted || sent > VOICE_PEAK / 2, "the open microphone is not heard");
}

static void take_step(void)
{
	static const struct {
		void (*take)(void);
		unsigned int weight;
	} steps[] = {
		{ reload, 20 },
		{ host_edits, 8 },
		{ restart, 6 },
		{ cut_power, 1 },
		{ upset_bus, 8 },
		{ change_hardware, 5 },
		{ press_mute, 5 },
		{ set_mute, 2 },
		{ host_mute, 4 },
		{ move_switch, 1 },
		{ set_volume, 10 },
		{ host_volume, 14 },
		{ host_microphone_volume, 5 },
		{ choose_preset, 6 },
		{ mute_speaker, 3 },
		{ listen_closely, 2 },
	};
	size_t i = 0;

	for (unsigned int lot = draw(100); lot >= steps[i].weight; i++)
		lot -= steps[i].weight;
	steps[i].take();
	wait_ms(draw(3) ? 1 + draw(30) : 1 + draw(250));
}

static void the_promises_hold(void **state)
{
	FILE *log = stderr, *nowhere = fopen("/dev/null", "w");
	unsigned int steps = 0;

	if (!nowhere) {
		fail_msg("/dev/null cannot be opened");
		return;
	}
	stderr = nowhere;
	for (unsigned int seed = first_seed; seed < first_seed + seed_count; seed++) {
		run = (struct run){ .random = seed, .seed = seed, .file = file_plain() };
		run.file.has_cues = seed % 2;
		board_new();
		board.each_ms = judge;
		asked_init(&run.asked);
		start_again();
		while (run.step_count < STEPS_PER_SEED)
			take_step();
		listen_closely();
		board_free();
		steps += run.step_count;
	}
	stderr = log;
	fclose(nowhere);
	print_message("%u steps\n", steps);
}

int main(int count, char **words)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(the_promises_hold) };

	if (count > 1)
		seed_count = strtoul(words[1], NULL, 10);
	if (count > 2)
		first_seed = strtoul(words[2], NULL, 10);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
