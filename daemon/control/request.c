// SPDX-License-Identifier: MIT
#include "daemon/control/request.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/control/target.h"
#include "descriptors/audio.h"
#include "descriptors/class-codes.h"
#include "support/bytes.h"

#define BAND_MAP_BYTES 4

/* RANGE, of Class 2 and 3, is MIN, MAX and RES in one reply. */
enum attribute {
	CUR,
	MIN_VALUE,
	MAX_VALUE,
	RESOLUTION,
	RANGE,
	NO_ATTRIBUTE
};

void function_init(struct function *function, const struct model *model,
		   struct control_values *values)
{
	*function = (struct function){ .model = model, .values = values };
	for (enum stream_id id = 0; id < STREAMS; id++) {
		bool follows_speaker =
			model_share_clock(model, id, SPEAKER) && model->streams[SPEAKER].present;

		function->rates_hz[id] =
			model->streams[follows_speaker ? SPEAKER : id].rates.items[0];
		values_set(values, control_find(values->table, stream_unit(id), FEATURE_POWER, 0),
			   ALL_CHANNELS, POWER_FULL, ORIGIN_HOST);
	}
}

static enum attribute requested_attribute(const struct model *model, unsigned int request)
{
	if (model->audio_class != CLASS_UAC1)
		return request == UAC2_CUR ? CUR : request == UAC2_RANGE ? RANGE : NO_ATTRIBUTE;
	return request >= UAC_GET_CUR && request <= UAC_GET_RES ? request - UAC_GET_CUR :
								  NO_ATTRIBUTE;
}

static uint32_t nearest_rate(const struct number_list *rates, uint32_t wanted_hz)
{
	uint32_t nearest = rates->items[0];

	for (unsigned int i = 1; i < rates->count; i++)
		if (llabs((int64_t)rates->items[i] - wanted_hz) <
		    llabs((int64_t)nearest - wanted_hz))
			nearest = rates->items[i];
	return nearest;
}

static int32_t read_attribute(const struct function *function, const struct target *target,
			      enum attribute attribute)
{
	const struct number_list *rates = &function->model->streams[target->stream].rates;
	const struct control *control = target->control;

	if (control) {
		const int32_t values[] = { values_get_for_host(function->values, control,
							       target->channel),
					   control->min, control->host_max, control->step };

		return values[attribute] * target->up / target->down +
		       (attribute == RESOLUTION ? 0 : target->offset);
	}
	if (target->kind == TARGET_RATE) {
		const uint32_t values[] = { function->rates_hz[target->stream],
					    nearest_rate(rates, 0), number_list_max(rates), 1 };

		return values[attribute];
	}
	return target->constant;
}

/* Each rate is a range of its own, in rising order. */
static size_t put_rate_ranges(uint8_t *reply, const struct number_list *rates)
{
	const size_t range_bytes = 3 * sizeof(uint32_t);

	le_put(reply, 2, rates->count);
	for (unsigned int i = 0; i < rates->count; i++) {
		uint8_t *range = reply + 2;

		for (unsigned int j = 0; j < rates->count; j++)
			if (rates->items[j] < rates->items[i])
				range += range_bytes;
		range += le_put(range, 4, rates->items[i]);
		range += le_put(range, 4, rates->items[i]);
		le_put(range, 4, 0);
	}
	return 2 + rates->count * range_bytes;
}

static size_t put_bands(uint8_t *reply, const struct function *function, struct target band,
			enum attribute attribute)
{
	uint32_t present = 0;

	for (unsigned int i = 0; i < CONTROL_BANDS; i++, band.control++) {
		present |= EQUALIZER_BAND_BIT(i);
		le_put(reply + BAND_MAP_BYTES + i, 1, read_attribute(function, &band, attribute));
	}
	return le_put(reply, BAND_MAP_BYTES, present) + CONTROL_BANDS;
}

/* Class 2 gives the channels that are connected, and Class 3 a bitmap of the one connector. */
static size_t put_connector(uint8_t *reply, const struct function *function,
			    const struct target *target)
{
	bool plugged =
		!target->control || values_get(function->values, target->control, ALL_CHANNELS);
	uint8_t *end = reply;

	if (function->model->audio_class == CLASS_UAC3) {
		end += le_put(end, 1, 1);
		end += le_put(end, 1, plugged);
	} else {
		end += le_put(end, 1, plugged ? target->cluster.channels : 0);
		end += le_put(end, 4, plugged ? target->cluster.positions : 0);
		end += le_put(end, 1, 0);
	}
	return end - reply;
}

