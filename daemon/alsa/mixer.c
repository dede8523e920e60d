// SPDX-License-Identifier: MIT
#include "daemon/alsa/mixer.h"

#include <math.h>

#include "daemon/alsa/cards.h"
#include "daemon/alsa/element-text.h"

#define ROUTE_KEY "codec.mixer"
#define INPUTS_KEY "microphone.inputs"
#define WHOLE_NAME_BYTES (TEXT_BYTES + 20)
#define ROUNDING_DB 0.01

/* One of codec.mixer. Its element is not found if it is on another card. */
struct setting {
	struct element element;
	snd_ctl_elem_value_t *wanted; /* NULL if a volume or the clock drives the control. */
	bool follows_input; /* The choice of an input sets it too. */
};

struct mixer {
	snd_ctl_t *ctl;
	int card;
	struct setting settings[MAX_MIXER_SETTINGS];

	/* Not found unless they are configured. The other direction's volume is only known. */
	struct element volumes[DIRECTIONS], clock, sidetone, sidetone_switch;
	enum direction direction;
	struct mixer_control volume_control;
	bool is_trimmed;
};

static struct element *element_of(struct mixer_control *control)
{
	struct mixer *mixer = container_of(control, struct mixer, volume_control);

	return &mixer->volumes[mixer->direction];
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

/* Finding the controls */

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

static bool is_same(const struct element *a, const struct element *b)
{
	return a->ctl && b->ctl && a->number == b->number;
}

/* By its whole name, which it leaves in `whole`, or by the short one that alsamixer shows. */
static bool find_gain(struct mixer *mixer, struct element *element, enum direction direction,
		      const char *owner, const char *name, char whole[WHOLE_NAME_BYTES],
		      struct error *error)
{
	const char *suffixes[] = { "",
				   direction == PLAYBACK ? " Playback Volume" : " Capture Volume",
				   " Volume" };
	char key[32];
	long value;

	snprintf(key, sizeof(key), "%s.volume.control", owner);
	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		snprintf(whole, WHOLE_NAME_BYTES, "%s%s", name, suffixes[i]);
		if (element_find(element, mixer->ctl, whole))
			return element_from_db(element, 0, &value) ||
			       fail(error,
				    "%s: \"%s\" has no scale in dB; leave the key out to set the "
				    "volume in software",
				    key, whole);
	}
	return fail_missing(key, name, error);
}

static bool find_volume(struct mixer *mixer, const struct config *config, enum direction direction,
			struct error *error)
{
	enum stream_id id = direction_stream(direction);
	char whole[WHOLE_NAME_BYTES];

	return !config->streams[id].present || !config->streams[id].volume.control[0] ||
	       find_gain(mixer, &mixer->volumes[direction], direction, stream_name(id),
			 config->streams[id].volume.control, whole, error);
}

static bool find_sidetone(struct mixer *mixer, const struct config *config, struct error *error)
{
	char whole[WHOLE_NAME_BYTES], switch_name[WHOLE_NAME_BYTES + 8];
	const char *last_word;

	if (!sidetone_is_analogue(config))
		return true;
	if (!find_gain(mixer, &mixer->sidetone, PLAYBACK, "sidetone",
		       config->sidetone.volume.control, whole, error))
		return false;
	last_word = strrchr(whole, ' ');
	snprintf(switch_name, sizeof(switch_name), "%.*s Switch",
		 last_word ? (int)(last_word - whole) : 0, whole);
	return element_find(&mixer->sidetone_switch, mixer->ctl, switch_name) ||
	       element_to_db(&mixer->sidetone, mixer->sidetone.min) <=
		       SND_CTL_TLV_DB_GAIN_MUTE / 100.0 ||
	       fail(error,
		    "sidetone.volume.control: \"%s\" has no switch and no mute, so it cannot be "
		    "silenced; leave the key out",
		    whole);
}

