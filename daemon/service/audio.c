// SPDX-License-Identifier: MIT
#include "daemon/service/audio.h"

#include <stdlib.h>

#include "daemon/log.h"
#include "daemon/service/audio-status.h"

static struct engine *engine_of(const struct audio *audio)
{
	return audio_thread_engine(audio->thread);
}

static void set_reading(struct audio *audio, enum unit unit, enum feature feature, int32_t value)
{
	struct control_values *values = audio->context->values;
	const struct control *control = control_find(values->table, unit, feature, 0);

	if (control && value != values_get(values, control, ALL_CHANNELS))
		values_set(values, control, ALL_CHANNELS, value, ORIGIN_CODEC);
}

/* The mix */

static void compute_mix(struct audio *audio)
{
	struct codec_mixer *mixer = supervisor_mixer(audio->supervisor);
	struct mix_context context = {
		.microphone_open = audio->ports[MICROPHONE],
		.lacks_chat = audio->lacks_chat,
		.hushed = { audio->is_hushed, audio->is_hushed },
		.held_db = audio->swell.held_db,
	};

	codec_mixer_describe(mixer, &context);
	mix_compute(&audio->mix, audio->context->config, audio->heard, &context);
	codec_mixer_set_sidetone(mixer, audio->mix.analogue_sidetone);
}

static void tell_mixer(struct audio *audio)
{
	struct codec_mixer *mixer = supervisor_mixer(audio->supervisor);

	for (enum direction d = 0; d < DIRECTIONS; d++)
		codec_mixer_set_volume(mixer, d,
				       mix_volume_db(audio->context->config, audio->heard,
						     direction_unit(d), ALL_CHANNELS));
	codec_mixer_set_input(mixer,
			      values_get_feature(audio->heard, UNIT_MICROPHONE, FEATURE_INPUT));
}

static void follow_needs(struct audio *audio)
{
	const bool host_powers[DIRECTIONS] = {
		!values_get_feature(audio->heard, UNIT_SPEAKER, FEATURE_POWER),
		!values_get_feature(audio->heard, UNIT_MICROPHONE, FEATURE_POWER),
	};
	bool has_local_sound = mix_has_local_sound(&audio->mix);
	bool is_recorded = audio->ports[MICROPHONE];

	for (const struct clip **clip = audio->clips; clip < audio->clips + MAX_CLIPS; clip++) {
		has_local_sound |= *clip != NULL;
		is_recorded |=
			*clip && (*clip)->format.records && (*clip)->format.direction == CAPTURE;
	}
	if (audio->ports[SPEAKER] && config_follows_rate(audio->context->config))
		supervisor_set_rate(audio->supervisor, audio->ports[SPEAKER]->format.rate_hz);
	demand_set_needs(&audio->demand, has_local_sound, host_powers);
	set_reading(audio, UNIT_MICROPHONE, FEATURE_LIVE,
		    is_recorded && !mix_is_muted(audio->heard, UNIT_MICROPHONE));
}

static void update_mix(struct audio *audio, double ramp_s)
{
	compute_mix(audio);
	engine_set_mix(engine_of(audio), &audio->mix, ramp_s);
	follow_needs(audio);
}

void audio_follow_controls(struct audio *audio)
{
	tell_mixer(audio);
	update_mix(audio, ENGINE_RAMP_S);
}

static void on_mixer_changed(struct codec_mixer_owner *owner, double ramp_s)
{
	update_mix(container_of(owner, struct audio, owner.mixer), ramp_s);
}

static void on_swell(struct swell *swell)
{
	update_mix(container_of(swell, struct audio, swell), ENGINE_RAMP_S);
}

/* From the engine's mixer to the ear, or to the host. */
static double delay_s(struct audio *audio, enum direction direction)
{
	struct latency latency = audio->context->config->latency;

	audio_read_status(audio);
	return (2 * latency.block_ms + latency.slack_ms) * 1e-3 +
	       (direction == PLAYBACK ? audio->status.devices[PLAYBACK].delay_s : 0);
}

double audio_hush(struct audio *audio, bool hushes)
{
	audio->is_hushed = hushes;
	audio_follow_controls(audio);
	return ENGINE_RAMP_S + delay_s(audio, PLAYBACK);
}

bool audio_reconfigure(struct audio *audio, struct error *error)
{
	tell_mixer(audio);
	compute_mix(audio);
	if (!engine_reconfigure(engine_of(audio), audio->context->config, &audio->mix))
		return fail(error, "out of memory");
	return true;
}

