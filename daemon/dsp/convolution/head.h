/* SPDX-License-Identifier: MIT */
/*
 * Virtual surround's filters: what each ear hears of each loudspeaker of 7.1. They are in the order
 * of the host's channels, the left ear first. Each function returns false if memory is short, and
 * leaves the filters for the caller to free.
 */
#ifndef DSP_CONVOLUTION_HEAD_H
#define DSP_CONVOLUTION_HEAD_H

#include "daemon/dsp/convolution/response.h"

enum loudspeaker {
	FRONT_LEFT,
	FRONT_RIGHT,
	FRONT_CENTRE,
	SUBWOOFER, /* It has no direction, and no filters until head_finish. */
	REAR_LEFT,
	REAR_RIGHT,
	SIDE_LEFT,
	SIDE_RIGHT
};

/*
 * A measured head colours every direction alike with its ear canals and the loudspeaker that was
 * used. The listener has ear canals too, so this takes the common part out. The differences between
 * the ears and between the directions stay.
 */
bool head_equalize(struct taps *filters[HEAD_PATHS]);

/* Makes the front pair about as loud as plain stereo, and adds the subwoofer. */
bool head_finish(struct taps *filters[HEAD_PATHS]);

/* Only gains: each channel on its own side, and the front pair as it is. */
bool head_make_downmix(struct taps *filters[HEAD_PATHS], unsigned int rate_hz);

#endif
