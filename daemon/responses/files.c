// SPDX-License-Identifier: MIT
#include "daemon/responses/files.h"

#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <mysofa.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/sound-libraries.h"
#include "support/files.h"
#include "support/library.h"

#define SOFA_LIBRARY "libmysofa.so.1"
#define SOFA_MARK "\x89HDF"
#define MAX_SOFA_BYTES (64 << 20)
#define MAX_FILE_RATE_HZ 768000
#define MAX_TAP 1e6f /* No filter amplifies so much, and the sums must stay finite. */
#define HESUVI_CHANNELS 14
#define MOST_MISS_DEG 20

void filter_file_release(struct filter_file *file)
{
	for (unsigned int i = 0; i < HEAD_PATHS; i++)
		free(file->channels[i]);
	*file = (struct filter_file){ 0 };
}

/* A pipe or a device could keep a running daemon waiting. */
static bool is_regular(const char *path, struct stat *status, struct error *error)
{
	if (stat(path, status))
		return fail(error, "%s: %s", path, strerror(errno));
	return S_ISREG(status->st_mode) || fail(error, "%s: is not a regular file", path);
}

static bool take_channel(struct taps **taps, const float *samples, size_t stride, size_t count,
			 unsigned int rate_hz, struct error *error)
{
	*taps = taps_new(count, rate_hz);
	if (!*taps)
		return fail(error, "out of memory");
	for (size_t i = 0; i < count; i++) {
		(*taps)->samples[i] = samples[i * stride];
		if (!(fabsf(samples[i * stride]) <= MAX_TAP))
			return fail(error, "tap %zu is %g, so the file is damaged", i + 1,
				    samples[i * stride]);
	}
	return true;
}

/* Gives the interleaved frames, to be freed; or NULL. */
static float *read_sound(const char *path, SF_INFO *info, struct error *error)
{
	struct sndfile_functions sf;
	float *samples = NULL;
	SNDFILE *sound;

	if (!sndfile_functions_load(&sf, error))
		return NULL;
	sound = sf.open(path, SFM_READ, info);
	if (!sound)
		error_set(error, "is no WAV file that can be read: %s", sf.strerror(NULL));
	else if (info->frames < 1 || info->frames > FILTER_MAX_TAPS)
		error_set(error, "has %lld taps; export the filter with 1 to %d",
			  (long long)info->frames, FILTER_MAX_TAPS);
	else if (info->channels > HESUVI_CHANNELS)
		error_set(error, "has %d channels, which is more than any filter", info->channels);
	else if (!(samples = calloc(info->frames * info->channels, sizeof(float))))
		error_set(error, "out of memory");
	if (samples && sf.readf_float(sound, samples, info->frames) != info->frames) {
		error_set(error, "ends early: %s", sf.strerror(sound));
		free(samples);
		samples = NULL;
	}
	if (sound)
		sf.close(sound);
	dlclose(sf.library);
	return samples;
}

static bool blame(bool ok, const char *path, struct error *error)
{
	if (!ok)
		error_prefix(error, path);
	return ok;
}

bool filter_file_read(struct filter_file *file, const char *path, struct error *error)
{
	SF_INFO info = { 0 };
	struct stat status;
	float *samples;
	bool ok;

	if (!is_regular(path, &status, error))
		return false;
	samples = read_sound(path, &info, error);
	ok = samples &&
	     (info.channels <= EARS ||
	      fail(error, "has %d channels, and a filter may have 1 or 2%s", info.channels,
		   info.channels % 7 ? "" : "; HeSuVi's files are for virtual_surround"));
	for (; ok && file->count < (unsigned int)info.channels; file->count++)
		ok = take_channel(&file->channels[file->count], samples + file->count,
				  info.channels, info.frames, info.samplerate, error);
	free(samples);
	return blame(ok, path, error);
}

/* A file of seven channels is for a head whose two sides are alike. */
static bool read_hesuvi(struct filter_file *file, const char *path, struct error *error)
{
	static const unsigned int places[SURROUND_CHANNELS][EARS] = {
		[FRONT_LEFT] = { 0, 1 },  [FRONT_RIGHT] = { 8, 7 },  [FRONT_CENTRE] = { 6, 13 },
		[REAR_LEFT] = { 4, 5 },	  [REAR_RIGHT] = { 12, 11 }, [SIDE_LEFT] = { 2, 3 },
		[SIDE_RIGHT] = { 10, 9 },
	};
	SF_INFO info = { 0 };
	float *samples = read_sound(path, &info, error);
	bool ok = samples &&
		  (info.channels % (HESUVI_CHANNELS / 2) == 0 ||
		   fail(error, "has %d channels, and HeSuVi's files have 7 or 14", info.channels));

	for (unsigned int i = 0; ok && i < HEAD_PATHS; i++)
		ok = i / EARS == SUBWOOFER ||
		     take_channel(&file->channels[i],
				  samples + places[i / EARS][i % EARS] % info.channels,
				  info.channels, info.frames, info.samplerate, error);
	free(samples);
	return ok;
}

struct sofa_functions {
	LIBRARY_MEMBER(mysofa_, load);
	LIBRARY_MEMBER(mysofa_, check);
	LIBRARY_MEMBER(mysofa_, tospherical);
	LIBRARY_MEMBER(mysofa_, free);
};

/* The measurement whose direction is nearest. Azimuths go to the left, and the ears are level. */
static bool find_direction(const struct MYSOFA_HRTF *set, double azimuth_deg, size_t *nearest,
			   struct error *error)
{
	double best = -1;

