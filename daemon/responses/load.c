// SPDX-License-Identifier: MIT
#include "daemon/responses/load.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "daemon/responses/files.h"
#include "daemon/responses/recipe.h"

/* Of the audio thread's core, for all convolutions together. The rest is for moving the audio. */
#define MOST_LOAD 0.5
/* A length that is advised must still fit when it is timed again, and timings differ a little. */
#define ADVISED_SHARE 0.8
#define TRIALS 3
#define SHORTEST_TAPS 64

struct loader {
	const struct loading *loading;
	struct responses *responses;
	double spare_load;
	struct error *error;
};

static double thread_time_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* Any sound will do. Silence will not, since floats in software are quicker when they are zero. */
static void fill_with_sound(float *samples, size_t count)
{
	for (size_t i = 0; i < count; i++)
		samples[i] = (float)(i * i % 1009) / 1009;
}

/* The quickest trial counts, since the others were disturbed. */
static double measure_load(const struct loader *loader, const struct response *response,
			   unsigned int channels, size_t most_taps)
{
	double (*now_s)(void) =
		loader->loading->processor_s ? loader->loading->processor_s : thread_time_s;
	struct convolver_plan plan = response_plan(response, channels);
	const size_t count = (size_t)CONVOLVER_PERIOD_FRAMES * channels;
	float *samples = calloc(count, sizeof(float));
	struct convolver *convolver;
	double least_s = INFINITY;

	plan.most_taps = most_taps;
	convolver = samples ? convolver_new(&plan) : NULL;
	for (int trial = 0; convolver && trial <= TRIALS; trial++) {
		double start_s;

		fill_with_sound(samples, count);
		convolver_pretend_full(convolver);
		start_s = now_s();
		convolver_process(convolver, samples, CONVOLVER_PERIOD_FRAMES);
		if (trial) /* In the first, the longest partitions have no work yet. */
			least_s = fmin(least_s, now_s() - start_s);
	}
	convolver_free(convolver);
	free(samples);
	return least_s * response->rate_hz / CONVOLVER_PERIOD_FRAMES;
}

static void report_too_long(const struct loader *loader, const struct recipe *recipe,
			    struct response *response, unsigned int file_rate_hz, const char *where,
			    double spare_load)
{
	const double stretch = (double)recipe->rate_hz / file_rate_hz;
	struct error *problem = &response->why;
	size_t taps = FILTER_MAX_TAPS;

	while (taps >= SHORTEST_TAPS &&
	       ((double)taps * stretch >= (double)response->taps ||
		measure_load(loader, response, recipe->channels, (size_t)((double)taps * stretch)) >
			ADVISED_SHARE * spare_load))
		taps /= 2;
	error_set(problem, "%s: this processor cannot carry %s, so it is left out; ", where,
		  *recipe->file ? recipe->file : "its equaliser's GraphicEQ or Convolution lines");
	if (taps < SHORTEST_TAPS)
		error_append(problem, "it has no time for any such filter at %u Hz",
			     recipe->rate_hz);
	else
		error_append(problem, "the longest filter that it can has %zu taps", taps);
}

static struct response *find_in(const struct responses *responses, uint64_t names_digest)
{
	struct response *all[MAX_PRESETS + 3] = { responses->microphone, responses->head,
						  responses->downmix };

	for (unsigned int i = 0; i < MAX_PRESETS; i++)
		all[3 + i] = responses->presets[i];
	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		if (all[i] && all[i]->names_digest == names_digest)
			return all[i];
	return NULL;
}

static struct response *find_made(const struct loader *loader, const struct recipe *recipe,
				  double spare_load)
{
	const struct loading *loading = loader->loading;
	const uint64_t digest = recipe_digest_names(recipe);
	struct response *found = find_in(loader->responses, digest);

	if (found && (found->is_left_out || found->load <= spare_load))
		return found;
	found = loading->old ? find_in(loading->old, digest) : NULL;
	if (!found || found->is_left_out)
		return loading->trusts_names ? found : NULL;
	if (!loading->trusts_names && found->files_digest != recipe_digest_files(recipe))
		return NULL;
	return found->load <= spare_load ? found : NULL;
}

/* For one that cannot be read. Its level is unknown, and may be far below that of no filter. */
static struct response *make_silence(const struct recipe *recipe, const struct error *cause)
{
	struct taps *none = taps_of_gain(0, recipe->rate_hz);
	struct response *response = none ? response_new(&none, 1) : NULL;

	free(none);
	if (!response)
		return NULL;
	response->is_left_out = true;
	error_set(&response->why, "%s; %s until that is mended and `usb-headset reload` is run",
		  cause->text,
		  recipe->kind == RECIPE_FILTER ? "what needs it is silent" :
						  "7.1 is only mixed down");
	return response;
}

