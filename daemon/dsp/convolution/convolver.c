// SPDX-License-Identifier: MIT
#include "daemon/dsp/convolution/convolver.h"

#include <kiss_fftr.h>
#include <stdlib.h>
#include <string.h>

#include "support/macros.h"

#define TICK ((size_t)64) /* The taps that are applied directly, and the frames between steps. */
#define HISTORY ((size_t)4 * CONVOLVER_PERIOD_FRAMES)
#define GROUP 4 /* Taps and bins come in fours, which suits vectors. */
#define TRANSFORM_WEIGHT 16 /* About so many products of spectra take as long as one FFT. */
#define SIZES 3

/* Partitions of `block` taps, from tap `first` up to the next size's. */
static const struct size {
	size_t block, first;
} sizes[SIZES] = {
	{ TICK, TICK },
	{ 256, 512 },
	{ CONVOLVER_PERIOD_FRAMES, (size_t)2 * CONVOLVER_PERIOD_FRAMES },
};

struct kernel {
	size_t taps;
	float head[TICK];
	const float *spectra[SIZES]; /* One for each partition: the real parts, then the others. */
	float storage[];
};

/* One piece of a block's work. It is due once so many of the block's frames have passed. */
struct step {
	enum {
		STEP_TRANSFORM,
		STEP_MULTIPLY,
		STEP_TRANSFORM_BACK
	} kind;
	unsigned int index; /* Of the input, the path or the output. */
	size_t partition, due;
};

/* All that works with partitions of one size. */
struct level {
	size_t block, partitions;
	kiss_fftr_cfg forward, backward;
	struct step *steps;
	size_t step_count, done;
	float *spectra; /* For each input, a ring of those of its latest blocks. */
	size_t newest, filled;
	float *sum; /* The spectrum of the output that is being made. */
	float *heard, *coming; /* A block of each output. The shortest size has only one of each. */
	float *results;
};

struct convolver {
	struct convolver_plan plan;
	size_t position; /* In frames since the reset. It may wrap. */
	bool is_used;
	size_t level_count;
	struct level levels[SIZES];
	float *recent; /* For each input, the last tick and the present one. */
	float *history; /* For each input, a ring. */
	float *signal;
	kiss_fft_cpx *spectrum;
};

static size_t bins_of(size_t block)
{
	return block + GROUP;
}

static size_t count_partitions(size_t size, size_t taps)
{
	const size_t end = size + 1 < SIZES ? MIN(taps, sizes[size + 1].first) : taps;

	return end > sizes[size].first ? DIV_ROUND_UP(end - sizes[size].first, sizes[size].block) :
					 0;
}

static void split(float *parts, const kiss_fft_cpx *spectrum, size_t block)
{
	for (size_t i = 0; i <= block; i++) {
		parts[i] = spectrum[i].r;
		parts[bins_of(block) + i] = spectrum[i].i;
	}
}

static bool transform_partitions(float *spectra, const struct taps *taps, size_t size)
{
	const size_t block = sizes[size].block;
	kiss_fftr_cfg forward = kiss_fftr_alloc((int)(2 * block), false, NULL, NULL);
	kiss_fft_cpx *spectrum = malloc((block + 1) * sizeof(*spectrum));
	float *signal = calloc(2 * block, sizeof(float));
	const bool has_memory = forward && spectrum && signal;

	for (size_t i = 0; has_memory && i < count_partitions(size, taps->count); i++) {
		const size_t first = sizes[size].first + i * block;

		/* The way back from a spectrum multiplies by the transform's size. */
		for (size_t at = 0; at < block; at++)
			signal[at] = first + at < taps->count ?
					     taps->samples[first + at] / (float)(2 * block) :
					     0;
		kiss_fftr(forward, signal, spectrum);
		split(spectra + i * 2 * bins_of(block), spectrum, block);
	}
	kiss_fftr_free(forward);
	free(spectrum);
	free(signal);
	return has_memory;
}

struct kernel *kernel_new(const struct taps *taps)
{
	size_t starts[SIZES + 1] = { 0 };
	struct kernel *kernel;

