// SPDX-License-Identifier: MIT
/* Builds the model's streams: which formats fit the bus, on which interfaces and endpoints. */
#include <linux/usb/ch9.h>

#include "descriptors/class-codes.h"
#include "descriptors/topology.h"
#include "support/macros.h"

static struct packet_plan plan(const struct model *model, const struct stream_model *stream,
			       unsigned int rate_hz, unsigned int frame_bytes)
{
	unsigned int least_per_ms = latency_packets_per_ms(model->config->latency);
	struct packet_plan needed =
		packet_plan(model->speed, rate_hz, frame_bytes,
			    packet_has_spare_frame(model->config, stream->sync), least_per_ms);
	struct packet_plan roomy =
		packet_plan(model->speed, rate_hz, frame_bytes, true, least_per_ms);

	/* Windows wants a spare frame of every Class 2 endpoint, even one that never uses it. */
	return model->audio_class == CLASS_UAC2 && model->config->device.spare_frame &&
			       roomy.per_ms == needed.per_ms &&
			       roomy.bytes <= packet_limit_bytes(model->speed) ?
		       roomy :
		       needed;
}

static bool fits(const struct model *model, const struct stream_model *stream, unsigned int rate_hz,
		 unsigned int bits)
{
	return plan(model, stream, rate_hz, stream->cluster.channels * bits / 8).bytes <=
	       packet_limit_bytes(model->speed);
}

static const struct number_list *wanted_bits(const struct model *model, enum stream_id id)
{
	static const struct number_list badd_bits = { .count = 2, .items = { 16, 24 } };

	return model->audio_class == CLASS_UAC3 ? &badd_bits : &model->config->streams[id].bits;
}

/* Whether each stream on this one's clock has a sample size that fits at the rate. */
static bool rate_fits(const struct model *model, enum stream_id id, unsigned int rate_hz)
{
	for (enum stream_id other = 0; other < STREAMS; other++) {
		const struct number_list *bits = wanted_bits(model, other);
		bool any = !model->streams[other].present || !model_share_clock(model, id, other);

		for (unsigned int i = 0; i < bits->count; i++)
			any = any || fits(model, &model->streams[other], rate_hz, bits->items[i]);
		if (!any)
			return false;
	}
	return true;
}

static void add_settings(const struct model *model, struct stream_model *stream,
			 const struct number_list *bits, struct cluster cluster)
{
	unsigned int rate_hz = number_list_max(&stream->rates);

	for (unsigned int i = 0; i < bits->count; i++)
		if (fits(model, stream, rate_hz, bits->items[i]))
			stream->settings[stream->setting_count++] = (struct setting){
				.sample_bytes = bits->items[i] / 8,
				.packet = plan(model, stream, rate_hz,
					       cluster.channels * bits->items[i] / 8),
				.cluster = cluster,
			};
}

/*
 * A high-speed gadget may still meet a full-speed port. There it keeps the formats that fit, or
 * failing that offers the highest common rate that does.
 */
static void choose_formats(struct model *model, enum stream_id id)
{
	static const struct number_list badd_rates = { .count = 1, .items = { BADD_RATE_HZ } };
	static const unsigned int common_rates[] = { 48000, 32000, 16000, 8000 };
	const struct number_list *bits = wanted_bits(model, id);
	const struct number_list *rates =
		model->audio_class == CLASS_UAC3 ? &badd_rates : &model->config->streams[id].rates;
	struct stream_model *stream = &model->streams[id];

	for (unsigned int i = 0; i < rates->count; i++)
		if (rate_fits(model, id, rates->items[i]))
			stream->rates.items[stream->rates.count++] = rates->items[i];
	for (size_t i = 0; i < ARRAY_SIZE(common_rates) && !stream->rates.count; i++)
		if (rate_fits(model, id, common_rates[i]))
			stream->rates.items[stream->rates.count++] = common_rates[i];

	add_settings(model, stream, bits, stream->cluster);
	if (stream->cluster.channels > 2 &&
	    (stream->cluster.positions & POSITIONS_STEREO) == POSITIONS_STEREO)
		add_settings(model, stream, bits,
			     (struct cluster){ .channels = 2, .positions = POSITIONS_STEREO });
}

/* Implicit feedback pairs packets one to one, so both directions need the same interval. */
static void share_interval(struct model *model)
{
	unsigned int per_ms = MAX(model_largest_packet(model, SPEAKER).per_ms,
				  model_largest_packet(model, MICROPHONE).per_ms);

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct stream_model *stream = &model->streams[direction_stream(d)];
		unsigned int frames = number_list_max(&stream->rates) / (1000 * per_ms) + 1;

		for (unsigned int i = 0; i < stream->setting_count; i++)
			stream->settings[i].packet = (struct packet_plan){
				.bytes = frames * stream->settings[i].cluster.channels *
					 stream->settings[i].sample_bytes,
				.per_ms = per_ms,
			};
	}
}

/*
 * Class 3's basic profiles (BADD) need the same synchronisation in both directions, and allow no
 * adaptive endpoint. So all streams are synchronous unless all are asked to be asynchronous.
 */
static enum sync badd_sync(const struct config *config)
{
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (config->streams[id].present && config->streams[id].sync != SYNC_ASYNCHRONOUS)
			return SYNC_SYNCHRONOUS;
	return SYNC_ASYNCHRONOUS;
}

