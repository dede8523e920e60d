// SPDX-License-Identifier: MIT
#include "gadget-config/file/dwc2-advice.h"

#include "descriptors/model.h"

#define PI_IN_ENDPOINTS 7
#define COMPANION_IN_ENDPOINTS 2 /* ACM, ECM and NCM each have data and notifications. */
#define MAX_EASY_PACKETS_PER_MS 2

static unsigned int companions(const struct config *config)
{
	return config->functions.serial + (config->functions.network != NETWORK_NONE);
}

/* Counts the audio's. The kernel's own functions always have status interrupts, and no chat. */
static unsigned int in_endpoints(const struct config *config, enum transport_kind transport,
				 unsigned int *isochronous)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	struct model model;

	*isochronous = config->streams[MICROPHONE].present;
	if (transport == TRANSPORT_KERNEL) {
		*isochronous += speaker->present && speaker->sync == SYNC_ASYNCHRONOUS &&
				config->audio_class == CLASS_UAC2;
		return *isochronous + 1;
	}
	model_build(&model, config, 0, config_speed(config));
	for (enum stream_id id = 0; id < STREAMS; id++)
		*isochronous += model.streams[id].feedback_endpoint != 0;
	return *isochronous + config->device.status_interrupts * model.function_count;
}

bool dwc2_has_endpoints(const struct config *config, enum transport_kind transport,
			struct error *error)
{
	unsigned int isochronous;
	unsigned int count = in_endpoints(config, transport, &isochronous) +
			     config_has_hid(config) + companions(config) * COMPANION_IN_ENDPOINTS;

	return count <= PI_IN_ENDPOINTS ||
	       fail(error,
		    "this configuration needs %u IN endpoints, and a Raspberry Pi has %d; set "
		    "functions.serial to false, or both \"buttons\" and \"remote\", or "
		    "speaker.sync to \"adaptive\"",
		    count, PI_IN_ENDPOINTS);
}

static void advise_packet_rate(const struct config *config, const struct warnings *warnings)
{
	struct model model;

	model_build(&model, config, 0, config_speed(config));
	for (enum stream_id id = 0; id < STREAMS; id++) {
		unsigned int per_ms = model_largest_packet(&model, id).per_ms;

		if (per_ms > MAX_EASY_PACKETS_PER_MS)
			warnings_add(warnings,
				     "%s: has a packet every %u microseconds, and a Raspberry Pi "
				     "loses audio whenever an interrupt is that late; offer fewer "
				     "channels or bits, or lower rates",
				     stream_name(id), 1000 / per_ms);
	}
}

void dwc2_advise(const struct config *config, enum transport_kind transport,
		 const struct warnings *warnings)
{
	unsigned int isochronous;
	struct error error;

	in_endpoints(config, transport, &isochronous);
	if (!dwc2_has_endpoints(config, transport, &error))
		warnings_add(warnings, "%s", error.text);
	if (companions(config) && isochronous)
		warnings_add(
			warnings,
			"functions: beside a microphone or feedback, a Raspberry Pi is "
			"interrupted each time that the host polls an idle serial or network "
			"link, which can break up the audio; remove the link, or keep it closed "
			"on the host during calls");
	if (transport == TRANSPORT_KERNEL)
		warnings_add(
			warnings,
			"transport: on a Raspberry Pi, a stream of the kernel's own gadget can "
			"be silent until the host opens it again; install usb-headset-dkms and "
			"use \"auto\"");
	if (latency_packets_per_ms(config->latency) > 1)
		warnings_add(warnings,
			     "latency: \"minimum\" loses audio on a Raspberry Pi whenever an "
			     "interrupt is 0.15 ms late; if it crackles, use \"low\"");
	advise_packet_rate(config, warnings);
}
