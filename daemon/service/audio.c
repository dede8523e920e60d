// SPDX-License-Identifier: MIT
#include "daemon/service/audio.h"

#include <stdlib.h>

#include "daemon/log.h"
#include "daemon/service/audio-status.h"
#include "daemon/service/dropouts.h"
#include "daemon/service/keeper.h"
#include "daemon/service/memory.h"
#include "daemon/service/rt-thread.h"
#include "daemon/stage-host.h"
#include "support/clock.h"

#define SETTLE_S 0.2 /* Linux tries each volume's extremes as it probes, and then puts it back. */
#define POWER_DOWN_S 0.15 /* The sound has faded by then, at any latency. */

struct audio {
	const struct context *context;
	struct engine_caller caller;
	struct engine *engine;
	struct rt_thread *thread;
	char *touched_heap;
	struct transport *transport; /* Changed only on the audio thread, in our own calls. */
	struct engine_status status;
	ev_async status_changed;
	struct dropouts *dropouts;

	struct keeper_owner keeper_owner;
	struct keeper *keeper;
	ev_timer idle, loan, power_down;

	struct control_listener listener;
	struct control_values applied;
	ev_timer settle;
	bool has_local_sound;
	const struct port *ports[STREAMS];
	const struct clip *clips[MAX_CLIPS];
	struct clip_sink clip_sink;
};

static double run(void *context, bool woken_by_packets)
{
	struct audio *audio = context;
	struct transport *transport = audio->transport;
	struct engine_outcome outcome;
	double now_s;

	/* The time is read afterwards, so that no packet seems earlier than it was. */
	if (transport)
		transport->ops->collect(transport);
	now_s = clock_raw_s();
	if (transport && transport->ops->catch_up && transport->ops->catch_up(transport, now_s))
		now_s = clock_raw_s();
	outcome = engine_run(audio->engine, now_s, woken_by_packets);
	if (transport && transport->ops->flush)
		transport->ops->flush(transport);
	if (outcome.status_changed)
		ev_async_send(audio->context->loop, &audio->status_changed);
	return outcome.timeout_s;
}

static void call(struct engine_caller *caller, void (*function)(void *), void *argument)
{
	struct audio *audio = container_of(caller, struct audio, caller);

	memory_touch_heap(&audio->touched_heap);
	rt_thread_call(audio->thread, function, argument);
}

static bool is_streaming(const struct audio *audio)
{
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (audio->status.streams[id].state >= STREAM_STARTING)
			return true;
	return false;
}

static void restart_idle_timer(struct audio *audio)
{
	ev_timer_again(audio->context->loop, &audio->idle);
}

/* Audio may follow soon: has the codec ready. */
static void wake(struct audio *audio)
{
	restart_idle_timer(audio);
	keeper_want(audio->keeper, !ev_is_active(&audio->loan));
}

static void set_reading(struct audio *audio, enum unit unit, enum feature feature, int32_t value)
{
	struct control_values *values = audio->context->values;
	const struct control *control = control_find(values->table, unit, feature, 0);

	if (control && value != values_get(values, control, ALL_CHANNELS))
		values_set(values, control, ALL_CHANNELS, value, ORIGIN_CODEC);
}

static void read_status(struct audio *audio)
{
	engine_read_status(audio->engine, &audio->status);
	dropouts_follow(audio->dropouts, &audio->status);
	audio_status_raise_problems(&audio->status, audio->context->problems);
	keeper_follow(audio->keeper, &audio->status);
	if (audio->status.microphone.has_beam)
		set_reading(audio, UNIT_MICROPHONE, FEATURE_DIRECTION,
			    audio->status.microphone.azimuth_deg * CONTROL_SCALE);
}

/* A host that is told of an invalid clock opens no stream, so nothing else would seek the codec. */
static bool must_seek_codec(const struct audio *audio)
{
	return audio->context->config->audio_class == CLASS_UAC2 &&
	       (keeper_is_missing(audio->keeper, PLAYBACK) ||
		keeper_is_missing(audio->keeper, CAPTURE));
}

static void on_idle(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct audio *audio = container_of(timer, struct audio, idle);

	(void)events;
	ev_timer_stop(loop, timer);
	read_status(audio);
	/* Whatever ends these starts the timer again. */
	if (must_seek_codec(audio))
		restart_idle_timer(audio);
	else if (!audio->context->config->codec.keep_clock && !audio->has_local_sound &&
		 !is_streaming(audio))
		keeper_want(audio->keeper, false);
}