static struct response *make(const struct loader *loader, const struct recipe *recipe,
			     const char *where, double spare_load)
{
	const uint64_t files_digest = recipe_digest_files(recipe);
	unsigned int file_rate_hz;
	struct response *response = recipe_make(recipe, &file_rate_hz, loader->error);

	if (!response) {
		error_prefix(loader->error, where);
		return loader->loading->goes_on ? make_silence(recipe, loader->error) : NULL;
	}
	response->files_digest = files_digest;
	response->load = measure_load(loader, response, recipe->channels, 0);
	response->is_left_out = response->load > spare_load;
	if (response->is_left_out)
		report_too_long(loader, recipe, response, file_rate_hz, where, spare_load);
	return response;
}

/* So many copies of it run at once. NULL after a failure. */
static struct response *obtain(const struct loader *loader, const struct recipe *recipe,
			       const char *where, unsigned int copies)
{
	const double spare_load =
		recipe->kind == RECIPE_DOWNMIX ? INFINITY : loader->spare_load / copies;
	struct response *response = response_hold(find_made(loader, recipe, spare_load));

	if (!response && (response = make(loader, recipe, where, spare_load)))
		response->names_digest = recipe_digest_names(recipe);
	if (response && response->is_left_out)
		loader->responses->problem = response->why.text;
	return response;
}

static void spend(struct loader *loader, const struct response *response)
{
	if (!response->is_left_out)
		loader->spare_load -= response->load;
}

static bool load_surround(struct loader *loader, const struct config *config)
{
	const struct surround_config *surround = &config->streams[SPEAKER].surround;
	struct responses *responses = loader->responses;
	struct recipe recipe = { .kind = RECIPE_DOWNMIX,
				 .file = "",
				 .channels = SURROUND_CHANNELS,
				 .rate_hz = config->codec.rate_hz };

	if (!config->streams[SPEAKER].present || !surround->present)
		return true;
	responses->downmix = obtain(loader, &recipe, "speaker.virtual_surround", 1);
	if (!responses->downmix || responses->downmix->is_left_out)
		return false;
	recipe.kind = RECIPE_HEAD;
	recipe.file = surround->file[0] ? surround->file : KEMAR_PATH;
	responses->head = obtain(loader, &recipe, "speaker.virtual_surround", 1);
	if (responses->head)
		spend(loader, responses->head->is_left_out ? responses->downmix : responses->head);
	return responses->head;
}

static bool load_microphone(struct loader *loader, const struct config *config)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	const struct recipe recipe = { .file = "",
				       .eq = &microphone->eq,
				       .channels = microphone->channels,
				       .rate_hz = config->codec.rate_hz };

	if (!microphone->present || !eq_convolves(recipe.eq))
		return true;
	loader->responses->microphone = obtain(loader, &recipe, "microphone", 1);
	if (loader->responses->microphone)
		spend(loader, loader->responses->microphone);
	return loader->responses->microphone;
}

/* Only one preset is heard at a time, but the chat has its own copy. */
static bool load_presets(struct loader *loader, const struct config *config)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];

	for (unsigned int i = 0; speaker->present && i < config_eq_count(config); i++) {
		const struct preset_config *preset = &config->presets.items[i];
		const struct recipe recipe = { .file = config_convolution(config, i),
					       .eq = config_eq(config, i),
					       .channels = stream_own_channels(speaker),
					       .rate_hz = config->codec.rate_hz };
		char where[16 + CHOICE_BYTES] = "speaker";

		if (!*recipe.file && !eq_convolves(recipe.eq))
			continue;
		if (preset->has_convolution || (preset->has_eq && eq_convolves(recipe.eq)))
			snprintf(where, sizeof(where), "presets.%s", preset->name);
		loader->responses->presets[i] =
			obtain(loader, &recipe, where, 1 + config->streams[CHAT].present);
		if (!loader->responses->presets[i])
			return false;
	}
	return true;
}

bool responses_load(struct config *config, const struct loading *loading, struct error *error)
{
	struct loader loader = { .loading = loading, .spare_load = MOST_LOAD, .error = error };

	config->responses = NULL;
	if (!config_convolves(config))
		return true;
	loader.responses = calloc(1, sizeof(*loader.responses));
	if (!loader.responses)
		return fail(error, "out of memory");
	if (load_surround(&loader, config) && load_microphone(&loader, config) &&
	    load_presets(&loader, config))
		config->responses = loader.responses;
	else
		responses_free(loader.responses);
	return config->responses;
}
