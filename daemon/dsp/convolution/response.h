/* SPDX-License-Identifier: MIT */
/* All the filters of one convolution, ready to run at one rate; and those of a configuration. */
#ifndef DSP_CONVOLUTION_RESPONSE_H
#define DSP_CONVOLUTION_RESPONSE_H

#include <stdatomic.h>

#include "daemon/dsp/convolution/convolver.h"
#include "daemon/dsp/convolution/spectrum.h"
#include "descriptors/config.h"
#include "support/error.h"

/* The left ear, the right ear and every other channel can each have their own filter. */
#define RESPONSE_KINDS (EARS + 1)

/* For virtual surround: from each of the host's channels to the left ear, and to the right. */
#define HEAD_PATHS (SURROUND_CHANNELS * EARS)

/* Once it is in use, only its count of users changes. */
struct response {
	atomic_uint users;
	unsigned int rate_hz, count;
	struct kernel *kernels[HEAD_PATHS];
	size_t taps, delay_frames; /* The most of any kernel. */
	struct spectrum spectra[RESPONSE_KINDS]; /* Of the first kernels. */
	bool is_left_out; /* It is not run. The equaliser gives its level in its place. */
	struct error why;

	/* For the loader: what it was made from, and the share of a core that it takes. */
	uint64_t names_digest, files_digest;
	double load;
};

/* One for each of the filters, which are aligned first. NULL if memory is short. */
struct response *response_new(struct taps **filters, unsigned int count);

/* Both take NULL too. The last user to let go frees it. */
struct response *response_hold(struct response *response);
void response_drop(struct response *response);

/* Each channel through its own filter or, with HEAD_PATHS of them, all channels to the two ears. */
struct convolver_plan response_plan(const struct response *response, unsigned int channels);

static inline const struct spectrum *response_spectrum(const struct response *response,
						       unsigned int channel)
{
	return &response->spectra[MIN(channel, MIN(response->count, RESPONSE_KINDS) - 1)];
}

/* Each is NULL where there is nothing to convolve. */
struct responses {
	struct response *presets[MAX_PRESETS], *microphone;
	struct response *head, *downmix; /* Virtual surround, on and off. */
	const char *problem; /* Why one of them is left out; or NULL. */
};

void responses_free(struct responses *responses);

/* The microphone's, or that of one of the speaker's presets. */
static inline struct response *config_response(const struct config *config, enum stream_id id,
					       unsigned int preset)
{
	if (!config->responses)
		return NULL;
	return id == MICROPHONE ? config->responses->microphone :
				  config->responses->presets[preset];
}

#endif
