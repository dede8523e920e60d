// SPDX-License-Identifier: MIT
#include "daemon/control/guest.h"

#include <math.h>
#include <string.h>

#include "daemon/control/mix.h"
#include "daemon/dsp/filter/parametric.h"

#define MICROPHONE_BOOST_DB 12 /* As much as a tone control has. */
#define MAX_FILES ((MAIN_STREAMS + MAX_PRESETS) * (EAR_BOTH + 2) + 1)
#define ROUNDING_DB 0.1 /* Equalisers' files give their preamp to one decimal. */
#define LOWEST_HZ 100
#define THIRDS_OF_OCTAVES 20
#define DEEPEST_CUT_DB (-100)
#define UNHEARD_GAIN 1e-3 /* A sound that was silent rises from here. */

static double highest_peak_db(const struct config *config, enum stream_id id)
{
	double peak_db = -INFINITY;

	for (unsigned int i = 0; i < (id == SPEAKER ? config_eq_count(config) : 1); i++) {
		const struct parametric_params params = parametric_params_of(config, id, i);

		peak_db = fmax(peak_db, parametric_peak_db(id == SPEAKER ? config_eq(config, i) :
									   &config->streams[id].eq,
							   &params));
	}
	return peak_db;
}

static bool check_boost(const struct config *accepted, const struct config *next, enum stream_id id,
			double allowed_db, struct error *error)
{
	double peak_db;

	if (!next->streams[id].present || parametric_params_of(next, id, 0).headroom)
		return true;
	peak_db = highest_peak_db(next, id);
	if (peak_db <= allowed_db + ROUNDING_DB ||
	    peak_db <= highest_peak_db(accepted, id) + ROUNDING_DB)
		return true;
	return fail(error,
		    "%s.parametric_eq: boosts by %.1f dB, and only root on the board may set more "
		    "than %g; lower its Preamp by %.1f dB",
		    stream_name(id), peak_db, allowed_db, peak_db - allowed_db);
}

/* The most that the host's slider or any preset gives the microphone. */
static int32_t highest_microphone_volume(const struct config *config)
{
	const struct control *volume =
		control_find(&config->controls, UNIT_MICROPHONE, FEATURE_VOLUME, 0);
	int32_t highest = volume ? volume->host_max : 0;

	for (unsigned int i = 0; volume && i < config->presets.count; i++)
		highest = MAX(highest, control_default(volume, i));
	return highest;
}

bool guest_may_configure(const struct config *accepted, const struct config *next,
			 struct error *error)
{
	const enum terminal terminal = next->streams[SPEAKER].terminal;

	if (next->sidetone.present && !accepted->sidetone.present &&
	    (terminal == TERMINAL_SPEAKER || terminal == TERMINAL_SPEAKERPHONE))
		return fail(error,
			    "sidetone: through a loudspeaker it can howl, so only root on the "
			    "board may add it");
	if (highest_microphone_volume(next) > highest_microphone_volume(accepted))
		return fail(error,
			    "presets: microphone.volume may be at most %g dB, the top of the "
			    "host's slider",
			    (double)highest_microphone_volume(accepted) / CONTROL_SCALE);
	return check_boost(accepted, next, SPEAKER, 0, error) &&
	       check_boost(accepted, next, MICROPHONE, MICROPHONE_BOOST_DB, error);
}

static bool is_among(const char *const *files, const char *file)
{
	while (*files && strcmp(*files, file) != 0)
		files++;
	return *files;
}

static const char **add_files(const char **files, const struct eq_config *eq, const char *key)
{
	for (size_t i = 0; i < ARRAY_SIZE(eq->files); i++)
		*files++ = eq->files[i];
	*files++ = key;
	return files;
}

/* The list ends with NULL. Most of its names are empty. */
static void list_files(const char **files, const struct config *config)
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		files = add_files(files, &config->streams[id].eq, config->streams[id].convolution);
	for (unsigned int i = 0; i < MAX_PRESETS; i++)
		files = add_files(files, &config->presets.items[i].eq,
				  config->presets.items[i].convolution);
	*files++ = config->streams[SPEAKER].surround.file;
	*files = NULL;
}

bool guest_keeps_files(const struct config *accepted, const struct config *next,
		       struct error *error)
{
	const char *known[MAX_FILES + 1], *wanted[MAX_FILES + 1];

	list_files(known, accepted);
	list_files(wanted, next);
	for (const char **file = wanted; *file; file++)
		if (**file && !is_among(known, *file))
			return fail(error, "%s: only root on the board may name a file", *file);
	return true;
}

