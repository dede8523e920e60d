// SPDX-License-Identifier: MIT
/* How the simulated device answers: by the specifications, unless it has been given a quirk. */
#include "tests/verifier/sim.h"

#include <errno.h>
#include <string.h>

#include "verifier/descriptor.h"

enum {
	CUR = 1,
	RANGE,
	MEM,
	INTEN,
	STRING,
	HIGH_CAPABILITY
};
enum {
	MIN_1 = 2,
	MAX_1,
	RES_1,
	MEM_1
};

#define BANDS_PRESENT 0x00040410

static struct sim *sim_of(struct device *device)
{
	return (struct sim *)device;
}

static unsigned class_of(const struct sim *sim)
{
	return sim->classes[sim->configuration];
}

static int answer(struct setup setup, uint8_t *data, const uint8_t *bytes, size_t length)
{
	length = length < setup.length ? length : setup.length;
	if (length)
		memcpy(data, bytes, length);
	return length;
}

static unsigned encode(uint8_t *bytes, int64_t value, unsigned size)
{
	for (unsigned i = 0; i < size; i++)
		bytes[i] = (uint64_t)value >> 8 * i;
	return size;
}

static int answer_value(const struct knob *k, struct setup setup, uint8_t *data, int64_t value)
{
	uint8_t bytes[8] = { 0 };

	if (k->flags & BANDS)
		return answer(setup, data, BYTES(D(BANDS_PRESENT), value, value, value));
	encode(bytes, value, k->size);
	return answer(setup, data, bytes, k->quirk == PADS_REPLY ? sizeof(bytes) : k->size);
}

static int get_range(const struct sim *sim, const struct knob *k, struct setup setup, uint8_t *data)
{
	int64_t limits[] = { k->quirk == UPSIDE_DOWN ? k->max : k->min,
			     k->quirk == UPSIDE_DOWN ? k->min : k->max,
			     k->quirk == ZERO_STEP || k->min == k->max ? 0 : k->step };
	unsigned count = k->quirk == OVERLAPS ? 2 : 1;
	uint8_t bytes[32];
	size_t length = encode(bytes, count, 2);

	if (!(k->flags & RANGED) || k->quirk == NO_RANGE)
		return -EPIPE;
	if (class_of(sim) == 1)
		return answer_value(k, setup, data, limits[(setup.request & 0x7f) - MIN_1]);
	for (unsigned i = 0; i < 3 * count; i++)
		length += encode(bytes + length, limits[i % 3], k->size);
	return answer(setup, data, bytes, length);
}

static int64_t clock_hz(const struct sim *sim, unsigned interface)
{
	for (const struct sim_stream *s = sim->streams; s < sim->streams + sim->stream_count; s++)
		if (s->configuration == sim->configuration && s->interface == interface)
			return s->rate->current;
	return 0;
}

static int get_current(struct sim *sim, struct knob *k, struct setup setup, uint8_t *data)
{
	int64_t value = k->current;

	if (k->flags & MIRRORS_SETTING)
		value = sim->settings[k->index];
	if (k->flags & LISTS_SETTINGS && clock_hz(sim, k->index) > 48000 &&
	    k->quirk != ALWAYS_VALID)
		value &= ~0x200;
	if (k->flags & LATCH && k->quirk != NEVER_CLEARS)
		k->current = 0;
	return answer_value(k, setup, data, k->quirk == READS_ODD ? value | 0x7676 : value);
}

static int set_current(struct sim *sim, struct knob *k, struct setup setup, const uint8_t *data)
{
	unsigned at = k->flags & BANDS ? 4 : 0;
	int64_t value;

	if (setup.length != (at ? 7 : k->size))
		return -EPIPE;
	if (k->flags & FIXED)
		return k->quirk == TAKES_WRITES ? setup.length : -EPIPE;
	if (k->quirk == STICKS_AT_MAX && k->current == k->max)
		return -EPIPE;
	value = little_endian(data + at, k->size);
	if (k->min < 0 && data[at + k->size - 1] & 0x80)
		value -= (int64_t)1 << 8 * k->size;
	if (value == INT16_MIN && k->quirk == REFUSES_SILENCE)
		return -EPIPE;
	if ((value < k->min || value > k->max) && k->quirk != TAKES_ANYTHING &&
	    !(k->flags & SILENCE && value == INT16_MIN && k->quirk != CLAMPS_SILENCE)) {
		if (class_of(sim) == 3)
			return -EPIPE;
		value = value < k->min ? k->min : k->max;
	}
	if (k->quirk != FORGETS && (k->quirk != SLOW_TO_WAKE || value))
		k->current = value;
	sim->interrupt_pending |= k->quirk == RAISES_INTERRUPT;
	return setup.length;
}

