// SPDX-License-Identifier: MIT
/*
 * Every advertised control answers, and everything else stalls. What is advertised is read from the
 * descriptors, as a host would read it, and never from the model.
 */
#include "support/bytes.h"
#include "tests/lib/rig.h"

#define MAX_OFFERS 640
#define IDS 31
#define SELECTORS 36

struct offer {
	struct address at;
	unsigned int size;
	bool writable, ranged;
	int first; /* The lowest value of one that is not ranged. */
};

struct offers {
	struct offer rows[MAX_OFFERS];
	size_t count;
	bool uac1;
	unsigned int interface; /* The last control interface that was read. */
	/* The row of each entity's control, plus one. */
	uint16_t row_at[IDS][SELECTORS][256];
};

static void offer(struct offers *offers, struct address at, unsigned int size, bool writable,
		  bool ranged)
{
	assert_in_range(offers->count, 0, MAX_OFFERS - 1);
	assert_true(at.entity < IDS && at.selector < SELECTORS);
	assert_in_range(at.channel, 0, 255);
	at.interface = at.endpoint ? 0 : offers->interface;
	offers->rows[offers->count++] = (struct offer){ at, size, writable, ranged };
	if (!at.endpoint)
		offers->row_at[at.entity][at.selector][at.channel] = offers->count;
}

static void read_feature_unit(struct offers *offers, const struct cursor *unit)
{
	static const struct {
		unsigned int size;
		bool ranged;
	} selectors[] = { { 1 },	{ 2, true }, { 1, true }, { 1, true }, { 1, true },
			  { 14, true }, { 1 },	     { 2, true }, { 1 },       { 1 } };
	int64_t bitmap;

	for (unsigned int channel = 0; (bitmap = cursor_nth(unit, "bmaControls", channel)) >= 0;
	     channel++) {
		for (unsigned int i = 0; i < COUNT(selectors); i++) {
			unsigned int access =
				offers->uac1 ? 3 * (bitmap >> i & 1) : bitmap >> 2 * i & 3;

			if (access)
				offer(offers,
				      (struct address){ cursor_get(unit, "bUnitID"), i + 1,
							channel },
				      i + 1 == DELAY && !offers->uac1 ? 4 : selectors[i].size,
				      access == 3, selectors[i].ranged);
		}
	}
}

static unsigned int channels_from(const struct writer *writer, unsigned int id)
{
	struct cursor at = { writer };

	while (cursor_next(&at))
		if (cursor_nth(&at, "bUnitID", 0) == id || cursor_nth(&at, "bTerminalID", 0) == id)
			break;
	if (cursor_is(&at, "Selector unit"))
		return channels_from(writer, cursor_get(&at, "baSourceID"));
	return cursor_is(&at, "Feature unit") ?
		       channels_from(writer, cursor_get(&at, "bSourceID")) :
		       cursor_get(&at, "bNrChannels");
}

/* The class lets a host read every crosspoint, and write those in the bitmap. */
static void read_mixer(struct offers *offers, const struct cursor *mixer)
{
	unsigned int id = cursor_get(mixer, "bUnitID"), outputs = cursor_get(mixer, "bNrChannels");
	const char *bitmap = offers->uac1 ? "bmControls" : "bmMixerControls";
	unsigned int inputs = 0;

	for (unsigned int pin = 0; pin < cursor_get(mixer, "bNrInPins"); pin++)
		inputs += channels_from(mixer->writer, cursor_nth(mixer, "baSourceID", pin));
	for (unsigned int n = 0; n < inputs * outputs; n++) {
		int64_t byte = cursor_nth(mixer, bitmap, n / 8);
		bool programmable = byte & 0x80 >> n % 8;

		assert_true(byte >= 0);
		offer(offers,
		      offers->uac1 ? (struct address){ id, n / outputs + 1, n % outputs + 1 } :
				     (struct address){ id, 1, n },
		      2, programmable, programmable);
	}
}

/* Class 2's header has one bit for the latency controls of all terminals and units. */
static void read_latency(struct offers *offers, const struct cursor *at)
{
	static const struct {
		const char *title, *id;
		unsigned int selector;
	} kinds[] = {
		{ "Input terminal", "bTerminalID", 7 }, { "Output terminal", "bTerminalID", 7 },
		{ "Mixer unit", "bUnitID", 5 },		{ "Selector unit", "bUnitID", 2 },
		{ "Feature unit", "bUnitID", 0x10 },	{ "Up/down-mix unit", "bUnitID", 6 },
	};

	for (size_t i = 0; i < COUNT(kinds); i++)
		if (cursor_is(at, kinds[i].title))
			offer(offers,
			      (struct address){ cursor_get(at, kinds[i].id), kinds[i].selector }, 4,
			      false, false);
}

