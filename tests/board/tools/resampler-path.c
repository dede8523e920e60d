// SPDX-License-Identifier: MIT
/* Prints which of its filters the daemon's resampler chooses on this processor. */
#include <stdio.h>

#include "daemon/dsp/resampler/kernel.h"

int main(void)
{
	return puts(resampler_kernel_find(RESAMPLER_BEST)->name) < 0;
}
