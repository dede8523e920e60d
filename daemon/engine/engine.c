// SPDX-License-Identifier: MIT
#include "daemon/engine/engine.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/engine/cycle.h"

struct engine {
	struct engine_caller *caller;
	struct mix mix;
	double ramp_s;
	uint64_t clipped[DIRECTIONS]; /* By devices that have gone. */
	unsigned int channels[DIRECTIONS];
	/* The audio thread's. Its parts change only in our own calls, so we may read which they
	 * are. */
	struct cycle cycle;
};

struct call {
	struct engine *engine;
	struct parts *parts;
	struct engine_status *status;
};

struct engine *engine_new(struct engine_caller *caller)
{
	struct engine *engine = calloc(1, sizeof(*engine));

	if (engine)
		engine->caller = caller;
	return engine;
}

void engine_free(struct engine *engine)
{
	free(engine);
}

struct engine_outcome engine_run(struct engine *engine, double now_s, bool woken_by_packets)
{
	return cycle_run(&engine->cycle, now_s, woken_by_packets);
}

/* The best that any stream has found about this one's two clocks. */
static struct drift_estimate known_drift(const struct cycle *cycle, enum stream_id id)
{
	struct drift_estimate best = cycle->histories[id].drift;

	for (enum stream_id other = 0; other < STREAMS; other++) {
		const struct device_clock *clock =
			parts_clock(&cycle->parts, stream_direction(other));
		struct drift_estimate theirs = cycle->histories[other].drift;

		if (clock && theirs.variance > 0 &&
		    devices_share_clock(clock->device, cycle->parts.streams[id]->clock->device) &&
		    (best.variance <= 0 || theirs.variance < best.variance))
			best = theirs;
	}
	best.value = stream_signed(cycle->parts.streams[id], best.value);
	return best;
}

static void hand_over_stream(struct cycle *cycle, enum stream_id id, const struct stream *old)
{
	struct stream *stream = cycle->parts.streams[id];
	bool same_port = stream && old && stream->port == old->port;

	if (old && !same_port)
		old->port->ops->stop(old->port);
	if (!stream)
		return;
	if (same_port) {
		stream->pitch = old->pitch;
		stream_note_packets(stream, stream_is_active(old), old->packets_s);
	} else {
		stream->port->ops->start(stream->port);
	}
	if (stream->clock)
		drift_adopt(&stream->fifo.drift, known_drift(cycle, id));
}

static void swap_parts(void *argument)
{
	const struct call *call = argument;
	struct cycle *cycle = &call->engine->cycle;
	struct parts old = cycle->parts, *parts = &cycle->parts;

	*parts = *call->parts;
	*call->parts = old;
	if (parts->playback)
		playback_set_loopback(parts->playback, parts->loopback);
	if (parts->capture)
		capture_set_loopback(parts->capture, parts->loopback);
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (parts->streams[id] != old.streams[id])
			hand_over_stream(cycle, id, old.streams[id]);
}

/* Frees those of the parts that the engine does not have. */
static void free_unused(struct engine *engine, const struct parts *parts)
{
	const struct parts *used = &engine->cycle.parts;

	for (enum stream_id id = 0; id < STREAMS; id++)
		if (parts->streams[id] != used->streams[id])
			stream_free(parts->streams[id]);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		if (parts_meter(parts, d) && parts_meter(parts, d) != parts_meter(used, d))
			engine->clipped[d] += parts_meter(parts, d)->clipped;
	if (parts->loopback != used->loopback)
		loopback_free(parts->loopback);
	if (parts->playback != used->playback)
		playback_free(parts->playback);
	if (parts->capture != used->capture)
		capture_free(parts->capture);
}

static void install(struct engine *engine, struct parts *parts)
{
	engine->caller->call(engine->caller, swap_parts, &(struct call){ engine, parts });
	free_unused(engine, parts);
}

static struct stream *make_stream(struct engine *engine, const struct config *config,
				  const struct parts *parts, enum stream_id id, struct port *port)
{
	return stream_new(config, id, port, parts_clock(parts, stream_direction(id)),
			  &engine->cycle.histories[id]);
}

/* Makes the parts that depend on this direction's device. */
static bool build(struct engine *engine, const struct config *config, struct parts *parts,
		  enum direction direction, struct device *device)
{
	bool whole;

