// SPDX-License-Identifier: MIT
/* What a Nokia Series 40 phone demands of a headset. */
#include "verifier/checks/checks.h"
#include "verifier/control.h"
#include "verifier/format.h"
#include "verifier/hid.h"

#define RATE_HZ 48000
#define MAX_CURRENT_MA 100

/* The phone looks no further than the first configuration. */
static bool ignored(struct run *run)
{
	if (run->function->configuration != run->model->configurations)
		skip_test(run, "the phone uses only the first configuration");
	return run->skipped;
}

void check_nokia_class(struct run *run)
{
	const struct configuration *first = run->model->configurations;

	for_each_function(f, run->model)
		if (f->configuration == first && f->class == CLASS_1)
			return;
	fail_at(run, first->descriptors,
		"expected a Class 1 function in the first configuration, found none");
}

static const struct setting *first_setting(const struct function *f, bool input)
{
	for_each_stream(s, f)
		if (s->alternate == 1 && stream_is_input(s) == input)
			return s;
	return NULL;
}

static void judge_stream(struct run *run, bool input, unsigned channels)
{
	const struct function *f = run->function;
	const struct setting *s = first_setting(f, input);
	struct format format;
	struct rates rates;

	if (ignored(run))
		return;
	if (!s) {
		fail_at(run, f->control->interface,
			"expected an %s stream in setting 1, found none", input ? "IN" : "OUT");
		return;
	}
	format = stream_format(f, s);
	rates = described_rates(f, s);
	expect_code(run, s->general, "wFormatTag", word_at(s->general, GENERAL_1_TAG),
		    UAC_FORMAT_TYPE_I_PCM);
	expect_equal(run, s->format, "bNrChannels", format.channels, channels);
	expect_equal(run, s->format, "bSubframeSize", format.subslot_bytes, 2);
	expect_equal(run, s->format, "bBitResolution", format.bits, 16);
	if (!rates_contain(&rates, RATE_HZ))
		fail_at(run, s->format, "expected 48000 Hz among its rates, found it missing");
	if (stream_sync(s) != USB_ENDPOINT_SYNC_SYNC)
		fail_at(run, s->data, "expected it synchronous, found %s",
			sync_name(stream_sync(s)));
	expect_equal(run, s->data, "wMaxPacketSize", ENDPOINT(s->data, wMaxPacketSize),
		     RATE_HZ / 1000 * 2 * channels);
	expect_packet_each_ms(run, s);
}

void check_nokia_microphone(struct run *run)
{
	judge_stream(run, true, 1);
}

void check_nokia_speaker(struct run *run)
{
	judge_stream(run, false, 2);
}

void check_nokia_controls(struct run *run)
{
	const struct function *f = run->function;
	const struct setting *in = first_setting(f, true), *out = first_setting(f, false);
	const struct entity *record = in ? stream_terminal(f, in) : NULL;
	const struct entity *play = out ? stream_terminal(f, out) : NULL;
	bool mute = false, volume = false;

	if (ignored(run))
		return;
	for_each_entity(unit, f, FEATURE) {
		if (entity_feeds(f, play, unit))
			volume |= entity_bitmap(unit, 0) & UAC_CONTROL_BIT(UAC_FU_VOLUME);
		else if (entity_feeds(f, unit, record))
			mute |= feature_has(f, unit, UAC_FU_MUTE);
		else if (!feature_has(f, unit, UAC_FU_VOLUME))
			warn_at(run, unit->descriptor,
				"expected a volume on a sidetone or auxiliary path, found none");
	}
	if (!mute)
		fail_at(run, f->control->interface,
			"expected a mute on the microphone's path, found none");
	if (!volume)
		fail_at(run, f->control->interface,
			"expected a master volume on the speaker's path, found none");
}

void check_nokia_power(struct run *run)
{
	const struct descriptor *d = run->model->configurations->descriptors;

	expect_within(run, d, "a current in mA", 2 * CONFIG(d, bMaxPower), 0, MAX_CURRENT_MA);
}

static const struct {
	uint32_t usage;
	bool relative;
	const char *name;
} buttons[] = {
	{ 0x000b002f, true, "Phone Mute" },	 { HID_HOOK_SWITCH, false, "Hook Switch" },
	{ 0x000c00e9, false, "Volume Up" },	 { 0x000c00ea, false, "Volume Down" },
	{ HID_PLAY_PAUSE, false, "Play/Pause" }, { 0x000c00b5, false, "Next Track" },
	{ 0x000c00b6, false, "Previous Track" }, { 0x000c00b7, false, "Stop" },
};

static void judge_buttons(struct run *run, struct request request, const uint8_t *report,
			  void *context)
{
	(void)context;
	for (size_t i = 0; i < ARRAY_SIZE(buttons); i++) {
		int flags = hid_input_flags(report, request.setup.length, buttons[i].usage);

		if (flags >= 0 && !!(flags & HID_RELATIVE) != buttons[i].relative)
			fail_request(run, request, "expected %s %s", buttons[i].name,
				     buttons[i].relative ? "relative, found it absolute" :
							   "absolute, found it relative");
	}
}

void check_nokia_buttons(struct run *run)
{
	if (!ignored(run))
		hid_visit_reports(run, judge_buttons, NULL);
}
