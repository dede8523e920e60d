// SPDX-License-Identifier: MIT
/* Opens a PCM and agrees on its parameters. A refusal says what the device offers. */
#include "daemon/alsa/pcm.h"

#include <sys/stat.h>

#include "daemon/alsa/element.h"
#include "daemon/alsa/relay.h"
#include "support/clock.h"

#define COARSEST_MS 4 /* A position that moves more seldom is no guide to the hardware. */
#define FINE_STEP_FRAMES 8
#define LONGEST_PERIOD_MS 50
#define RELAY_BUFFER_MS 400 /* Room to grow in. Only what is kept in it is delay. */

/* Widest first. */
static const struct {
	enum sample_format format;
	snd_pcm_format_t alsa;
} formats[] = {
	{ SAMPLE_S32, SND_PCM_FORMAT_S32_LE },
	{ SAMPLE_S24_IN_32, SND_PCM_FORMAT_S24_LE },
	{ SAMPLE_S24_PACKED, SND_PCM_FORMAT_S24_3LE },
	{ SAMPLE_S16, SND_PCM_FORMAT_S16_LE },
};

static bool choose_format(struct pcm *pcm, snd_pcm_hw_params_t *hw, unsigned int allowed,
			  struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		pcm->device.format = formats[i].format;
		if (allowed & 1u << pcm->device.format &&
		    !snd_pcm_hw_params_test_format(pcm->handle, hw, formats[i].alsa))
			return !snd_pcm_hw_params_set_format(pcm->handle, hw, formats[i].alsa) ||
			       fail(error, "refuses a format that it offers");
	}
	error_set(error, "has no sample format that codec.format allows; it offers");
	for (snd_pcm_format_t format = 0; format <= SND_PCM_FORMAT_LAST; format++)
		if (snd_pcm_format_name(format) &&
		    !snd_pcm_hw_params_test_format(pcm->handle, hw, format))
			error_append(error, " %s", snd_pcm_format_name(format));
	return false;
}

static bool choose_channels(struct pcm *pcm, snd_pcm_hw_params_t *hw,
			    const struct pcm_params *params, struct error *error)
{
	unsigned int min = 0, max = 0;

	snd_pcm_hw_params_get_channels_min(hw, &min);
	snd_pcm_hw_params_get_channels_max(hw, &max);
	for (pcm->device.channels = params->channels; pcm->device.channels <= max;
	     pcm->device.channels++) {
		if (!snd_pcm_hw_params_test_channels(pcm->handle, hw, pcm->device.channels) &&
		    !snd_pcm_hw_params_set_channels(pcm->handle, hw, pcm->device.channels))
			return true;
		if (params->exact_channels)
			break;
	}
	return fail(error,
		    "has %u to %u channels, and %u are needed; check codec.channels and the slots",
		    min, max, params->channels);
}

static bool choose_rate(struct pcm *pcm, snd_pcm_hw_params_t *hw, struct error *error)
{
	unsigned int min = 0, max = 0;

	snd_pcm_hw_params_get_rate_min(hw, &min, NULL);
	snd_pcm_hw_params_get_rate_max(hw, &max, NULL);
	return !snd_pcm_hw_params_set_rate(pcm->handle, hw, pcm->device.rate_hz, 0) ||
	       fail(error,
		    "cannot run at %u Hz; its rates lie from %u to %u Hz, so check codec.rate",
		    pcm->device.rate_hz, min, max);
}

static bool choose_buffer(struct pcm *pcm, snd_pcm_hw_params_t *hw, const struct pcm_params *params,
			  struct error *error)
{
	snd_pcm_uframes_t period = params->period_frames, buffer = params->buffer_frames;
	int status;

	pcm->device.is_batch = snd_pcm_hw_params_is_batch(hw);
	if (pcm->is_relayed) {
		period = pcm->is_usb ? params->usb_period_frames : params->relay_period_frames;
		buffer = roundup(RELAY_BUFFER_MS * params->rate_hz / 1000, period);
	} else if (pcm->device.is_batch && params->batch_period_frames) {
		period = params->batch_period_frames;
	}
	snd_pcm_hw_params_set_period_size_near(pcm->handle, hw, &period, NULL);
	snd_pcm_hw_params_set_buffer_size_near(pcm->handle, hw, &buffer);
	status = snd_pcm_hw_params(pcm->handle, hw);
	if (status < 0)
		return fail(error, "refuses its own parameters: %s", snd_strerror(status));
	snd_pcm_hw_params_get_period_size(hw, &period, NULL);
	snd_pcm_hw_params_get_buffer_size(hw, &buffer);
	pcm->device.period_frames = period;
	pcm->device.buffer_frames = buffer;
	return true;
}