	for (size_t i = 0; i < SIZES; i++)
		starts[i + 1] =
			starts[i] + count_partitions(i, taps->count) * 2 * bins_of(sizes[i].block);
	kernel = calloc(1, sizeof(*kernel) + starts[SIZES] * sizeof(float));
	if (!kernel)
		return NULL;
	kernel->taps = taps->count;
	memcpy(kernel->head, taps->samples, MIN(taps->count, TICK) * sizeof(float));
	for (size_t i = 0; i < SIZES && starts[i + 1] > starts[i]; i++) {
		kernel->spectra[i] = kernel->storage + starts[i];
		if (!transform_partitions(kernel->storage + starts[i], taps, i)) {
			free(kernel);
			return NULL;
		}
	}
	return kernel;
}

static size_t taps_of(const struct convolver_plan *plan, unsigned int path)
{
	return MIN(plan->paths[path].kernel->taps, plan->most_taps ? plan->most_taps : SIZE_MAX);
}

static bool needs_spectra(const struct convolver_plan *plan, unsigned int input, size_t size)
{
	for (unsigned int path = 0; path < plan->path_count; path++)
		if (plan->paths[path].input == input && count_partitions(size, taps_of(plan, path)))
			return true;
	return false;
}

static size_t weight_of(const struct step *step)
{
	return step->kind == STEP_MULTIPLY ? 1 : TRANSFORM_WEIGHT;
}

static void plan_steps(struct level *level, const struct convolver_plan *plan, size_t size)
{
	struct step *step = level->steps;
	size_t total = 0, before = 0;

	for (unsigned int input = 0; input < plan->inputs; input++)
		if (needs_spectra(plan, input, size))
			*step++ = (struct step){ .kind = STEP_TRANSFORM, .index = input };
	for (unsigned int output = 0; output < plan->outputs; output++) {
		for (unsigned int path = 0; path < plan->path_count; path++)
			for (size_t i = 0; plan->paths[path].output == output &&
					   i < count_partitions(size, taps_of(plan, path));
			     i++)
				*step++ = (struct step){ .kind = STEP_MULTIPLY,
							 .index = path,
							 .partition = i };
		*step++ = (struct step){ .kind = STEP_TRANSFORM_BACK, .index = output };
	}
	level->done = level->step_count = step - level->steps;
	for (size_t i = 0; i < level->step_count; i++)
		total += weight_of(&level->steps[i]);
	for (size_t i = 0; i < level->step_count; before += weight_of(&level->steps[i++]))
		level->steps[i].due = before * (level->block / TICK) / total * TICK;
}

static bool level_init(struct level *level, const struct convolver_plan *plan, size_t size,
		       size_t longest_taps)
{
	const size_t block = sizes[size].block, partitions = count_partitions(size, longest_taps);

	*level = (struct level){
		.block = block,
		.partitions = partitions,
		.forward = kiss_fftr_alloc((int)(2 * block), false, NULL, NULL),
		.backward = kiss_fftr_alloc((int)(2 * block), true, NULL, NULL),
		.steps = calloc(plan->inputs + plan->outputs + plan->path_count * partitions,
				sizeof(struct step)),
		.spectra = calloc(plan->inputs * partitions, 2 * bins_of(block) * sizeof(float)),
		.sum = calloc(2 * bins_of(block), sizeof(float)),
		.results = calloc(2 * block * plan->outputs, sizeof(float)),
	};
	if (!level->forward || !level->backward || !level->steps || !level->spectra ||
	    !level->sum || !level->results)
		return false;
	level->heard = level->results;
	level->coming = level->results + (sizes[size].first > block ? block * plan->outputs : 0);
	plan_steps(level, plan, size);
	return true;
}

