// SPDX-License-Identifier: MIT
/* Warns of what particular hosts dislike. docs/hosts.md has the rules. */
#include "descriptors/model.h"
#include "gadget-config/array-keys.h"
#include "gadget-config/config-file.h"
#include "gadget-config/dwc2-advice.h"

#define LINUX_MAX_VOLUME_STEPS 384

static void advise_macos(const struct model *model, const struct warnings *warnings)
{
	const struct stream_model *out = &model->streams[SPEAKER],
				  *in = &model->streams[MICROPHONE];
	const char *cause = NULL;

	if (!out->present || !in->present)
		return;
	if (!number_lists_match(&out->rates, &in->rates))
		cause = "their rates differ";
	/* Apple recommends one unequal pair: an adaptive output that clocks the input. */
	else if (out->sync != in->sync &&
		 !(out->sync == SYNC_ADAPTIVE && in->sync == SYNC_ASYNCHRONOUS))
		cause = "their sync differs";
	else if (model->audio_class == CLASS_UAC2 && !model->shared_clock)
		cause = "device.shared_clock is false";
	if (cause)
		warnings_add(warnings,
			     "macOS will run the speaker and the microphone as two engines, "
			     "because %s",
			     cause);
}

static void advise_windows(const struct model *model, const struct warnings *warnings)
{
	const struct config *config = model->config;
	const struct stream_model *out = &model->streams[SPEAKER];

	if (model->implicit_feedback)
		warnings_add(warnings, "speaker.feedback: Windows needs \"explicit\"");
	if (model->implicit_feedback && model->audio_class == CLASS_UAC1)
		warnings_add(warnings,
			     "speaker.feedback: Linux ignores implicit feedback in Class 1, so "
			     "the speaker will be resampled");
	if (out->feedback_endpoint && model->audio_class == CLASS_UAC2 &&
	    model->speed == SPEED_FULL)
		warnings_add(warnings,
			     "device.speed: at full speed feedback is three bytes, and Windows "
			     "expects four in Class 2; use \"high\"");
	if (out->feedback_endpoint && model->speed == SPEED_HIGH &&
	    !config->streams[SPEAKER].feedback_per_packet)
		warnings_add(warnings,
			     "speaker.feedback_per_packet: at high speed, Windows and macOS are "
			     "reported to follow feedback only if this is true");
	if (out->present && out->sync == SYNC_ADAPTIVE && !config->device.spare_frame)
		warnings_add(warnings,
			     "device.spare_frame: Windows and macOS expect room in a packet for "
			     "one frame over nominal");
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (model->audio_class == CLASS_UAC2 && model->streams[id].present &&
		    model->streams[id].sync == SYNC_SYNCHRONOUS)
			warnings_add(warnings,
				     "%s.sync: a synchronous packet has no room for a frame over "
				     "nominal, "
				     "which Windows expects in Class 2; use \"asynchronous\"",
				     stream_name(id));
	if (config->device.serial[0] && config->device.release != UNSET)
		warnings_add(warnings,
			     "device.serial, device.release: with both fixed, Windows keeps old "
			     "formats and names after an edit; change one of them each time");
	if (config->audio_class == CLASS_UAC1 && config->device.speed == SPEED_HIGH)
		warnings_add(warnings, "device.speed: on Windows, Class 1 is safest at full speed");
}

static void advise_bus(const struct model *model, const struct warnings *warnings)
{
	unsigned int total_bytes = 0;

	for (enum stream_id id = 0; id < STREAMS; id++) {
		struct packet_plan largest = { 0, 1 };

		for (unsigned int i = 0; i < model->streams[id].setting_count; i++) {
			largest.bytes =
				MAX(largest.bytes, model->streams[id].settings[i].packet.bytes);
			largest.per_ms =
				MAX(largest.per_ms, model->streams[id].settings[i].packet.per_ms);
		}
		total_bytes += largest.bytes;
		if (largest.per_ms > 1 && model->audio_class == CLASS_UAC1)
			warnings_add(
				warnings,
				"%s: needs %u packets a millisecond, and Windows takes only one "
				"in Class 1; use \"class\": \"uac2\"",
				stream_name(id), largest.per_ms);
	}
	if (model->speed == SPEED_FULL && total_bytes > FULL_SPEED_PERIODIC_BYTES)
		warnings_add(warnings,
			     "the largest formats of the two directions take %u bytes a frame "
			     "together, and a full-speed host can reserve about %d",
			     total_bytes, FULL_SPEED_PERIODIC_BYTES);
}

static void advise_controls(const struct model *model, const struct warnings *warnings)
{
	const struct config *config = model->config;
	enum terminal terminal = config->streams[SPEAKER].terminal;

	for (unsigned int i = 0; i < model->config->controls.count; i++) {
		const struct control *control = &model->config->controls.rows[i];
		int32_t steps = (control->max - control->min) / control->step;

		if (steps > LINUX_MAX_VOLUME_STEPS)
			warnings_add(warnings, "%s: has %d steps, and Linux warns above %d",
				     control->name, (int)steps, LINUX_MAX_VOLUME_STEPS);
	}
	if (config->sidetone.present &&
	    (terminal == TERMINAL_SPEAKER || terminal == TERMINAL_SPEAKERPHONE))
		warnings_add(warnings,
			     "sidetone: through a loudspeaker it can howl; set it to false");
	if (config->sidetone.present && !config->device.names)
		warnings_add(
			warnings,
			"device.names: without names, Linux cannot label the sidetone's control");
}

void config_advise(const struct config *config, const struct warnings *warnings)
{
	struct model model;

	model_build(&model, config, 0, config_speed(config));
	advise_macos(&model, warnings);
	advise_windows(&model, warnings);
	advise_bus(&model, warnings);
	advise_controls(&model, warnings);
	dwc2_advise(config, config->transport, warnings);
	array_advise(config, warnings);
}
