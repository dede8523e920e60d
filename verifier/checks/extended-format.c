// SPDX-License-Identifier: MIT
/* Class 3's extended formats, whose packets start with flags and a header of side protocols. */
#include "verifier/capture.h"
#include "verifier/checks/checks.h"

enum {
	FLAGS = 0,
	HEADER_LENGTH = 2,
	HEADER = 4
};
enum {
	HAS_HEADER = 1 << 0,
	HAS_AUDIO = 1 << 1,
	HAS_CONTROL = 1 << 2
};
enum {
	SUBHEADER_ID = 1,
	HDCP_OFFSET = 2,
	HDCP_RESERVED = 3
};
enum {
	ID_HDCP = 1,
	ID_TIMESTAMP = 2,
	PROTOCOL_HDCP = 1 << 0
};

#define HDCP_PERIOD_MS 512

/* Returns whether the packet has an HDCP subheader. */
static bool judge_packet(struct run *run, const struct descriptor *packet)
{
	unsigned flags = word_at(packet, FLAGS), end = HEADER + word_at(packet, HEADER_LENGTH);
	bool hdcp = false;

	expect_clear(run, packet, "bmFlags", flags, ~(HAS_HEADER | HAS_AUDIO | HAS_CONTROL));
	if (!flags)
		fail_at(run, packet,
			"expected a header, audio or control data in bmFlags, found none");
	if (!(flags & HAS_HEADER))
		return false;
	if (end == HEADER || end > packet->length) {
		fail_at(run, packet, "expected a header within the packet, found wHeaderLength %u",
			end - HEADER);
		return false;
	}
	for (unsigned at = HEADER; at < end; at += byte_at(packet, at)) {
		if (!expect_within(run, packet, "a subheader's length", byte_at(packet, at), 2,
				   end - at))
			break;
		expect_within(run, packet, "a subheader's ID", byte_at(packet, at + SUBHEADER_ID),
			      0, ID_TIMESTAMP);
		if (byte_at(packet, at + SUBHEADER_ID) != ID_HDCP)
			continue;
		hdcp = true;
		expect_within(run, packet, "the HDCP bOffset", byte_at(packet, at + HDCP_OFFSET), 0,
			      15);
		expect_equal(run, packet, "the HDCP bReserved", byte_at(packet, at + HDCP_RESERVED),
			     0);
	}
	return hdcp;
}

static void judge_input(struct run *run, const struct setting *s, const struct capture *capture)
{
	struct descriptor packet = *s->data;
	bool hdcp = false;

	if (first_filled(&capture->audio) == capture->audio.count)
		fail_at(run, s->data, "expected packets, found none");
	for (unsigned i = 0; i < capture->audio.count; i++) {
		packet.bytes = capture->audio.data + i * capture->audio_stride;
		packet.length = capture->audio.packets[i].length;
		if (packet.length)
			hdcp |= judge_packet(run, &packet);
	}
	if (word_at(s->general, GENERAL_3_PROTOCOLS) & PROTOCOL_HDCP && !hdcp)
		fail_at(run, s->data, "expected an HDCP subheader every %u ms, found none",
			HDCP_PERIOD_MS);
}

void check_extended_packets(struct run *run)
{
	bool any = false;

	for_each_stream(s, run->function) {
		struct capture capture = { 0 };
		bool input = stream_is_input(s);

		if (!word_at(s->general, GENERAL_3_PROTOCOLS) || run_stopped(run))
			continue;
		any = true;
		if (!select_setting(run, s))
			continue;
		/* With no format this sends empty packets, which every extended format allows. */
		if (capture_run(run, s, (struct format){ 0 }, 0, input ? HDCP_PERIOD_MS + 64 : 16,
				false, &capture) &&
		    input)
			judge_input(run, s, &capture);
		capture_release(&capture);
		deselect_setting(run, s);
	}
	if (!any)
		skip_test(run, "no setting has an extended format");
}