static bool convolver_init(struct convolver *convolver)
{
	const struct convolver_plan *plan = &convolver->plan;
	size_t longest_taps = 0, block = TICK;

	for (unsigned int path = 0; path < plan->path_count; path++)
		longest_taps = MAX(longest_taps, taps_of(plan, path));
	for (size_t size = 0; size < SIZES && count_partitions(size, longest_taps); size++) {
		block = sizes[size].block;
		if (!level_init(&convolver->levels[convolver->level_count++], plan, size,
				longest_taps))
			return false;
	}
	convolver->recent = calloc(plan->inputs, 2 * TICK * sizeof(float));
	convolver->history = calloc(plan->inputs, HISTORY * sizeof(float));
	convolver->signal = calloc(2 * block, sizeof(float));
	convolver->spectrum = calloc(block + 1, sizeof(kiss_fft_cpx));
	return convolver->recent && convolver->history && convolver->signal && convolver->spectrum;
}

struct convolver *convolver_new(const struct convolver_plan *plan)
{
	struct convolver *convolver = calloc(1, sizeof(*convolver));

	if (!convolver)
		return NULL;
	convolver->plan = *plan;
	if (convolver_init(convolver))
		return convolver;
	convolver_free(convolver);
	return NULL;
}

void convolver_free(struct convolver *convolver)
{
	if (!convolver)
		return;
	for (struct level *level = convolver->levels;
	     level < convolver->levels + convolver->level_count; level++) {
		kiss_fftr_free(level->forward);
		kiss_fftr_free(level->backward);
		free(level->steps);
		free(level->spectra);
		free(level->sum);
		free(level->results);
	}
	free(convolver->recent);
	free(convolver->history);
	free(convolver->signal);
	free(convolver->spectrum);
	free(convolver);
}

/* The old spectra and the history stay, but `filled` keeps them from being used. */
void convolver_reset(struct convolver *convolver)
{
	if (!convolver->is_used)
		return;
	convolver->is_used = false;
	convolver->position = 0;
	memset(convolver->recent, 0, 2 * TICK * convolver->plan.inputs * sizeof(float));
	for (struct level *level = convolver->levels;
	     level < convolver->levels + convolver->level_count; level++) {
		level->done = level->step_count;
		level->filled = 0;
		memset(level->sum, 0, 2 * bins_of(level->block) * sizeof(float));
		memset(level->results, 0,
		       2 * level->block * convolver->plan.outputs * sizeof(float));
	}
}

void convolver_pretend_full(struct convolver *convolver)
{
	for (size_t i = 0; i < convolver->level_count; i++)
		convolver->levels[i].filled = convolver->levels[i].partitions;
}

static float *spectrum_of(const struct level *level, unsigned int input, size_t age)
{
	const size_t place = level->newest + (age > level->newest ? level->partitions : 0) - age;

	return level->spectra + (input * level->partitions + place) * 2 * bins_of(level->block);
}

/* Of the two whole blocks that came last. Before the first of all there was silence. */
static void transform(struct convolver *convolver, const struct level *level, unsigned int input)
{
	const size_t block = level->block, end = convolver->position & ~(block - 1);
	const float *history = convolver->history + input * HISTORY;

	if (level->filled > 1)
		memcpy(convolver->signal, history + (end - 2 * block) % HISTORY,
		       block * sizeof(float));
	else
		memset(convolver->signal, 0, block * sizeof(float));
	memcpy(convolver->signal + block, history + (end - block) % HISTORY, block * sizeof(float));
	kiss_fftr(level->forward, convolver->signal, convolver->spectrum);
	split(spectrum_of(level, input, 0), convolver->spectrum, block);
}

static void multiply(float *restrict real, float *restrict imaginary, const float *restrict a,
		     const float *restrict b, size_t groups)
{
	const size_t bins = groups * GROUP;

	for (size_t i = 0; i < bins; i++) {
		real[i] += a[i] * b[i] - a[bins + i] * b[bins + i];
		imaginary[i] += a[i] * b[bins + i] + a[bins + i] * b[i];
	}
}

static void transform_back(struct convolver *convolver, const struct level *level,
			   unsigned int output)
{
	const size_t block = level->block, bins = bins_of(block);

	for (size_t i = 0; i <= block; i++)
		convolver->spectrum[i] =
			(kiss_fft_cpx){ .r = level->sum[i], .i = level->sum[bins + i] };
	memset(level->sum, 0, 2 * bins * sizeof(float));
	kiss_fftri(level->backward, convolver->spectrum, convolver->signal);
	memcpy(level->coming + output * block, convolver->signal + block, block * sizeof(float));
}