static void on_status_changed(struct ev_loop *loop, ev_async *watcher, int events)
{
	struct audio *audio = container_of(watcher, struct audio, status_changed);
	struct transport *transport = audio->transport;
	double pitches[STREAMS];

	(void)loop, (void)events;
	read_status(audio);
	if (is_streaming(audio))
		wake(audio);
	else
		restart_idle_timer(audio);
	for (enum stream_id id = 0; id < STREAMS; id++)
		pitches[id] = audio->status.streams[id].pitch;
	if (transport && transport->ops->tune)
		transport->ops->tune(transport, pitches);
}

static double volume_db(const struct audio *audio, enum direction direction)
{
	return mix_volume_db(audio->context->config, &audio->applied,
			     (enum unit)direction_stream(direction), ALL_CHANNELS);
}

static struct mix compute_mix(const struct audio *audio)
{
	struct mix_context context = {
		.microphone_open = audio->ports[MICROPHONE],
		.input = keeper_input(audio->keeper),
	};
	struct mix mix;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct volume_report *report = keeper_volume(audio->keeper, d);

		if (!report)
			continue;
		context.hardware_db[d] = volume_db(audio, d) - report->software_db;
		context.highest_hardware_db[d] = report->highest_db;
	}
	mix_compute(&mix, audio->context->config, &audio->applied, &context);
	return mix;
}

static void update_mix(struct audio *audio, double ramp_s)
{
	const struct mix mix = compute_mix(audio);

	engine_set_mix(audio->engine, &mix, ramp_s);
	keeper_set_sidetone(audio->keeper, mix.analogue_sidetone);
	audio->has_local_sound = mix_has_local_sound(&mix);
	for (size_t slot = 0; slot < MAX_CLIPS; slot++)
		audio->has_local_sound |= audio->clips[slot] != NULL;
}

static bool needs_power(const struct audio *audio, enum direction direction)
{
	return !values_get_feature(&audio->applied, (enum unit)direction_stream(direction),
				   FEATURE_POWER) ||
	       audio->has_local_sound || audio->context->config->codec.keep_clock;
}

static void on_power_down(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct audio *audio = container_of(timer, struct audio, power_down);

	(void)loop, (void)events;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		keeper_set_power(audio->keeper, d, needs_power(audio, d));
}

static void follow_power(struct audio *audio)
{
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (needs_power(audio, d))
			keeper_set_power(audio->keeper, d, true);
		else
			timer_fire_in(audio->context->loop, &audio->power_down, POWER_DOWN_S);
	}
}

static bool is_live(const struct audio *audio)
{
	bool recorded = audio->ports[MICROPHONE];

	for (size_t slot = 0; slot < MAX_CLIPS; slot++)
		recorded |= audio->clips[slot] && audio->clips[slot]->format.records &&
			    audio->clips[slot]->format.direction == CAPTURE;
	return recorded && !mix_is_muted(&audio->applied, UNIT_MICROPHONE);
}

static void apply_controls(struct audio *audio)
{
	ev_timer_stop(audio->context->loop, &audio->settle);
	audio->applied = *audio->context->values;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		keeper_set_volume(audio->keeper, d, volume_db(audio, d));
	keeper_set_input(audio->keeper,
			 values_get_feature(&audio->applied, UNIT_MICROPHONE, FEATURE_INPUT));
	update_mix(audio, ENGINE_RAMP_S);
	follow_power(audio);
	set_reading(audio, UNIT_MICROPHONE, FEATURE_LIVE, is_live(audio));
}

static void follow_controls(struct audio *audio)
{
	bool had_local_sound = audio->has_local_sound;

	apply_controls(audio);
	if (had_local_sound != audio->has_local_sound)
		wake(audio);
}

static void on_settled(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	follow_controls(container_of(timer, struct audio, settle));
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct audio *audio = container_of(listener, struct audio, listener);
	bool any_open = false;

	if (write->control->read_only)
		return;
	for (enum stream_id id = 0; id < STREAMS; id++)
		any_open |= audio->ports[id] != NULL;
	for (size_t slot = 0; slot < MAX_CLIPS; slot++)
		any_open |= audio->clips[slot] != NULL;
	if (write->changed && write->origin == ORIGIN_HOST && !any_open)
		ev_timer_again(audio->context->loop, &audio->settle);
	else if (write->changed)
		follow_controls(audio);
}

