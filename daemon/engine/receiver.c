// SPDX-License-Identifier: MIT
/*
 * Controllers differ in what they say of a lost packet: dwc2 may report too many or too few, and
 * the kernel's audio gadget reports none. So a report only shows where the gap is. How long it is
 * comes from the time that has passed.
 */
#include "daemon/engine/receiver.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/concealer.h"
#include "daemon/dsp/samples.h"
#include "support/macros.h"

#define HISTORY CONCEALER_HISTORY_FRAMES
#define MAX_GAPS 8
#define EARLY_S 0.00015 /* The level is uneven by a frame, and its estimate by a little more. */
#define MAX_STEP_S 0.0045

struct gap {
	size_t at;
	int64_t packets;
};

struct receiver {
	struct port *port;
	struct sample_layout layout;
	struct concealer *concealer;
	struct received block;
	struct gap gaps[MAX_GAPS];
	unsigned int gap_count;
	int64_t owed_frames; /* To add to the coming blocks or, if negative, to cut from them. */
	int64_t unproven_packets; /* Concealed, but perhaps only the stream's end. */

	/* Blocks follow each other here, so that each has the concealer's history before it. */
	float *buffer;
	int32_t *exact;
	size_t capacity_frames;
};

struct receiver *receiver_new(struct port *port, size_t capacity_frames)
{
	const struct port_format *format = &port->format;
	bool keeps_integers = format->sample_bytes == sizeof(int32_t);
	struct receiver *receiver = malloc(sizeof(*receiver));

	if (!receiver)
		return NULL;
	*receiver = (struct receiver){
		.port = port,
		.layout = { .format = sample_format_packed(format->sample_bytes),
			    .channels = format->channels },
		.concealer = concealer_new(format->channels, format->rate_hz),
		.buffer = calloc((HISTORY + 2 * capacity_frames) * format->channels, sizeof(float)),
		.capacity_frames = capacity_frames,
	};
	if (keeps_integers)
		receiver->exact = calloc(capacity_frames * format->channels, sizeof(int32_t));
	if (receiver->concealer && receiver->buffer && (receiver->exact || !keeps_integers)) {
		receiver->block.samples = receiver->buffer + HISTORY * format->channels;
		return receiver;
	}
	receiver_free(receiver);
	return NULL;
}

void receiver_free(struct receiver *receiver)
{
	if (!receiver)
		return;
	free(receiver->concealer);
	free(receiver->buffer);
	free(receiver->exact);
	free(receiver);
}

static void begin_block(struct receiver *receiver)
{
	const size_t channels = receiver->layout.channels, history = HISTORY * channels;
	float *start = receiver->block.samples + receiver->block.frames * channels;

	if (start > receiver->buffer + history + receiver->capacity_frames * channels) {
		memmove(receiver->buffer, start - history, history * sizeof(float));
		start = receiver->buffer + history;
	}
	receiver->block = (struct received){ .samples = start, .exact = receiver->exact };
	receiver->gap_count = 0;
}

static void add_gap(struct receiver *receiver, size_t at, int64_t packets)
{
	struct gap *end = receiver->gaps + receiver->gap_count;

	if (receiver->gap_count == MAX_GAPS || (receiver->gap_count && end[-1].at == at))
		end[-1].packets += packets;
	else
		receiver->gaps[receiver->gap_count++] = (struct gap){
			.at = at,
			.packets = packets,
		};
}

struct received *receiver_read(struct receiver *receiver)
{
	const size_t channels = receiver->layout.channels;
	struct received *block = &receiver->block;
	struct packet packet;

	begin_block(receiver);
	if (concealer_is_in_gap(receiver->concealer))
		add_gap(receiver, 0, 0);
	while (receiver->port->ops->next(receiver->port, &packet)) {
		size_t frames = MIN(packet.frames, receiver->capacity_frames - block->frames);
		size_t offset = block->frames * channels;

		if (packet.lost)
			add_gap(receiver, block->frames, packet.lost);
		block->any_lost |= packet.lost;
		if (!frames)
			continue;
		samples_decode(block->samples + offset, channels, packet.data, &receiver->layout,
			       frames);
		if (receiver->exact)
			memcpy(receiver->exact + offset, packet.data,
			       frames * channels * sizeof(int32_t));
		block->frames += frames;
	}
	return block;
}

/* Any later, and the next packet would have been here too. */
static double latest_s(const struct receiver *receiver)
{
	return MIN(receiver->port->format.block_s, 1e-3) - EARLY_S;
}