/* The engine's status */

void audio_read_status(struct audio *audio)
{
	engine_read_status(engine_of(audio), &audio->status);
	dropouts_follow(audio->dropouts, &audio->status);
	audio_status_raise_problems(&audio->status, audio->context->problems);
	supervisor_follow(audio->supervisor, &audio->status);
	codec_mixer_set_trim(supervisor_mixer(audio->supervisor), audio->status.codec_trim);
	if (audio->status.microphone.has_beam)
		set_reading(audio, UNIT_MICROPHONE, FEATURE_DIRECTION,
			    audio->status.microphone.azimuth_deg * CONTROL_SCALE);
}

static void on_status_changed(struct ev_loop *loop, ev_async *watcher, int events)
{
	struct audio *audio = container_of(watcher, struct audio, status_changed);
	bool is_streaming = false;

	(void)loop, (void)events;
	audio_read_status(audio);
	for (enum stream_id id = 0; id < STREAMS; id++)
		is_streaming |= audio->status.streams[id].state >= STREAM_STARTING;
	demand_set_streaming(&audio->demand, is_streaming);
	audio_thread_tune(audio->thread, &audio->status);
}

static void on_codec_changed(struct supervisor_owner *owner)
{
	struct audio *audio = container_of(owner, struct audio, owner);

	context_publish_state(audio->context, audio_status_codec_event(audio));
	for (enum stream_id id = 0; id < STREAMS; id++)
		set_reading(audio, stream_unit(id), FEATURE_CLOCK_VALID,
			    !supervisor_is_missing(audio->supervisor, stream_direction(id)));
}

/* Ports and clips */

void audio_offer_chat(struct audio *audio, bool can_carry)
{
	audio->lacks_chat = !can_carry;
	audio_follow_controls(audio);
}

void audio_set_port(struct audio *audio, enum stream_id stream, struct port *port)
{
	audio->ports[stream] = port;
	audio_follow_controls(audio);
	if (port)
		demand_wake(&audio->demand);
	if (!engine_set_port(engine_of(audio), audio->context->config, stream, port))
		log_error("out of memory for the %s's stream", stream_name(stream));
	context_publish_state(audio->context, audio_status_stream_event(audio, stream));
}

static bool set_clip(struct clip_sink *sink, unsigned int slot, struct clip *clip)
{
	struct audio *audio = container_of(sink, struct audio, clip_sink);

	audio->clips[slot] = clip;
	audio_follow_controls(audio);
	return engine_set_clip(engine_of(audio), audio->context->config, slot, clip);
}

static double clip_delay_s(struct clip_sink *sink, enum direction direction)
{
	return delay_s(container_of(sink, struct audio, clip_sink), direction);
}

static bool start(struct audio *audio, struct error *error)
{
	const struct context *context = audio->context;

	audio->thread = audio_thread_new(context, &audio->status_changed, error);
	if (!audio->thread)
		return false;
	audio->dropouts = dropouts_new(context);
	audio->supervisor = supervisor_new(context, engine_of(audio), &audio->owner);
	demand_init(&audio->demand, context, audio->supervisor);
	if (!audio->dropouts || !audio->supervisor)
		return fail(error, "out of memory");
	audio_follow_controls(audio);
	return supervisor_start(audio->supervisor, error);
}

struct audio *audio_new(const struct context *context, const struct control_values *heard,
			struct error *error)
{
	struct audio *audio = malloc(sizeof(*audio));

	if (!audio) {
		error_set(error, "out of memory");
		return NULL;
	}
	*audio = (struct audio){
		.context = context,
		.heard = heard,
		.owner = { .state_changed = on_codec_changed,
			   .mixer = { .changed = on_mixer_changed } },
		.clip_sink = { .set_clip = set_clip, .delay_s = clip_delay_s },
	};
	swell_init(&audio->swell, context->loop, on_swell);
	ev_async_init(&audio->status_changed, on_status_changed);
	ev_async_start(context->loop, &audio->status_changed);
	if (start(audio, error))
		return audio;
	audio_free(audio);
	return NULL;
}

void audio_free(struct audio *audio)
{
	if (!audio)
		return;
	swell_release(&audio->swell);
	supervisor_free(audio->supervisor);
	if (audio->thread)
		demand_release(&audio->demand);
	audio_thread_free(audio->thread);
	ev_async_stop(audio->context->loop, &audio->status_changed);
	dropouts_free(audio->dropouts);
	free(audio);
}