static void on_mixer_changed(struct keeper_owner *owner, double ramp_s)
{
	update_mix(container_of(owner, struct audio, keeper_owner), ramp_s);
}

static struct json_object *codec_event(const struct audio *audio)
{
	struct json_object *event = protocol_event("codec");

	keeper_describe(audio->keeper, event);
	return event;
}

static struct json_object *stream_event(const struct audio *audio, enum stream_id id)
{
	struct json_object *event = protocol_event("stream");

	protocol_put_text(event, "stream", stream_name(id));
	audio_status_put_format(event, audio->ports[id] ? &audio->ports[id]->format : NULL);
	return event;
}

void audio_list_present(struct audio *audio, struct json_object *events)
{
	json_object_array_add(events, codec_event(audio));
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (audio->context->config->streams[id].present)
			json_object_array_add(events, stream_event(audio, id));
}

static void on_codec_changed(struct keeper_owner *owner)
{
	struct audio *audio = container_of(owner, struct audio, keeper_owner);

	context_publish(audio->context, codec_event(audio));
	for (enum stream_id id = 0; id < STREAMS; id++)
		set_reading(audio, (enum unit)id, FEATURE_CLOCK_VALID,
			    !keeper_is_missing(audio->keeper, stream_direction(id)));
}

static void on_loan_ended(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	wake(container_of(timer, struct audio, loan));
}

void audio_lend_codec(struct audio *audio, unsigned int seconds)
{
	timer_fire_in(audio->context->loop, &audio->loan, seconds);
	keeper_want(audio->keeper, false);
}

static void follow_rate(struct audio *audio)
{
	if (audio->ports[SPEAKER] && audio->context->config->codec.follow_rate)
		keeper_set_rate(audio->keeper, audio->ports[SPEAKER]->format.rate_hz);
}

void audio_set_port(struct audio *audio, enum stream_id stream, struct port *port)
{
	audio->ports[stream] = port;
	follow_rate(audio);
	follow_controls(audio);
	if (port)
		wake(audio);
	else
		restart_idle_timer(audio);
	if (!engine_set_port(audio->engine, audio->context->config, stream, port))
		log_error("out of memory for the %s's stream", stream_name(stream));
	context_publish(audio->context, stream_event(audio, stream));
}

static bool set_clip(struct clip_sink *sink, unsigned int slot, struct clip *clip)
{
	struct audio *audio = container_of(sink, struct audio, clip_sink);

	audio->clips[slot] = clip;
	follow_controls(audio);
	return engine_set_clip(audio->engine, audio->context->config, slot, clip);
}

static double clip_delay_s(struct clip_sink *sink, enum direction direction)
{
	struct audio *audio = container_of(sink, struct audio, clip_sink);
	struct latency latency = audio->context->config->latency;

	read_status(audio);
	return (2 * latency.block_ms + latency.slack_ms) * 1e-3 +
	       (direction == PLAYBACK ? audio->status.devices[PLAYBACK].delay_s : 0);
}

struct clip_sink *audio_clip_sink(struct audio *audio)
{
	return &audio->clip_sink;
}

/* The codec is woken, so that a change that does not suit it fails now. */
void audio_prepare_change(struct audio *audio, const struct config *next,
			  struct config_change change)
{
	wake(audio);
	keeper_prepare_change(audio->keeper, next, change);
}

bool audio_finish_change(struct audio *audio, struct config_change change, struct error *error)
{
	const struct config *config = audio->context->config;
	struct mix mix;

	audio->applied = *audio->context->values; /* The table's rows may have moved. */
	audio->idle.repeat = config->codec.idle_seconds;
	mix = compute_mix(audio);
	if (!engine_reconfigure(audio->engine, config, &mix))
		return fail(error, "out of memory");
	follow_rate(audio);
	apply_controls(audio);
	wake(audio);
	return keeper_finish_change(audio->keeper, change, error);
}

struct transport_call {
	struct audio *audio;
	struct transport *transport;
	bool stuck;
};

static void swap_transport(void *argument)
{
	const struct transport_call *swap = argument;

	swap->audio->transport = swap->transport;
}

