// SPDX-License-Identifier: MIT
#include "daemon/dsp/convolution/response.h"

#include <stdlib.h>

_Static_assert(HEAD_PATHS <= CONVOLVER_MAX_PATHS && MAX_CHANNELS <= CONVOLVER_MAX_PATHS,
	       "a convolver has a path for each");

struct response *response_new(struct taps **filters, unsigned int count)
{
	struct response *response =
		taps_align(filters, count) ? calloc(1, sizeof(*response)) : NULL;

	if (!response)
		return NULL;
	response->users = 1;
	response->count = count;
	for (unsigned int i = 0; i < count; i++) {
		response->rate_hz = filters[i]->rate_hz;
		response->delay_frames = filters[i]->lead;
		response->taps = MAX(response->taps, filters[i]->count);
		response->kernels[i] = kernel_new(filters[i]);
		if (!response->kernels[i] ||
		    (i < RESPONSE_KINDS && !spectrum_measure(&response->spectra[i], filters[i]))) {
			response_drop(response);
			return NULL;
		}
	}
	return response;
}

struct response *response_hold(struct response *response)
{
	if (response)
		atomic_fetch_add(&response->users, 1);
	return response;
}

void response_drop(struct response *response)
{
	if (!response || atomic_fetch_sub(&response->users, 1) > 1)
		return;
	for (unsigned int i = 0; i < response->count; i++)
		free(response->kernels[i]);
	free(response);
}

struct convolver_plan response_plan(const struct response *response, unsigned int channels)
{
	const bool is_head = response->count == HEAD_PATHS;
	struct convolver_plan plan = { .inputs = channels,
				       .outputs = is_head ? EARS : channels,
				       .path_count = is_head ? HEAD_PATHS : channels };

	for (unsigned int i = 0; i < plan.path_count; i++)
		plan.paths[i] = (struct convolver_path){
			.input = is_head ? i / EARS : i,
			.output = is_head ? i % EARS : i,
			.kernel = response->kernels[MIN(i, response->count - 1)],
		};
	return plan;
}

void responses_free(struct responses *responses)
{
	if (!responses)
		return;
	for (unsigned int i = 0; i < MAX_PRESETS; i++)
		response_drop(responses->presets[i]);
	response_drop(responses->microphone);
	response_drop(responses->head);
	response_drop(responses->downmix);
	free(responses);
}
