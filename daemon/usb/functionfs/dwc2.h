/* SPDX-License-Identifier: MIT */
/*
 * Works around dwc2, the Raspberry Pi's controller driver, which guesses the frame of each
 * isochronous packet. These are for that driver alone. docs/controllers.md has more.
 */
#ifndef USB_DWC2_H
#define USB_DWC2_H

#include "daemon/usb/functionfs/pipe.h"

/*
 * At high speed, dwc2 takes the microframe of a stream's first interrupt for that of its packets.
 * If the interrupt was late it misses them all, until the endpoint is enabled again.
 */
bool dwc2_is_out_of_step(const struct pipe *pipe);

/*
 * When the host pauses, dwc2 fails one request and then loses count of the frames. That costs the
 * whole queue when the host goes on, or up to 2 s later, unless the endpoint is enabled again.
 */
bool dwc2_is_paused(const struct pipe *pipe);

/*
 * If an interrupt is late just as the frame counter wraps, dwc2 takes a frame that has passed for
 * one that is to come. No request ends for 2 s, and at high speed perhaps none ever again.
 */
bool dwc2_is_stalled(const struct pipe *pipe);

/*
 * At full speed, dwc2 expects feedback to be fetched in every frame, and hosts fetch it less often.
 * It then offers only a request that finds the queue empty, and only in the very next frame. So
 * this keeps one request queued, and moves our wake-ups until one comes just before the host's
 * frame.
 *
 * For a cycle that `speaker` woke: after it is refilled, and before `feedback` is.
 */
void dwc2_aim_feedback(struct pipe *feedback, struct pipe *speaker, struct batch *batch);

#endif
