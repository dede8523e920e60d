// SPDX-License-Identifier: GPL-2.0
/* An I2S port with a Raspberry Pi's formats. Its position moves in time, and it carries no sound.
 */
#include <linux/hrtimer.h>
#include <sound/soc.h>

#include "asoc.h"

#define FORMATS (SNDRV_PCM_FMTBIT_S16_LE | SNDRV_PCM_FMTBIT_S24_LE | SNDRV_PCM_FMTBIT_S32_LE)
#define DIRECTION                                                                         \
	{                                                                                 \
		.channels_min = 2, .channels_max = 2, .rates = SNDRV_PCM_RATE_CONTINUOUS, \
		.rate_min = 8000, .rate_max = 384000, .formats = FORMATS                  \
	}

static struct stream {
	struct snd_pcm_substream *pcm;
	struct hrtimer timer;
	ktime_t start;
	u64 periods;
} streams[2];

static ktime_t next_period(struct stream *s)
{
	const struct snd_pcm_runtime *runtime = s->pcm->runtime;

	return s->start + 1 +
	       div_u64(++s->periods * runtime->period_size * NSEC_PER_SEC, runtime->rate);
}

static enum hrtimer_restart period_elapsed(struct hrtimer *timer)
{
	struct stream *s = container_of(timer, struct stream, timer);

	snd_pcm_period_elapsed(s->pcm);
	hrtimer_set_expires(timer, next_period(s));
	return snd_pcm_running(s->pcm) ? HRTIMER_RESTART : HRTIMER_NORESTART;
}

static int i2s_open(struct snd_soc_component *component, struct snd_pcm_substream *pcm)
{
	static const struct snd_pcm_hardware hardware = {
		.info = SNDRV_PCM_INFO_MMAP | SNDRV_PCM_INFO_MMAP_VALID |
			SNDRV_PCM_INFO_INTERLEAVED,
		.period_bytes_min = 256,
		.period_bytes_max = 256 << 10,
		.periods_min = 2,
		.periods_max = 1024,
		.buffer_bytes_max = 512 << 10,
	};
	struct stream *s = &streams[pcm->stream];

	s->pcm = pcm;
	hrtimer_setup(&s->timer, period_elapsed, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	snd_soc_set_runtime_hwparams(pcm, &hardware);
	return snd_pcm_hw_constraint_integer(pcm->runtime, SNDRV_PCM_HW_PARAM_PERIODS);
}

static int i2s_sync_stop(struct snd_soc_component *component, struct snd_pcm_substream *pcm)
{
	hrtimer_cancel(&streams[pcm->stream].timer);
	return 0;
}

static int i2s_trigger(struct snd_soc_component *component, struct snd_pcm_substream *pcm,
		       int command)
{
	struct stream *s = &streams[pcm->stream];

	if (command == SNDRV_PCM_TRIGGER_START) {
		s->start = ktime_get();
		s->periods = 0;
		hrtimer_start(&s->timer, next_period(s), HRTIMER_MODE_ABS_SOFT);
	}
	return 0;
}

static snd_pcm_uframes_t i2s_pointer(struct snd_soc_component *component,
				     struct snd_pcm_substream *pcm)
{
	u64 elapsed_ns = ktime_get() - streams[pcm->stream].start;
	u64 frames = div_u64(elapsed_ns * pcm->runtime->rate, NSEC_PER_SEC);

	return do_div(frames, pcm->runtime->buffer_size);
}

static int i2s_construct(struct snd_soc_component *component, struct snd_soc_pcm_runtime *link)
{
	return snd_pcm_set_managed_buffer_all(link->pcm, SNDRV_DMA_TYPE_VMALLOC, NULL, 0, 0);
}

int asoc_add_i2s(struct device *device)
{
	static const struct snd_soc_component_driver component = {
		.name = I2S_DAI_NAME,
		.open = i2s_open,
		.close = i2s_sync_stop,
		.sync_stop = i2s_sync_stop,
		.trigger = i2s_trigger,
		.pointer = i2s_pointer,
		.pcm_construct = i2s_construct,
	};
	static struct snd_soc_dai_driver dai = {
		.name = I2S_DAI_NAME,
		.playback = DIRECTION,
		.capture = DIRECTION,
		.symmetric_rate = 1,
		.symmetric_sample_bits = 1,
	};

	return snd_soc_register_component(device, &component, &dai, 1);
}
