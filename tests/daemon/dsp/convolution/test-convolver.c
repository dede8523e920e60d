// SPDX-License-Identifier: MIT
/* The convolver against the sum that defines convolution. */
#include "daemon/dsp/convolution/convolver.h"
#include "tests/lib/signals.h"
#include "tests/lib/unit.h"

#define RATE 48000
#define CHECKS 150 /* Frames that are compared, since each takes a whole sum. */

/* Its energy is about 1, however long it is. */
static struct taps *random_taps(size_t count, uint32_t *seed)
{
	struct taps *taps = taps_new(count, RATE);

	noise_fill(taps->samples, count, sqrtf(3.0f / (float)count), seed);
	return taps;
}

static void process_in_pieces(struct convolver *convolver, const struct convolver_plan *plan,
			      const float *in, float *out, size_t frames, uint32_t *seed)
{
	float piece[700 * 3];

	for (size_t at = 0, count; at < frames; at += count) {
		count = noise_next(seed) / 256 % 700 + 1;
		count = MIN(count, frames - at);
		memcpy(piece, in + at * plan->inputs, count * plan->inputs * sizeof(float));
		convolver_process(convolver, piece, count);
		memcpy(out + at * plan->outputs, piece, count * plan->outputs * sizeof(float));
	}
}

static double exact_sum(const struct convolver_plan *plan, struct taps *const *filters,
			const float *in, size_t frame, unsigned int output)
{
	double sum = 0;

	for (unsigned int path = 0; path < plan->path_count; path++)
		for (size_t tap = 0; plan->paths[path].output == output &&
				     tap < MIN(filters[path]->count, frame + 1);
		     tap++)
			sum += (double)filters[path]->samples[tap] *
			       in[(frame - tap) * plan->inputs + plan->paths[path].input];
	return sum;
}

/* The second round follows a reset, and so must know nothing of the first. */
static double worst_error_db(struct convolver_plan plan, const size_t *lengths)
{
	const size_t frames = lengths[0] + 3 * CONVOLVER_PERIOD_FRAMES + 77;
	float *in = malloc(frames * plan.inputs * sizeof(float));
	float *out = malloc(frames * plan.outputs * sizeof(float));
	struct taps *filters[CONVOLVER_MAX_PATHS];
	struct convolver *convolver;
	uint32_t seed = lengths[0];
	double worst = 0;

	for (unsigned int path = 0; path < plan.path_count; path++) {
		filters[path] = random_taps(lengths[path], &seed);
		plan.paths[path].kernel = kernel_new(filters[path]);
	}
	convolver = convolver_new(&plan);
	for (int round = 0; round < 2; round++) {
		noise_fill(in, frames * plan.inputs, 0.5f, &seed);
		process_in_pieces(convolver, &plan, in, out, frames, &seed);
		for (size_t i = 0; i < CHECKS; i++) {
			const size_t frame = i < 10 ? i : noise_next(&seed) / 256 % frames;
			const unsigned int output = i % plan.outputs;

			worst = fmax(worst, fabs(out[frame * plan.outputs + output] -
						 exact_sum(&plan, filters, in, frame, output)));
		}
		convolver_reset(convolver);
	}
	convolver_free(convolver);
	for (unsigned int path = 0; path < plan.path_count; path++) {
		free((void *)plan.paths[path].kernel);
		free(filters[path]);
	}
	free(in);
	free(out);
	return to_db(worst);
}

static void every_length_is_exact_and_has_no_delay(void **state)
{
	static const size_t lengths[] = { 1, 5, 64, 65, 129, 512, 513, 4096, 4097, 9000, 65536 };
	const struct convolver_plan plan = { 1, 1, 1 };

	for (size_t i = 0; i < COUNT(lengths); i++) {
		const double error_db = worst_error_db(plan, &lengths[i]);

		print_message("%zu taps: %.0f dBFS\n", lengths[i], error_db);
		assert_below(error_db, -100);
	}
}

static void each_output_is_the_sum_of_its_paths(void **state)
{
	const struct convolver_plan plan = { 3, 2, 4, { { 0, 0 }, { 1, 1 }, { 2, 0 }, { 0, 1 } } };

	assert_below(worst_error_db(plan, (size_t[]){ 7000, 600, 3, 100 }), -100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_length_is_exact_and_has_no_delay),
		cmocka_unit_test(each_output_is_the_sum_of_its_paths),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
