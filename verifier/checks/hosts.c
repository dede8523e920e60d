// SPDX-License-Identifier: MIT
/* What more than one host expects beyond the class specifications. */
#include "verifier/checks/checks.h"
#include "verifier/clock.h"

/* The Class 2 driver of Windows wants the spare frame of synchronous endpoints too. */
static bool needs_spare_frame(const struct run *run, const struct setting *s)
{
	return stream_sync(s) != USB_ENDPOINT_SYNC_SYNC || run->test->host == HOST_WINDOWS;
}

void check_spare_frame(struct run *run)
{
	enum speed speed = run->model->speed;
	bool known = false;

	for_each_stream(s, run->function) {
		struct clock clock;

		clock_learn(run, s, &clock);
		known |= clock.rates.count > 0;
		for (unsigned i = 0; needs_spare_frame(run, s) && i < clock.rates.count; i++) {
			uint32_t hz = clock.rates.hz[i];
			uint64_t bytes = packet_bytes(s, speed, clock.format, hz, true);

			if (clock_fits(run, s, &clock, hz) && bytes > stream_capacity(s, speed))
				fail_at(run, s->data,
					"expected a wMaxPacketSize of %llu, for a frame more than "
					"%u Hz needs, found %u",
					(unsigned long long)bytes, hz, stream_capacity(s, speed));
		}
	}
	if (!known)
		skip_test(run, run->device ? "the function has no stream with a known rate" :
					     "only a live device tells its rates");
}

struct layout {
	const struct descriptor *descriptor;
	uint32_t positions;
	bool named;
};

/* Class 1 gives the layout in the terminal, and Class 2 in each setting. */
static struct layout stream_layout(const struct function *f, const struct setting *s,
				   const struct entity *terminal)
{
	bool class1 = f->class == CLASS_1;
	const struct descriptor *d = class1 ? terminal->descriptor : s->general;
	unsigned at = (class1 ? terminal->channels_at : GENERAL_2_CHANNELS) + 1,
		 size = class1 ? 2 : 4;

	return (struct layout){
		.descriptor = d,
		.positions = field(d, at, size),
		.named = byte_at(d, at + size) != 0,
	};
}

/* A studio's outputs are no surround: they end in connectors, or have names and no positions. */
static bool is_surround(const struct function *f, const struct setting *s, struct layout *layout)
{
	const struct entity *terminal = stream_terminal(f, s);
	unsigned channels = stream_format(f, s).channels;

	if (stream_is_input(s) || !terminal || (channels != 4 && channels != 6 && channels != 8))
		return false;
	*layout = stream_layout(f, s, terminal);
	for_each_entity(e, f, OUTPUT_TERMINAL)
		if (entity_is_speaker(e) && entity_feeds(f, terminal, e))
			return layout->positions || !layout->named;
	return false;
}

static void visit_surround(struct run *run,
			   void (*judge)(struct run *, const struct setting *, struct layout))
{
	struct layout layout;
	bool any = false;

	for_each_stream(s, run->function)
		if (is_surround(run->function, s, &layout)) {
			any = true;
			judge(run, s, layout);
		}
	if (!any)
		skip_test(run, "the function plays no surround sound");
}

static void judge_positions(struct run *run, const struct setting *s, struct layout layout)
{
	unsigned channels = stream_format(run->function, s).channels;

	if (!layout.positions)
		warn_at(run, layout.descriptor,
			"expected positions for %u channels, found a bitmap of 0, so hosts must "
			"guess; the usual one is 0x%x",
			channels,
			channels == 4 ? 0x33 :
			channels == 6 ? 0x3f :
					0x63f);
}

void check_surround_positions(struct run *run)
{
	visit_surround(run, judge_positions);
}

static void judge_stereo(struct run *run, const struct setting *surround, struct layout layout)
{
	(void)layout;
	for_each_stream(s, run->function)
		if (!stream_is_input(s) && stream_format(run->function, s).channels == 2)
			return;
	warn_at(run, NULL,
		"expected stereo beside the surround of interface %u, found none; add a setting "
		"with two channels",
		surround->number);
}

void check_surround_stereo(struct run *run)
{
	visit_surround(run, judge_stereo);
}