	if (direction == PLAYBACK)
		parts->playback = device ? playback_new(config, device) : NULL;
	else
		parts->capture = device ? capture_new(config, device) : NULL;
	whole = !device || parts_clock(parts, direction);
	parts->loopback = NULL;
	if (parts->playback && parts->capture) {
		parts->loopback = loopback_new(config, parts_clock(parts, PLAYBACK),
					       parts_clock(parts, CAPTURE));
		whole = whole && parts->loopback;
	}
	for (enum stream_id id = 0; id < STREAMS; id++) {
		if (!parts->streams[id] || stream_direction(id) != direction)
			continue;
		parts->streams[id] =
			make_stream(engine, config, parts, id, parts->streams[id]->port);
		whole = whole && parts->streams[id];
	}
	return whole;
}

bool engine_set_device(struct engine *engine, const struct config *config, enum direction direction,
		       struct device *device)
{
	struct parts parts = engine->cycle.parts;

	if (!build(engine, config, &parts, direction, device) && device) {
		free_unused(engine, &parts);
		engine_set_device(engine, config, direction, NULL);
		return false;
	}
	if (device && direction == PLAYBACK)
		playback_set_mix(parts.playback, &engine->mix, 0);
	else if (device)
		capture_set_mix(parts.capture, &engine->mix, 0);
	loopback_set_mix(parts.loopback, &engine->mix, 0);
	engine->channels[direction] = config->streams[direction_stream(direction)].channels;
	install(engine, &parts);
	return true;
}

bool engine_set_port(struct engine *engine, const struct config *config, enum stream_id id,
		     struct port *port)
{
	struct parts parts = engine->cycle.parts;
	bool made;

	parts.streams[id] = port ? make_stream(engine, config, &parts, id, port) : NULL;
	made = parts.streams[id] || !port;
	install(engine, &parts);
	return made;
}

static void apply_mix(void *argument)
{
	struct engine *engine = argument;
	const struct parts *parts = &engine->cycle.parts;

	if (parts->playback)
		playback_set_mix(parts->playback, &engine->mix, engine->ramp_s);
	if (parts->capture)
		capture_set_mix(parts->capture, &engine->mix, engine->ramp_s);
	loopback_set_mix(parts->loopback, &engine->mix, engine->ramp_s);
}

void engine_set_mix(struct engine *engine, const struct mix *mix, double ramp_s)
{
	engine->mix = *mix;
	engine->ramp_s = ramp_s;
	if (engine->cycle.parts.playback || engine->cycle.parts.capture)
		engine->caller->call(engine->caller, apply_mix, engine);
}

static void describe_device(const struct engine *engine, enum direction direction,
			    struct device_status *status)
{
	const struct device_clock *clock = parts_clock(&engine->cycle.parts, direction);
	const struct meter *meter = parts_meter(&engine->cycle.parts, direction);

	status->clipped = engine->clipped[direction];
	if (!clock)
		return;
	status->failed = clock->device->failed;
	status->measured_hz = clock->measured_hz;
	status->is_wrong = clock->measured_hz && device_clock_is_wrong(clock);
	status->rate_hz = clock->device->rate_hz;
	status->channels = engine->channels[direction];
	status->clipped += meter->clipped;
	memcpy(status->peaks, meter->peaks, sizeof(status->peaks));
}

static void describe(void *argument)
{
	const struct call *call = argument;
	const struct cycle *cycle = &call->engine->cycle;
	const struct parts *parts = &cycle->parts;
	struct engine_status *status = call->status;

	*status = (struct engine_status){
		.limiter_gain = parts->playback ? playback_limiter_gain(parts->playback) : 1,
		.voice_bypassed = parts->capture && capture_bypasses_voice(parts->capture),
		.codec_trim = cycle->codec_trim,
	};
	for (enum direction d = 0; d < DIRECTIONS; d++)
		describe_device(call->engine, d, &status->devices[d]);
	for (enum stream_id id = 0; id < STREAMS; id++) {
		struct stream_status *stream = &status->streams[id];

		stream->counts = cycle->histories[id].counts;
		stream->drift = cycle->histories[id].drift.value;
		stream->pitch = 1;
		if (parts->streams[id])
			stream_describe(parts->streams[id], stream);
		if (stream_direction(id) == CAPTURE && parts->capture)
			stream->latency_s += capture_delay_s(parts->capture);
	}
}

void engine_read_status(struct engine *engine, struct engine_status *status)
{
	engine->caller->call(engine->caller, describe, &(struct call){ engine, .status = status });
}