static void read_descriptors(struct offers *offers, const struct writer *writer)
{
	unsigned int endpoint = 0, interface = 0;
	bool has_latency = false;

	for (struct cursor at = { writer }; cursor_next(&at);) {
		if (has_latency)
			read_latency(offers, &at);
		if (cursor_nth(&at, "bInterfaceNumber", 0) >= 0) {
			interface = cursor_get(&at, "bInterfaceNumber");
		} else if (cursor_is(&at, "Audio control header")) {
			offers->interface = interface;
			has_latency = !offers->uac1 && cursor_get(&at, "bmControls") & 1;
		} else if (cursor_nth(&at, "bTerminalID", 0) > 0) {
			if (!offers->uac1 && cursor_get(&at, "bmControls") & 4)
				offer(offers, (struct address){ cursor_get(&at, "bTerminalID"), 2 },
				      6, false, false);
		} else if (cursor_is(&at, "Selector unit")) {
			offer(offers, (struct address){ cursor_get(&at, "bUnitID"), !offers->uac1 },
			      1, true, offers->uac1);
			offers->rows[offers->count - 1].first = 1;
		} else if (cursor_is(&at, "Feature unit")) {
			read_feature_unit(offers, &at);
		} else if (cursor_is(&at, "Mixer unit")) {
			read_mixer(offers, &at);
		} else if (cursor_is(&at, "Clock source")) {
			unsigned int id = cursor_get(&at, "bClockID");
			unsigned int controls = cursor_get(&at, "bmControls");

			offer(offers, (struct address){ id, 1 }, 4, controls & 2, true);
			if (controls & 4)
				offer(offers, (struct address){ id, 2 }, 1, controls & 8, false);
		} else if (cursor_is(&at, "Audio endpoint")) {
			endpoint = cursor_get(&at, "bEndpointAddress");
		} else if (cursor_is(&at, "Audio endpoint controls") &&
			   cursor_get(&at, "bmAttributes") & 1) {
			offer(offers, (struct address){ 0, 1, 0, endpoint }, 3, true, true);
		}
	}
}

static void offer_badd_unit(struct offers *offers, unsigned int id, unsigned int channels)
{
	offer(offers, (struct address){ id, MUTE }, 1, true, false);
	for (unsigned int channel = 1; channel <= channels; channel++)
		offer(offers, (struct address){ id, VOLUME, channel }, 2, true, true);
	offer(offers, (struct address){ id, 0x10 }, 4, false, false);
}

/* A BADD host infers the topology from the profile, and the channels from the packet sizes. */
static void infer_badd(struct offers *offers, const struct writer *writer)
{
	struct cursor at = cursor_find(writer, "Interface association", "bFunctionProtocol", 0x30);
	bool adapter = cursor_get(&at, "bFunctionSubClass") == 0x25;
	bool headset = adapter || cursor_get(&at, "bFunctionSubClass") == 0x24;
	unsigned int channels[2] = { 0 };

	while (cursor_next(&at)) {
		bool in = cursor_nth(&at, "bEndpointAddress", 0) & USB_DIR_IN;

		if (cursor_is(&at, "Audio endpoint") && !channels[in])
			channels[in] = cursor_get(&at, "wMaxPacketSize") / 96;
	}
	for (unsigned int in = 0; in < 2; in++) {
		if (!channels[in])
			continue;
		offer(offers, (struct address){ 1 + 3 * in, 0x05 }, 4, false, false);
		offer_badd_unit(offers, 2 + 3 * in, channels[in]);
		offer(offers, (struct address){ 3 + 3 * in, 0x05 }, 4, false, false);
		offer(offers, (struct address){ 10 + in, 0x02 }, 1, true, false);
	}
	offer(offers, (struct address){ 9, 1 }, 4, false, true);
	if (!headset)
		return;
	for (unsigned int id = 3; adapter && id <= 4; id++)
		offer(offers, (struct address){ id, 1 }, 2, false, false);
	offer_badd_unit(offers, 7, 1);
	offer(offers, (struct address){ 8, 0x04 }, 4, false, false);
	for (unsigned int n = 0; n < (channels[0] + 1) * channels[0]; n++)
		offer(offers, (struct address){ 8, 1, n }, 2, false, false);
}

static void check(bool holds, const char *what, struct address at)
{
	if (!holds)
		fail_msg("entity %u, selector %u, channel %u, endpoint %#x: %s", at.entity,
			 at.selector, at.channel, at.endpoint, what);
}

static bool accepts(struct rig *rig, unsigned int request, struct address at, size_t length)
{
	struct usb_ctrlrequest setup = rig_setup(false, request, at, length);

	return request_accepts(&rig->function, &setup);
}