static bool reads_entity(const struct model *model, const struct usb_ctrlrequest *setup)
{
	return setup->bRequestType == (USB_DIR_IN | USB_TYPE_CLASS | USB_RECIP_INTERFACE) &&
	       model_addressed_entity(model, le16toh(setup->wIndex));
}

/* macOS acknowledges an interrupt with this, and reads no more of them if it stalls. */
static int get_status(const struct model *model, const struct usb_ctrlrequest *setup)
{
	return reads_entity(model, setup) && !setup->wValue ? 0 : REQUEST_STALL;
}

/* Windows reads an array's geometry from the memory of an entity on the microphone's path. */
static int get_memory(const struct model *model, const struct usb_ctrlrequest *setup,
		      uint8_t *reply)
{
	size_t length = stream_write_geometry(reply, &model->config->streams[MICROPHONE]);
	size_t offset = le16toh(setup->wValue);
	unsigned int id = le16toh(setup->wIndex) >> 8;

	_Static_assert(ARRAY_GEOMETRY_MAX_BYTES <= REQUEST_MAX_BYTES, "the geometry fits a reply");
	if (!reads_entity(model, setup) ||
	    (id != ID_MICROPHONE && id != ID_MICROPHONE_UNIT && id != ID_USB_IN) ||
	    offset >= length || !setup->wLength)
		return REQUEST_STALL;
	length = MIN(length - offset, le16toh(setup->wLength));
	memmove(reply, reply + offset, length);
	return (int)length;
}

int request_get(const struct function *function, const struct usb_ctrlrequest *setup,
		uint8_t reply[REQUEST_MAX_BYTES])
{
	enum attribute attribute = requested_attribute(function->model, setup->bRequest);
	size_t wanted = le16toh(setup->wLength), length;
	struct target target;

	if (setup->bRequest ==
	    (function->model->audio_class == CLASS_UAC1 ? UAC_GET_MEM : UAC2_MEM))
		return get_memory(function->model, setup, reply);
	if (setup->bRequest == UAC_GET_STAT && function->model->audio_class == CLASS_UAC1)
		return get_status(function->model, setup);
	if (!(setup->bRequestType & USB_DIR_IN) || !wanted || attribute == NO_ATTRIBUTE ||
	    !target_find(&target, function->model, setup) ||
	    (attribute != CUR && !target.has_range))
		return REQUEST_STALL;

	if (attribute == RANGE && target.kind == TARGET_RATE) {
		length = put_rate_ranges(reply, &function->model->streams[target.stream].rates);
	} else if (attribute == RANGE) {
		length = le_put(reply, 2, 1);
		for (enum attribute part = MIN_VALUE; part <= RESOLUTION; part++)
			length += le_put(reply + length, target.size,
					 read_attribute(function, &target, part));
	} else if (target.kind == TARGET_CONNECTOR) {
		length = put_connector(reply, function, &target);
	} else if (target.kind == TARGET_EQUALIZER) {
		length = put_bands(reply, function, target, attribute);
	} else {
		length = le_put(reply, target.size, read_attribute(function, &target, attribute));
	}
	return MIN(length, wanted);
}

/*
 * Linux offers each volume finer steps, and then reads back which it has. If that is stalled it
 * tries ten times, and dwc2 logs each stall with interrupts off. So any step is accepted, and
 * rounded to the only one that there is.
 */
static bool sets_step(const struct function *function, const struct usb_ctrlrequest *setup)
{
	struct target target;

	return function->model->audio_class == CLASS_UAC1 && setup->bRequest == UAC_SET_RES &&
	       !(setup->bRequestType & USB_DIR_IN) &&
	       target_find(&target, function->model, setup) && target.kind == TARGET_CONTROL &&
	       target.has_range && le16toh(setup->wLength) == target.size;
}

/* SET_CUR and Class 2's CUR have one code. */
static bool find_writable(struct target *target, const struct function *function,
			  const struct usb_ctrlrequest *setup)
{
	size_t length = le16toh(setup->wLength);

	if (setup->bRequestType & USB_DIR_IN || setup->bRequest != UAC_SET_CUR ||
	    !target_find(target, function->model, setup) || !target->writable)
		return false;
	if (target->kind == TARGET_EQUALIZER)
		return length > BAND_MAP_BYTES && length <= BAND_MAP_BYTES + 8 * BAND_MAP_BYTES;
	return length == target->size;
}

