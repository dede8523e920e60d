// SPDX-License-Identifier: MIT
#include "daemon/service/audio-status.h"

#include <math.h>

static void put_format(struct json_object *object, const struct port_format *format)
{
	const struct port_format shown = format ? *format : (struct port_format){ 0 };

	protocol_put_bool(object, "open", format);
	protocol_put_number(object, "rate", format, shown.rate_hz, 0);
	protocol_put_number(object, "channels", format, shown.channels, 0);
	protocol_put_number(object, "bits", format, 8 * shown.sample_bytes, 0);
}

static unsigned int count_levels(const struct stream_status *stream)
{
	return stream->state >= STREAM_STARTING ? stream->peak_count : 0;
}

static struct json_object *list_levels(const struct stream_status *stream)
{
	struct json_object *levels = json_object_new_array();

	for (unsigned int channel = 0; channel < count_levels(stream); channel++)
		json_object_array_add(levels,
				      protocol_number(20 * log10f(stream->peaks[channel]), 1));
	return levels;
}

static void put_levels(struct json_object *object, const struct stream_status *stream)
{
	float loudest = 0;

	for (unsigned int channel = 0; channel < count_levels(stream); channel++)
		loudest = fmaxf(loudest, stream->peaks[channel]);
	protocol_put_number(object, "level_dbfs", true, 20 * log10f(loudest), 1);
	json_object_object_add(object, "channel_levels_dbfs", list_levels(stream));
}

static void put_counts(struct json_object *object, const struct stream_counts *counts)
{
	struct json_object *causes = json_object_new_object();
	unsigned int total = 0;

	for (enum dropout_cause cause = 0; cause < DROPOUT_CAUSES; cause++) {
		protocol_put_number(causes, dropout_cause_name(cause), true,
				    counts->dropouts[cause], 0);
		total += counts->dropouts[cause];
	}
	protocol_put_number(object, "dropouts", true, total, 0);
	json_object_object_add(object, "dropout_causes", causes);
	protocol_put_number(object, "lost_packets", true, (double)counts->lost_packets, 0);
}

static void put_buffer(struct json_object *object, const struct stream_status *stream)
{
	struct json_object *buffer = json_object_new_object();
	bool flowing = stream->state == STREAM_FLOWING;

	protocol_put_number(object, "latency_ms", flowing, 1e3 * stream->latency_s, 2);
	protocol_put_number(buffer, "level_ms", flowing, 1e3 * stream->level_s, 4);
	protocol_put_number(buffer, "low_ms", flowing,
			    1e3 * (stream->target_s - stream->watermark_s), 4);
	protocol_put_number(buffer, "target_ms", flowing, 1e3 * stream->target_s, 4);
	protocol_put_number(buffer, "high_ms", flowing,
			    1e3 * (stream->target_s + stream->watermark_s), 4);
	json_object_object_add(object, "buffer", buffer);
}

static double rate_error(const struct device_status *device)
{
	return device->measured_hz / device->rate_hz - 1;
}

static void put_voice(struct json_object *object, const struct microphone_status *status,
		      const struct context *context)
{
	const struct stream_config *config = &context->config->streams[MICROPHONE];
	bool is_on =
		values_get_feature(context->values, UNIT_MICROPHONE, FEATURE_ECHO_CANCELLATION) ||
		values_get_feature(context->values, UNIT_MICROPHONE, FEATURE_NOISE_SUPPRESSION);

	protocol_put_text(object, "voice_processing",
			  !stream_processes_voice(config)		    ? NULL :
			  !is_on					    ? "off" :
			  status->voice_bypassed || status->neural_bypassed ? "bypassed" :
									      "on");
	protocol_put_text(object, "voice_library", status->voice_library);
	protocol_put_number(object, "direction_deg", status->has_beam, status->azimuth_deg, 0);
}

static void put_mute_and_limiter(struct json_object *object, enum stream_id id,
				 const struct engine_status *status, const struct context *context)
{
	protocol_put_bool(object, "muted", mix_is_muted(context->values, stream_unit(id)));
	protocol_put_number(object, "limiter_db", true,
			    20 * log10f(id == MICROPHONE ? status->microphone.limiter_gain :
							   status->limiter_gain),
			    1);
}

static void put_controls(struct json_object *object, enum stream_id id,
			 const struct engine_status *status, const struct context *context)
{
	protocol_put_number(
		object, "volume_db", true,
		mix_volume_db(context->config, context->values, stream_unit(id), ALL_CHANNELS), 2);
	put_mute_and_limiter(object, id, status, context);
	if (id == MICROPHONE)
		put_voice(object, &status->microphone, context);
}