/* Those of the other direction are looked for too, so that codec.mixer leaves them alone. */
static bool find_driven(struct mixer *mixer, const struct config *config, struct error *error)
{
	struct error elsewhere;

	if (config->codec.clock_control[0])
		element_find(&mixer->clock, mixer->ctl, config->codec.clock_control);
	find_volume(mixer, config, !mixer->direction, &elsewhere);
	return find_volume(mixer, config, mixer->direction, error) &&
	       (find_sidetone(mixer, config, error) || mixer->direction != PLAYBACK);
}

static bool is_driven(const struct mixer *mixer, const struct element *element)
{
	return is_same(element, &mixer->volumes[PLAYBACK]) ||
	       is_same(element, &mixer->volumes[CAPTURE]) || is_same(element, &mixer->clock) ||
	       is_same(element, &mixer->sidetone) || is_same(element, &mixer->sidetone_switch);
}

static bool find_settings(struct mixer *mixer, const struct config *config, struct error *error)
{
	const struct mixer_settings *inputs = &config->streams[MICROPHONE].inputs.mixer;

	for (unsigned int i = 0; i < config->codec.mixer.count; i++) {
		const struct mixer_setting *text = &config->codec.mixer.items[i];
		struct setting *setting = &mixer->settings[i];

		if (!element_find(&setting->element, mixer->ctl, text->name) ||
		    is_driven(mixer, &setting->element))
			continue;
		setting->wanted = element_parse(&setting->element, text->value, error);
		if (!setting->wanted)
			return fail_setting(ROUTE_KEY, text, error);
		for (unsigned int j = 0; j < inputs->count; j++)
			setting->follows_input |= !strcasecmp(inputs->items[j].name, text->name);
	}
	return true;
}

static bool fail_write(int status, struct error *error)
{
	return fail(error, "cannot be set: %s", snd_strerror(status));
}

/* Checks them, and with `writes`, sets them. */
static bool take_input_settings(struct mixer *mixer, const struct mixer_setting *texts,
				size_t count, bool writes, struct error *error)
{
	for (const struct mixer_setting *text = texts; text < texts + count; text++) {
		snd_ctl_elem_value_t *values;
		struct element element;
		int status = 0;

		if (!element_find(&element, mixer->ctl, text->name))
			return fail_missing(INPUTS_KEY, text->name, error);
		values = element_parse(&element, text->value, error);
		if (values && writes && !is_driven(mixer, &element))
			status = element_put(&element, values);
		if (status)
			fail_write(status, error);
		snd_ctl_elem_value_free(values);
		if (!values || status)
			return fail_setting(INPUTS_KEY, text, error);
	}
	return true;
}

/* Now, so that a mistake does not wait for its input to be chosen. */
static bool check_stream(struct mixer *mixer, const struct config *config, struct error *error)
{
	enum stream_id id = direction_stream(mixer->direction);
	const struct stream_config *stream = &config->streams[id];
	char key[32];

	snprintf(key, sizeof(key), "%s.jack", stream_name(id));
	if (stream->present && stream->jack[0] && mixer->ctl &&
	    !element_find(&(struct element){ 0 }, mixer->ctl, stream->jack))
		return fail_missing(key, stream->jack, error);
	return !stream->present || take_input_settings(mixer, stream->inputs.mixer.items,
						       stream->inputs.mixer.count, false, error);
}

struct mixer *mixer_open(int card, const struct config *config, enum direction direction,
			 struct error *error)
{
	static const struct mixer_control_ops volume_ops = {
		.read = read_volume,
		.write = write_volume,
		.to_db = volume_to_db,
		.from_db = volume_from_db,
	};
	struct mixer *mixer = malloc(sizeof(*mixer));