	*nearest = 0;
	for (size_t i = 0; i < set->M; i++) {
		const float *place = set->SourcePosition.values + 3 * i;
		const double cosine =
			cos((place[0] - azimuth_deg) * M_PI / 180) * cos(place[1] * M_PI / 180);

		if (cosine <= best)
			continue;
		best = cosine;
		*nearest = i;
	}
	return best >= cos(MOST_MISS_DEG * M_PI / 180) ||
	       fail(error, "has no measurement within %d degrees of the azimuth %g", MOST_MISS_DEG,
		    azimuth_deg);
}

/* A set may keep each ear's delay apart from its taps: once, or for each measurement. */
static bool take_ear(struct taps **taps, const struct MYSOFA_HRTF *set, size_t index,
		     struct error *error)
{
	const struct MYSOFA_ARRAY *delays = &set->DataDelay;
	const float delay = delays->elements ? roundf(delays->values[index % delays->elements]) : 0;
	const float rate_hz = set->DataSamplingRate.values[0];
	float *padded;
	bool ok;

	if (!(delay >= 0 && delay + (float)set->N <= FILTER_MAX_TAPS && rate_hz >= 1 &&
	      rate_hz <= MAX_FILE_RATE_HZ))
		return fail(error, "has a length, a delay or a rate that is out of range");
	padded = calloc((size_t)delay + set->N, sizeof(float));
	if (!padded)
		return fail(error, "out of memory");
	memcpy(padded + (size_t)delay, set->DataIR.values + index * set->N, set->N * sizeof(float));
	ok = take_channel(taps, padded, 1, (size_t)delay + set->N, lroundf(rate_hz), error);
	free(padded);
	return ok;
}

static bool take_directions(struct filter_file *file, const struct MYSOFA_HRTF *set,
			    struct error *error)
{
	static const double azimuths_deg[SURROUND_CHANNELS] = {
		[FRONT_LEFT] = 30,   [FRONT_RIGHT] = -30, [REAR_LEFT] = 145,
		[REAR_RIGHT] = -145, [SIDE_LEFT] = 90,	  [SIDE_RIGHT] = -90,
	};
	size_t nearest;

	if (set->R != EARS || !set->N || set->SourcePosition.elements != 3 * (uint64_t)set->M ||
	    set->DataIR.elements != (uint64_t)set->M * EARS * set->N ||
	    !set->DataSamplingRate.elements)
		return fail(error, "is a SOFA file whose tables do not fit together");
	for (unsigned int i = 0; i < HEAD_PATHS; i++)
		if (i / EARS != SUBWOOFER &&
		    !(find_direction(set, azimuths_deg[i / EARS], &nearest, error) &&
		      take_ear(&file->channels[i], set, nearest * EARS + i % EARS, error)))
			return false;
	return true;
}

/* The library is loaded only for this, and goes again with the set. */
static bool read_sofa(struct filter_file *file, const char *path, struct error *error)
{
	struct sofa_functions sofa;
	const struct library_symbol symbols[] = {
		LIBRARY_SYMBOL(mysofa_, &sofa, load),
		LIBRARY_SYMBOL(mysofa_, &sofa, check),
		LIBRARY_SYMBOL(mysofa_, &sofa, tospherical),
		LIBRARY_SYMBOL(mysofa_, &sofa, free),
		{ 0 },
	};
	void *library = library_load(SOFA_LIBRARY, symbols, error);
	struct MYSOFA_HRTF *set;
	bool ok = false;
	int status = 0;

	if (!library)
		return fail(error, "needs " SOFA_LIBRARY "; install libmysofa1");
	set = sofa.load(path, &status);
	if (set && !status)
		status = sofa.check(set);
	if (!set || status) {
		error_set(error,
			  "is no SOFA file of the kind SimpleFreeFieldHRIR (libmysofa's error %d)",
			  status);
	} else {
		sofa.tospherical(set);
		ok = take_directions(file, set, error);
	}
	if (set)
		sofa.free(set);
	dlclose(library);
	return ok;
}

bool filter_file_read_head(struct filter_file *file, const char *path, struct error *error)
{
	char start[sizeof(SOFA_MARK)] = "";
	struct stat status;

	if (!is_regular(path, &status, error)) {
		if (!strcmp(path, KEMAR_PATH))
			error_append(error, "; install libmysofa1");
		return false;
	}
	file_read_line(start, sizeof(start), "%s", path);
	file->count = HEAD_PATHS;
	file->is_measured_head = !strcmp(start, SOFA_MARK);
	if (!file->is_measured_head)
		return blame(read_hesuvi(file, path, error), path, error);
	if (status.st_size > MAX_SOFA_BYTES)
		return fail(error, "%s: is larger than the %d MiB allowed", path,
			    MAX_SOFA_BYTES >> 20);
	return blame(read_sofa(file, path, error), path, error);
}

bool filter_file_resample(struct filter_file *file, unsigned int rate_hz, const char *path,
			  struct error *error)
{
	for (unsigned int i = 0; i < file->count; i++) {
		struct taps *own = file->channels[i];

		if (!own)
			continue;
		if (own->rate_hz < MIN_RATE_HZ || own->rate_hz > MAX_FILE_RATE_HZ)
			return fail(error, "%s: is for %u Hz; export it for %u Hz", path,
				    own->rate_hz, rate_hz);
		file->channels[i] = taps_resample(own, rate_hz);
		free(own);
		if (!file->channels[i])
			return fail(error, "out of memory");
	}
	return true;
}
