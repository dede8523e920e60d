// SPDX-License-Identifier: MIT
/* Every setting at every rate: setting the rate, the sizes of packets, and feedback values. */
#include <errno.h>
#include <math.h>

#include "verifier/capture.h"
#include "verifier/checks/checks.h"

#define BRIEF_MS 64
/* For a device that has sent too little by then: clocks take time to lock. */
#define PATIENT_MS 600
#define RATE_TOLERANCE 0.01
#define FEEDBACK_TOLERANCE 0.02

typedef void rate_judge(struct run *run, const struct setting *s, const struct clock *clock,
			uint32_t hz);

static unsigned at_each_rate(struct run *run, const struct setting *s, rate_judge *judge)
{
	unsigned count = 0;
	struct clock clock;

	if (!s->alternate || run_stopped(run))
		return 0;
	clock_learn(run, s, &clock);
	for (unsigned i = 0; i < clock.rates.count && !run_stopped(run); i++) {
		if (!clock_fits(run, s, &clock, clock.rates.hz[i]))
			continue;
		count++;
		if (clock_start(run, s, &clock, clock.rates.hz[i]))
			judge(run, s, &clock, clock.rates.hz[i]);
		clock_stop(run, s, &clock);
	}
	return count;
}

static void judge_rate(struct run *run, const struct setting *s, const struct clock *clock,
		       uint32_t hz)
{
	int64_t found;

	(void)s;
	if (clock->settable && control_read(run, &clock->control, &found) && found != hz)
		fail_request(run,
			     control_get(run, &clock->control, REQUEST_CUR,
					 clock->control.row->type->size),
			     "expected %u Hz as just set, found %lld", hz, (long long)found);
}

/* One clock serves all of an interface's settings, so its top rates may not fit a wide format. */
static void judge_room(struct run *run, const struct setting *s)
{
	bool fits[MAX_RATES] = { 0 };
	struct clock first, clock;

	clock_learn(run, s, &first);
	for_each_stream(other, run->function) {
		if (other->number != s->number || run_stopped(run))
			continue;
		clock_learn(run, other, &clock);
		for (unsigned i = 0; i < first.rates.count; i++)
			fits[i] |= clock_fits(run, other, &clock, first.rates.hz[i]);
	}
	for (unsigned i = 0; i < first.rates.count && !run_stopped(run); i++)
		if (!fits[i])
			warn_at(run, s->interface,
				"expected a setting with room for its clock's %u Hz, found none",
				first.rates.hz[i]);
}

void check_rates(struct run *run)
{
	const struct function *f = run->function;
	bool judged[ID_COUNT] = { 0 };

	if (!stream_next(f, NULL))
		skip_test(run, "the function has no stream");
	for_each_stream(s, f) {
		if (!at_each_rate(run, s, judge_rate) && s->alternate && !run_stopped(run))
			fail_at(run, s->data,
				"expected a sampling rate that fits its packets, found none");
		if (f->class == CLASS_1 && described_rates(f, s).count > 1 &&
		    !(byte_at(s->class_endpoint, CLASS_ENDPOINT_1_ATTRIBUTES) &
		      UAC_EP_CS_ATTR_SAMPLE_RATE))
			warn_at(run, s->data,
				"expected a sampling frequency control for its rates, found none");
		if (f->class & (CLASS_2 | CLASS_FULL) && !judged[s->number])
			judge_room(run, s);
		judged[s->number] = true;
	}
}

static void judge_valid_settings(struct run *run, const struct control *c)
{
	const struct setting *s = c->setting;
	uint8_t data[1 + ID_COUNT / 8] = { 0 };
	struct request request = control_get(run, c, REQUEST_CUR, 2 + s->alternate / 8);
	struct clock clock;

	if (c->row->selector != SELECTOR_VALID_SETTINGS)
		return;
	clock_learn(run, s, &clock);
	for (unsigned i = 0; clock.settable && i < clock.rates.count; i++)
		if (!clock_fits(run, s, &clock, clock.rates.hz[i]) &&
		    control_try(run, &clock.control, clock.rates.hz[i]) >= 0 &&
		    request_must_work(run, request, data) &&
		    data[1 + s->alternate / 8] & 1 << s->alternate % 8)
			fail_request(run, request,
				     "expected the setting invalid at %u Hz, which it has no room "
				     "for, found it valid",
				     clock.rates.hz[i]);
	if (clock.settable)
		control_restore(run, &clock.control, clock.original_hz);
}

void check_class3_clocks(struct run *run)
{
	check_controls(run);
	controls_visit(run, STREAMING_INTERFACE, TOPIC_OWN, true, judge_valid_settings);
}

/* Streams briefly, and again for longer if the transfer that matters was mostly empty. */
static bool capture_enough(struct run *run, const struct setting *s, const struct clock *clock,
			   uint32_t hz, bool feedback, struct capture *capture)
{
	const struct iso_transfer *transfer = feedback ? &capture->feedback : &capture->audio;

	if (!capture_run(run, s, clock->format, hz, BRIEF_MS, feedback, capture))
		return false;
	if (!(transfer->endpoint & USB_DIR_IN) || first_filled(transfer) < transfer->count / 2)
		return true;
	capture_release(capture);
	if (!capture_run(run, s, clock->format, hz, PATIENT_MS, feedback, capture))
		return false;
	if (first_filled(transfer) < transfer->count)
		return true;
	fail_at(run, feedback ? s->feedback : s->data,
		"expected packets at %u Hz, found %s in %u ms", hz,
		transfer->packets[0].status == -EOVERFLOW ? "only ones over wMaxPacketSize" :
							    "none",
		PATIENT_MS);
	return false;
}

