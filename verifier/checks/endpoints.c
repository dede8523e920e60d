// SPDX-License-Identifier: MIT
/* The data, feedback and interrupt endpoints of each class version. */
#include "verifier/checks/checks.h"
#include "verifier/format.h"

#define FEEDBACK_ATTRIBUTES (USB_ENDPOINT_XFER_ISOC | USB_ENDPOINT_USAGE_FEEDBACK)
#define INTERRUPT_MESSAGE_BYTES 6

static void judge_interrupt_endpoint(struct run *run)
{
	const struct setting *s = run->function->control;
	const struct descriptor *d = s->endpoints[0];

	expect_within(run, s->interface, "a number of endpoints", s->endpoint_count, 0, 1);
	if (!d)
		return;
	if (!(ENDPOINT(d, bEndpointAddress) & USB_DIR_IN))
		fail_at(run, d, "expected the control interface's endpoint to be IN, found OUT");
	expect_code(run, d, "bmAttributes", ENDPOINT(d, bmAttributes), USB_ENDPOINT_XFER_INT);
	expect_within(run, d, "wMaxPacketSize", ENDPOINT(d, wMaxPacketSize),
		      run->function->class == CLASS_1 ? 2 : INTERRUPT_MESSAGE_BYTES, 1024);
}

static void judge_data_endpoint(struct run *run, const struct setting *s)
{
	const struct descriptor *d = s->data;
	unsigned attributes = ENDPOINT(d, bmAttributes),
		 usage = attributes & USB_ENDPOINT_USAGE_MASK;

	expect_within(run, s->interface, "a number of endpoints", s->endpoint_count, 1, 2);
	if ((attributes & USB_ENDPOINT_XFERTYPE_MASK) != USB_ENDPOINT_XFER_ISOC)
		fail_at(run, d, "expected an isochronous endpoint, found bmAttributes 0x%02x",
			attributes);
	else if (usage && usage != USB_ENDPOINT_USAGE_IMPLICIT_FB)
		fail_at(run, d, "expected a data endpoint first, found bmAttributes 0x%02x",
			attributes);
	else if (!stream_sync(s))
		(run->function->class == CLASS_1 ? warn_at : fail_at)(
			run, d, "expected a synchronisation type, found none");
	if (run->function->class == CLASS_1 && run->model->speed < SPEED_HIGH)
		expect_equal(run, d, "bInterval", ENDPOINT(d, bInterval), 1);
	else
		expect_within(run, d, "bInterval", ENDPOINT(d, bInterval), 1, 16);
}

static void judge_addresses(struct run *run)
{
	const struct setting *users[ID_COUNT] = { 0 };

	for_each_setting(s, run->function->configuration)
		for_each_descriptor(d, s) {
			unsigned address = ENDPOINT(d, bEndpointAddress);
			const struct setting *user = users[address];

			if (descriptor_type(d) != USB_DT_ENDPOINT)
				continue;
			if (!(address & USB_ENDPOINT_NUMBER_MASK) || address & 0x70)
				fail_at(run, d,
					"expected an endpoint number from 1 to 15, found %u",
					address & ~USB_DIR_IN);
			if (user && (user == s || user->number != s->number))
				fail_at(run, d,
					"expected an address of its own, found it in %s too",
					user->interface->name);
			users[address] = s;
		}
}

void expect_packet_each_ms(struct run *run, const struct setting *s)
{
	unsigned interval_us = endpoint_interval_us(s->data, run->model->speed);

	if (interval_us != 1000)
		fail_at(run, s->data, "expected a packet every 1000 us, found one every %u us",
			interval_us);
}

static void judge_audio_endpoint(struct run *run, const struct setting *s, unsigned length)
{
	const struct descriptor *d = s->class_endpoint;

	if (!d && s->cut_short)
		return;
	if (!d)
		fail_at(run, s->data, "expected a class-specific descriptor after it, found none");
	else if (expect_equal(run, d, "bLength", d->length, length))
		expect_within(run, d, "bLockDelayUnits", byte_at(d, length - 3), 0, 2);
}