static bool negotiate(struct pcm *pcm, const struct pcm_params *params, struct error *error)
{
	snd_pcm_hw_params_t *hw;

	snd_pcm_hw_params_alloca(&hw);
	if (snd_pcm_hw_params_any(pcm->handle, hw) < 0 ||
	    snd_pcm_hw_params_set_rate_resample(pcm->handle, hw, pcm->is_relayed) ||
	    snd_pcm_hw_params_set_access(pcm->handle, hw,
					 pcm->is_relayed ? SND_PCM_ACCESS_RW_INTERLEAVED :
							   SND_PCM_ACCESS_MMAP_INTERLEAVED))
		return fail(error, "has no interleaved access; try its plughw: name");
	return choose_rate(pcm, hw, error) && choose_channels(pcm, hw, params, error) &&
	       choose_format(pcm, hw, params->formats, error) &&
	       choose_buffer(pcm, hw, params, error);
}

static bool has_driver(int card, const char *driver)
{
	snd_ctl_t *ctl = element_open_card(card);
	snd_ctl_card_info_t *info;

	snd_ctl_card_info_alloca(&info);
	if (!ctl)
		return false;
	snd_ctl_card_info(ctl, info);
	snd_ctl_close(ctl);
	return !strcmp(snd_ctl_card_info_get_driver(info), driver);
}

/* Plugins that only convert samples have the file of the card's own PCM. */
static bool is_a_cards_own(const struct pcm *pcm)
{
	char path[64];
	struct stat ours, theirs;
	snd_pcm_info_t *info;

	snd_pcm_info_alloca(&info);
	snd_pcm_info(pcm->handle, info);
	snprintf(path, sizeof(path), "/dev/snd/pcmC%dD%u%c", pcm->card,
		 snd_pcm_info_get_device(info), pcm->direction == PLAYBACK ? 'p' : 'c');
	return !fstat(pcm_fd(pcm), &ours) && !stat(path, &theirs) &&
	       ours.st_rdev == theirs.st_rdev && snd_pcm_type(pcm->handle) != SND_PCM_TYPE_FILE;
}

/* Not so if a card moves its audio in USB packets, by a timer, or in long periods. */
static bool is_a_codecs_ring(const struct pcm *pcm)
{
	const struct device *device = &pcm->device;

	return is_a_cards_own(pcm) && !pcm->is_usb && !has_driver(pcm->card, "Loopback") &&
	       device->period_frames <= (device->is_batch ? COARSEST_MS : LONGEST_PERIOD_MS) *
						device->rate_hz / 1000;
}

static bool choose_access(struct pcm *pcm, const struct pcm_params *params, struct error *error)
{
	bool is_direct = negotiate(pcm, params, error);

	pcm->is_usb = is_a_cards_own(pcm) && has_driver(pcm->card, "USB-Audio");
	if (!params->relay_period_frames || (is_direct && is_a_codecs_ring(pcm)))
		return is_direct;
	snd_pcm_hw_free(pcm->handle);
	pcm->is_relayed = true;
	if (!negotiate(pcm, params, error))
		return false;
	pcm->device.ops = &pcm_relayed_ops;
	pcm->device.is_batch = false;
	pcm->device.is_paced = true;
	pcm->device.clock_id = -1;
	return true;
}

enum pcm_result pcm_open(struct pcm *pcm, const struct pcm_params *params, struct error *error)
{
	snd_pcm_info_t *info;
	int status;

	*pcm = (struct pcm){ .device = { .ops = &pcm_plugin_ops, .rate_hz = params->rate_hz },
			     .direction = params->direction,
			     .params = *params };
	status = snd_pcm_open(&pcm->handle, params->name,
			      params->direction == CAPTURE ? SND_PCM_STREAM_CAPTURE :
							     SND_PCM_STREAM_PLAYBACK,
			      SND_PCM_NONBLOCK);
	if (status < 0) {
		pcm->handle = NULL;
		error_set(error, "%s: cannot open it for %s: %s", params->name,
			  direction_name(params->direction), snd_strerror(status));
		return status == -EBUSY ? PCM_BUSY : PCM_UNAVAILABLE;
	}
	snd_pcm_info_alloca(&info);
	pcm->device.clock_id = pcm->card =
		snd_pcm_info(pcm->handle, info) ? -1 : snd_pcm_info_get_card(info);
	if (!choose_access(pcm, params, error)) {
		error_prefix(error, params->name);
		pcm_close(pcm);
		return PCM_UNSUITABLE;
	}
	return PCM_OK;
}

static void take_ring(struct pcm *pcm, snd_pcm_uframes_t boundary)
{
	const snd_pcm_channel_area_t *areas;
	snd_pcm_uframes_t frames = 0;

	if (snd_pcm_mmap_begin(pcm->handle, &areas, &pcm->offset, &frames) < 0)
		return;
	pcm->ring = (uint8_t *)areas->addr + areas->first / 8;
	pcm->frame_bytes = areas->step / 8;
	pointers_init(&pcm->pointers, pcm_fd(pcm), boundary);
	pcm->device.ops = &pcm_card_ops;
}

/* Faults in the ring and alsa-lib's code for it, which the audio thread would otherwise have to. */
static void rehearse(struct pcm *pcm)
{
	struct device *device = &pcm->device;
	size_t bytes =
		snd_pcm_frames_to_bytes(pcm->handle, (snd_pcm_sframes_t)device->buffer_frames);
	size_t page_bytes = sysconf(_SC_PAGESIZE);
	uint8_t *ring = NULL;
	int64_t frame;
	double time_s;

	device->ops->sync(device);
	device->ops->last_position(device, &frame, &time_s);
	device->ops->map(device, 1, &ring);
	for (size_t at = 0; ring && at < bytes; at += page_bytes) {
		uint8_t byte = ((volatile uint8_t *)ring)[at];

		if (pcm->direction == PLAYBACK)
			((volatile uint8_t *)ring)[at] = byte;
	}
	device->ops->commit(device, 0);
	device->ops->forward(device, 0);
}

