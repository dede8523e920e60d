// SPDX-License-Identifier: MIT
/* The codec's controls that the configuration names: routing, volumes and the clock's trim. */
#include "daemon/alsa/codec.h"

_Static_assert(MAX_MIXER_SETTINGS <= 64, "each setting has a bit");

static struct element *element_of(struct mixer_control *control)
{
	return &container_of(control, struct codec, volume_control)->volume;
}

static bool read_volume(struct mixer_control *control, long *lowest, long *highest)
{
	return element_read_extremes(element_of(control), lowest, highest);
}

static bool write_volume(struct mixer_control *control, long value)
{
	return element_write(element_of(control), value);
}

static double volume_to_db(struct mixer_control *control, long value)
{
	return element_to_db(element_of(control), value);
}

static long volume_from_db(struct mixer_control *control, double gain_db)
{
	long value = control->min;

	element_from_db(element_of(control), gain_db, &value);
	return value;
}

static bool fail_missing(const char *key, const char *name, struct error *error)
{
	return fail(error,
		    "%s: the codec has no control \"%s\"; `amixer controls` lists those it has",
		    key, name);
}

/* By its whole name, or by the short one that alsamixer shows. */
static bool find_volume(struct codec *codec, const char *name, struct error *error)
{
	static const struct mixer_control_ops ops = { read_volume, write_volume, volume_to_db,
						      volume_from_db };
	enum direction direction = codec->pcm.direction;
	const char *suffixes[] = { "",
				   direction == PLAYBACK ? " Playback Volume" : " Capture Volume",
				   " Volume" };
	char key[32], whole[TEXT_BYTES + 20];
	long value;

	snprintf(key, sizeof(key), "%s.volume.control", stream_name(direction_stream(direction)));
	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		snprintf(whole, sizeof(whole), "%s%s", name, suffixes[i]);
		if (!element_find(&codec->volume, codec->ctl, whole))
			continue;
		codec->volume_control =
			(struct mixer_control){ &ops, codec->volume.min, codec->volume.max };
		return element_from_db(&codec->volume, 0, &value) ||
		       fail(error,
			    "%s: \"%s\" has no scale in dB; leave the key out to set the volume in "
			    "software",
			    key, whole);
	}
	return fail_missing(key, name, error);
}

bool codec_find_controls(struct codec *codec, const struct config *config, struct error *error)
{
	const struct stream_config *stream =
		&config->streams[direction_stream(codec->pcm.direction)];
	const struct mixer_settings *settings = &config->codec.mixer;
	struct element element;

	for (unsigned int i = 0; i < settings->count; i++)
		if (element_find(&element, codec->ctl, settings->items[i].name))
			codec->found_settings |= (uint64_t)1 << i;
	if (config->codec.clock_control[0])
		element_find(&codec->clock, codec->ctl, config->codec.clock_control);
	return !stream->present || !stream->volume.control[0] ||
	       find_volume(codec, stream->volume.control, error);
}

bool codecs_have_controls(const struct codec codecs[DIRECTIONS], const struct config *config,
			  struct error *error)
{
	uint64_t found = codecs[PLAYBACK].found_settings | codecs[CAPTURE].found_settings;

	for (unsigned int i = 0; i < config->codec.mixer.count; i++)
		if (!(found >> i & 1))
			return fail_missing("codec.mixer", config->codec.mixer.items[i].name,
					    error);
	return !config->codec.clock_control[0] || codecs[PLAYBACK].clock.ctl ||
	       codecs[CAPTURE].clock.ctl ||
	       fail_missing("codec.clock_control", config->codec.clock_control, error);
}

bool codec_route(struct codec *codec, const struct config *config, struct error *error)
{
	const struct mixer_settings *settings = &config->codec.mixer;
	struct element element;

	for (unsigned int i = 0; i < settings->count; i++) {
		if (element_find(&element, codec->ctl, settings->items[i].name) &&
		    !element_write_text(&element, settings->items[i].value, error)) {
			error_prefix(error, settings->items[i].name);
			error_prefix(error, "codec.mixer");
			return false;
		}
	}
	return true;
}

struct mixer_control *codec_volume(struct codec *codec)
{
	return codec->volume.ctl ? &codec->volume_control : NULL;
}

int codec_watch_controls(struct codec *codec)
{
	struct pollfd descriptor = { .fd = -1 };

	snd_ctl_subscribe_events(codec->ctl, 1);
	snd_ctl_poll_descriptors(codec->ctl, &descriptor, 1);
	return descriptor.fd;
}

bool codec_clear_events(struct codec *codec)
{
	snd_ctl_event_t *event;
	int status;

	snd_ctl_event_alloca(&event);
	while ((status = snd_ctl_read(codec->ctl, event)) > 0)
		continue;
	return !status || status == -EAGAIN;
}

bool codec_trim_clock(struct codec *codec, long steps)
{
	codec->is_trimmed = steps;
	return element_write(&codec->clock, codec->clock.min / 2 + codec->clock.max / 2 + steps);
}
