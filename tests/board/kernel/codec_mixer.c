// SPDX-License-Identifier: GPL-2.0
/* The codec's ALSA controls. All but the jacks act on the audio, at once and without a ramp. */
#include <linux/delay.h>
#include <sound/control.h>
#include <sound/tlv.h>

#include "codec.h"

/* Volumes move in half decibels. These values are 0 dB. */
#define PLAYBACK_UNITY 120
#define CAPTURE_UNITY 60

static const DECLARE_TLV_DB_SCALE(playback_db, -50 * PLAYBACK_UNITY, 50, 0);
static const DECLARE_TLV_DB_SCALE(capture_db, -50 * CAPTURE_UNITY, 50, 0);
static const char *const routes[] = { "DAC", "Off", "Swapped" };

static const struct control_spec {
	const char *name;
	int count, min, max, initial;
	const unsigned int *db;
} specs[CONTROL_COUNT] = {
	[PLAYBACK_VOLUME] = { "Headphone Playback Volume", 2, 0, 132, PLAYBACK_UNITY, playback_db },
	[PLAYBACK_SWITCH] = { "Headphone Playback Switch", 2, 0, 1, 1 },
	[CAPTURE_VOLUME] = { "Mic Capture Volume", 2, 0, 120, CAPTURE_UNITY, capture_db },
	[CAPTURE_SWITCH] = { "Mic Capture Switch", 2, 0, 1, 1 },
	[OUTPUT_ROUTE] = { "Output Route", 1, 0, ARRAY_SIZE(routes) - 1, ROUTE_DAC },
	[CLOCK_TRIM] = { "Clock Trim", 1, -5000, 5000, 0 },
	[SIDETONE_VOLUME] = { "Sidetone Playback Volume", 1, 0, PLAYBACK_UNITY, 0, playback_db },
	[SIDETONE_SWITCH] = { "Sidetone Playback Switch", 1, 0, 1, 0 },
	/* Unlike real ones, these can be written: that is how a scenario pulls a plug. */
	[HEADPHONE_JACK] = { "Headphone Jack", 1, 0, 1, 1 },
	[MICROPHONE_JACK] = { "Mic Jack", 1, 0, 1, 1 },
};

static void update_gains(struct codec *codec)
{
	codec->sidetone_gain = codec->controls[SIDETONE_SWITCH][0] *
			       codec_gain(codec->controls[SIDETONE_VOLUME][0] - PLAYBACK_UNITY);
	for (int side = 0; side < 2; side++) {
		codec->gains[PLAYBACK][side] =
			codec->controls[PLAYBACK_SWITCH][side] *
			codec_gain(codec->controls[PLAYBACK_VOLUME][side] - PLAYBACK_UNITY);
		codec->gains[CAPTURE][side] =
			codec->controls[CAPTURE_SWITCH][side] *
			codec_gain(codec->controls[CAPTURE_VOLUME][side] - CAPTURE_UNITY);
	}
}

static int control_info(struct snd_kcontrol *control, struct snd_ctl_elem_info *info)
{
	const struct control_spec *spec = &specs[control->private_value];

	if (control->private_value == OUTPUT_ROUTE)
		return snd_ctl_enum_info(info, 1, ARRAY_SIZE(routes), routes);
	info->type = spec->max == 1 ? SNDRV_CTL_ELEM_TYPE_BOOLEAN : SNDRV_CTL_ELEM_TYPE_INTEGER;
	info->count = spec->count;
	info->value.integer.min = spec->min;
	info->value.integer.max = spec->max;
	return 0;
}

static int control_get(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	struct codec *codec = snd_kcontrol_chip(control);
	enum control id = control->private_value;

	if (id == OUTPUT_ROUTE)
		value->value.enumerated.item[0] = codec->controls[id][0];
	else
		for (int i = 0; i < specs[id].count; i++)
			value->value.integer.value[i] = codec->controls[id][i];
	return 0;
}

static int control_put(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	struct codec *codec = snd_kcontrol_chip(control);
	enum control id = control->private_value;
	int wanted[2] = {};

	for (int i = 0; i < specs[id].count; i++) {
		long number = id == OUTPUT_ROUTE ? value->value.enumerated.item[i] :
						   value->value.integer.value[i];

		if (number < specs[id].min || number > specs[id].max)
			return -EINVAL;
		wanted[i] = number;
	}
	if (!memcmp(wanted, codec->controls[id], sizeof(wanted)))
		return 0;
	if (codec->site->mixer_fails)
		return -EIO;
	if (codec->site->mixer_delay_ms)
		fsleep(codec->site->mixer_delay_ms * USEC_PER_MSEC);
	spin_lock_irq(&codec->lock);
	codec_catch_up(codec, false);
	memcpy(codec->controls[id], wanted, sizeof(wanted));
	update_gains(codec);
	spin_unlock_irq(&codec->lock);
	return 1;
}

int codec_add_mixer(struct codec *codec)
{
	int err = 0;

	for (int id = 0; id < CONTROL_COUNT && !err; id++) {
		const struct snd_kcontrol_new control = {
			.iface = id >= HEADPHONE_JACK ? SNDRV_CTL_ELEM_IFACE_CARD :
							SNDRV_CTL_ELEM_IFACE_MIXER,
			.name = specs[id].name,
			.access = SNDRV_CTL_ELEM_ACCESS_READWRITE |
				  (specs[id].db ? SNDRV_CTL_ELEM_ACCESS_TLV_READ : 0),
			.info = control_info,
			.get = control_get,
			.put = control_put,
			.tlv.p = specs[id].db,
			.private_value = id,
		};

		for (int i = 0; i < specs[id].count; i++)
			codec->controls[id][i] = specs[id].initial;
		err = snd_ctl_add(codec->card, snd_ctl_new1(&control, codec));
	}
	update_gains(codec);
	return err;
}