/* Hosts read a Class 1 endpoint that lacks its last two fields as if they were zero. */
static void judge_endpoint_length(struct run *run, const struct descriptor *d)
{
	if (d && run->function->class == CLASS_2)
		expect_equal(run, d, "bLength", d->length, USB_DT_ENDPOINT_SIZE);
	else if (d && d->length != USB_DT_ENDPOINT_AUDIO_SIZE)
		warn_at(run, d, "expected bLength 9, as Class 1 adds two fields, found %u",
			d->length);
}

/* Setting 0 may have such an endpoint, if it describes a stream as the others do. */
static void judge_empty_endpoints(struct run *run)
{
	const struct function *f = run->function;

	for (unsigned i = 0; i < f->setting_count; i++) {
		const struct setting *s = f->settings[i];

		if (!s->empty || s->cut_short ||
		    (!s->alternate && s->general && s->class_endpoint &&
		     (f->class != CLASS_1 || field(s->format, FORMAT_1_RATE_COUNT + 1, 3))))
			continue;
		fail_at(run, s->empty,
			"expected either a stream or no endpoint, found a wMaxPacketSize of 0");
		tolerate(run, "Linux skips a setting whose packets have no bytes");
	}
}

void check_endpoints(struct run *run)
{
	const struct function *f = run->function;

	judge_addresses(run);
	judge_interrupt_endpoint(run);
	judge_endpoint_length(run, f->control->endpoints[0]);
	judge_empty_endpoints(run);
	for_each_stream(s, f) {
		judge_data_endpoint(run, s);
		judge_endpoint_length(run, s->data);
		judge_endpoint_length(run, s->feedback);
		judge_audio_endpoint(run, s, f->class == CLASS_1 ? UAC_ISO_ENDPOINT_DESC_SIZE : 8);
	}
}

static void judge_feedback_endpoint(struct run *run, const struct setting *s)
{
	const struct descriptor *d = s->feedback;
	unsigned address = ENDPOINT(d, bEndpointAddress), attributes = ENDPOINT(d, bmAttributes);
	enum speed speed = run->model->speed;

	if (!!(address & USB_DIR_IN) == stream_is_input(s))
		fail_at(run, d, "expected feedback to run against %s, found the same direction",
			s->data->name);
	/* Class 1 is older than high speed, and knows only the form with three bytes. */
	if (run->function->class == CLASS_1 && speed >= SPEED_HIGH &&
	    ENDPOINT(d, wMaxPacketSize) == 3)
		warn_at(run, d,
			"expected a wMaxPacketSize of 4 at %s speed, found Class 1's 3; Linux "
			"takes either",
			speed_name(speed));
	else
		expect_within(run, d, "wMaxPacketSize", ENDPOINT(d, wMaxPacketSize),
			      speed < SPEED_HIGH ? 3 : 4, 1024);
	expect_within(run, d, "bInterval", ENDPOINT(d, bInterval), 1, 16);
	/* Class 1 is older than the usage bits, so it may leave them clear. */
	if (run->function->class != CLASS_1 || attributes != USB_ENDPOINT_XFER_ISOC)
		expect_code(run, d, "bmAttributes", attributes, FEEDBACK_ATTRIBUTES);
	if (run->function->class != CLASS_1)
		return;
	expect_code(run, s->data, "bSynchAddress", ENDPOINT(s->data, bSynchAddress), address);
	expect_within(run, d, "bRefresh", ENDPOINT(d, bRefresh), 1, 9);
}

static bool has_asynchronous_input(const struct function *f)
{
	for_each_stream(s, f)
		if (stream_is_input(s) && stream_sync(s) == USB_ENDPOINT_SYNC_ASYNC)
			return true;
	return false;
}

void check_feedback_endpoints(struct run *run)
{
	const struct function *f = run->function;
	bool implicit = has_asynchronous_input(f);

	if (!stream_next(f, NULL))
		skip_test(run, "the function has no stream");
	for_each_stream(s, f) {
		bool input = stream_is_input(s);
		bool needs = stream_sync(s) ==
			     (input ? USB_ENDPOINT_SYNC_ADAPTIVE : USB_ENDPOINT_SYNC_ASYNC);

		if (!s->feedback && s->cut_short)
			continue;
		if (s->feedback)
			judge_feedback_endpoint(run, s);
		else if (needs && input)
			warn_at(run, s->data,
				"expected an endpoint to steer this adaptive source, found none");
		else if (needs && !implicit)
			fail_at(run, s->data,
				"expected a feedback endpoint or an asynchronous input for this "
				"asynchronous sink, found neither");
		else if (f->class == CLASS_1)
			expect_code(run, s->data, "bSynchAddress", ENDPOINT(s->data, bSynchAddress),
				    0);
		if (s->feedback && !needs)
			warn_at(run, s->feedback,
				"expected no feedback for a %s that is %s, found this",
				input ? "source" : "sink", sync_name(stream_sync(s)));
	}
}