	if (!mixer) {
		error_set(error, "out of memory");
		return NULL;
	}
	*mixer = (struct mixer){ .ctl = element_open_card(card),
				 .card = card,
				 .direction = direction };
	if (!find_driven(mixer, config, error) || !find_settings(mixer, config, error) ||
	    !check_stream(mixer, config, error)) {
		mixer_close(mixer);
		return NULL;
	}
	mixer->volume_control = (struct mixer_control){ .ops = &volume_ops,
							.min = mixer->volumes[direction].min,
							.max = mixer->volumes[direction].max };
	return mixer;
}

void mixer_close(struct mixer *mixer)
{
	if (!mixer)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(mixer->settings); i++)
		snd_ctl_elem_value_free(mixer->settings[i].wanted);
	if (mixer->ctl)
		snd_ctl_close(mixer->ctl);
	free(mixer);
}

int mixer_card(const struct mixer *mixer)
{
	return mixer->card;
}

bool mixers_have_controls(struct mixer *const mixers[DIRECTIONS], const struct config *config,
			  struct error *error)
{
	bool has_clock = !config->codec.clock_control[0];
	uint64_t found = 0;

	_Static_assert(MAX_MIXER_SETTINGS <= 64, "each setting has a bit");
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (!mixers[d] && cards_direction_needed(config, d))
			return true;
		has_clock |= mixers[d] && mixer_has_clock(mixers[d]);
		for (unsigned int i = 0; mixers[d] && i < config->codec.mixer.count; i++)
			found |= (uint64_t)(mixers[d]->settings[i].element.ctl != NULL) << i;
	}
	for (unsigned int i = 0; i < config->codec.mixer.count; i++)
		if (!(found >> i & 1))
			return fail_missing(ROUTE_KEY, config->codec.mixer.items[i].name, error);
	return has_clock || fail_missing("codec.clock_control", config->codec.clock_control, error);
}

/* The settings */

static bool write_setting(struct mixer *mixer, const struct setting *setting, bool only_down,
			  struct journal *journal, struct error *error)
{
	snd_ctl_elem_value_t *present = element_get(&setting->element);
	bool is_due =
		present && !element_values_equal(present, setting->wanted) &&
		(!only_down || element_is_lowered(&setting->element, present, setting->wanted));
	int status = present ? 0 : -EIO;

	snd_ctl_elem_value_free(present);
	if (is_due && journal && !journal_add(journal, mixer->card, &setting->element))
		status = -ENOMEM;
	else if (is_due)
		status = element_put(&setting->element, setting->wanted);
	return !status || fail_write(status, error);
}

/* A driver may round a value. What it then shows is what another program would be changing. */
static void read_back(struct setting *setting)
{
	snd_ctl_elem_value_t *taken = setting->wanted ? element_get(&setting->element) : NULL;

	if (taken)
		SWAP(taken, setting->wanted);
	snd_ctl_elem_value_free(taken);
}

static bool write_settings(struct mixer *mixer, const struct mixer_settings *texts, bool only_down,
			   struct journal *journal, struct error *error)
{
	for (unsigned int i = 0; i < texts->count; i++)
		if (mixer->settings[i].wanted &&
		    !write_setting(mixer, &mixer->settings[i], only_down, journal, error))
			return fail_setting(ROUTE_KEY, &texts->items[i], error);
	return true;
}

/* What turns something down is written first, so that nothing is louder on the way. */
bool mixer_route(struct mixer *mixer, const struct config *config, struct journal *journal,
		 struct error *error)
{
	const struct mixer_settings *texts = &config->codec.mixer;

	if (!write_settings(mixer, texts, true, journal, error) ||
	    !write_settings(mixer, texts, false, journal, error))
		return false;
	for (unsigned int i = 0; i < texts->count; i++)
		read_back(&mixer->settings[i]);
	return true;
}

static void add_name(struct error *names, const char *name)
{
	error_append(names, "%s\"%s\"", names->text[0] ? ", " : "", name);
}