static int reply(struct sim *sim, unsigned request, struct setup setup, uint8_t *data)
{
	for (const struct blob *b = sim->blobs; b < sim->blobs + sim->blob_count; b++) {
		if (b->request != request || b->value != setup.value)
			continue;
		if (request == STRING && sim->quirk == PADS_STRINGS && setup.length > b->length)
			return setup.length;
		return answer(setup, data, b->bytes, b->length);
	}
	return sim->quirk == ANSWERS_ANY_ID ? answer(setup, data, BYTES(W(7))) : -EPIPE;
}

static int get_descriptor(struct sim *sim, struct setup setup, uint8_t *data)
{
	size_t at = 18;

	if (setup.value == USB_DT_DEVICE << 8)
		return answer(setup, data, sim->dump, at);
	if (setup.value >> 8 == USB_DT_STRING && sim->quirk == LOSES_STRINGS)
		return -EPIPE;
	if (setup.value >> 8 != USB_DT_CONFIG)
		return reply(sim, USB_DIR_IN << 8 | setup.request, setup, data);
	for (unsigned i = 0; i < (setup.value & 0xff) && at < sim->dump_size; i++)
		at += little_endian(sim->dump + at + 2, 2);
	return at < sim->dump_size ? answer(setup, data, sim->dump + at, sim->dump_size - at) :
				     -EPIPE;
}

/* Only feature unit 2 has an interrupt enable. */
static int interrupt_enable(struct sim *sim, struct setup setup, uint8_t *data)
{
	if (setup.index != 2 << 8 || setup.value || setup.length != 1)
		return -EPIPE;
	if (setup.type & USB_DIR_IN)
		return answer(setup, data, BYTES(sim->interrupts_enabled));
	if (data[0] > 1)
		return -EPIPE;
	if (sim->quirk != INTEN_STUCK)
		sim->interrupts_enabled = data[0];
	return 1;
}

static int class_request(struct sim *sim, struct setup setup, uint8_t *data)
{
	bool get = setup.type & USB_DIR_IN, first = class_of(sim) == 1;
	bool endpoint = (setup.type & USB_RECIP_MASK) == USB_RECIP_ENDPOINT;
	unsigned code = first && get ? setup.request ^ USB_DIR_IN : setup.request;
	struct knob *k = sim_knob(sim, sim->configuration, setup.index, setup.value);

	if (first && get && setup.request == UAC_GET_STAT)
		return sim->quirk == REFUSES_STATUS || setup.value || setup.length ? -EPIPE : 0;
	if (get && code == (first ? MEM_1 : MEM))
		return sim->quirk == ANSWERS_ANY_MEMORY ? setup.length :
							  reply(sim, MEM, setup, data);
	if (class_of(sim) == 3 && code == INTEN)
		return interrupt_enable(sim, setup, data);
	if (class_of(sim) == 3 && get && (code == STRING || code == HIGH_CAPABILITY))
		return setup.index ? -EPIPE : reply(sim, code, setup, data);
	if (!k || endpoint != !!(k->flags & ON_ENDPOINT))
		return sim->quirk == ANSWERS_ANY_CONTROL ? answer(setup, data, BYTES(0)) : -EPIPE;
	if (k->quirk == STALLS)
		return -EPIPE;
	if (code == CUR)
		return get ? get_current(sim, k, setup, data) : set_current(sim, k, setup, data);
	if (code == RANGE || (first && code >= MIN_1 && code <= RES_1))
		return get			   ? get_range(sim, k, setup, data) :
		       k->quirk == TAKES_SET_RANGE ? setup.length :
						     -EPIPE;
	return -EPIPE;
}

static int sim_control(struct device *device, struct setup setup, uint8_t *data)
{
	struct sim *sim = sim_of(device);

	sim->now_us += 1000;
	sim->requests++;
	if ((setup.type & USB_TYPE_MASK) == USB_TYPE_STANDARD)
		return get_descriptor(sim, setup, data);
	if (sim->quirk == GOES_SILENT || (sim->silent_after && sim->requests > sim->silent_after))
		return -ETIMEDOUT;
	/* As with Linux, whose drivers own every interface that has not been claimed. */
	return sim->claimed & 1 ? class_request(sim, setup, data) : -EBUSY;
}

static int sim_configure(struct device *device, unsigned value)
{
	struct sim *sim = sim_of(device);

	if (value >= ARRAY_SIZE(sim->classes) || !sim->classes[value])
		return -ENOENT;
	if (value != sim->configuration)
		sim->claimed = 0;
	sim->configuration = value;
	return 0;
}