/* Makes the gaps add up to the time that is missing. */
static void size_gaps(struct receiver *receiver, double missing_s)
{
	double packet_s = receiver->port->format.packet_s;
	int64_t reported = 0, surplus;

	for (unsigned int i = 0; i < receiver->gap_count; i++)
		reported += receiver->gaps[i].packets;
	if (missing_s > (double)reported * packet_s - EARLY_S &&
	    missing_s < (double)reported * packet_s + latest_s(receiver))
		return;
	surplus = reported - NEAREST((missing_s + MIN(EARLY_S, packet_s / 2)) / packet_s - 0.5);
	for (unsigned int i = receiver->gap_count; i--;) {
		/* Packets that come after they were concealed are dropped. */
		int64_t spare = receiver->gaps[i].at ? 0 : receiver->unproven_packets;
		int64_t cut = MIN(surplus, receiver->gaps[i].packets + spare);

		receiver->gaps[i].packets -= cut;
		surplus -= cut;
	}
}

/* Moves the frames from `at` on by `frames`, or cuts that many out. Returns how far it could. */
static int64_t shift_rest(struct receiver *receiver, size_t at, int64_t frames)
{
	const size_t channels = receiver->layout.channels;
	struct received *block = &receiver->block;
	size_t from, to;

	frames = CLAMP(frames, (int64_t)at - (int64_t)block->frames,
		       (int64_t)(receiver->capacity_frames - block->frames));
	from = at + MAX(-frames, 0);
	to = at + MAX(frames, 0);
	memmove(block->samples + to * channels, block->samples + from * channels,
		(block->frames - from) * channels * sizeof(float));
	concealer_fill(receiver->concealer, block->samples + at * channels, to - at);
	block->frames += frames;
	block->exact = NULL;
	return frames;
}

/* Returns the place after the last gap. */
static size_t fill_gaps(struct receiver *receiver)
{
	const struct port_format *format = &receiver->port->format;
	int64_t added = 0;
	size_t done = 0;

	for (struct gap *gap = receiver->gaps; gap < receiver->gaps + receiver->gap_count; gap++) {
		size_t at = MAX((int64_t)gap->at + added, (int64_t)done);
		int64_t shifted;

		concealer_pass(receiver->concealer,
			       receiver->block.samples + done * format->channels, at - done);
		shifted = shift_rest(
			receiver, at,
			NEAREST((double)gap->packets * format->packet_s * format->rate_hz));
		added += shifted;
		done = at + MAX(shifted, 0);
		receiver->unproven_packets += gap->packets;
	}
	return done;
}

unsigned int receiver_conceal(struct receiver *receiver, double missing_s)
{
	struct received *block = &receiver->block;
	unsigned int proven;
	size_t done = 0;

	if (!block->frames)
		add_gap(receiver, 0, 0);
	if (!receiver->gap_count && !receiver->owed_frames && missing_s >= latest_s(receiver)) {
		size_t at =
			concealer_find_splice(receiver->concealer, block->samples, block->frames);

		if (at < block->frames)
			add_gap(receiver, at, 0);
	}
	if (receiver->gap_count) {
		receiver->owed_frames = 0;
		size_gaps(receiver, missing_s);
		done = fill_gaps(receiver);
	} else if (receiver->owed_frames) {
		int64_t shifted = shift_rest(receiver, 0, receiver->owed_frames);

		receiver->owed_frames -= shifted;
		done = MAX(shifted, 0);
	}
	if (done == block->frames)
		return 0;
	if (concealer_pass(receiver->concealer, block->samples + done * receiver->layout.channels,
			   block->frames - done))
		block->exact = NULL;
	proven = receiver->unproven_packets;
	receiver->unproven_packets = 0;
	return proven;
}

bool receiver_mend_step(struct receiver *receiver, double step_s)
{
	const struct port_format *format = &receiver->port->format;
	int64_t packets = NEAREST(-step_s / format->packet_s);

	if (step_s < -MAX_STEP_S || step_s > MAX_STEP_S)
		return false;
	receiver->owed_frames = NEAREST(-step_s * format->rate_hz);
	receiver->unproven_packets += MAX(packets, 0);
	return true;
}

bool receiver_has_given_up(const struct receiver *receiver)
{
	return concealer_is_silent(receiver->concealer);
}

unsigned int receiver_restart(struct receiver *receiver)
{
	const size_t history = HISTORY * receiver->layout.channels;
	unsigned int lost = receiver->unproven_packets;

	/* What came before the restart was not played, and is no part of this sound. */
	memset(receiver->block.samples - history, 0, history * sizeof(float));
	concealer_reset(receiver->concealer);
	receiver->owed_frames = receiver->unproven_packets = receiver->gap_count = 0;
	return lost;
}
