// SPDX-License-Identifier: MIT
/* Warns of what particular hosts dislike. docs/hosts.md has the rules. */
#include "descriptors/model.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/dwc2-advice.h"
#include "gadget-config/file/keys/array-keys.h"

#define LINUX_MAX_VOLUME_STEPS 384

static bool shares_macos_engine(const struct model *model)
{
	const struct stream_model *out = &model->streams[SPEAKER],
				  *in = &model->streams[MICROPHONE];

	return number_lists_match(&out->rates, &in->rates) &&
	       (model->audio_class != CLASS_UAC2 || model->shared_clock) &&
	       !(out->sync == SYNC_ASYNCHRONOUS && in->sync == SYNC_SYNCHRONOUS);
}

static void advise_macos(const struct model *model, const struct warnings *warnings)
{
	const struct monitor_config *sidetone = &model->config->sidetone;

	if (sidetone->present && !sidetone->muted && !sidetone->always &&
	    shares_macos_engine(model))
		warnings_add(
			warnings,
			"sidetone: macOS will open the microphone for any playback, so it "
			"sounds under music; %s, or set sidetone to false",
			model->implicit_feedback ? "use \"explicit\" feedback" :
			model->shared_clock	 ? "turn device.shared_clock off" :
					      "give the speaker a rate that the microphone lacks");
}

static void advise_windows_and_macos(const struct model *model, enum stream_id id,
				     const struct warnings *warnings)
{
	const struct config *config = model->config;
	const struct stream_model *out = &model->streams[id];

	if (out->feedback_endpoint && model->speed == SPEED_HIGH &&
	    !config->streams[id].feedback_per_packet)
		warnings_add(warnings,
			     "%s.feedback_per_packet: at high speed, Windows and macOS are "
			     "reported to follow only feedback that counts frames a packet; set it "
			     "to true",
			     stream_name(id));
	if (out->present && out->sync == SYNC_ADAPTIVE && !config->device.spare_frame)
		warnings_add(warnings,
			     "device.spare_frame: Windows and macOS expect room in a packet for "
			     "one frame over nominal; set it to true");
}

static void advise_windows_packets(const struct model *model, enum stream_id id,
				   const struct warnings *warnings)
{
	const struct stream_model *stream = &model->streams[id];
	unsigned int per_ms = model_largest_packet(model, id).per_ms;
	bool is_tight = false;

	for (const struct setting *setting = stream->settings;
	     setting < stream->settings + stream->setting_count; setting++) {
		is_tight |= setting->packet.bytes /
				    (setting->cluster.channels * setting->sample_bytes) <=
			    number_list_max(&stream->rates) / (1000 * setting->packet.per_ms);
	}
	if (per_ms > 1 && model->audio_class == CLASS_UAC1)
		warnings_add(warnings,
			     "%s: needs %u packets a millisecond, and Windows takes only one in "
			     "Class 1; use \"class\": \"uac2\"",
			     stream_name(id), per_ms);
	if (is_tight && model->audio_class == CLASS_UAC2 && stream->sync == SYNC_SYNCHRONOUS)
		warnings_add(
			warnings,
			"%s.sync: a packet has no room for a frame over nominal, which Windows "
			"expects in Class 2; use \"asynchronous\"",
			stream_name(id));
}

static void advise_windows(const struct model *model, const struct warnings *warnings)
{
	const struct config *config = model->config;
	const struct stream_model *out = &model->streams[SPEAKER];

	if (config->audio_class == CLASS_UAC3)
		warnings_add(warnings,
			     "class: Windows probably finds no driver for \"uac3\", which has two "
			     "configurations; use \"uac2\" or \"uac1\"");
	if (model->implicit_feedback && !out->feedback_endpoint)
		warnings_add(warnings,
			     "speaker.feedback: Windows follows no implicit feedback; use "
			     "\"explicit\" or \"both\"");
	if (out->feedback_endpoint && model->audio_class == CLASS_UAC2 &&
	    model->speed == SPEED_FULL)
		warnings_add(warnings,
			     "device.speed: at full speed feedback is three bytes, and Windows "
			     "expects four in Class 2; use \"high\"");
	for (enum stream_id id = 0; id < STREAMS; id++)
		advise_windows_packets(model, id, warnings);
	if (config->device.serial[0] && config->device.release != UNSET)
		warnings_add(warnings,
			     "device.serial, device.release: with both fixed, Windows keeps old "
			     "formats and names after an edit; change one of them each time");
	if (config->audio_class == CLASS_UAC1 && config->device.speed == SPEED_HIGH)
		warnings_add(warnings, "device.speed: on Windows, Class 1 is safest at full speed; "
				       "use \"auto\", or \"class\": \"uac2\"");
}