static void judge_sizes(struct run *run, const struct setting *s,
			const struct iso_transfer *transfer, unsigned frame_bytes, uint32_t hz)
{
	double nominal = frames_per_packet(s, run->model->speed, hz), frames = 0, slack;
	unsigned most = (unsigned)nominal + 1, least = most > 2 ? most - 2 : 0;
	unsigned packets = 0, gaps = 0;

	/* The first packet may be a part of one. */
	for (unsigned i = first_filled(transfer) + 1; i < transfer->count; i++) {
		unsigned length = transfer->packets[i].length, count = length / frame_bytes;

		if (transfer->packets[i].status || (!length && least)) {
			gaps++;
			continue;
		}
		if (length % frame_bytes || count < least || count > most) {
			fail_at(run, s->data,
				"expected %u to %u whole frames of %u bytes at %u Hz, found a "
				"packet of %u bytes",
				least, most, frame_bytes, hz, length);
			return;
		}
		packets++;
		frames += count;
	}
	if (gaps)
		warn_at(run, s->data,
			"expected an unbroken stream at %u Hz, found %u empty packets among %u", hz,
			gaps, gaps + packets);
	/* Rounding moves a sum by a frame at each end, and at each gap. */
	slack = 2 + gaps +
		(stream_sync(s) == USB_ENDPOINT_SYNC_SYNC ? 0 : RATE_TOLERANCE * nominal * packets);
	if (packets && fabs(frames - nominal * packets) > slack)
		fail_at(run, s->data,
			"expected %.3f frames a packet at %u Hz, found %.3f on average", nominal,
			hz, frames / packets);
}

static void judge_stream(struct run *run, const struct setting *s, const struct clock *clock,
			 uint32_t hz)
{
	unsigned frame_bytes = clock->format.channels * clock->format.subslot_bytes, errors = 0;
	struct capture capture;

	if (!clock->format.framed || !frame_bytes) {
		note(run, "%s is not streamed: its packets are not plain frames",
		     s->interface->name);
		return;
	}
	if (!clock->settable && clock->rates.count > 1 && stream_is_input(s)) {
		note(run, "%s is not streamed: it has several rates, and no control to choose one",
		     s->interface->name);
		return;
	}
	if (capture_enough(run, s, clock, hz, false, &capture)) {
		for (unsigned i = 0; i < capture.audio.count; i++) {
			int status = capture.audio.packets[i].status;

			errors += status != 0;
			if (status == -EOVERFLOW)
				fail_at(run, s->data,
					"expected at most %u bytes in a packet at %u Hz, found "
					"more",
					capture.audio_stride, hz);
		}
		if (stream_is_input(s))
			judge_sizes(run, s, &capture.audio, frame_bytes, hz);
		else if (errors > capture.audio.count / 2)
			fail_at(run, s->data,
				"expected it to take packets at %u Hz, found %u of %u refused", hz,
				errors, capture.audio.count);
	}
	capture_release(&capture);
}

void check_streams(struct run *run)
{
	unsigned count = 0;

	for_each_stream(s, run->function)
		count += at_each_rate(run, s, judge_stream);
	if (!count)
		skip_test(run, "the function has no stream with a known rate");
}

/* Frames per frame as 10.14 in three bytes, or per microframe as 16.16 in four. */
static double feedback_hz(const uint8_t *data, unsigned length, enum speed speed)
{
	return ldexp(little_endian(data, length), length == 3 ? -14 : -16) *
	       (speed < SPEED_HIGH ? 1000 : 8000);
}

static void judge_feedback(struct run *run, const struct setting *s, const struct clock *clock,
			   uint32_t hz)
{
	enum speed speed = run->model->speed;
	/* A device may steer by a whole frame a millisecond. */
	double slack_hz = fmax(1000, FEEDBACK_TOLERANCE * hz);
	unsigned microframes = speed < SPEED_HIGH ? 0 : endpoint_interval_us(s->data, speed) / 125;
	struct capture capture;
	bool captured = capture_enough(run, s, clock, hz, true, &capture);

	for (unsigned i = 0; captured && i < capture.feedback.count; i++) {
		unsigned length = capture.feedback.packets[i].length;
		double found_hz;

		if (!length)
			continue;
		if (length != 4 && (length != 3 || speed >= SPEED_HIGH)) {
			(length == 3 && run->function->class == CLASS_1 ? warn_at : fail_at)(
				run, s->feedback,
				"expected %u bytes of feedback at %s speed, found %u",
				speed < SPEED_HIGH ? 3 : 4, speed_name(speed), length);
			break;
		}
		found_hz = feedback_hz(capture.feedback.data + i * capture.feedback_stride, length,
				       speed);
		/*
		 * Feedback should count frames a microframe. Counting frames a packet only warns,
		 * because hosts accept it, and some are said to need it.
		 */
		if (microframes > 1 && fabs(found_hz / microframes - hz) <= slack_hz) {
			warn_at(run, s->feedback,
				"expected feedback in frames a microframe, found frames a packet");
			break;
		}
		if (fabs(found_hz - hz) > slack_hz) {
			fail_at(run, s->feedback,
				"expected feedback within %.0f Hz of %u Hz, found %.0f Hz",
				slack_hz, hz, found_hz);
			break;
		}
	}
	capture_release(&capture);
}

void check_feedback_values(struct run *run)
{
	unsigned count = 0;

	for_each_stream(s, run->function)
		if (!stream_is_input(s) && ENDPOINT(s->feedback, bEndpointAddress) & USB_DIR_IN)
			count += at_each_rate(run, s, judge_feedback);
	if (!count)
		skip_test(run, "the function has no feedback endpoint");
}