/* Both ends of a range can be set, and read back. */
static void check_range(struct rig *rig, const struct offer *offer, bool uac1)
{
	unsigned int size = offer->size;
	int32_t limits[3];

	if (!uac1)
		check(rig_ask(rig, RANGE, offer->at) == (int)(2 + le_get(rig->reply, 2) * 3 * size),
		      "the range's length", offer->at);
	for (unsigned int i = 0; i < COUNT(limits); i++)
		limits[i] = uac1 ? rig_get(rig, GET_MIN + i, offer->at, size) :
				   le_get_signed(rig->reply + 2 + i * size, size);
	check(limits[0] <= limits[1], "the range is upside down", offer->at);
	check(limits[0] == limits[1] || (limits[2] > 0 && (limits[1] - limits[0]) % limits[2] == 0),
	      "the steps do not fill the range", offer->at);
	for (unsigned int i = 0; offer->writable && i < 2; i++) {
		rig_set(rig, offer->at, size, limits[i]);
		check(rig_get(rig, uac1 ? GET_CUR : CUR, offer->at, size) == limits[i],
		      "a limit does not read back", offer->at);
	}
}

static void check_offer(struct rig *rig, const struct offer *offer, bool uac1)
{
	const unsigned int current = uac1 ? GET_CUR : CUR;
	const struct address at = offer->at;
	bool has_step = uac1 && offer->ranged && offer->size <= 2;

	check(rig_ask(rig, current, at) == (int)offer->size, "the value's length", at);
	for (unsigned int request = 0; request < 256; request++) {
		bool limit = uac1 ? request >= GET_MIN && request <= GET_RES : request == RANGE;

		check((rig_ask(rig, request, at) > 0) ==
			      (request == current || (limit && offer->ranged)),
		      "a read", at);
		check(accepts(rig, request, at, offer->size) ==
			      ((request == SET_CUR && offer->writable) ||
			       (request == SET_RES && has_step)),
		      "a write", at);
	}
	check(!accepts(rig, SET_CUR, at, 0) && !accepts(rig, SET_CUR, at, REQUEST_MAX_BYTES + 1),
	      "a write of the wrong length", at);
	if (offer->ranged && offer->size <= 4)
		check_range(rig, offer, uac1);
	for (int on = offer->first + 1; offer->writable && !offer->ranged && on >= offer->first;
	     on--) {
		rig_set(rig, at, 1, on);
		check(rig_get(rig, current, at, 1) == on, "a switch does not read back", at);
	}
}

static void check_stalls(struct rig *rig, struct address at, bool uac1)
{
	check(rig_ask(rig, uac1 ? GET_CUR : CUR, at) == REQUEST_STALL &&
		      rig_ask(rig, uac1 ? GET_MAX : RANGE, at) == REQUEST_STALL &&
		      !accepts(rig, SET_CUR, at, 1) && !accepts(rig, SET_CUR, at, 2),
	      "is not advertised, but answers", at);
}

static void sweep(struct rig *rig)
{
	static const unsigned int channels[] = { 0, 1, 2, 3, 6, 17, 255 };
	struct offers *offers = calloc(1, sizeof(*offers));

	offers->uac1 = rig->model.audio_class == CLASS_UAC1;
	if (rig->model.audio_class == CLASS_UAC3)
		infer_badd(offers, &rig->writer);
	else
		read_descriptors(offers, &rig->writer);
	assert_in_range(offers->count, 2, MAX_OFFERS);
	for (size_t i = 0; i < offers->count; i++) {
		struct address elsewhere = offers->rows[i].at;

		check_offer(rig, &offers->rows[i], offers->uac1);
		elsewhere.interface = offers->interface - elsewhere.interface;
		if (offers->interface && !elsewhere.endpoint)
			check_stalls(rig, elsewhere, offers->uac1);
	}

	for (unsigned int id = 0; id < IDS; id++)
		for (unsigned int selector = 0; selector < SELECTORS; selector++)
			for (size_t i = 0; i < COUNT(channels); i++)
				if (!offers->row_at[id][selector][channels[i]])
					check_stalls(rig,
						     (struct address){ id, selector, channels[i] },
						     offers->uac1);
	for (unsigned int endpoint = 1; endpoint < 256; endpoint++) {
		bool offered = false;

		for (size_t i = 0; i < offers->count; i++)
			offered |= offers->rows[i].at.endpoint == endpoint;
		check_stalls(rig, (struct address){ 0, offered ? 2 : 1, 0, endpoint },
			     offers->uac1);
	}
	free(offers);
}

static void in_the_default_headset_of_each_class(void **state)
{
	static const char *const classes[] = { "{}", "{'class': 'uac2'}", "{'class': 'uac3'}" };
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < COUNT(classes); i++) {
		rig_start(&rig, classes[i]);
		sweep(&rig);
	}
}

static void in_random_configurations(void **state)
{
	struct rig rig;

	(void)state;
	for (unsigned int seed = 0; seed < 120; seed++) {
		unit_random_config(&rig.config, seed);
		for (unsigned int index = 0; index < model_configurations(&rig.config); index++) {
			rig_plug(&rig, index, seed & 1 ? SPEED_FULL : SPEED_HIGH);
			sweep(&rig);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(in_the_default_headset_of_each_class),
		cmocka_unit_test(in_random_configurations),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
