/* SPDX-License-Identifier: MIT */
/* From an equaliser's GraphicEQ lines to a filter. */
#ifndef DSP_CONVOLUTION_GRAPHIC_H
#define DSP_CONVOLUTION_GRAPHIC_H

#include "daemon/dsp/convolution/taps.h"
#include "descriptors/eq-config.h"

/* The sum of the channel's curves, as a filter of minimum phase. NULL if memory is short. */
struct taps *graphic_taps(const struct eq_config *eq, unsigned int channel, unsigned int rate_hz);

#endif
