// SPDX-License-Identifier: MIT
#include "daemon/buttons/mute.h"

void mute_init(struct mute *mute)
{
	*mute = (struct mute){ .deadline_s = NEVER_S };
}

bool mute_is_pending(const struct mute *mute)
{
	return mute->deadline_s != NEVER_S;
}

bool mute_is_on(const struct mute *mute)
{
	return mute_is_pending(mute) ? mute->verdict : mute->led || mute->control;
}

static void settle(struct mute *mute)
{
	mute->deadline_s = NEVER_S;
	if (!mute->verdict)
		mute->led = mute->control = mute->control_by_button = false;
	else if (!mute_is_on(mute))
		mute->control = mute->control_by_button = true;
}

void mute_expire(struct mute *mute, double now_s)
{
	if (now_s >= mute->deadline_s)
		settle(mute);
}

void mute_press(struct mute *mute, bool host_listens, double now_s)
{
	mute->verdict = !mute_is_on(mute);
	mute->led_answered = false;
	mute->deadline_s = now_s + MUTE_ANSWER_S;
	if (!host_listens)
		settle(mute);
}

/* An LED that was off already says nothing: apps clear their LEDs as they start. */
void mute_set_led(struct mute *mute, bool on)
{
	bool goes_off = mute->led && !on;

	mute->led = on;
	if (mute_is_pending(mute)) {
		mute->verdict = on;
		mute->led_answered = true;
	} else if (goes_off && mute->control_by_button) {
		mute->control = mute->control_by_button = false;
	}
}

void mute_set_control(struct mute *mute, bool on)
{
	if (on == mute->control)
		return;
	mute->control = on;
	mute->control_by_button = on && mute_is_pending(mute);
	if (!mute->led_answered)
		mute->verdict = on;
}

void mute_hold(struct mute *mute)
{
	*mute = (struct mute){ .led = mute->led, .control = true, .deadline_s = NEVER_S };
}

void mute_forget_host(struct mute *mute)
{
	if (mute_is_pending(mute))
		settle(mute);
	if (mute->led && !mute->control)
		mute->control = mute->control_by_button = true;
	mute->led = false;
}
