// SPDX-License-Identifier: MIT
#include "daemon/usb/kernel/function.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/log.h"
#include "gadget-config/gadget/udc.h"
#include "support/files.h"

#define UAC1_PACKET_BYTES 200
#define NAME_BYTES 31
#define MAX_RATES 10
#define MAX_ATTRIBUTES 32

struct attributes {
	struct attribute items[MAX_ATTRIBUTES];
	char names[MAX_ATTRIBUTES][24];
	size_t count;
};

static __attribute__((format(printf, 4, 5))) struct attribute *
add(struct attributes *attributes, const char *prefix, const char *name, const char *format, ...)
{
	struct attribute *attribute = &attributes->items[attributes->count];
	va_list arguments;

	snprintf(attributes->names[attributes->count], sizeof(attributes->names[0]), "%s%s", prefix,
		 name);
	attribute->name = attributes->names[attributes->count++];
	va_start(arguments, format);
	vsnprintf(attribute->value, sizeof(attribute->value), format, arguments);
	va_end(arguments);
	return attribute;
}

/* The kernel drops the last byte, taking it for a newline, and would cut through a character. */
static void add_name(struct attributes *attributes, const char *key, const char *name)
{
	int length = (int)strnlen(name, NAME_BYTES);

	while (length && (name[length] & 0xc0) == 0x80)
		length--;
	add(attributes, "", key, "%.*s\n", length, name)->optional = true;
}

static struct number_list fitting_rates(const struct number_list *rates,
					enum audio_class audio_class, unsigned int frame_bytes)
{
	struct number_list fitting = { 0 };

	for (unsigned int i = 0; i < rates->count && fitting.count < MAX_RATES; i++)
		if (audio_class == CLASS_UAC2 ||
		    (rates->items[i] / 1000 + 1) * frame_bytes <= UAC1_PACKET_BYTES)
			fitting.items[fitting.count++] = rates->items[i];
	return fitting;
}

/*
 * The function has one sample size. It gets the one that keeps the most rates, and then the widest.
 */
static bool choose_format(struct kernel_function *function, const struct stream_config *stream,
			  enum stream_id id)
{
	static const struct number_list common_rates = {
		.count = 4,
		.items = { 48000, 32000, 16000, 8000 },
	};
	struct number_list *best = &function->streams[id].rates;

	for (unsigned int bytes = 4; bytes >= 2; bytes--) {
		struct number_list rates = fitting_rates(&stream->rates, function->audio_class,
							 stream->channels * bytes);
		bool wanted = number_list_has(&stream->bits, 8 * bytes);

		if (rates.count > best->count && (wanted || (bytes == 2 && !best->count))) {
			*best = rates;
			function->streams[id].sample_bytes = bytes;
		}
	}
	if (!best->count) {
		*best = fitting_rates(&common_rates, function->audio_class, stream->channels * 2);
		function->streams[id].sample_bytes = 2;
	}
	return best->count;
}

static void describe_stream(struct attributes *attributes, const struct kernel_function *function,
			    const struct config *config, const struct control_table *controls,
			    enum stream_id id)
{
	/* The kernel names things from the board's side: it captures what the host plays. */
	const char *prefix = id == SPEAKER ? "c_" : "p_";
	const struct control *volume = control_find(controls, stream_unit(id), FEATURE_VOLUME, 0);
	const struct number_list *rates = &function->streams[id].rates;
	const struct stream_config *stream = &config->streams[id];
	unsigned int mask = (1u << stream->channels) - 1;
	char *list;

	if (id == SPEAKER && stream->channels > 2 && stream->positions)
		mask = stream->positions;
	add(attributes, prefix, "chmask", "%u", stream->present ? mask : 0);
	if (!stream->present)
		return;
	add(attributes, prefix, "ssize", "%u", function->streams[id].sample_bytes);
	list = add(attributes, prefix, "srate", "%u", rates->items[0])->value;
	for (unsigned int i = 1; i < rates->count; i++)
		snprintf(list + strlen(list), TEXT_BYTES - strlen(list), ",%u", rates->items[i]);
	add(attributes, prefix, "mute_present", "1");
	add(attributes, prefix, "volume_present", "%d", volume ? 1 : 0);
	if (volume) {
		add(attributes, prefix, "volume_min", "%d", (int)volume->min);
		add(attributes, prefix, "volume_max", "%d", (int)volume->host_max);
		add(attributes, prefix, "volume_res", "%d", (int)volume->step);
	}
	if (id == SPEAKER && function->audio_class == CLASS_UAC2)
		add(attributes, prefix, "sync", "%s",
		    function->streams[SPEAKER].has_pitch ? "async" : "adaptive");
}

