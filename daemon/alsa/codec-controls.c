// SPDX-License-Identifier: MIT
/* The codec's controls that the configuration names: routing, volumes and the clock's trim. */
#include <math.h>

#include "daemon/alsa/codec.h"

#define INPUTS_KEY "microphone.inputs"
#define WHOLE_NAME_BYTES (TEXT_BYTES + 20)
#define ROUNDING_DB 0.01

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

static bool fail_setting(const char *key, const struct mixer_setting *setting, struct error *error)
{
	error_prefix(error, setting->name);
	error_prefix(error, key);
	return false;
}

/* Now, so that a mistake does not wait for its input to be chosen. */
static bool check_inputs(struct codec *codec, const struct mixer_settings *settings,
			 struct error *error)
{
	struct element element;

	for (unsigned int i = 0; i < settings->count; i++) {
		if (!element_find(&element, codec->ctl, settings->items[i].name))
			return fail_missing(INPUTS_KEY, settings->items[i].name, error);
		if (!element_check_text(&element, settings->items[i].value, error))
			return fail_setting(INPUTS_KEY, &settings->items[i], error);
	}
	return true;
}

/* By its whole name, which it leaves in `whole`, or by the short one that alsamixer shows. */
static bool find_gain(struct codec *codec, struct element *element, const char *owner,
		      const char *name, char whole[WHOLE_NAME_BYTES], struct error *error)
{
	const char *suffixes[] = { "",
				   codec->pcm.direction == PLAYBACK ? " Playback Volume" :
								      " Capture Volume",
				   " Volume" };
	char key[32];
	long value;

	snprintf(key, sizeof(key), "%s.volume.control", owner);
	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		snprintf(whole, WHOLE_NAME_BYTES, "%s%s", name, suffixes[i]);
		if (element_find(element, codec->ctl, whole))
			return element_from_db(element, 0, &value) ||
			       fail(error,
				    "%s: \"%s\" has no scale in dB; leave the key out to set the "
				    "volume in software",
				    key, whole);
	}
	return fail_missing(key, name, error);
}

static bool find_volume(struct codec *codec, const char *name, struct error *error)
{
	static const struct mixer_control_ops ops = {
		.read = read_volume,
		.write = write_volume,
		.to_db = volume_to_db,
		.from_db = volume_from_db,
	};
	char whole[WHOLE_NAME_BYTES];

	if (!find_gain(codec, &codec->volume, stream_name(direction_stream(codec->pcm.direction)),
		       name, whole, error))
		return false;
	codec->volume_control = (struct mixer_control){
		.ops = &ops,
		.min = codec->volume.min,
		.max = codec->volume.max,
	};
	return true;
}

static bool find_sidetone(struct codec *codec, const char *name, struct error *error)
{
	char whole[WHOLE_NAME_BYTES], switch_name[WHOLE_NAME_BYTES + 8];
	const char *last_word;

	if (!find_gain(codec, &codec->sidetone, "sidetone", name, whole, error))
		return false;
	last_word = strrchr(whole, ' ');
	snprintf(switch_name, sizeof(switch_name), "%.*s Switch",
		 last_word ? (int)(last_word - whole) : 0, whole);
	return element_find(&codec->sidetone_switch, codec->ctl, switch_name) ||
	       element_to_db(&codec->sidetone, codec->sidetone.min) <=
		       SND_CTL_TLV_DB_GAIN_MUTE / 100.0 ||
	       fail(error,
		    "sidetone.volume.control: \"%s\" has no switch and no mute, so it cannot be "
		    "silenced; leave the key out",
		    whole);
}

bool codec_set_sidetone(struct codec *codec, double gain)
{
	const struct element *volume = &codec->sidetone, *on_off = &codec->sidetone_switch;
	double limit_db = gain > 0 ? 20 * log10(gain) + ROUNDING_DB : -INFINITY;
	long value = volume->min;
	bool on = gain > 0 && element_from_db(volume, limit_db, &value), silenced;

	while (value > volume->min && element_to_db(volume, value) > limit_db)
		value--;
	if (on && element_to_db(volume, value) <= limit_db)
		return element_write(volume, value) && (!on_off->ctl || element_write(on_off, 1));
	silenced = !on_off->ctl || element_write(on_off, 0);
	return element_write(volume, volume->min) && silenced;
}

bool codec_find_controls(struct codec *codec, const struct config *config, struct error *error)
{
	const struct stream_config *stream =
		&config->streams[direction_stream(codec->pcm.direction)];
	const struct mixer_settings *settings = &config->codec.mixer;
	struct element element;

	codec->found_settings = 0;
	for (unsigned int i = 0; i < settings->count; i++)
		if (element_find(&element, codec->ctl, settings->items[i].name))
			codec->found_settings |= (uint64_t)1 << i;
	if (config->codec.clock_control[0])
		element_find(&codec->clock, codec->ctl, config->codec.clock_control);
	if (codec->pcm.direction == PLAYBACK && sidetone_is_analogue(config) &&
	    !find_sidetone(codec, config->sidetone.volume.control, error))
		return false;
	return !stream->present ||
	       (check_inputs(codec, &stream->inputs.mixer, error) &&
		(!stream->volume.control[0] || find_volume(codec, stream->volume.control, error)));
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

/* Passes over those that are on another card. */
static bool write_settings(struct codec *codec, const struct mixer_setting *settings, size_t count,
			   const char *key, struct error *error)
{
	struct element element;

	for (const struct mixer_setting *setting = settings; setting < settings + count; setting++)
		if (element_find(&element, codec->ctl, setting->name) &&
		    !element_write_text(&element, setting->value, error))
			return fail_setting(key, setting, error);
	return true;
}

bool codec_route(struct codec *codec, const struct config *config, struct error *error)
{
	return write_settings(codec, config->codec.mixer.items, config->codec.mixer.count,
			      "codec.mixer", error);
}

bool codec_select_input(struct codec *codec, const struct config *config, unsigned int input,
			struct error *error)
{
	const struct inputs_config *inputs = &config->streams[MICROPHONE].inputs;

	return write_settings(codec, inputs->mixer.items + inputs->items[input].first_setting,
			      inputs->items[input].setting_count, INPUTS_KEY, error);
}

struct mixer_control *codec_volume(struct codec *codec)
{
	return codec->volume.ctl ? &codec->volume_control : NULL;
}

bool codec_trim_clock(struct codec *codec, long steps)
{
	codec->is_trimmed = steps;
	return element_write(&codec->clock, codec->clock.min / 2 + codec->clock.max / 2 + steps);
}