bool request_accepts(const struct function *function, const struct usb_ctrlrequest *setup)
{
	struct target target;

	return find_writable(&target, function, setup) || sets_step(function, setup);
}

static void set_control(struct function *function, const struct target *target, const uint8_t *data)
{
	int64_t value = target->is_signed ? (int64_t)le_get_signed(data, target->size) :
					    (int64_t)le_get(data, target->size);

	values_set(function->values, target->control, target->channel,
		   (value - target->offset) * target->down / target->up, ORIGIN_HOST);
}

/* The host sends a value for each band that it marks, ours or not. */
static void set_bands(struct function *function, struct target band, const uint8_t *data,
		      size_t length)
{
	uint32_t marked = le_get(data, BAND_MAP_BYTES);

	for (unsigned int i = 0; i < CONTROL_BANDS; i++, band.control++) {
		size_t offset =
			BAND_MAP_BYTES + __builtin_popcount(marked & (EQUALIZER_BAND_BIT(i) - 1));

		if (marked & EQUALIZER_BAND_BIT(i) && offset < length)
			set_control(function, &band, data + offset);
	}
}

static void set_rate(struct function *function, const struct target *target, uint32_t rate_hz)
{
	const struct model *model = function->model;

	for (enum stream_id id = 0; id < STREAMS; id++)
		if (model_share_clock(model, id, target->stream))
			function->rates_hz[id] =
				nearest_rate(&model->streams[target->stream].rates, rate_hz);
}

void request_set(struct function *function, const struct usb_ctrlrequest *setup,
		 const uint8_t *data)
{
	struct target target;

	if (!find_writable(&target, function, setup))
		return;
	if (target.kind == TARGET_EQUALIZER)
		set_bands(function, target, data, le16toh(setup->wLength));
	else if (target.kind == TARGET_CONTROL)
		set_control(function, &target, data);
	else
		set_rate(function, &target, le_get(data, target.size));
}

unsigned int request_function(const struct model *model, const struct control *control)
{
	return unit_is_stream(control->unit) ? model->streams[control->unit].function : 0;
}

/* The entity that has the control, and in Class 2 or 3 its selector. */
static struct usb_ctrlrequest address_of(const struct model *model, const struct control *control,
					 unsigned int channel)
{
	unsigned int id = model_unit_id(control->unit), selector = control->feature + 1;

	if (control->feature == FEATURE_CROSSPOINT) {
		id = ID_MIXER;
	} else if (control->feature == FEATURE_INPUT) {
		id = ID_SELECTOR;
		selector = SELECTOR_CONTROL;
	} else if (control->feature == FEATURE_JACK) {
		id = control->unit == UNIT_SPEAKER ? ID_SPEAKER : ID_MICROPHONE;
		selector = model->audio_class == CLASS_UAC2 ? UAC2_CONNECTOR_CONTROL :
							      UAC3_INSERTION_CONTROL;
	} else if (control->feature == FEATURE_CLOCK_VALID) {
		id = model_clock_id(model, (enum stream_id)control->unit);
		selector = CLOCK_VALID_CONTROL;
	}
	return (struct usb_ctrlrequest){
		.bRequestType = USB_TYPE_CLASS | USB_RECIP_INTERFACE,
		.wValue = htole16(selector << 8 | channel),
		.wIndex = htole16(id << 8 |
				  model->functions[request_function(model, control)].interface),
	};
}

size_t request_interrupt(const struct function *function, const struct control *control,
			 unsigned int channel, uint8_t message[6])
{
	const struct model *model = function->model;
	struct usb_ctrlrequest setup = address_of(model, control, channel);
	struct target target;

	if (!model->config->device.status_interrupts)
		return 0;
	if (model->audio_class == CLASS_UAC1) {
		message[0] = UAC1_STATUS_TYPE_IRQ_PENDING | UAC1_STATUS_TYPE_ORIG_AUDIO_CONTROL_IF;
		message[1] = le16toh(setup.wIndex) >> 8;
		return channel || control->feature > FEATURE_INPUT ?
			       0 :
			       audio_interrupt_bytes(CLASS_UAC1);
	}
	message[0] = 0; /* From an interface, about one of the class's own controls. */
	message[1] = UAC2_CUR;
	le_put(message + 2, 2, le16toh(setup.wValue));
	le_put(message + 4, 2, le16toh(setup.wIndex));
	return target_find(&target, model, &setup) && target.control &&
			       target.control->feature == control->feature &&
			       target.control->unit == control->unit ?
		       audio_interrupt_bytes(model->audio_class) :
		       0;
}