static void take_step(struct convolver *convolver, size_t size, const struct step *step)
{
	const struct level *level = &convolver->levels[size];
	const struct convolver_path *path = &convolver->plan.paths[step->index];
	const size_t bins = bins_of(level->block);

	if (step->kind == STEP_TRANSFORM)
		transform(convolver, level, step->index);
	else if (step->kind == STEP_TRANSFORM_BACK)
		transform_back(convolver, level, step->index);
	else if (step->partition < level->filled)
		multiply(level->sum, level->sum + bins,
			 spectrum_of(level, path->input, step->partition),
			 path->kernel->spectra[size] + step->partition * 2 * bins, bins / GROUP);
}

static void end_tick(struct convolver *convolver)
{
	for (unsigned int input = 0; input < convolver->plan.inputs; input++) {
		float *recent = convolver->recent + 2 * TICK * input;

		memcpy(recent, recent + TICK, TICK * sizeof(float));
		memcpy(convolver->history + input * HISTORY +
			       (convolver->position - TICK) % HISTORY,
		       recent, TICK * sizeof(float));
	}
	for (size_t size = 0; size < convolver->level_count; size++) {
		struct level *level = &convolver->levels[size];
		const size_t passed = convolver->position & (level->block - 1);

		if (!passed) {
			SWAP(level->heard, level->coming);
			level->newest =
				level->newest + 1 < level->partitions ? level->newest + 1 : 0;
			level->filled += level->filled <= level->partitions;
			level->done = 0;
		}
		while (level->done < level->step_count && level->steps[level->done].due <= passed)
			take_step(convolver, size, &level->steps[level->done++]);
	}
}

/* A tick of the input lies before `in`. */
static void add_head(float *restrict out, const float *restrict in, const struct kernel *kernel,
		     size_t frames)
{
	for (size_t tap = 0; tap < MIN(kernel->taps, TICK); tap += GROUP) {
		const float *h = kernel->head + tap, *x = in - tap - (GROUP - 1);
		const float h0 = h[0], h1 = h[1], h2 = h[2], h3 = h[3];

		for (size_t i = 0; i < frames; i++)
			out[i] += h0 * x[i + 3] + h1 * x[i + 2] + h2 * x[i + 1] + h3 * x[i];
	}
}

static void make_output(const struct convolver *convolver, unsigned int output, float *to,
			size_t frames)
{
	const struct convolver_plan *plan = &convolver->plan;
	const float *recent = convolver->recent + TICK + convolver->position % TICK;
	float sum[TICK] = { 0 };

	for (const struct level *level = convolver->levels;
	     level < convolver->levels + convolver->level_count; level++) {
		const float *heard = level->heard + output * level->block +
				     (convolver->position & (level->block - 1));

		for (size_t i = 0; i < frames; i++)
			sum[i] += heard[i];
	}
	for (const struct convolver_path *path = plan->paths; path < plan->paths + plan->path_count;
	     path++)
		if (path->output == output)
			add_head(sum, recent + 2 * TICK * path->input, path->kernel, frames);
	for (size_t i = 0; i < frames; i++)
		to[i * plan->outputs] = sum[i];
}

void convolver_process(struct convolver *convolver, float *samples, size_t frames)
{
	const unsigned int inputs = convolver->plan.inputs, outputs = convolver->plan.outputs;

	convolver->is_used = true;
	for (size_t at = 0, piece; at < frames; at += piece) {
		float *recent = convolver->recent + TICK + convolver->position % TICK;

		piece = MIN(frames - at, TICK - convolver->position % TICK);
		for (unsigned int input = 0; input < inputs; input++)
			for (size_t i = 0; i < piece; i++)
				recent[2 * TICK * input + i] = samples[(at + i) * inputs + input];
		for (unsigned int output = 0; output < outputs; output++)
			make_output(convolver, output, samples + at * outputs + output, piece);
		convolver->position += piece;
		if (convolver->position % TICK == 0)
			end_tick(convolver);
	}
}
