// SPDX-License-Identifier: MIT
#include "daemon/engine/engine.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/engine/cycle.h"

struct engine {
	struct engine_caller *caller;
	const struct stage_host *host;
	struct mix mix;
	double ramp_s;
	uint64_t clipped[DIRECTIONS]; /* By devices that have gone. */
	unsigned int channels[STREAMS];
	struct clip *clips[MAX_CLIPS];
	/*
	 * This belongs to the audio thread. Its parts are replaced only while the control thread
	 * waits for that, so the control thread may read them.
	 */
	struct cycle cycle;
};

struct call {
	struct engine *engine;
	struct parts *parts;
	struct engine_status *status;
};

struct engine *engine_new(struct engine_caller *caller, const struct stage_host *host)
{
	struct engine *engine = calloc(1, sizeof(*engine));

	if (!engine)
		return NULL;
	engine->caller = caller;
	engine->host = host;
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
		const struct device_clock *clock = cycle->parts.clocks[stream_direction(other)];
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

	if (old && old->joins && cycle->parts.playback)
		playback_join(cycle->parts.playback, NULL);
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

static void apply_mix(void *argument)
{
	struct engine *engine = argument;
	const struct parts *parts = &engine->cycle.parts;

	if (parts->playback)
		playback_set_mix(parts->playback, &engine->mix, engine->ramp_s);
	if (parts->capture)
		capture_set_mix(parts->capture, &engine->mix, engine->ramp_s);
	clips_set_mix(&parts->clips, &engine->mix, engine->ramp_s);
}

static void swap_parts(void *argument)
{
	const struct call *call = argument;
	struct cycle *cycle = &call->engine->cycle;
	struct parts *parts = &cycle->parts, *old = call->parts;

	SWAP(*parts, *old);
	if (parts->playback)
		playback_set_duplex(parts->playback, parts->duplex);
	if (parts->capture)
		capture_set_duplex(parts->capture, parts->duplex);
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (parts->streams[id] != old->streams[id])
			hand_over_stream(cycle, id, old->streams[id]);
}

static void adopt_parts(void *argument)
{
	const struct call *call = argument;
	const struct parts *old = &call->engine->cycle.parts;

	if (old->playback)
		playback_adopt(call->parts->playback, old->playback);
	if (old->capture)
		capture_adopt(call->parts->capture, old->capture);
	duplex_adopt(call->parts->duplex, old->duplex);
	swap_parts(argument);
	apply_mix(call->engine);
}

/* Frees those of the parts that the engine does not have. */
static void free_unused(struct engine *engine, const struct parts *parts)
{
	const struct parts *used = &engine->cycle.parts;

	for (enum stream_id id = 0; id < STREAMS; id++)
		if (parts->streams[id] != used->streams[id])
			stream_free(parts->streams[id]);
	for (size_t slot = 0; slot < MAX_CLIPS; slot++)
		if (parts->clips.items[slot] != used->clips.items[slot])
			clip_stream_free(parts->clips.items[slot]);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct meter *meter = parts_meter(parts, direction_stream(d));

		if (meter && meter != parts_meter(used, direction_stream(d)))
			engine->clipped[d] += meter->clipped;
		if (parts->clocks[d] != used->clocks[d])
			free(parts->clocks[d]);
	}
	if (parts->duplex != used->duplex)
		duplex_free(parts->duplex);
	if (parts->playback != used->playback)
		playback_free(parts->playback);
	if (parts->capture != used->capture)
		capture_free(parts->capture);
}

static void install(struct engine *engine, struct parts *parts, void (*swap)(void *))
{
	clips_count(&parts->clips);
	engine->caller->call(engine->caller, swap,
			     &(struct call){ .engine = engine, .parts = parts });
	free_unused(engine, parts);
}

/* Each of these makes one part, or takes it away. They return false if memory is short. */

static bool make_stream(struct engine *engine, const struct config *config, struct parts *parts,
			enum stream_id id, struct port *port)
{
	parts->streams[id] =
		port ? stream_new(config, id, port, parts->clocks[stream_direction(id)],
				  &engine->cycle.histories[id]) :
		       NULL;
	return parts->streams[id] || !port;
}

static bool make_clip(struct engine *engine, const struct config *config, struct parts *parts,
		      size_t slot)
{
	struct clip *clip = engine->clips[slot];
	const struct device_clock *clock = clip ? parts->clocks[clip->format.direction] : NULL;

	parts->clips.items[slot] =
		clock ? clip_stream_new(config, clip, clock, &engine->mix) : NULL;
	return parts->clips.items[slot] || !clock;
}

/* One that will adopt a part of `old` gets its mix only then, as the two may share stages. */
static bool make_side(struct engine *engine, const struct config *config, struct parts *parts,
		      enum direction direction, const struct parts *old)
{
	const struct device_clock *clock = parts->clocks[direction];
	const struct clips *clips = &engine->cycle.parts.clips;

	if (direction == PLAYBACK) {
		parts->playback =
			clock ? playback_new(config, clock, clips, engine->host, old->playback) :
				NULL;
		if (parts->playback && !old->playback)
			playback_set_mix(parts->playback, &engine->mix, 0);
		return parts->playback || !clock;
	}
	parts->capture =
		clock ? capture_new(config, clock, clips, engine->host, old->capture) : NULL;
	if (parts->capture && !old->capture)
		capture_set_mix(parts->capture, &engine->mix, 0);
	return parts->capture || !clock;
}

