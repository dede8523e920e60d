// SPDX-License-Identifier: MIT
/* What Android expects of a headset. */
#include "verifier/checks/checks.h"
#include "verifier/hid.h"
#include "verifier/range.h"

/* Makers keep some level in hand to spare ears. Beyond this, the phone's loudest is too quiet. */
#define MAX_ATTENUATION_DB 20
#define LINE_CONNECTOR 0x0603

/* The types that Android's UsbDescriptorParser counts toward a headset. */
static bool counts(const struct entity *e)
{
	if (e->type == UAC_BIDIR_TERMINAL_HEADSET)
		return true;
	if (e->kind == INPUT_TERMINAL)
		return e->type == UAC_INPUT_TERMINAL_MICROPHONE ||
		       e->type == UAC_BIDIR_TERMINAL_UNDEFINED || e->type == LINE_CONNECTOR;
	return e->type == UAC_OUTPUT_TERMINAL_SPEAKER || e->type == UAC_OUTPUT_TERMINAL_HEADPHONES;
}

static void judge_terminal(struct run *run, const struct entity *terminal)
{
	for_each_entity(e, run->function, terminal->kind)
		if (counts(e))
			return;
	warn_at(run, terminal->descriptor,
		"expected a type that Android counts toward a headset, found 0x%04x; if this is a "
		"headset, use 0x0402",
		terminal->type);
}

void check_android_terminals(struct run *run)
{
	const struct entity *microphone = NULL, *speaker = NULL;

	for_each_entity(e, run->function, TERMINAL) {
		if (entity_is_microphone(e))
			microphone = e;
		if (entity_is_speaker(e))
			speaker = e;
	}
	if (!microphone || !speaker) {
		skip_test(run, "it takes a microphone and a speaker");
		return;
	}
	judge_terminal(run, microphone);
	judge_terminal(run, speaker);
}

struct call_buttons {
	bool hook, play_pause;
};

static void find_buttons(struct run *run, struct request request, const uint8_t *report,
			 void *context)
{
	struct call_buttons *found = context;

	(void)run;
	found->hook |= hid_input_flags(report, request.setup.length, HID_HOOK_SWITCH) >= 0;
	found->play_pause |= hid_input_flags(report, request.setup.length, HID_PLAY_PAUSE) >= 0;
}

void check_android_buttons(struct run *run)
{
	struct call_buttons found = { 0 };

	hid_visit_reports(run, find_buttons, &found);
	if (found.hook && !found.play_pause && !run->skipped)
		warn_at(run, NULL,
			"expected Play/Pause, found only Hook Switch, which Android ignores; add "
			"Play/Pause to answer calls");
}

static bool plays(const struct function *f, const struct entity *unit)
{
	for_each_entity(e, f, INPUT_TERMINAL)
		if (entity_is_usb_terminal(e) && entity_feeds(f, e, unit))
			return true;
	return false;
}

static void judge_level(struct run *run, const struct control *c)
{
	struct range range;
	int64_t level, full;
	double below_db;

	if (c->row->selector != UAC_FU_VOLUME || !plays(run->function, c->entity) ||
	    !control_read(run, c, &level) || !range_read(run, c, &range))
		return;
	full = range.parts[range.count - 1].max;
	below_db = volume_db((full < 0 ? full : 0) - level);
	if (below_db > MAX_ATTENUATION_DB)
		warn_request(
			run, control_get(run, c, REQUEST_CUR, 2),
			"expected at most %d dB below full level, found %.1f, and Android never "
			"raises it; start nearer 0 dB",
			MAX_ATTENUATION_DB, below_db);
	else if (below_db > 0)
		note(run, "%s is %.1f dB below full level, and Android never raises it", c->name,
		     below_db);
}

void check_android_level(struct run *run)
{
	const struct function *f = run->function;

	for_each_entity(unit, f, FEATURE)
		if (plays(f, unit) && feature_has(f, unit, UAC_FU_VOLUME)) {
			controls_visit(run, FEATURE, TOPIC_OWN, true, judge_level);
			return;
		}
	skip_test(run, "the function has no playback volume");
}
