// SPDX-License-Identifier: MIT
#include "daemon/responses/recipe.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/dsp/convolution/graphic.h"
#include "daemon/responses/files.h"

#define FILES (EAR_BOTH + 2) /* Those of the Convolution lines, and then the key's. */

static const char *file_of(const struct recipe *recipe, unsigned int index)
{
	return index > EAR_BOTH ? recipe->file : recipe->eq ? recipe->eq->files[index] : "";
}

/* As in FNV-1a. */
static uint64_t stir(uint64_t sum, uint64_t number)
{
	return (sum ^ number) * UINT64_C(0x100000001b3);
}

static uint64_t digest(uint64_t sum, const void *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		sum = stir(sum, ((const uint8_t *)bytes)[i]);
	return sum;
}

uint64_t recipe_digest_names(const struct recipe *recipe)
{
	const struct eq_config *eq = recipe->eq;
	uint64_t sum =
		stir(stir(stir(UINT32_MAX, recipe->kind), recipe->channels), recipe->rate_hz);

	for (unsigned int i = 0; i < FILES; i++)
		sum = digest(sum, file_of(recipe, i), strlen(file_of(recipe, i)) + 1);
	if (!eq)
		return sum;
	sum = digest(sum, eq->curves, eq->curve_count * sizeof(*eq->curves));
	return digest(sum, eq->points, eq->point_count * sizeof(*eq->points));
}

uint64_t recipe_digest_files(const struct recipe *recipe)
{
	uint64_t sum = 1;

	for (unsigned int i = 0; i < FILES; i++) {
		struct stat status;

		if (!*file_of(recipe, i) || stat(file_of(recipe, i), &status))
			continue;
		sum = stir(stir(sum, status.st_ino), status.st_size);
		sum = stir(stir(sum, status.st_ctim.tv_sec), status.st_ctim.tv_nsec);
	}
	return sum;
}

static bool read_filter(struct filter_file *file, const struct recipe *recipe, unsigned int index,
			unsigned int *file_rate_hz, struct error *error)
{
	const char *path = file_of(recipe, index);

	if (!filter_file_read(file, path, error))
		return false;
	/* Under "Channel: L" or "R", Equalizer APO takes a file's first channel. */
	if (file->count > 1 && index >= EAR_BOTH && recipe->channels != EARS)
		return fail(error, "%s: has 2 channels, and the sound has %u; use a filter of 1",
			    path, recipe->channels);
	*file_rate_hz = file->channels[0]->rate_hz;
	return filter_file_resample(file, recipe->rate_hz, path, error);
}

static unsigned int count_kinds(const struct recipe *recipe, const struct filter_file files[FILES])
{
	bool ears_differ = files[EAR_LEFT].count || files[EAR_RIGHT].count;

	for (unsigned int i = EAR_BOTH; i < FILES; i++)
		ears_differ |= files[i].count > 1;
	for (unsigned int i = 0; i < recipe->eq->curve_count; i++)
		ears_differ |= recipe->eq->curves[i].ear != EAR_BOTH;
	return ears_differ ? MIN(recipe->channels, RESPONSE_KINDS) : 1;
}

/* All that the channel passes through, in series. NULL if memory is short. */
static struct taps *combine(const struct recipe *recipe, const struct filter_file files[FILES],
			    unsigned int channel)
{
	struct taps *sum = NULL;

	if (recipe->eq->curve_count && !(sum = graphic_taps(recipe->eq, channel, recipe->rate_hz)))
		return NULL;
	for (unsigned int i = 0; i < FILES; i++) {
		struct taps *before = sum;
		const struct taps *next;

		if (!files[i].count || (i < EAR_BOTH && i != channel))
			continue;
		next = files[i].channels[i < EAR_BOTH ? 0 : channel % files[i].count];
		sum = before ? taps_combine(before, next) : taps_copy(next);
		free(before);
		if (!sum)
			return NULL;
	}
	return sum ? sum : taps_of_gain(1, recipe->rate_hz);
}

static bool make_filter(struct filter_file *made, const struct recipe *recipe,
			unsigned int *file_rate_hz, struct error *error)
{
	struct filter_file files[FILES] = { 0 };
	bool ok = true;

	for (unsigned int i = 0; ok && i < FILES; i++)
		ok = !*file_of(recipe, i) || read_filter(&files[i], recipe, i, file_rate_hz, error);
	for (; ok && made->count < count_kinds(recipe, files); made->count++)
		ok = (made->channels[made->count] = combine(recipe, files, made->count));
	for (unsigned int i = 0; i < FILES; i++)
		filter_file_release(&files[i]);
	return ok;
}

static bool make_head(struct filter_file *made, const struct recipe *recipe,
		      unsigned int *file_rate_hz, struct error *error)
{
	if (!filter_file_read_head(made, recipe->file, error))
		return false;
	*file_rate_hz = made->channels[0]->rate_hz;
	return filter_file_resample(made, recipe->rate_hz, recipe->file, error) &&
	       (!made->is_measured_head || head_equalize(made->channels)) &&
	       head_finish(made->channels);
}

static bool make_downmix(struct filter_file *made, const struct recipe *recipe)
{
	made->count = HEAD_PATHS;
	return head_make_downmix(made->channels, recipe->rate_hz);
}

struct response *recipe_make(const struct recipe *recipe, unsigned int *file_rate_hz,
			     struct error *error)
{
	struct filter_file made = { 0 };
	struct response *response = NULL;

	*file_rate_hz = recipe->rate_hz;
	error_set(error, "out of memory");
	if (recipe->kind == RECIPE_FILTER ? make_filter(&made, recipe, file_rate_hz, error) :
	    recipe->kind == RECIPE_HEAD	  ? make_head(&made, recipe, file_rate_hz, error) :
					    make_downmix(&made, recipe))
		response = response_new(made.channels, made.count);
	filter_file_release(&made);
	return response;
}
