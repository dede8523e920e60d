// SPDX-License-Identifier: MIT
/* Finds the clock behind a stream, lists its rates, and sets them. */
#include "verifier/clock.h"

#include <stdio.h>

#include "verifier/cluster.h"
#include "verifier/range.h"

static bool read_number(struct run *run, const struct entity *entity, unsigned selector,
			int64_t *value)
{
	struct control control;

	return control_find(run->function, entity, selector, &control) &&
	       (control.access == ABSENT || control_read(run, &control, value));
}

/* Follows selectors as they stand now, and collects the multipliers' ratio on the way. */
static const struct entity *find_source(struct run *run, const struct entity *e, double *ratio)
{
	for (unsigned hops = 0; e && e->kind != CLOCK_SOURCE; hops++) {
		int64_t pin = 1, numerator = 1, denominator = 1;

		if (hops == ID_COUNT ||
		    (e->kind == CLOCK_SELECTOR && !read_number(run, e, SELECTOR_CLOCK_PIN, &pin)))
			return NULL;
		if (e->kind == CLOCK_MULTIPLIER &&
		    (!read_number(run, e, SELECTOR_NUMERATOR, &numerator) ||
		     !read_number(run, e, SELECTOR_DENOMINATOR, &denominator) || !denominator))
			return NULL;
		*ratio *= (double)numerator / denominator;
		e = entity_find(run->function, entity_clock(e, pin - 1), CLOCK);
	}
	return e;
}

static void learn_from_clock(struct run *run, const struct setting *setting, struct clock *clock)
{
	double ratio = 1, hz;
	const struct entity *source =
		find_source(run, stream_terminal(run->function, setting), &ratio);
	struct range range;

	if (!source || !control_find(run->function, source, SELECTOR_RATE, &clock->control) ||
	    !control_read(run, &clock->control, &clock->original_hz))
		return;
	clock->settable = clock->control.access == READ_WRITE && ratio == 1;
	hz = clock->original_hz * ratio;
	if (!clock->settable && hz < UINT32_MAX)
		rates_add_range(&clock->rates, hz, hz, 0);
	if (!clock->settable || !range_read(run, &clock->control, &range))
		return;
	for (unsigned i = 0; i < range.count; i++)
		rates_add_range(&clock->rates, range.parts[i].min, range.parts[i].max,
				range.parts[i].step);
}

static void learn_from_endpoint(const struct run *run, const struct setting *setting,
				struct clock *clock)
{
	static const struct descriptor none;
	static const struct entity endpoint = { .descriptor = &none, .kind = STREAMING_ENDPOINT };
	struct control *c = &clock->control;

	control_find(run->function, &endpoint, SELECTOR_RATE, c);
	c->recipient = USB_RECIP_ENDPOINT;
	c->index = ENDPOINT(setting->data, bEndpointAddress);
	snprintf(c->name, sizeof(c->name), "sampling frequency, %s", setting->data->name);
	clock->settable = byte_at(setting->class_endpoint, CLASS_ENDPOINT_1_ATTRIBUTES) &
			  UAC_EP_CS_ATTR_SAMPLE_RATE;
}

void clock_learn(struct run *run, const struct setting *setting, struct clock *clock)
{
	const struct function *f = run->function;

	*clock = (struct clock){
		.format = stream_format(f, setting),
		.rates = described_rates(f, setting),
	};
	if (f->class == CLASS_FULL)
		clock->format.channels =
			cluster_channels(run, word_at(setting->general, GENERAL_3_CLUSTER));
	if (f->class == CLASS_1)
		learn_from_endpoint(run, setting, clock);
	else if (f->class != CLASS_BADD && run->claimed)
		learn_from_clock(run, setting, clock);
}

bool clock_fits(const struct run *run, const struct setting *setting, const struct clock *clock,
		uint32_t hz)
{
	enum speed speed = run->model->speed;

	return packet_bytes(setting, speed, clock->format, hz, false) <=
	       stream_capacity(setting, speed);
}

bool clock_start(struct run *run, const struct setting *setting, struct clock *clock, uint32_t hz)
{
	if (run->function->class != CLASS_1)
		return (!clock->settable || control_write(run, &clock->control, hz)) &&
		       select_setting(run, setting);
	if (!select_setting(run, setting))
		return false;
	if (clock->settable && !clock->original_hz) {
		uint8_t data[3];

		if (request_send(run, control_get(run, &clock->control, REQUEST_CUR, 3), data) == 3)
			clock->original_hz = little_endian(data, 3);
	}
	return !clock->settable || control_write(run, &clock->control, hz);
}

void clock_stop(struct run *run, const struct setting *setting, struct clock *clock)
{
	bool restore = clock->settable && clock->original_hz;

	if (restore && run->function->class == CLASS_1)
		control_restore(run, &clock->control, clock->original_hz);
	deselect_setting(run, setting);
	if (restore && run->function->class != CLASS_1)
		control_restore(run, &clock->control, clock->original_hz);
}