static int sim_claim(struct device *device, unsigned interface)
{
	struct sim *sim = sim_of(device);

	if (interface >= ARRAY_SIZE(sim->settings))
		return -ENOENT;
	if (sim->quirk == IN_USE)
		return -EBUSY;
	sim->claimed |= 1U << interface;
	return 0;
}

static int sim_select(struct device *device, unsigned interface, unsigned alternate)
{
	struct sim *sim = sim_of(device);

	if (interface >= ARRAY_SIZE(sim->settings) || !(sim->claimed & 1U << interface))
		return -ENOENT;
	if (alternate && sim->quirk == REFUSES_SETTING)
		return -EPIPE;
	sim->settings[interface] = alternate;
	return 0;
}

static unsigned audio_bytes(const struct sim *sim, const struct sim_stream *s, unsigned packet)
{
	uint64_t hz = sim->quirk == WRONG_RATE ? 16000 : s->rate->current;

	if (sim->quirk == SENDS_NOTHING || (sim->quirk == STARTS_LATE && packet < 200))
		return 0;
	if (sim->quirk == DRIFTS)
		hz -= 250;
	return (hz * (packet + 1) / 1000 - hz * packet / 1000) * s->frame_bytes -
	       (sim->quirk == TORN_FRAMES);
}

static unsigned feedback_bytes(const struct sim *sim, const struct sim_stream *s, uint8_t *data)
{
	uint64_t hz = sim->quirk == WRONG_RATE ? 48000 : s->rate->current + 3;

	if (sim->device.speed == SPEED_FULL)
		return encode(data, (hz << (sim->quirk == WRONG_FEEDBACK_FORMAT ? 16 : 14)) / 1000,
			      3);
	return encode(data, (hz << 16) / (sim->quirk == WRONG_FEEDBACK_FORMAT ? 1000 : 8000), 4);
}

/* Every simulated stream has one packet a millisecond. */
static void fill(struct sim *sim, const struct sim_stream *s, struct iso_transfer *t)
{
	const struct blob *header = s->extended ? sim_blob(sim, "packet header") : NULL;
	uint8_t *data = t->data;

	for (unsigned i = 0; i < t->count; i++) {
		unsigned room = t->packets[i].length, length;
		uint8_t value[4] = { 0 };

		if (t->endpoint == s->feedback) {
			length = feedback_bytes(sim, s, value);
			memcpy(data, value, length <= room ? length : 0);
		} else if (header) {
			length = header->length;
			memcpy(data, header->bytes, length <= room ? length : 0);
		} else {
			length = audio_bytes(sim, s, i);
		}
		t->packets[i] = length <= room ? (struct iso_packet){ length } :
						 (struct iso_packet){ 0, -EOVERFLOW };
		data += room;
	}
}

static int sim_stream(struct device *device, struct iso_transfer *transfers, unsigned count)
{
	struct sim *sim = sim_of(device);

	for (struct iso_transfer *t = transfers; t < transfers + count; t++) {
		const struct sim_stream *s = sim->streams, *end = s + sim->stream_count;

		while (s < end && (s->configuration != sim->configuration ||
				   (s->endpoint != t->endpoint && s->feedback != t->endpoint)))
			s++;
		if (s == end || !sim->settings[s->interface])
			return -ENOENT;
		if (t->endpoint & USB_DIR_IN)
			fill(sim, s, t);
	}
	return 0;
}

static int sim_poll(struct device *device, unsigned endpoint, unsigned timeout_ms)
{
	struct sim *sim = sim_of(device);
	bool pending = sim->interrupt_pending;

	(void)endpoint;
	sim->now_us += 1000 * timeout_ms;
	sim->interrupt_pending = false;
	return pending ? 6 : -ETIMEDOUT;
}

static int sim_suspend(struct device *device)
{
	struct sim *sim = sim_of(device);

	for (unsigned i = 0; i < sim->knob_count && sim->quirk == WAKES_IN_D0; i++)
		if (sim->knobs[i].value == 2 << 8 && sim->knobs[i].max == 2)
			sim->knobs[i].current = 0;
	return sim->quirk == CANNOT_SUSPEND ? -ENOTSUP : 0;
}

static uint64_t sim_now_us(struct device *device)
{
	return sim_of(device)->now_us;
}

static bool sim_interrupted(struct device *device)
{
	struct sim *sim = sim_of(device);

	return sim->interrupt_after && sim->requests >= sim->interrupt_after;
}

const struct device_ops sim_ops = {
	.control = sim_control,
	.configure = sim_configure,
	.claim = sim_claim,
	.select = sim_select,
	.stream = sim_stream,
	.poll = sim_poll,
	.suspend = sim_suspend,
	.now_us = sim_now_us,
	.interrupted = sim_interrupted,
};
