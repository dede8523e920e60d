/* SPDX-License-Identifier: MIT */
/* One interface to our resampler and its peers, on interleaved floats at a variable ratio. */
#ifndef BENCH_RESAMPLER_ENGINE_H
#define BENCH_RESAMPLER_ENGINE_H

#include <stddef.h>

/* Every engine has room for this many output frames in each call. */
#define ENGINE_MAX_FRAMES 8192

struct engine_setup {
	unsigned int channels, in_rate_hz, out_rate_hz;
	int trim_ppm;
};

struct engine {
	const char *name;
	int quality, path; /* In the library's own terms. */
	/* NULL on failure. */
	void *(*open)(const struct engine *engine, const struct engine_setup *setup);
	/* Takes all of the input, and returns how many frames it made. */
	size_t (*process)(void *handle, const float *in, size_t frames, float *out);
	void (*close)(void *handle);
};

static inline double engine_step(const struct engine_setup *setup)
{
	return (1 + setup->trim_ppm * 1e-6) * setup->in_rate_hz / setup->out_rate_hz;
}

#define FUNCTIONS(prefix) prefix##_open, prefix##_process, prefix##_close

/* Each driver has its own. The last has no name. */
extern const struct engine engines[];

void *ours_open(const struct engine *engine, const struct engine_setup *setup);
size_t ours_process(void *handle, const float *in, size_t frames, float *out);
void ours_close(void *handle);

void *zita_open(const struct engine *engine, const struct engine_setup *setup);
size_t zita_process(void *handle, const float *in, size_t frames, float *out);
void zita_close(void *handle);

#endif
