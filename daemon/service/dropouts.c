// SPDX-License-Identifier: MIT
#include "daemon/service/dropouts.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/log.h"
#include "support/clock.h"

#define RECENT 16
#define BURST_S 1.0 /* Those of one kind within this time are listed as one. */
#define SUMMARY_INTERVAL_S 60.0

static const struct {
	const char *name, *explanation;
} causes[DROPOUT_CAUSES] = {
	[DROPOUT_LATE] = { "late", "the board was too busy to move the audio in time; raise "
				   "\"latency\", or give the board less to do" },
	[DROPOUT_LOST_PACKETS] = { "lost_packets", "too many USB packets were lost to conceal; try "
						   "another cable, a port without a hub, and less "
						   "network or serial traffic on this one" },
	[DROPOUT_CODEC] = { "codec",
			    "the codec stalled or went away; check its wiring and its clock, and "
			    "see `dmesg`" },
	[DROPOUT_CLOCK] = { "clock",
			    "the codec's clock and the host's differ by more than 0.2 %; run "
			    "`usb-headset test`, and check the overlay against the codec's "
			    "crystal" },
};

struct burst {
	double start_s;
	enum stream_id stream;
	enum dropout_cause cause;
	unsigned int count;
};

struct dropouts {
	const struct context *context;
	unsigned int seen[STREAMS][DROPOUT_CAUSES], logged[STREAMS][DROPOUT_CAUSES];
	struct burst bursts[RECENT];
	size_t burst_count;
	ev_timer summary;
};

const char *dropout_cause_name(enum dropout_cause cause)
{
	return causes[cause].name;
}

/* Returns whether there were any. */
static bool log_stream(struct dropouts *dropouts, enum stream_id stream)
{
	bool any = false;

	for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++) {
		unsigned int count =
			dropouts->seen[stream][cause] - dropouts->logged[stream][cause];

		if (!count)
			continue;
		log_warning("%s: %u dropout%s, because %s", stream_name(stream), count,
			    count == 1 ? "" : "s", causes[cause].explanation);
		dropouts->logged[stream][cause] += count;
		any = true;
	}
	return any;
}

static void on_summary(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct dropouts *dropouts = container_of(timer, struct dropouts, summary);

	(void)events;
	for (enum stream_id stream = 0; stream < STREAMS; stream++) {
		if (log_stream(dropouts, stream))
			timer_fire_in(loop, timer, SUMMARY_INTERVAL_S);
		else
			problems_clear(dropouts->context->problems, PROBLEM_DROPOUTS + stream);
	}
}

struct dropouts *dropouts_new(const struct context *context)
{
	struct dropouts *dropouts = calloc(1, sizeof(*dropouts));

	if (!dropouts)
		return NULL;
	dropouts->context = context;
	ev_init(&dropouts->summary, on_summary);
	return dropouts;
}

void dropouts_free(struct dropouts *dropouts)
{
	if (!dropouts)
		return;
	ev_timer_stop(dropouts->context->loop, &dropouts->summary);
	for (enum stream_id stream = 0; stream < STREAMS; stream++)
		log_stream(dropouts, stream);
	free(dropouts);
}

static void remember(struct dropouts *dropouts, struct burst burst)
{
	for (struct burst *old = dropouts->bursts; old < dropouts->bursts + dropouts->burst_count;
	     old++) {
		if (old->stream == burst.stream && old->cause == burst.cause &&
		    burst.start_s - old->start_s < BURST_S) {
			old->count += burst.count;
			return;
		}
	}
	if (dropouts->burst_count == RECENT)
		memmove(dropouts->bursts, dropouts->bursts + 1,
			--dropouts->burst_count * sizeof(burst));
	dropouts->bursts[dropouts->burst_count++] = burst;
}

static struct json_object *describe_burst(struct json_object *object, const struct burst *burst)
{
	protocol_put_text(object, "stream", stream_name(burst->stream));
	protocol_put_text(object, "cause", causes[burst->cause].name);
	protocol_put_number(object, "count", true, burst->count, 0);
	return object;
}

static void tell(struct dropouts *dropouts, struct burst burst)
{
	const struct context *context = dropouts->context;
	struct error text;

	remember(dropouts, burst);
	error_set(&text, "the %s has dropped out lately, because %s", stream_name(burst.stream),
		  causes[burst.cause].explanation);
	problems_raise_quietly(context->problems, PROBLEM_DROPOUTS + burst.stream, text.text);
	context_publish(context, describe_burst(protocol_event("dropout"), &burst));
	if (!ev_is_active(&dropouts->summary))
		timer_fire_in(context->loop, &dropouts->summary, BURST_S);
}

void dropouts_follow(struct dropouts *dropouts, const struct engine_status *status)
{
	for (enum stream_id stream = 0; stream < STREAMS; stream++) {
		for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++) {
			unsigned int count = status->streams[stream].counts.dropouts[cause] -
					     dropouts->seen[stream][cause];

			dropouts->seen[stream][cause] += count;
			if (count)
				tell(dropouts, (struct burst){ .start_s = clock_now_s(),
							       .stream = stream,
							       .cause = cause,
							       .count = count });
		}
	}
}

struct json_object *dropouts_describe(const struct dropouts *dropouts)
{
	struct json_object *list = json_object_new_array();

	for (size_t i = 0; i < dropouts->burst_count; i++) {
		struct json_object *entry = json_object_new_object();

		protocol_put_number(entry, "seconds_ago", true,
				    clock_now_s() - dropouts->bursts[i].start_s, 1);
		json_object_array_add(list, describe_burst(entry, &dropouts->bursts[i]));
	}
	return list;
}
