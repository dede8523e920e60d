// SPDX-License-Identifier: GPL-2.0
/*
 * The board's sound cards, and the module parameters that shape them and make them come and go:
 * "Codec", a "Second" one with another crystal, and an HDMI output that no headset should choose.
 */
#include <linux/io.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/proc_fs.h>

#include "codec.h"

#define FORMATS (SNDRV_PCM_FMTBIT_S16_LE | SNDRV_PCM_FMTBIT_S24_LE | SNDRV_PCM_FMTBIT_S32_LE)
#define DEFAULTS                                                                              \
	.playback = 1, .channels = 2, .step = 1, .feedback_slot = -1, .feedback_channels = 1, \
	.formats = SNDRV_PCM_FMTBIT_S16_LE | SNDRV_PCM_FMTBIT_S32_LE

static struct site sites[] = {
	{ "Codec", "Virtual I2S codec", 0, DEFAULTS, .capture = 1, .present = 1 },
	{ "Second", "Second I2S codec", 1, DEFAULTS, .capture = 1 },
	{ "vc4hdmi", "vc4-hdmi", 2, DEFAULTS },
};

static int card_add(struct site *site)
{
	struct snd_card *card;
	struct codec *codec;
	int err = snd_card_new(site->device, -1, site->id, THIS_MODULE, sizeof(*codec), &card);

	if (err)
		return err;
	codec = card->private_data;
	codec->site = site;
	codec->card = card;
	spin_lock_init(&codec->lock);
	strscpy(card->driver, site->source ? "vboard" : site->name, sizeof(card->driver));
	strscpy(card->shortname, site->name, sizeof(card->shortname));
	strscpy(card->longname, site->name, sizeof(card->longname));
	err = codec_add_pcm(codec) ?: codec_add_mixer(codec) ?: snd_card_register(card);
	if (err)
		snd_card_free(card);
	else
		site->codec = codec;
	return err;
}

static int follow_presence(struct site *site)
{
	if (site->present && !site->codec && site->device)
		return card_add(site);
	if (!site->present && site->codec) {
		snd_card_free_when_closed(site->codec->card);
		site->codec = NULL;
	}
	return 0;
}

struct setting {
	struct site *site;
	int *value;
	int min, max;
};

/* Frames that are already due move first, so that a change takes effect now and not earlier. */
static int setting_set(const char *text, const struct kernel_param *param)
{
	const struct setting *setting = param->arg;
	struct codec *codec = setting->site->codec;
	int value;

	if (kstrtoint(text, 0, &value) || value < setting->min || value > setting->max)
		return -EINVAL;
	if (setting->value == &setting->site->formats && value & ~FORMATS)
		return -EINVAL;
	if (codec) {
		spin_lock_irq(&codec->lock);
		codec_catch_up(codec, false);
	}
	*setting->value = value;
	if (codec)
		spin_unlock_irq(&codec->lock);
	return follow_presence(setting->site);
}

static int setting_get(char *text, const struct kernel_param *param)
{
	const struct setting *setting = param->arg;

	return sysfs_emit(text, "%d\n", *setting->value);
}

static const struct kernel_param_ops setting_ops = { .set = setting_set, .get = setting_get };

#define SETTING(prefix, n, name, min, max)                                                 \
	static struct setting setting_##n##name = { &sites[n], &sites[n].name, min, max }; \
	module_param_cb(prefix##name, &setting_ops, &setting_##n##name, 0644)

#define SETTINGS(prefix, n)                                        \
	SETTING(prefix, n, present, 0, 1);                         \
	SETTING(prefix, n, playback, 0, 1);                        \
	SETTING(prefix, n, capture, 0, 1);                         \
	SETTING(prefix, n, channels, 1, MAX_SLOTS);                \
	SETTING(prefix, n, formats, 1, FORMATS);                   \
	SETTING(prefix, n, rate, 0, 192000);                       \
	SETTING(prefix, n, ppm, -100000, 100000);                  \
	SETTING(prefix, n, step, 1, 65536);                        \
	SETTING(prefix, n, batch, 0, 1);                           \
	SETTING(prefix, n, explicit_sync, 0, 1);                   \
	SETTING(prefix, n, late_us, 0, 10000);                     \
	SETTING(prefix, n, wake_ms, 0, 10000);                     \
	SETTING(prefix, n, mixer_fails, 0, 1);                     \
	SETTING(prefix, n, stalled, 0, 1);                         \
	SETTING(prefix, n, mixer_delay_ms, 0, 10000);              \
	SETTING(prefix, n, loop, 0, 1);                            \
	SETTING(prefix, n, loop_delay_frames, 0, ECHO_FRAMES - 1); \
	SETTING(prefix, n, loop_loss_db, 0, 100);                  \
	SETTING(prefix, n, feedback_slot, -1, MAX_SLOTS - 1);      \
	SETTING(prefix, n, feedback_channels, 1, MAX_SLOTS);       \
	SETTING(prefix, n, late_frames, 0, 0)

SETTINGS(, 0);
SETTINGS(second_, 1);
SETTING(hdmi_, 2, present, 0, 1);

/* For scripts: stereo s32 frames that the first ADC repeats. */
static ssize_t source_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	struct source *source = sites[0].source;
	ssize_t written =
		simple_write_to_buffer(source->samples, sizeof(source->samples), pos, from, len);

	source->channels = 2;
	source->frames = *pos / (2 * sizeof(s32));
	return written ?: -ENOSPC;
}

static const struct proc_ops source_ops = { .proc_write = source_write };

static int __init cards_init(void)
{
	struct source *sources =
		memremap(SHARED_ADDRESS + SOURCE_OFFSET, SOURCE_COUNT * SOURCE_BYTES, MEMREMAP_WB);
	int err = sources ? 0 : -ENOMEM;

	for (int i = 0; i < ARRAY_SIZE(sites) && !err; i++) {
		struct platform_device *device =
			platform_device_register_simple("vboard-codec", i, NULL, 0);

		if (IS_ERR(device))
			return PTR_ERR(device);
		sites[i].device = &device->dev;
		sites[i].source = i < SOURCE_COUNT ? &sources[i] : NULL;
		err = follow_presence(&sites[i]);
	}
	return err ?: proc_create("vboard_adc", 0200, NULL, &source_ops) ? 0 : -ENOMEM;
}
module_init(cards_init);

MODULE_DESCRIPTION("Virtual board: sound cards");
MODULE_LICENSE("GPL");
