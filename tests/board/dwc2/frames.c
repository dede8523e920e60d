// SPDX-License-Identifier: GPL-2.0
/* The controller's frame counter, and the interrupts for packets that did not come in their frame.
 */
#include "bus.h"
#include "controller.h"

#define PERIODIC_PERCENT 80 /* Where in a frame it gives up, by DCFG's default. */

static u32 known_microframe;
static ktime_t known_start, token_time;
static struct hrtimer end_timer;

void wire_set_time(u32 microframe, ktime_t start, ktime_t now)
{
	known_microframe = microframe;
	known_start = start;
	token_time = now;
}

ktime_t frames_token_time(void)
{
	return token_time;
}

static u32 microframes_per_frame(void)
{
	u32 speed = (REGISTER(DSTS) & DSTS_ENUMSPD_MASK) >> DSTS_ENUMSPD_SHIFT;

	return speed == DSTS_ENUMSPD_HS ? 1 : MICROFRAMES_PER_FRAME;
}

static u32 microframe_at(ktime_t time)
{
	return known_microframe + div_s64(time - known_start, MICROFRAME_NS);
}

u32 frames_number_at(ktime_t time)
{
	return (microframe_at(time) & DSTS_SOFFN_LIMIT) / microframes_per_frame();
}

/* In the counter's last millisecond. */
bool frames_are_about_to_wrap(ktime_t time)
{
	return (microframe_at(time) & DSTS_SOFFN_LIMIT) > DSTS_SOFFN_LIMIT - MICROFRAMES_PER_FRAME;
}

/* The interrupts that would be due if this frame ended now. */
static u32 incomplete_in(u32 frame)
{
	u32 interrupts = 0;

	for (int i = 1; i < ENDPOINTS; i++) {
		if (endpoint_expects(&controller.in[i], frame))
			interrupts |= GINTSTS_INCOMPL_SOIN;
		if (endpoint_expects(&controller.out[i], frame))
			interrupts |= GINTSTS_INCOMPL_SOOUT;
	}
	return interrupts;
}

/* Sets the timer for the next frame that some endpoint waits for: this one, or one of the next two.
 */
static void watch_from(ktime_t now)
{
	u32 microframes = microframes_per_frame(), frame_ns = microframes * MICROFRAME_NS;
	s32 first = round_down(microframe_at(now), microframes) - known_microframe;
	ktime_t end = known_start + (s64)first * MICROFRAME_NS + frame_ns / 100 * PERIODIC_PERCENT;

	for (int i = 0; i < 3; i++, end += frame_ns) {
		if (end <= now || !incomplete_in(frames_number_at(end)))
			continue;
		if (!hrtimer_is_queued(&end_timer) || hrtimer_get_expires(&end_timer) != end)
			hrtimer_start(&end_timer, end, HRTIMER_MODE_ABS);
		return;
	}
}

void frames_watch_endpoints(void)
{
	watch_from(ktime_get());
}

static enum hrtimer_restart on_periodic_end(struct hrtimer *timer)
{
	ktime_t now = hrtimer_get_expires(timer);

	spin_lock(&model_lock);
	/* On another processor, the driver may just have set the timer again. */
	if (!hrtimer_is_queued(timer) && !(REGISTER(DSTS) & DSTS_SUSPSTS)) {
		REGISTER(GINTSTS) |= incomplete_in(frames_number_at(now));
		irq_line_update(now);
		/* The host's frames drift against ours, so `now` itself might count as still to
		 * come. */
		watch_from(now + NSEC_PER_USEC * 10);
	}
	spin_unlock(&model_lock);
	return HRTIMER_NORESTART;
}

void frames_init(void)
{
	hrtimer_setup(&end_timer, on_periodic_end, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
