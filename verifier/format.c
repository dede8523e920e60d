// SPDX-License-Identifier: MIT
/* Reads formats and rates from the streaming descriptors of each class version. */
#include "verifier/format.h"

struct format badd_format(const struct setting *setting)
{
	unsigned frames = BADD_RATE_HZ / 1000 + (stream_sync(setting) == USB_ENDPOINT_SYNC_ASYNC);

	for (unsigned channels = 1; channels <= 2; channels++)
		for (unsigned bytes = 2; bytes <= 3; bytes++)
			if (ENDPOINT(setting->data, wMaxPacketSize) == frames * channels * bytes)
				return (struct format){
					.channels = channels,
					.subslot_bytes = bytes,
					.bits = 8 * bytes,
					.framed = true,
				};
	return (struct format){ 0 };
}

struct format stream_format(const struct function *function, const struct setting *setting)
{
	const struct descriptor *general = setting->general, *d = setting->format;
	unsigned type = byte_at(d, FORMAT_TYPE);
	bool framed = type == UAC_FORMAT_TYPE_I || type == UAC_FORMAT_TYPE_III;

	if (function->class == CLASS_BADD)
		return badd_format(setting);
	if (function->class == CLASS_FULL)
		return (struct format){
			.channels = 0,
			.subslot_bytes = byte_at(general, GENERAL_3_SUBSLOT),
			.bits = byte_at(general, GENERAL_3_BITS),
			.framed = general && !word_at(general, GENERAL_3_PROTOCOLS),
		};
	if (!framed)
		return (struct format){ 0 };
	if (function->class == CLASS_2)
		return (struct format){
			.channels = byte_at(general, GENERAL_2_CHANNELS),
			.subslot_bytes = byte_at(d, FORMAT_2_SUBSLOT),
			.bits = byte_at(d, FORMAT_2_BITS),
			.framed = true,
		};
	return (struct format){
		.channels = byte_at(d, FORMAT_1_CHANNELS),
		.subslot_bytes = byte_at(d, FORMAT_1_SUBSLOT),
		.bits = byte_at(d, FORMAT_1_BITS),
		.framed = true,
	};
}

bool rates_contain(const struct rates *rates, uint32_t hz)
{
	for (unsigned i = 0; i < rates->count; i++)
		if (rates->hz[i] == hz)
			return true;
	return false;
}

static void rates_add(struct rates *rates, uint32_t hz)
{
	if (hz && rates->count < MAX_RATES && !rates_contain(rates, hz))
		rates->hz[rates->count++] = hz;
}

void rates_add_range(struct rates *rates, uint32_t min_hz, uint32_t max_hz, uint32_t step_hz)
{
	static const uint32_t usual[] = { 8000,	 11025, 16000, 22050,  24000,  32000,  44100,
					  48000, 88200, 96000, 176400, 192000, 352800, 384000 };

	rates_add(rates, min_hz);
	for (size_t i = 0; i < ARRAY_SIZE(usual); i++)
		if (step_hz && usual[i] > min_hz && usual[i] < max_hz &&
		    (usual[i] - min_hz) % step_hz == 0)
			rates_add(rates, usual[i]);
	rates_add(rates, max_hz);
}

struct rates described_rates(const struct function *function, const struct setting *setting)
{
	const struct descriptor *d = setting->format;
	unsigned at = byte_at(d, FORMAT_TYPE) == UAC_FORMAT_TYPE_II ? FORMAT_1_II_RATE_COUNT :
								      FORMAT_1_RATE_COUNT;
	struct rates rates = { 0 };

	if (function->class == CLASS_BADD)
		rates_add(&rates, BADD_RATE_HZ);
	if (function->class != CLASS_1)
		return rates;
	if (!byte_at(d, at))
		rates_add_range(&rates, field(d, at + 1, 3), field(d, at + 4, 3), 1);
	for (unsigned i = 0; i < byte_at(d, at); i++)
		rates_add(&rates, field(d, at + 1 + 3 * i, 3));
	return rates;
}

bool stream_is_input(const struct setting *setting)
{
	return ENDPOINT(setting->data, bEndpointAddress) & USB_DIR_IN;
}

unsigned stream_sync(const struct setting *setting)
{
	return ENDPOINT(setting->data, bmAttributes) & USB_ENDPOINT_SYNCTYPE;
}

const char *sync_name(unsigned sync)
{
	static const char *const names[] = { "unsynchronised", "asynchronous", "adaptive",
					     "synchronous" };

	return names[sync >> 2 & 3];
}

const struct entity *stream_terminal(const struct function *function, const struct setting *setting)
{
	unsigned badd_id = stream_is_input(setting) ? BADD_CAPTURE_OUT : BADD_PLAYBACK_IN;

	return entity_find(function,
			   function->class == CLASS_BADD ? badd_id :
							   byte_at(setting->general, GENERAL_LINK),
			   TERMINAL);
}

unsigned endpoint_interval_us(const struct descriptor *endpoint, enum speed speed)
{
	unsigned interval = ENDPOINT(endpoint, bInterval);
	unsigned type = ENDPOINT(endpoint, bmAttributes) & USB_ENDPOINT_XFERTYPE_MASK;

	if (!interval)
		interval = 1;
	if (speed < SPEED_HIGH && type == USB_ENDPOINT_XFER_INT)
		return 1000 * interval;
	return (speed < SPEED_HIGH ? 1000U : 125U) << (interval < 16 ? interval - 1 : 15);
}

unsigned stream_capacity(const struct setting *setting, enum speed speed)
{
	unsigned size = ENDPOINT(setting->data, wMaxPacketSize);

	if (speed == SPEED_SUPER)
		for_each_descriptor(d, setting)
			if (descriptor_type(d) == USB_DT_SS_ENDPOINT_COMP)
				return FIELD(d, usb_ss_ep_comp_descriptor, wBytesPerInterval);
	return (size & USB_ENDPOINT_MAXP_MASK) *
	       (speed == SPEED_HIGH ? USB_EP_MAXP_MULT(size) + 1 : 1);
}

double frames_per_packet(const struct setting *setting, enum speed speed, uint32_t hz)
{
	return (double)hz * endpoint_interval_us(setting->data, speed) / 1e6;
}

uint64_t packet_bytes(const struct setting *setting, enum speed speed, struct format format,
		      uint32_t hz, bool spare)
{
	uint64_t millionths = (uint64_t)hz * endpoint_interval_us(setting->data, speed);
	uint64_t frames = millionths / 1000000 + (spare || millionths % 1000000);

	return frames * format.channels * format.subslot_bytes;
}
