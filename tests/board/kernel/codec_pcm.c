// SPDX-License-Identifier: GPL-2.0
/* The codec as ALSA sees it: one PCM, with a DMA position and period interrupts. */
#include <linux/delay.h>

#include "codec.h"
#include "late.h"

static struct stream *stream_of(struct snd_pcm_substream *pcm)
{
	struct codec *codec = snd_pcm_substream_chip(pcm);

	return &codec->streams[pcm->stream];
}

static void arm_period_timer(struct stream *s)
{
	u32 period = s->pcm->runtime->period_size;
	u32 frames = s->codec->site->stalled ? period : period - s->position % period - 1;
	u64 end_ps = s->codec->edge_ps + frames * codec_frame_ps(s->codec);
	u64 late_ns = late_draw_ns(&s->codec->late_seed, s->codec->site->late_us);

	hrtimer_start(&s->period_timer, div_u64(end_ps, 1000) + 1 + late_ns, HRTIMER_MODE_ABS_SOFT);
}

static enum hrtimer_restart period_elapsed(struct hrtimer *timer)
{
	struct stream *s = container_of(timer, struct stream, period_timer);
	unsigned long flags;
	bool interrupt;

	spin_lock_irqsave(&s->codec->lock, flags);
	interrupt = s->running && !s->codec->site->stalled;
	if (s->running) {
		codec_catch_up(s->codec, false);
		s->interrupt_position = rounddown(s->position, (u32)s->pcm->runtime->period_size);
		arm_period_timer(s);
	}
	spin_unlock_irqrestore(&s->codec->lock, flags);
	if (interrupt)
		snd_pcm_period_elapsed(s->pcm);
	return HRTIMER_NORESTART;
}

static int codec_open(struct snd_pcm_substream *pcm)
{
	struct stream *s = stream_of(pcm);
	struct site *site = s->codec->site;
	struct snd_pcm_substream *other = s->codec->streams[!pcm->stream].pcm;
	u32 rate = other && other->runtime->rate ? other->runtime->rate : site->rate;

	pcm->runtime->hw = (struct snd_pcm_hardware){
		/* SYNC_APPLPTR makes every commit a system call, as it is on ARM boards. */
		.info = SNDRV_PCM_INFO_MMAP | SNDRV_PCM_INFO_MMAP_VALID |
			SNDRV_PCM_INFO_INTERLEAVED | SNDRV_PCM_INFO_SYNC_APPLPTR |
			(site->batch ? SNDRV_PCM_INFO_BATCH : 0) |
			(site->explicit_sync ? SNDRV_PCM_INFO_EXPLICIT_SYNC : 0),
		.formats = site->formats,
		.rates = SNDRV_PCM_RATE_8000_192000,
		.rate_min = rate ?: 8000,
		.rate_max = rate ?: 192000,
		.channels_min = site->channels,
		.channels_max = site->channels,
		.period_bytes_min = 128,
		.period_bytes_max = 256 << 10,
		.periods_min = 2,
		.periods_max = 1024,
		.buffer_bytes_max = 512 << 10,
	};
	s->pcm = pcm;
	return snd_pcm_hw_constraint_integer(pcm->runtime, SNDRV_PCM_HW_PARAM_PERIODS);
}

static int codec_sync_stop(struct snd_pcm_substream *pcm)
{
	hrtimer_cancel(&stream_of(pcm)->period_timer);
	return 0;
}

static int codec_close(struct snd_pcm_substream *pcm)
{
	codec_sync_stop(pcm);
	stream_of(pcm)->pcm = NULL;
	stream_of(pcm)->awake = false;
	return 0;
}

/* As in ASoC, the first stream to be prepared powers the codec up, and waits for it. */
static int codec_prepare(struct snd_pcm_substream *pcm)
{
	struct stream *s = stream_of(pcm);
	struct codec *codec = s->codec;

	if (codec->site->wake_ms && !codec->streams[PLAYBACK].awake &&
	    !codec->streams[CAPTURE].awake)
		msleep(codec->site->wake_ms);
	s->awake = true;
	s->frames = 0;
	s->position = s->interrupt_position = 0;
	return 0;
}

static int codec_trigger(struct snd_pcm_substream *pcm, int command)
{
	struct stream *s = stream_of(pcm);
	struct codec *codec = s->codec;
	struct snd_pcm_runtime *runtime = pcm->runtime;
	bool start = command == SNDRV_PCM_TRIGGER_START;

	if (!start && command != SNDRV_PCM_TRIGGER_STOP)
		return -EINVAL;
	if (start && codec->streams[!pcm->stream].running &&
	    (runtime->rate != codec->rate || runtime->channels != codec->slots))
		return -EBUSY;
	spin_lock(&codec->lock);
	codec_catch_up(codec, false);
	s->running = start;
	if (start) {
		codec->rate = runtime->rate;
		codec->slots = runtime->channels;
		s->committed = runtime->control->appl_ptr;
		arm_period_timer(s);
	}
	spin_unlock(&codec->lock);
	return 0;
}

static snd_pcm_uframes_t codec_pointer(struct snd_pcm_substream *pcm)
{
	struct stream *s = stream_of(pcm);

	spin_lock(&s->codec->lock);
	codec_catch_up(s->codec, false);
	spin_unlock(&s->codec->lock);
	if (s->codec->site->batch)
		return s->interrupt_position;
	return rounddown(s->position, s->codec->site->step);
}

static int codec_ack(struct snd_pcm_substream *pcm)
{
	struct stream *s = stream_of(pcm);

	if (pcm->stream != PLAYBACK)
		return 0;
	spin_lock(&s->codec->lock);
	codec_catch_up(s->codec, true);
	s->committed = pcm->runtime->control->appl_ptr;
	spin_unlock(&s->codec->lock);
	return 0;
}

static const struct snd_pcm_ops pcm_ops = {
	.open = codec_open,
	.close = codec_close,
	.prepare = codec_prepare,
	.trigger = codec_trigger,
	.sync_stop = codec_sync_stop,
	.pointer = codec_pointer,
	.ack = codec_ack,
};

int codec_add_pcm(struct codec *codec)
{
	struct site *site = codec->site;
	struct snd_pcm *pcm;
	int err = snd_pcm_new(codec->card, "I2S", 0, site->playback, site->capture, &pcm);

	if (err)
		return err;
	pcm->private_data = codec;
	for (int direction = 0; direction < 2; direction++) {
		struct stream *s = &codec->streams[direction];

		s->codec = codec;
		hrtimer_setup(&s->period_timer, period_elapsed, CLOCK_MONOTONIC,
			      HRTIMER_MODE_ABS_SOFT);
		snd_pcm_set_ops(pcm, direction, &pcm_ops);
	}
	return snd_pcm_set_managed_buffer_all(pcm, SNDRV_DMA_TYPE_VMALLOC, NULL, 0, 0);
}