static struct json_object *describe_stream(enum stream_id id, const struct engine_status *status,
					   const struct context *context)
{
	static const char *const steerings[] = { "resampler", "host", "codec", "microphone" };
	const struct device_status *device = &status->devices[stream_direction(id)];
	const struct stream_status *stream = &status->streams[id];
	struct json_object *object = json_object_new_object();
	bool active = stream->state >= STREAM_STARTING;

	put_format(object, stream->state == STREAM_CLOSED ? NULL : &stream->format);
	protocol_put_bool(object, "active", active);
	protocol_put_text(object, "trimmed_by",
			  stream->has_device ? steerings[stream->steering] : NULL);
	protocol_put_bool(object, "resampled", stream->resampled);
	/*
	 * The drift loop gives up on a clock that is far off, but the codec's rate is still known.
	 */
	protocol_put_number(object, "drift_ppm", true,
			    1e6 * (device->is_wrong ? rate_error(device) : stream->drift), 1);
	put_controls(object, id, status, context);
	put_levels(object, stream);
	protocol_put_number(object, "clipped", true, (double)device->clipped, 0);
	put_counts(object, &stream->counts);
	put_buffer(object, stream);
	protocol_put_number(object, "device_buffer_ms", device->rate_hz, 1e3 * device->delay_s, 1);
	return object;
}

void audio_status_describe(const struct audio *audio, struct json_object *object)
{
	struct json_object *codec = json_object_new_object();

	protocol_put_bool(object, "real_time", audio_thread_is_real_time(audio->thread));
	supervisor_describe(audio->supervisor, codec);
	json_object_object_add(object, "codec", codec);
	for (enum stream_id id = 0; id < STREAMS; id++)
		json_object_object_add(object, stream_name(id),
				       audio->context->config->streams[id].present ?
					       describe_stream(id, &audio->status, audio->context) :
					       NULL);
	json_object_object_add(object, "recent_dropouts", dropouts_describe(audio->dropouts));
}

static struct json_object *describe_meter(const struct audio *audio, enum stream_id id)
{
	const struct engine_status *status = &audio->status;
	struct json_object *object = json_object_new_object();

	json_object_object_add(object, "levels_dbfs", list_levels(&status->streams[id]));
	protocol_put_number(object, "clipped", true,
			    (double)status->devices[stream_direction(id)].clipped, 0);
	put_mute_and_limiter(object, id, status, audio->context);
	return object;
}

struct json_object *audio_status_meters(const struct audio *audio)
{
	struct json_object *meters = json_object_new_object();

	for (enum stream_id id = 0; id < STREAMS; id++)
		json_object_object_add(meters, stream_name(id),
				       audio->context->config->streams[id].present ?
					       describe_meter(audio, id) :
					       NULL);
	return meters;
}

struct json_object *audio_status_codec_event(const struct audio *audio)
{
	struct json_object *event = protocol_event("codec");

	supervisor_describe(audio->supervisor, event);
	return event;
}

struct json_object *audio_status_stream_event(const struct audio *audio, enum stream_id id)
{
	struct json_object *event = protocol_event("stream");

	protocol_put_text(event, "stream", stream_name(id));
	put_format(event, audio->ports[id] ? &audio->ports[id]->format : NULL);
	return event;
}

const char *audio_status_activity(const struct audio *audio)
{
	static const char *const activities[2][2] = { { "idle", "recording" },
						      { "playing", "playing and recording" } };

	return activities[audio->ports[SPEAKER] || audio->ports[CHAT]]
			 [audio->ports[MICROPHONE] != NULL];
}

void audio_status_raise_problems(const struct engine_status *status, struct problems *problems)
{
	const struct device_status *wrong = NULL;
	bool measured = false;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		measured |= status->devices[d].measured_hz > 0;
		if (status->devices[d].is_wrong)
			wrong = &status->devices[d];
	}
	if (wrong && !problems_text(problems, PROBLEM_CLOCK))
		problems_raise(problems, PROBLEM_CLOCK, WRONG_RATE, wrong->measured_hz,
			       wrong->rate_hz, 100 * rate_error(wrong));
	else if (measured && !wrong)
		problems_clear(problems, PROBLEM_CLOCK);

	if (status->microphone.voice_bypassed)
		problems_raise(problems, PROBLEM_VOICE,
			       "this processor cannot keep up with voice processing, so the voice "
			       "passes unprocessed; set microphone.voice_library to \"speex\" and "
			       "codec.rate to 16000, or turn it off");
	else if (status->microphone.neural_is_slowing)
		problems_raise(problems, PROBLEM_VOICE,
			       "neural noise suppression was late, so the noise passes for a "
			       "moment; from now on it has a few milliseconds more");
	else if (status->microphone.neural_bypassed)
		problems_raise(
			problems, PROBLEM_VOICE,
			"this processor cannot keep up with neural noise suppression, so the "
			"noise passes; set microphone.noise_suppression to true");
	else
		problems_clear(problems, PROBLEM_VOICE);
}