static struct cluster build_cluster(struct model *model, enum stream_id id)
{
	const struct stream_config *wanted = &model->config->streams[id];
	struct cluster cluster = { .channels = wanted->channels };

	/* The class gives names only to channels that have no position. */
	for (unsigned int i = 0; i < wanted->channel_names.count; i++) {
		unsigned int name = model_add_string(model, wanted->channel_names.items[i]);

		if (!i)
			cluster.first_name = name;
	}
	if (id == SPEAKER && !cluster.first_name)
		cluster.positions = wanted->positions;
	else if (!cluster.first_name && wanted->channels <= 2 && wanted->terminal != TERMINAL_ARRAY)
		cluster.positions = wanted->channels == 1 ? POSITION_CENTRE : POSITIONS_STEREO;
	return cluster;
}

static unsigned int category(const struct model *model)
{
	const struct config *config = model->config;
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	bool badd = model->audio_class == CLASS_UAC3;

	if (!speaker->present)
		return badd ? BADD_MICROPHONE : CATEGORY_MICROPHONE;
	if (!microphone->present && !badd)
		return CATEGORY_DESKTOP_SPEAKER;
	if (!microphone->present)
		return speaker->channels == 2 && speaker->terminal != TERMINAL_SPEAKER ?
			       BADD_HEADPHONE :
			       BADD_SPEAKER;
	if (!badd)
		return speaker->terminal == TERMINAL_HEADSET || config_chat_is_headset(config) ?
			       CATEGORY_HEADSET :
			       CATEGORY_IO_BOX;
	if (config->sidetone.present && microphone->channels == 1)
		return (speaker->jack[0] || microphone->jack[0]) && speaker->channels == 2 &&
				       config->device.status_interrupts ?
			       BADD_HEADSET_ADAPTER :
			       BADD_HEADSET;
	return speaker->channels == 1 && microphone->channels == 1 ? BADD_SPEAKERPHONE :
								     BADD_GENERIC_IO;
}

static void add_function(struct model *model, unsigned int name)
{
	model->functions[model->function_count++] = (struct function_model){
		.interface = model->interface_count++,
		.interface_count = 1,
		.name = name,
	};
}

static void add_stream(struct model *model, enum stream_id id, unsigned int name)
{
	static const struct {
		unsigned int terminal, endpoint;
	} places[STREAMS] = {
		[SPEAKER] = { ID_USB_OUT, USB_DIR_OUT | 1 },
		[MICROPHONE] = { ID_USB_IN, USB_DIR_IN | 1 },
		[CHAT] = { ID_USB_CHAT, USB_DIR_OUT | 2 },
	};
	const struct stream_config *wanted = &model->config->streams[id];
	struct stream_model *stream = &model->streams[id];

	*stream = (struct stream_model){
		.present = true,
		.function = model->function_count - 1,
		.name = name,
		.interface = model->interface_count++,
		.terminal = places[id].terminal,
		.endpoint = places[id].endpoint,
		.delay_ms = wanted->reported_delay_ms,
		.lock_delay_ms = wanted->lock_delay_ms,
		.sync = model->audio_class == CLASS_UAC3 ? badd_sync(model->config) : wanted->sync,
		.cluster = build_cluster(model, id),
	};
	model->functions[stream->function].interface_count++;
	if (stream_direction(id) == PLAYBACK && stream->sync == SYNC_ASYNCHRONOUS &&
	    wanted->feedback != FEEDBACK_IMPLICIT)
		stream->feedback_endpoint = ++model->last_in_endpoint;
}

void model_build(struct model *model, const struct config *config, unsigned int configuration_index,
		 enum speed speed)
{
	enum audio_class legacy = config->audio_class == CLASS_UAC2 ? CLASS_UAC2 : CLASS_UAC1;
	bool badd = configuration_index == 1;
	unsigned int name;

	*model = (struct model){
		.config = config,
		.audio_class = badd ? CLASS_UAC3 : legacy,
		.speed = speed,
		/* Once one function has an association, Windows needs one for each. */
		.associated = config->audio_class != CLASS_UAC1 || config->functions.serial ||
			      config->functions.network != NETWORK_NONE,
		.implicit_feedback = config->streams[SPEAKER].present &&
				     config->streams[SPEAKER].feedback != FEEDBACK_EXPLICIT,
		/*
		 * The kernel hands out a controller's endpoints by falling packet size. So the
		 * microphone has IN endpoint 1, and feedback and status are numbered after it.
		 */
		.last_in_endpoint = USB_DIR_IN + config->streams[MICROPHONE].present,
	};
	model->shared_clock = badd || config->device.shared_clock;
	model->category = category(model);
	name = model_add_string(model, config->device.product);
	add_function(model, name);
	for (enum stream_id id = 0; id < STREAMS; id++) {
		if (!config->streams[id].present)
			continue;
		if (id == CHAT)
			name = model_add_string(model, config->chat_title);
		if (id == CHAT && model->audio_class == CLASS_UAC1)
			add_function(model, name);
		add_stream(model, id, name);
	}
	for (unsigned int i = 0; config->device.status_interrupts && i < model->function_count; i++)
		model->functions[i].interrupt_endpoint = ++model->last_in_endpoint;
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (model->streams[id].present)
			choose_formats(model, id);
	if (model->implicit_feedback)
		share_interval(model);
	topology_build(model);
}
