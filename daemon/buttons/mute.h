/* SPDX-License-Identifier: MIT */
/*
 * Who has muted the microphone. The host learns of a press only as "toggle". A call app answers
 * with its Mute LED, a desktop by flipping the audio function's mute control, and many hosts not at
 * all. Were we to flip that control too, a desktop would flip it back.
 *
 * So a press takes effect on the audio at once, but leaves the control alone while the host may
 * answer. An answer overrules the press, and the LED overrules the control. Then the control is
 * brought into line, if it still has to be.
 */
#ifndef BUTTONS_MUTE_H
#define BUTTONS_MUTE_H

#include "daemon/buttons/gestures.h"

#define MUTE_ANSWER_S 0.5

struct mute {
	bool led;
	bool control; /* What microphone.mute is, or is now to be set to. */
	bool control_by_button; /* And not by a mixer, whose mute an app's LED must not undo. */

	/* While the host may answer. */
	double deadline_s;
	bool verdict, led_answered;
};

void mute_init(struct mute *mute);
bool mute_is_on(const struct mute *mute);
bool mute_is_pending(const struct mute *mute);

void mute_press(struct mute *mute, bool host_listens, double now_s);
void mute_set_led(struct mute *mute, bool on);
void mute_set_control(struct mute *mute, bool on);
void mute_expire(struct mute *mute, double now_s);

/* A switch holds it on, so no press and no LED counts. */
void mute_hold(struct mute *mute);

/* The host has gone, and its LED with it. The control takes over a mute that the LED held. */
void mute_forget_host(struct mute *mute);

#endif
