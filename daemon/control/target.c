// SPDX-License-Identifier: MIT
#include "daemon/control/target.h"

#include <endian.h>

#include "descriptors/class-codes.h"

#define NS_PER_MS 1000000

struct address {
	const struct model *model;
	const struct entity *entity;
	unsigned int selector, channel;
};

static bool set_constant(struct target *target, size_t size, int32_t constant)
{
	*target = (struct target){ .kind = TARGET_CONSTANT, .size = size, .constant = constant };
	return true;
}

static bool set_control(struct target *target, const struct model *model,
			const struct control *control, unsigned int channel)
{
	*target = (struct target){
		.kind = TARGET_CONTROL,
		.size = 1,
		.control = control,
		.channel = channel,
		.up = 1,
		.down = 1,
	};
	if (!control)
		return false;
	target->writable = !control->read_only;
	target->has_range = control_is_number(control);
	target->is_signed = control->quantity == QUANTITY_DB;
	if (control->feature == FEATURE_VOLUME || control->feature == FEATURE_CROSSPOINT) {
		target->size = 2;
	} else if (control->quantity == QUANTITY_DB) {
		target->down = CONTROL_SCALE / 4;
	} else if (control->quantity == QUANTITY_MS && model->audio_class == CLASS_UAC1) {
		target->size = 2;
		target->down = CONTROL_SCALE / 64;
	} else if (control->quantity == QUANTITY_MS) {
		target->size = 4;
		target->up = 4096 / CONTROL_SCALE;
	}
	if (control->feature == FEATURE_EQUALIZER)
		target->kind = TARGET_EQUALIZER;
	return true;
}

static bool find_in_feature_unit(struct target *target, const struct address *at)
{
	enum feature feature = at->selector - 1;
	unsigned int channels = at->entity->cluster.channels;
	const struct control *control;

	if (!at->selector || !feature_is_in_class(feature))
		return false;
	control = control_find(&at->model->config->controls, at->entity->unit, feature, 0);
	/* BADD has no effects. */
	if (!control || (at->model->audio_class == CLASS_UAC3 && feature_is_effect(feature)))
		return false;
	if (!model_is_per_channel(at->model, control))
		return !at->channel && set_control(target, at->model, control, ALL_CHANNELS);
	return at->channel && at->channel <= channels &&
	       set_control(target, at->model, control,
			   channels == 1 ? ALL_CHANNELS : at->channel - 1);
}

/* Every crosspoint can be read, programmable or not. */
static bool find_in_mixer(struct target *target, const struct address *at)
{
	unsigned int outputs = at->entity->cluster.channels;
	unsigned int input = at->selector - 1, output = at->channel - 1;
	enum unit unit;

	if (at->model->audio_class != CLASS_UAC1) {
		if (at->selector != MIXER_CONTROL)
			return false;
		input = at->channel / outputs;
		output = at->channel % outputs;
	}
	if (input >= model_mixer_inputs(at->model) || output >= outputs)
		return false;
	if (!model_crosspoint(at->model, input, output, &unit))
		return set_constant(target, 2, VOLUME_SILENCE);
	return set_control(
		       target, at->model,
		       control_find(&at->model->config->controls, unit, FEATURE_CROSSPOINT, output),
		       ALL_CHANNELS) ||
	       set_constant(target, 2, 0);
}

static const struct control *stream_control(const struct address *at, enum feature feature)
{
	return control_find(&at->model->config->controls, stream_unit(at->entity->stream), feature,
			    0);
}

/* Pins count from 1. Only Class 1 asks for their range. */
static bool find_in_selector(struct target *target, const struct address *at)
{
	bool uac1 = at->model->audio_class == CLASS_UAC1;

	set_control(target, at->model,
		    control_find(&at->model->config->controls, UNIT_MICROPHONE, FEATURE_INPUT, 0),
		    ALL_CHANNELS);
	target->offset = 1;
	target->has_range = uac1;
	return !at->channel && at->selector == (uac1 ? 0 : SELECTOR_CONTROL);
}

static bool find_in_terminal(struct target *target, const struct address *at)
{
	*target = (struct target){
		.kind = TARGET_CONNECTOR,
		.control = stream_control(at, FEATURE_JACK),
		.cluster = at->entity->cluster,
	};
	return at->entity->has_connector && !at->channel &&
	       at->selector == (at->model->audio_class == CLASS_UAC2 ? UAC2_CONNECTOR_CONTROL :
								       UAC3_INSERTION_CONTROL);
}