bool mixer_differs(const struct mixer *mixer, const struct config *config, struct error *names)
{
	names->text[0] = '\0';
	for (unsigned int i = 0; i < config->codec.mixer.count; i++) {
		const struct setting *setting = &mixer->settings[i];
		snd_ctl_elem_value_t *present = setting->wanted && !setting->follows_input ?
							element_get(&setting->element) :
							NULL;

		if (present && !element_values_equal(present, setting->wanted))
			add_name(names, config->codec.mixer.items[i].name);
		snd_ctl_elem_value_free(present);
	}
	return names->text[0];
}

bool mixer_outputs_are_off(const struct mixer *mixer, struct error *names)
{
	static const char *const switches[] = {
		"Master Playback Switch",  "Headphone Playback Switch",
		"Speaker Playback Switch", "Line Out Playback Switch",
		"Digital Playback Switch", "Headphone Switch",
		"Speaker Switch",	   "Lineout Switch",
		"HP Playback Switch",	   "Line Playback Switch",
	};

	names->text[0] = '\0';
	for (size_t i = 0; i < ARRAY_SIZE(switches); i++) {
		struct element element;
		long on;

		if (!element_find(&element, mixer->ctl, switches[i]) ||
		    !element_read(&element, &on))
			continue;
		if (on)
			return false;
		add_name(names, switches[i]);
	}
	return names->text[0];
}

bool mixer_select_input(struct mixer *mixer, const struct config *config, unsigned int input,
			struct error *error)
{
	const struct inputs_config *inputs = &config->streams[MICROPHONE].inputs;

	return take_input_settings(mixer, inputs->mixer.items + inputs->items[input].first_setting,
				   inputs->items[input].setting_count, true, error);
}

/* The controls that are driven */

struct mixer_control *mixer_volume(struct mixer *mixer)
{
	return mixer->volumes[mixer->direction].ctl ? &mixer->volume_control : NULL;
}

static bool has_use_for(const struct mixer *heir, int card, const struct element *element)
{
	bool is_set = false;

	if (!heir || heir->card != card)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(heir->settings); i++)
		is_set |= is_same(element, &heir->settings[i].element) && heir->settings[i].wanted;
	return is_set || is_same(element, &heir->volumes[heir->direction]);
}

bool mixer_release_volume(struct mixer *mixer, struct mixer *const heirs[DIRECTIONS],
			  struct journal *journal)
{
	const struct element *volume = &mixer->volumes[mixer->direction];
	long unity, present;

	for (enum direction d = 0; heirs && d < DIRECTIONS; d++)
		if (has_use_for(heirs[d], mixer->card, volume))
			return true;
	if (!element_from_db(volume, 0, &unity) || !element_read(volume, &present))
		return true;
	unity -= unity > volume->min && element_to_db(volume, unity) > ROUNDING_DB;
	if (present == unity || (!heirs && present < unity))
		return true;
	return (!journal || journal_add(journal, mixer->card, volume)) &&
	       element_write(volume, unity);
}

bool mixer_has_sidetone(const struct mixer *mixer)
{
	return mixer->direction == PLAYBACK && mixer->sidetone.ctl;
}

bool mixer_set_sidetone(struct mixer *mixer, double gain)
{
	const struct element *volume = &mixer->sidetone, *on_off = &mixer->sidetone_switch;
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

bool mixer_has_clock(const struct mixer *mixer)
{
	return mixer->clock.ctl;
}

bool mixer_trim_clock(struct mixer *mixer, long steps)
{
	mixer->is_trimmed = steps;
	return element_write(&mixer->clock, mixer->clock.min / 2 + mixer->clock.max / 2 + steps);
}

void mixer_rest(struct mixer *mixer)
{
	if (mixer->is_trimmed)
		mixer_trim_clock(mixer, 0);
	if (mixer_has_sidetone(mixer))
		mixer_set_sidetone(mixer, 0);
}

int mixer_watch(struct mixer *mixer)
{
	return mixer->ctl ? element_watch_card(mixer->ctl) : -1;
}

bool mixer_clear_events(struct mixer *mixer)
{
	return !mixer->ctl || element_clear_events(mixer->ctl);
}