static double mean_gain_db(const struct parametric_curve *curve, unsigned int rate_hz)
{
	double sum_db = 0;

	for (unsigned int third = 0; third < THIRDS_OF_OCTAVES; third++) {
		const double hz = fmin(LOWEST_HZ * exp2(third / 3.0), 0.45 * rate_hz);

		sum_db += fmax(parametric_gain_db(curve, hz, rate_hz), DEEPEST_CUT_DB);
	}
	return sum_db / THIRDS_OF_OCTAVES;
}

void guest_measure_equalizer(const struct config *config, const struct control_values *values,
			     double levels_db[EARS])
{
	const unsigned int preset = values_get_feature(values, UNIT_SPEAKER, FEATURE_PRESET);
	const struct parametric_params params = parametric_params_of(config, SPEAKER, preset);
	const struct eq_config *eq = config_eq(config, preset);
	struct parametric_curve curve;

	for (unsigned int ear = 0; ear < EARS; ear++) {
		if (!ear || parametric_ears_differ(eq, &params))
			parametric_design(&curve, eq, &params, ear);
		levels_db[ear] = mean_gain_db(&curve, params.rate_hz);
	}
}

bool guest_would_raise(const struct control *control, int32_t from, int32_t to)
{
	if (control->feature == FEATURE_INPUT || control->feature == FEATURE_BALANCE)
		return to != from;
	if (feature_is_effect(control->feature))
		return control->feature != FEATURE_DELAY && to > from;
	return control_is_louder(control, to, from);
}

static double gain_rise_db(double from, double to)
{
	return 20 * log10(fmax(to, UNHEARD_GAIN) / fmax(from, UNHEARD_GAIN));
}

static double mix_rise_db(const struct mix *from, const struct mix *to, unsigned int ear)
{
	const double old = from->volumes[PLAYBACK][ear], new = to->volumes[PLAYBACK][ear];
	double rise_db = fmax(gain_rise_db(old * from->stream[ear], new * to->stream[ear]),
			      gain_rise_db(from->chat[ear], to->chat[ear]));

	for (enum monitor_kind m = 0; m < MONITORS; m++)
		rise_db = fmax(rise_db, gain_rise_db(old * from->monitors[m][ear],
						     new * to->monitors[m][ear]));
	return rise_db;
}

/* Each tone control lifts its own part of the sound, so the highest one counts. */
static double tone_rise_db(const struct control_values *from, const struct control_values *to)
{
	const struct control_table *table = from->table;
	int32_t rise = 0;

	for (const struct control *row = table->rows; row < table->rows + table->count; row++)
		if (row->unit == UNIT_SPEAKER && row->quantity == QUANTITY_DB &&
		    !control_outlasts_presets(row))
			rise = MAX(rise, values_get(to, row, ALL_CHANNELS) -
						 values_get(from, row, ALL_CHANNELS));
	return (double)rise / CONTROL_SCALE;
}

double guest_foresee_rise_db(const struct config *config, const struct control_values *values,
			     const struct control *control, const struct control_order *order)
{
	const struct mix_context in_a_call = { .microphone_open = true };
	struct control_values coming = *values;
	double old_db[EARS], new_db[EARS], rise_db = -INFINITY;
	struct mix old, new;

	coming.listeners = NULL;
	values_apply(&coming, control, order, ORIGIN_SET);
	mix_compute(&old, config, values, &in_a_call);
	mix_compute(&new, config, &coming, &in_a_call);
	guest_measure_equalizer(config, values, old_db);
	guest_measure_equalizer(config, &coming, new_db);
	for (unsigned int ear = 0; ear < EARS; ear++)
		rise_db = fmax(rise_db, mix_rise_db(&old, &new, ear) + new_db[ear] - old_db[ear]);
	return rise_db + tone_rise_db(values, &coming);
}

static bool opens_microphone(struct control_listener *listener, const struct control_write *write,
			     const int32_t *wanted)
{
	(void)listener;
	return write->control->unit == UNIT_MICROPHONE && write->control->feature == FEATURE_MUTE &&
	       !wanted[0];
}

static void ignore(struct control_listener *listener, const struct control_write *write)
{
	(void)listener, (void)write;
}

void guest_choose_preset(struct control_values *values, const struct control *preset,
			 const struct control_order *order)
{
	struct control_listener guard = { .written = ignore, .forbids = opens_microphone };

	values_listen(values, &guard);
	values_apply(values, preset, order, ORIGIN_SET);
	values_unlisten(values, &guard);
}