static bool find_in_clock(struct target *target, const struct address *at)
{
	enum stream_id id = at->entity->stream;

	if (at->channel)
		return false;
	if (at->selector == CLOCK_VALID_CONTROL && at->model->audio_class == CLASS_UAC2)
		return set_control(target, at->model, stream_control(at, FEATURE_CLOCK_VALID),
				   ALL_CHANNELS);
	*target = (struct target){
		.kind = TARGET_RATE,
		.size = 4,
		.writable = at->model->streams[id].rates.count > 1,
		.has_range = true,
		.stream = id,
	};
	return at->selector == CLOCK_FREQUENCY_CONTROL;
}

static bool find_in_power_domain(struct target *target, const struct address *at)
{
	return at->selector == POWER_DOMAIN_CONTROL && !at->channel &&
	       set_control(target, at->model, stream_control(at, FEATURE_POWER), ALL_CHANNELS);
}

/* Each terminal and unit is asked for its delay. All of ours is in the USB terminals' buffers. */
static bool find_latency(struct target *target, const struct address *at)
{
	static const unsigned int selectors[ENTITY_KINDS][CLASS_UAC3 + 1] = {
		[ENTITY_INPUT] = { 0, UAC2_TERMINAL_LATENCY_CONTROL,
				   UAC3_TERMINAL_LATENCY_CONTROL },
		[ENTITY_OUTPUT] = { 0, UAC2_TERMINAL_LATENCY_CONTROL,
				    UAC3_TERMINAL_LATENCY_CONTROL },
		[ENTITY_FEATURE] = { 0, FEATURE_LATENCY_CONTROL, FEATURE_LATENCY_CONTROL },
		[ENTITY_MIXER] = { 0, UAC2_MIXER_LATENCY_CONTROL, UAC3_MIXER_LATENCY_CONTROL },
		[ENTITY_SELECTOR] = { 0, UAC2_SELECTOR_LATENCY_CONTROL },
		[ENTITY_UPMIX] = { 0, UAC2_UPMIX_LATENCY_CONTROL },
	};
	int32_t latency_ns = 0;

	if (at->channel || !at->selector ||
	    at->selector != selectors[at->entity->kind][at->model->audio_class])
		return false;
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (at->model->streams[id].terminal == at->entity->id)
			latency_ns = at->model->streams[id].delay_ms * NS_PER_MS;
	return set_constant(target, 4, latency_ns);
}

/* Class 1 sets a rate on the endpoint. */
static bool find_in_endpoint(struct target *target, const struct address *at, unsigned int endpoint)
{
	if (at->model->audio_class != CLASS_UAC1 || at->selector != UAC_EP_CS_ATTR_SAMPLE_RATE ||
	    at->channel)
		return false;
	for (enum stream_id id = 0; id < STREAMS; id++) {
		*target = (struct target){
			.kind = TARGET_RATE,
			.size = 3,
			.writable = true,
			.has_range = true,
			.stream = id,
		};
		if (at->model->streams[id].present && at->model->streams[id].endpoint == endpoint)
			return true;
	}
	return false;
}

bool target_find(struct target *target, const struct model *model,
		 const struct usb_ctrlrequest *setup)
{
	static bool (*const finders[ENTITY_KINDS])(struct target *, const struct address *) = {
		[ENTITY_CLOCK] = find_in_clock,	       [ENTITY_INPUT] = find_in_terminal,
		[ENTITY_OUTPUT] = find_in_terminal,    [ENTITY_FEATURE] = find_in_feature_unit,
		[ENTITY_SELECTOR] = find_in_selector,  [ENTITY_MIXER] = find_in_mixer,
		[ENTITY_POWER] = find_in_power_domain,
	};
	unsigned int value = le16toh(setup->wValue), index = le16toh(setup->wIndex);
	unsigned int recipient = setup->bRequestType & USB_RECIP_MASK;
	struct address at = {
		.model = model,
		.entity = model_addressed_entity(model, index),
		.selector = value >> 8,
		.channel = value & 0xff,
	};

	if ((setup->bRequestType & USB_TYPE_MASK) != USB_TYPE_CLASS)
		return false;
	if (recipient == USB_RECIP_ENDPOINT)
		return find_in_endpoint(target, &at, index);
	if (recipient != USB_RECIP_INTERFACE || !at.entity)
		return false;
	return find_latency(target, &at) ||
	       (finders[at.entity->kind] && finders[at.entity->kind](target, &at));
}