void audio_set_transport(struct audio *audio, struct transport *transport)
{
	call(&audio->caller, swap_transport,
	     &(struct transport_call){ .audio = audio, .transport = transport });
}

static void ask_transport(void *argument)
{
	struct transport_call *question = argument;

	question->stuck = question->transport && question->transport->ops->is_stuck &&
			  question->transport->ops->is_stuck(question->transport);
}

bool audio_is_stuck(struct audio *audio)
{
	struct transport_call question = { .audio = audio, .transport = audio->transport };

	call(&audio->caller, ask_transport, &question);
	return question.stuck;
}

int audio_epoll_fd(const struct audio *audio)
{
	return rt_thread_epoll_fd(audio->thread);
}

void audio_describe(struct audio *audio, struct json_object *status)
{
	struct json_object *codec = json_object_new_object();

	read_status(audio);
	protocol_put_bool(status, "real_time", rt_thread_is_real_time(audio->thread));
	keeper_describe(audio->keeper, codec);
	json_object_object_add(status, "codec", codec);
	audio_status_describe(status, &audio->status, audio->context);
	json_object_object_add(status, "recent_dropouts", dropouts_describe(audio->dropouts));
}

const char *audio_activity(const struct audio *audio)
{
	static const char *const activities[2][2] = { { "idle", "recording" },
						      { "playing", "playing and recording" } };

	return activities[audio->ports[SPEAKER] || audio->ports[CHAT]]
			 [audio->ports[MICROPHONE] != NULL];
}

const char *audio_codec_state(const struct audio *audio)
{
	return keeper_state_name(audio->keeper);
}

static bool start(struct audio *audio, struct error *error)
{
	const struct context *context = audio->context;

	audio->engine = engine_new(&audio->caller, &stage_host);
	audio->dropouts = dropouts_new(context);
	audio->keeper = keeper_new(context, audio->engine, &audio->keeper_owner);
	if (!audio->engine || !audio->dropouts || !audio->keeper)
		return fail(error, "out of memory");
	memory_touch_heap(&audio->touched_heap);
	audio->thread = rt_thread_new(run, audio, error);
	if (!audio->thread)
		return false;
	if (!rt_thread_is_real_time(audio->thread))
		problems_raise(context->problems, PROBLEM_REAL_TIME,
			       "no right to real-time scheduling, so load can cause dropouts; run "
			       "`usb-headset doctor`");
	apply_controls(audio);
	restart_idle_timer(audio);
	return keeper_start(audio->keeper, error);
}

struct audio *audio_new(const struct context *context, struct error *error)
{
	struct audio *audio = malloc(sizeof(*audio));

	if (!audio) {
		error_set(error, "out of memory");
		return NULL;
	}
	*audio = (struct audio){ .context = context,
				 .caller = { .call = call },
				 .keeper_owner = { .state_changed = on_codec_changed,
						   .mixer_changed = on_mixer_changed },
				 .listener = { .written = on_written },
				 .clip_sink = { .set_clip = set_clip, .delay_s = clip_delay_s } };
	ev_timer_init(&audio->idle, on_idle, 0, context->config->codec.idle_seconds);
	ev_init(&audio->loan, on_loan_ended);
	ev_init(&audio->power_down, on_power_down);
	ev_timer_init(&audio->settle, on_settled, 0, SETTLE_S);
	ev_async_init(&audio->status_changed, on_status_changed);
	ev_async_start(context->loop, &audio->status_changed);
	values_listen(context->values, &audio->listener);
	if (start(audio, error))
		return audio;
	audio_free(audio);
	return NULL;
}

void audio_free(struct audio *audio)
{
	if (!audio)
		return;
	values_unlisten(audio->context->values, &audio->listener);
	keeper_free(audio->keeper);
	if (audio->thread)
		rt_thread_free(audio->thread);
	ev_timer_stop(audio->context->loop, &audio->idle);
	ev_timer_stop(audio->context->loop, &audio->loan);
	ev_timer_stop(audio->context->loop, &audio->power_down);
	ev_timer_stop(audio->context->loop, &audio->settle);
	ev_async_stop(audio->context->loop, &audio->status_changed);
	dropouts_free(audio->dropouts);
	engine_free(audio->engine);
	free(audio);
}
