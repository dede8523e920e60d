// SPDX-License-Identifier: MIT
/* Interfaces and endpoints, in all three class versions. BADD has nothing class-specific. */
#include "descriptors/audio.h"

#include <linux/usb/ch9.h>

#include "descriptors/audio-entities.h"
#include "descriptors/class-codes.h"

#define INTERRUPT_INTERVAL_MS 4
#define INTERRUPT_INTERVAL_HIGH_SPEED 6 /* 2^5 microframes: the same 4 ms. */
#define FEEDBACK_REFRESH 3 /* A new value every 2^3 frames. */

static const unsigned int protocols[] = { UAC_VERSION_1, UAC_VERSION_2, UAC_VERSION_3 };

static void write_interface(struct writer *writer, const struct model *model, unsigned int subclass,
			    struct interface_fields fields)
{
	fields.class_code = USB_CLASS_AUDIO;
	fields.subclass = subclass;
	fields.protocol = protocols[model->audio_class];
	writer_put_interface(writer,
			     subclass == USB_SUBCLASS_AUDIOSTREAMING ? "Audio streaming interface" :
								       "Audio control interface",
			     fields);
}

/* Class 1 endpoints have two more fields. */
static void finish_endpoint(struct writer *writer, const struct model *model, unsigned int refresh,
			    unsigned int feedback_address)
{
	if (model->audio_class != CLASS_UAC1)
		return;
	writer_put(writer, "bRefresh", 1, refresh);
	writer_put(writer, "bSynchAddress", 1, feedback_address);
}

static void write_association(struct writer *writer, const struct model *model,
			      const struct function_model *function)
{
	const unsigned int subclasses[] = { USB_SUBCLASS_AUDIOCONTROL, 0, model->category };

	writer_begin(writer, "Interface association", USB_DT_INTERFACE_ASSOCIATION);
	writer_put(writer, "bFirstInterface", 1, writer->first_interface + function->interface);
	writer_put(writer, "bInterfaceCount", 1, function->interface_count);
	writer_put(writer, "bFunctionClass", 1, USB_CLASS_AUDIO);
	writer_put(writer, "bFunctionSubClass", 1, subclasses[model->audio_class]);
	writer_put(writer, "bFunctionProtocol", 1, protocols[model->audio_class]);
	writer_put_string(writer, "iFunction", function->name);
}

static void write_format(struct writer *writer, const struct model *model,
			 const struct stream_model *stream, const struct setting *setting)
{
	bool uac1 = model->audio_class == CLASS_UAC1;

	audio_begin_specific(writer, "Stream", UAC_AS_GENERAL);
	writer_put(writer, "bTerminalLink", 1, stream->terminal);
	if (uac1) {
		writer_put(writer, "bDelay", 1, stream->delay_ms);
		writer_put(writer, "wFormatTag", 2, UAC_FORMAT_TYPE_I_PCM);
	} else {
		writer_put(writer, "bmControls", 1, 0);
		writer_put(writer, "bFormatType", 1, UAC_FORMAT_TYPE_I);
		writer_put(writer, "bmFormats", 4, 1u << (UAC_FORMAT_TYPE_I_PCM - 1));
		audio_write_cluster(writer, model, &setting->cluster);
	}

	audio_begin_specific(writer, "Format", UAC_FORMAT_TYPE);
	writer_put(writer, "bFormatType", 1, UAC_FORMAT_TYPE_I);
	if (uac1)
		writer_put(writer, "bNrChannels", 1, setting->cluster.channels);
	writer_put(writer, uac1 ? "bSubframeSize" : "bSubslotSize", 1, setting->sample_bytes);
	writer_put(writer, "bBitResolution", 1, 8 * setting->sample_bytes);
	if (uac1) {
		writer_put(writer, "bSamFreqType", 1, stream->rates.count);
		for (unsigned int i = 0; i < stream->rates.count; i++)
			writer_put(writer, "tSamFreq", 3, stream->rates.items[i]);
	}
}