void check_class3_endpoints(struct run *run)
{
	judge_addresses(run);
	judge_interrupt_endpoint(run);
	judge_empty_endpoints(run);
	for_each_stream(s, run->function) {
		judge_data_endpoint(run, s);
		if (s->feedback)
			judge_feedback_endpoint(run, s);
	}
}

void check_class3_audio_endpoints(struct run *run)
{
	if (!stream_next(run->function, NULL))
		skip_test(run, "the function has no stream");
	for_each_stream(s, run->function) {
		judge_audio_endpoint(run, s, 10);
		expect_clear(run, s->class_endpoint, "bmControls",
			     field(s->class_endpoint, CLASS_ENDPOINT_3_CONTROLS, 4), ~0x3fU);
	}
}

static void judge_badd_stream(struct run *run, const struct setting *s, const struct setting *first)
{
	unsigned attributes = ENDPOINT(s->data, bmAttributes), sync = stream_sync(s);

	if (attributes != (USB_ENDPOINT_XFER_ISOC | USB_ENDPOINT_SYNC_ASYNC) &&
	    attributes != (USB_ENDPOINT_XFER_ISOC | USB_ENDPOINT_SYNC_SYNC))
		fail_at(run, s->data, "expected bmAttributes 0x05 or 0x0d, found 0x%02x",
			attributes);
	else if (sync != stream_sync(first))
		fail_at(run, s->data, "expected it %s like %s, found it %s",
			sync_name(stream_sync(first)), first->data->name, sync_name(sync));
	else if (!badd_format(s).channels)
		fail_at(run, s->data,
			"expected the wMaxPacketSize of 48 kHz, 16 or 24 bits, mono or stereo, "
			"found %u",
			ENDPOINT(s->data, wMaxPacketSize));
	expect_packet_each_ms(run, s);
	if (s->feedback)
		judge_feedback_endpoint(run, s);
	else if (sync == USB_ENDPOINT_SYNC_ASYNC && !stream_is_input(s))
		fail_at(run, s->data,
			"expected a feedback endpoint for this asynchronous sink, found none");
}

/* How many channels each profile may have, out and in. */
static const struct {
	unsigned min[2], max[2];
} profile_channels[] = {
	[PROFILE_GENERIC] = { { 0, 0 }, { 2, 2 } },
	[PROFILE_HEADPHONE] = { { 2, 0 }, { 2, 0 } },
	[PROFILE_SPEAKER] = { { 1, 0 }, { 2, 0 } },
	[PROFILE_MICROPHONE] = { { 0, 1 }, { 0, 2 } },
	[PROFILE_HEADSET] = { { 1, 1 }, { 2, 1 } },
	[PROFILE_HEADSET_ADAPTER] = { { 2, 1 }, { 2, 1 } },
	[PROFILE_SPEAKERPHONE] = { { 1, 1 }, { 1, 1 } },
};

void check_badd_endpoints(struct run *run)
{
	const struct function *f = run->function;
	const struct descriptor *interrupt = f->control->endpoints[0];
	unsigned channels[2] = { 0 };

	judge_addresses(run);
	judge_interrupt_endpoint(run);
	if (interrupt)
		expect_equal(run, interrupt, "wMaxPacketSize", ENDPOINT(interrupt, wMaxPacketSize),
			     INTERRUPT_MESSAGE_BYTES);
	judge_empty_endpoints(run);
	for_each_stream(s, f) {
		judge_badd_stream(run, s, stream_next(f, NULL));
		if (badd_format(s).channels)
			channels[stream_is_input(s)] = badd_format(s).channels;
	}
	for (unsigned in = 0; in < 2; in++)
		expect_within(run, f->association,
			      in ? "this profile's IN channels" : "this profile's OUT channels",
			      channels[in], profile_channels[f->profile].min[in],
			      profile_channels[f->profile].max[in]);
}
