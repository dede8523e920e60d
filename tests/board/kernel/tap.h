/* SPDX-License-Identifier: GPL-2.0 */
/* Time-stamped recording of the audio that crosses the USB wire and the codecs' pins. */
#ifndef VBOARD_TAP_H
#define VBOARD_TAP_H

#include <linux/ktime.h>

enum tap_point {
	TAP_USB_OUT,
	TAP_USB_IN,
	TAP_DAC,
	TAP_ADC,
	TAP_FEEDBACK
};

/* USB points carry one packet as sent; codec points carry s32 frames, the first at `when_ns`. */
struct tap_record {
	s64 when_ns;
	u32 bytes;
	u8 point;
	u8 source; /* An endpoint's address, or a card's number. */
	u16 channels; /* For USB points, the bus's number instead. */
	u32 rate; /* Codec points only. */
} __packed;

extern bool vboard_tap_enabled;
void vboard_tap(const struct tap_record *record, const void *data);

#endif