static void write_endpoints(struct writer *writer, const struct model *model,
			    const struct stream_model *stream, const struct setting *setting)
{
	static const unsigned int sync_bits[] = { USB_ENDPOINT_SYNC_ADAPTIVE,
						  USB_ENDPOINT_SYNC_SYNC, USB_ENDPOINT_SYNC_ASYNC };
	unsigned int attributes = USB_ENDPOINT_XFER_ISOC | sync_bits[stream->sync];
	bool uac1 = model->audio_class == CLASS_UAC1;

	if (model->implicit_feedback && stream->endpoint & USB_DIR_IN)
		attributes |= USB_ENDPOINT_USAGE_IMPLICIT_FB;
	writer_put_endpoint(writer, "Audio endpoint", stream->endpoint, attributes,
			    setting->packet.bytes,
			    packet_interval(model->speed, setting->packet.per_ms));
	finish_endpoint(writer, model, 0, stream->feedback_endpoint);

	if (model->audio_class != CLASS_UAC3) {
		writer_begin(writer, "Audio endpoint controls", USB_DT_CS_ENDPOINT);
		writer_put(writer, "bDescriptorSubtype", 1, UAC_EP_GENERAL);
		writer_put(writer, "bmAttributes", 1, uac1 ? UAC_EP_CS_ATTR_SAMPLE_RATE : 0);
		if (!uac1)
			writer_put(writer, "bmControls", 1, 0);
		writer_put(writer, "bLockDelayUnits", 1,
			   stream->lock_delay_ms ? LOCK_DELAY_MILLISECONDS : 0);
		writer_put(writer, "wLockDelay", 2, stream->lock_delay_ms);
	}
	if (stream->feedback_endpoint) {
		writer_put_endpoint(writer, "Feedback endpoint", stream->feedback_endpoint,
				    USB_ENDPOINT_XFER_ISOC | USB_ENDPOINT_USAGE_FEEDBACK,
				    audio_feedback_bytes(model->speed),
				    packet_interval(model->speed, 1));
		finish_endpoint(writer, model, FEEDBACK_REFRESH, 0);
	}
}

static void write_stream(struct writer *writer, const struct model *model,
			 const struct stream_model *stream)
{
	struct interface_fields fields = { .number = stream->interface, .name = stream->name };

	write_interface(writer, model, USB_SUBCLASS_AUDIOSTREAMING, fields);
	fields.endpoints = stream->feedback_endpoint ? 2 : 1;
	for (unsigned int i = 0; i < stream->setting_count; i++) {
		fields.setting = i + 1;
		write_interface(writer, model, USB_SUBCLASS_AUDIOSTREAMING, fields);
		if (model->audio_class != CLASS_UAC3)
			write_format(writer, model, stream, &stream->settings[i]);
		write_endpoints(writer, model, stream, &stream->settings[i]);
	}
}

static void write_control(struct writer *writer, const struct model *model, unsigned int index)
{
	const struct function_model *function = &model->functions[index];

	if (model->associated)
		write_association(writer, model, function);
	/* Hosts list a device by one or another interface's string, so each has the same. */
	write_interface(writer, model, USB_SUBCLASS_AUDIOCONTROL,
			(struct interface_fields){ .number = function->interface,
						   .endpoints = function->interrupt_endpoint != 0,
						   .name = function->name });
	if (model->audio_class != CLASS_UAC3)
		audio_write_entities(writer, model, index);
	if (function->interrupt_endpoint) {
		writer_put_endpoint(writer, "Status endpoint", function->interrupt_endpoint,
				    USB_ENDPOINT_XFER_INT,
				    audio_interrupt_bytes(model->audio_class),
				    model->speed == SPEED_FULL ? INTERRUPT_INTERVAL_MS :
								 INTERRUPT_INTERVAL_HIGH_SPEED);
		finish_endpoint(writer, model, 0, 0);
	}
}

void audio_write_function(struct writer *writer, const struct model *model)
{
	for (unsigned int function = 0; function < model->function_count; function++) {
		write_control(writer, model, function);
		for (enum stream_id id = 0; id < STREAMS; id++)
			if (model->streams[id].present && model->streams[id].function == function)
				write_stream(writer, model, &model->streams[id]);
	}
}