/* A coarse position shows by itself only when its steps slide past our wake-ups: as a dropout. */
static void measure_step(struct device *device)
{
	double end_s = clock_now_s() + 2 * COARSEST_MS * 1e-3;
	size_t step = 0;

	for (unsigned int i = 0; (!step || step > FINE_STEP_FRAMES) && clock_now_s() < end_s; i++) {
		usleep(40 + i % 4 * 30);
		device->ops->sync(device);
		step = greatest_common_divisor(step, (size_t)device->hardware);
	}
	/* A fine one makes no difference, and one move alone tells nothing. */
	if (step > FINE_STEP_FRAMES && device->hardware >= 3 * (int64_t)step)
		device->step_frames = step;
}

static int start_directly(struct pcm *pcm, snd_pcm_sw_params_t *sw, snd_pcm_uframes_t boundary)
{
	int status;

	snd_pcm_sw_params_set_stop_threshold(pcm->handle, sw, boundary);
	snd_pcm_sw_params_set_tstamp_mode(pcm->handle, sw, SND_PCM_TSTAMP_ENABLE);
	snd_pcm_sw_params_set_tstamp_type(pcm->handle, sw, SND_PCM_TSTAMP_TYPE_MONOTONIC_RAW);
	if (pcm->direction == PLAYBACK)
		snd_pcm_sw_params_set_silence_size(pcm->handle, sw, boundary);
	status = snd_pcm_sw_params(pcm->handle, sw);
	if (status >= 0)
		status = snd_pcm_prepare(pcm->handle);
	if (status >= 0)
		status = snd_pcm_start(pcm->handle);
	if (status < 0)
		return status;
	if (snd_pcm_type(pcm->handle) == SND_PCM_TYPE_HW)
		take_ring(pcm, boundary);
	rehearse(pcm);
	if (!pcm->device.is_batch)
		measure_step(&pcm->device);
	return 0;
}

static int start_relay(struct pcm *pcm, snd_pcm_sw_params_t *sw)
{
	int status = snd_pcm_sw_params(pcm->handle, sw);

	if (status < 0)
		return status;
	pcm->relay = relay_new(pcm->handle, &pcm->device, pcm->params.slack_s, pcm->is_usb);
	return pcm->relay ? relay_wait(pcm->relay, &pcm->device) : -ENOMEM;
}

static bool start(struct pcm *pcm, size_t wake_frames, struct error *error)
{
	snd_pcm_uframes_t boundary = 0;
	snd_pcm_sw_params_t *sw;
	int status;

	snd_pcm_sw_params_alloca(&sw);
	snd_pcm_sw_params_current(pcm->handle, sw);
	snd_pcm_sw_params_get_boundary(sw, &boundary);
	snd_pcm_sw_params_set_start_threshold(pcm->handle, sw, boundary);
	snd_pcm_sw_params_set_avail_min(pcm->handle, sw, wake_frames);
	status = pcm->is_relayed ? start_relay(pcm, sw) : start_directly(pcm, sw, boundary);
	if (status == -ETIMEDOUT)
		return fail(error,
			    "%s: it opens, but moves no audio; check that it has a clock, or that "
			    "its sound server has a device for it",
			    snd_pcm_name(pcm->handle));
	return status >= 0 ||
	       fail(error, "%s: cannot start: %s", snd_pcm_name(pcm->handle), snd_strerror(status));
}

bool pcm_start(struct pcm *pcm, size_t wake_frames, struct error *error)
{
	struct device *device = &pcm->device;

	if (!start(pcm, wake_frames, error))
		return false;
	if (!device->step_frames || !(device->period_frames % device->step_frames))
		return true;
	/* An interrupt tells the time only if its period ends on a step. */
	pcm->params.period_frames = roundup(device->period_frames, device->step_frames);
	device->hardware = 0;
	snd_pcm_drop(pcm->handle);
	snd_pcm_hw_free(pcm->handle);
	return negotiate(pcm, &pcm->params, error) && start(pcm, wake_frames, error);
}

void pcm_close(struct pcm *pcm)
{
	if (pcm->handle && (!pcm->relay || relay_stop(pcm->relay)))
		snd_pcm_close(pcm->handle);
	pcm->handle = NULL;
	pcm->relay = NULL;
}

const char *pcm_format_name(const struct pcm *pcm)
{
	size_t i = 0;

	while (formats[i].format != pcm->device.format)
		i++;
	return snd_pcm_format_name(formats[i].alsa);
}

int pcm_fd(const struct pcm *pcm)
{
	struct pollfd descriptor = { .fd = -1 };

	snd_pcm_poll_descriptors(pcm->handle, &descriptor, 1);
	return descriptor.fd;
}