static void advise_linux(const struct model *model, const struct warnings *warnings)
{
	const struct config *config = model->config;

	if (model->implicit_feedback && !model->streams[SPEAKER].feedback_endpoint &&
	    model->audio_class == CLASS_UAC1)
		warnings_add(warnings,
			     "speaker.feedback: Linux ignores implicit feedback in Class 1, so "
			     "the speaker will be resampled; use \"both\", or \"class\": \"uac2\"");
	for (unsigned int i = 0; i < config->controls.count; i++) {
		const struct control *control = &config->controls.rows[i];
		int32_t steps = (control->host_max - control->min) / control->step;

		if (steps > LINUX_MAX_VOLUME_STEPS)
			warnings_add(
				warnings,
				"%s: has %d steps, and Linux warns above %d; raise its step_db",
				control->name, (int)steps, LINUX_MAX_VOLUME_STEPS);
	}
	if (config->sidetone.present && !config->device.names)
		warnings_add(warnings, "device.names: without names, Linux cannot label the "
				       "sidetone's control; set it to true");
}

static void advise_any_host(const struct model *model, const struct warnings *warnings)
{
	enum terminal terminal = model->config->streams[SPEAKER].terminal;
	unsigned int total_bytes = 0;

	for (enum stream_id id = 0; id < STREAMS; id++)
		total_bytes += model_largest_packet(model, id).bytes;
	if (model->speed == SPEED_FULL && total_bytes > FULL_SPEED_PERIODIC_BYTES)
		warnings_add(warnings,
			     "the largest formats of the streams take %u bytes a frame "
			     "together, and a full-speed host can reserve about %d; offer smaller "
			     "ones, or use \"class\": \"uac2\" at high speed",
			     total_bytes, FULL_SPEED_PERIODIC_BYTES);
	if (model->config->latency.was_rounded)
		warnings_add(warnings, "latency: is counted in whole milliseconds, so %u is used",
			     (unsigned int)latency_ms(model->config->latency));
	if (model->config->codec.follow_rate && !config_follows_rate(model->config))
		warnings_add(
			warnings,
			"codec.follow_rate: convolution and virtual surround work at one rate, "
			"so the codec stays at %u Hz",
			model->config->codec.rate_hz);
	if (model->streams[CHAT].present && model->config->transport == TRANSPORT_KERNEL)
		warnings_add(warnings,
			     "chat: the \"kernel\" transport has no second output, so the "
			     "host will not see it; use \"auto\"");
	if (model->config->sidetone.present &&
	    (terminal == TERMINAL_SPEAKER || terminal == TERMINAL_SPEAKERPHONE))
		warnings_add(warnings,
			     "sidetone: through a loudspeaker it can howl; set it to false");
}

void config_advise(const struct config *config, const struct warnings *warnings)
{
	const struct warn_for_config *warn_for = &config->warn_for;
	struct model model;

	model_build(&model, config, 0, config_speed(config));
	if (warn_for->macos)
		advise_macos(&model, warnings);
	if (warn_for->windows)
		advise_windows(&model, warnings);
	if (warn_for->windows || warn_for->macos)
		for (enum stream_id id = 0; id < STREAMS; id++)
			advise_windows_and_macos(&model, id, warnings);
	if (warn_for->on_linux)
		advise_linux(&model, warnings);
	advise_any_host(&model, warnings);
	if (warn_for->raspberry_pi)
		dwc2_advise(config, config->transport, warnings);
	array_advise(config, warnings);
}