static bool make_duplex(const struct config *config, struct parts *parts)
{
	bool wanted = parts->playback && parts->capture;

	parts->duplex =
		wanted ? duplex_new(config, parts->clocks[PLAYBACK], parts->clocks[CAPTURE]) : NULL;
	return parts->duplex || !wanted;
}

/* All that depends on one direction's device. */
static bool make_direction(struct engine *engine, const struct config *config, struct parts *parts,
			   enum direction direction, struct device *device)
{
	bool whole;

	parts->clocks[direction] = device ? malloc(sizeof(struct device_clock)) : NULL;
	whole = parts->clocks[direction] || !device;
	if (parts->clocks[direction])
		device_clock_init(parts->clocks[direction], device, config->codec.clock_control[0]);
	whole &= make_side(engine, config, parts, direction, &(struct parts){ 0 });
	whole &= make_duplex(config, parts);
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (parts->streams[id] && stream_direction(id) == direction)
			whole &= make_stream(engine, config, parts, id, parts->streams[id]->port);
	for (size_t slot = 0; slot < MAX_CLIPS; slot++)
		if (engine->clips[slot] && engine->clips[slot]->format.direction == direction)
			whole &= make_clip(engine, config, parts, slot);
	return whole;
}

bool engine_set_device(struct engine *engine, const struct config *config, enum direction direction,
		       struct device *device)
{
	struct parts parts = engine->cycle.parts;

	if (!make_direction(engine, config, &parts, direction, device) && device) {
		free_unused(engine, &parts);
		engine_set_device(engine, config, direction, NULL);
		return false;
	}
	for (enum stream_id id = 0; id < STREAMS; id++)
		engine->channels[id] = stream_own_channels(&config->streams[id]);
	install(engine, &parts, swap_parts);
	return true;
}

bool engine_set_port(struct engine *engine, const struct config *config, enum stream_id id,
		     struct port *port)
{
	struct parts parts = engine->cycle.parts;
	bool made = make_stream(engine, config, &parts, id, port);

	install(engine, &parts, swap_parts);
	return made;
}

bool engine_set_clip(struct engine *engine, const struct config *config, unsigned int slot,
		     struct clip *clip)
{
	struct parts parts = engine->cycle.parts;
	bool made;

	engine->clips[slot] = clip;
	made = make_clip(engine, config, &parts, slot);
	if (!made)
		engine->clips[slot] = NULL;
	install(engine, &parts, swap_parts);
	return made;
}

bool engine_reconfigure(struct engine *engine, const struct config *config, const struct mix *mix)
{
	struct parts parts = engine->cycle.parts;

	if (!make_side(engine, config, &parts, PLAYBACK, &engine->cycle.parts) ||
	    !make_side(engine, config, &parts, CAPTURE, &engine->cycle.parts) ||
	    !make_duplex(config, &parts)) {
		free_unused(engine, &parts);
		return false;
	}
	engine->mix = *mix;
	engine->ramp_s = ENGINE_RAMP_S;
	install(engine, &parts, adopt_parts);
	return true;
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
	const struct device_clock *clock = engine->cycle.parts.clocks[direction];

	status->clipped = engine->clipped[direction];
	if (!clock)
		return;
	status->failed = clock->device->failed;
	status->measured_hz = clock->measured_hz;
	status->is_wrong = clock->measured_hz && device_clock_is_wrong(clock);
	status->rate_hz = clock->device->rate_hz;
	status->delay_s = (double)clock->device->delay_frames * clock->frame_s;
	status->clipped += parts_meter(&engine->cycle.parts, direction_stream(direction))->clipped;
}

static void describe_stream(const struct engine *engine, enum stream_id id,
			    struct engine_status *all)
{
	const struct cycle *cycle = &engine->cycle;
	const struct meter *meter = parts_meter(&cycle->parts, id);
	struct stream_status *status = &all->streams[id];

	status->counts = cycle->histories[id].counts;
	status->drift = cycle->histories[id].drift.value;
	status->pitch = 1;
	if (cycle->parts.streams[id])
		stream_describe(cycle->parts.streams[id], status);
	if (!meter)
		return;
	status->peak_count = engine->channels[id];
	memcpy(status->peaks, meter->peaks, sizeof(status->peaks));
	status->latency_s += all->devices[stream_direction(id)].delay_s;
	if (stream_direction(id) == CAPTURE)
		status->latency_s += capture_delay_s(cycle->parts.capture);
	else
		status->latency_s += playback_delay_s(cycle->parts.playback, id);
}

static void describe(void *argument)
{
	const struct call *call = argument;
	const struct parts *parts = &call->engine->cycle.parts;

	*call->status = (struct engine_status){
		.limiter_gain = parts->playback ? playback_limiter_gain(parts->playback) : 1,
		.microphone = capture_describe(parts->capture),
		.codec_trim = call->engine->cycle.codec_trim,
	};
	for (enum direction d = 0; d < DIRECTIONS; d++)
		describe_device(call->engine, d, &call->status->devices[d]);
	for (enum stream_id id = 0; id < STREAMS; id++)
		describe_stream(call->engine, id, call->status);
}

void engine_read_status(struct engine *engine, struct engine_status *status)
{
	engine->caller->call(engine->caller, describe,
			     &(struct call){ .engine = engine, .status = status });
}