static void list_stream_losses(struct error *losses, const struct kernel_function *function,
			       const struct stream_config *stream, enum stream_id id)
{
	const char *name = stream_name(id);

	for (unsigned int i = 0; i < stream->rates.count; i++)
		if (!number_list_has(&function->streams[id].rates, stream->rates.items[i]))
			error_append(losses, ", the %s's %u Hz", name, stream->rates.items[i]);
	for (unsigned int i = 0; i < stream->bits.count; i++)
		if (stream->bits.items[i] != 8 * function->streams[id].sample_bytes)
			error_append(losses, ", the %s's %u bits", name, stream->bits.items[i]);
	if (stream->volume.per_channel)
		error_append(losses, ", the %s's balance", name);
	if (stream->jack[0] && function->audio_class == CLASS_UAC2)
		error_append(losses, ", the %s's jack", name);
	if (stream->inputs.count)
		error_append(losses, ", the choice of input");
	if (stream->channels > 2 && id == SPEAKER && stream->positions)
		error_append(losses, ", the stereo setting");
	if (stream->lock_delay_ms)
		error_append(losses, ", the %s's lock delay", name);
	if (stream->effects)
		error_append(losses, ", control of the %s's effects", name);
	if (stream->sync == SYNC_ASYNCHRONOUS && !function->streams[id].has_pitch)
		error_append(losses, ", the %s's feedback", name);
}

/* Since Linux 6.12. */
static bool names_controls(bool uac1)
{
	char name[NAME_BYTES + 1];

	return file_read_line(name, sizeof(name),
			      GADGETS_PATH "/" GADGET_NAME "/functions/uac%d.0/c_fu_vol_name",
			      uac1 ? 1 : 2);
}

static void log_losses(const struct kernel_function *function, const struct config *config)
{
	bool uac1 = function->audio_class == CLASS_UAC1;
	const struct {
		bool lost;
		const char *what;
	} parts[] = {
		{ config->streams[CHAT].present, "the chat output" },
		{ !names_controls(uac1), "a desktop's hold on the volumes and mutes" },
		{ config->sidetone.present, "control of the sidetone" },
		{ config->auxiliary.present, "control of the auxiliary input" },
		{ config->programmable_mixer, "the mixer" },
		{ config->audio_class == CLASS_UAC3, "the BADD configuration" },
		{ config->streams[SPEAKER].feedback != FEEDBACK_EXPLICIT, "implicit feedback" },
		{ config_speed(config) == SPEED_FULL, "full speed" },
		{ uac1 && (config->functions.serial || config->functions.network != NETWORK_NONE),
		  "the audio function's association, which Windows needs beside other functions" },
	};
	struct error losses;

	error_set(&losses, "on the kernel's %s the host loses the terminal types",
		  uac1 ? "f_uac1" : "f_uac2");
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (parts[i].lost)
			error_append(&losses, ", %s", parts[i].what);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		if (config->streams[id].present)
			list_stream_losses(&losses, function, &config->streams[id], id);
	log_warning("%s", losses.text);
}

static int compare_rates(const void *a, const void *b)
{
	return (int)*(const unsigned int *)a - (int)*(const unsigned int *)b;
}

bool kernel_function_add(struct kernel_function *function, struct gadget *gadget,
			 const struct config *config, const struct control_table *controls,
			 struct error *error)
{
	bool uac2 = config->audio_class == CLASS_UAC2;
	struct attributes attributes = { 0 };

	*function = (struct kernel_function){ .audio_class = uac2 ? CLASS_UAC2 : CLASS_UAC1 };
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		const struct stream_config *stream = &config->streams[id];

		if (stream->present && stream->surround.present && !uac2)
			return fail(
				error,
				"speaker.virtual_surround: 7.1 does not fit f_uac1's packets of %d "
				"bytes; use \"class\": \"uac2\", or install the patched FunctionFS",
				UAC1_PACKET_BYTES);
		if (stream->present && !choose_format(function, stream, id))
			return fail(error,
				    "%s.channels: %u do not fit f_uac1's packets of %d bytes at "
				    "any rate; use \"class\": \"uac2\"",
				    stream_name(id), stream->channels, UAC1_PACKET_BYTES);
		/* f_uac2 lists them in the order given, and Class 2's ranges must rise. */
		if (uac2)
			qsort(function->streams[id].rates.items, function->streams[id].rates.count,
			      sizeof(unsigned int), compare_rates);
		function->streams[id].has_pitch =
			stream->sync == SYNC_ASYNCHRONOUS && (uac2 || id == MICROPHONE);
		describe_stream(&attributes, function, config, controls, id);
	}
	add_name(&attributes, "function_name", config->device.product);
	/* A Linux host names its controls after these, and a desktop drives only names it knows. */
	add_name(&attributes, "c_fu_vol_name", "PCM");
	add_name(&attributes, "p_fu_vol_name", "Mic");
	if (uac2)
		add_name(&attributes, "if_ctrl_name", config->device.product);
	if (!gadget_add_function(gadget, uac2 ? "uac2" : "uac1", attributes.items, attributes.count,
				 error))
		return false;
	log_losses(function, config);
	return true;
}
