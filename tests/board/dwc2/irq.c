// SPDX-License-Identifier: GPL-2.0
/* The controller's interrupt line, and the ways in which a board is late to answer it. */
#include <linux/delay.h>
#include <linux/irq.h>
#include <linux/irqdesc.h>
#include <linux/module.h>

#include "bus.h"
#include "controller.h"
#include "driver.h"
#include "late.h"

#define MAX_ROUNDS 100 /* Of the handler, before the line counts as stuck. */

/* Each interrupt waits for the first, and for a random time with the second as its mean. */
static uint latency_us, late_us, late_seed;
module_param(latency_us, uint, 0644);
module_param(late_us, uint, 0644);
module_param(late_seed, uint, 0644);

/* The next interrupt alone waits this long. */
static uint hold_off_us;
module_param(hold_off_us, uint, 0644);

/* The same for the next one that is raised just before the frame counter wraps. */
static uint hold_off_at_wrap_us;
module_param(hold_off_at_wrap_us, uint, 0644);

/* So many times, the interrupt for an isochronous endpoint's first token waits this long. */
static uint late_starts, late_start_us = 120;
module_param(late_starts, uint, 0644);
module_param(late_start_us, uint, 0644);

/* Before and after each request's completion, the driver waits so long on average. */
static uint dawdle_us;
module_param(dawdle_us, uint, 0644);

static uint interrupts;
module_param(interrupts, uint, 0644);

static int number;
static struct hrtimer timer;
static bool raised; /* The timer is set, or the handler is running. */
static bool masked; /* Until the handlers return. With PREEMPT_RT they are threads. */
static ktime_t held_until;

void irq_line_dawdle(void)
{
	if (dawdle_us)
		ndelay(late_draw_ns(&late_seed, dawdle_us));
}

bool irq_line_is_in_service(void)
{
	return READ_ONCE(masked);
}

void irq_line_note_stream_start(ktime_t now)
{
	if (!late_starts)
		return;
	late_starts--;
	held_until = ktime_add_us(now, late_start_us);
}

/* `now` is 0 for the present. */
void irq_line_update(ktime_t now)
{
	if (raised || !registers_want_interrupt())
		return;
	raised = true;
	now = now ?: ktime_get();
	if (hold_off_at_wrap_us && frames_are_about_to_wrap(now))
		swap(hold_off_us, hold_off_at_wrap_us);
	now = ktime_add_us(now, latency_us + hold_off_us);
	hold_off_us = 0;
	hrtimer_start(&timer, now + late_draw_ns(&late_seed, late_us), HRTIMER_MODE_ABS);
}

static enum hrtimer_restart on_timer(struct hrtimer *unused)
{
	spin_lock(&model_lock);
	if (held_until > hrtimer_get_expires(&timer)) {
		hrtimer_start(&timer, held_until, HRTIMER_MODE_ABS);
		spin_unlock(&model_lock);
		return HRTIMER_NORESTART;
	}
	for (int round = 0; !READ_ONCE(masked) && registers_want_interrupt(); round++) {
		if (WARN_ONCE(round == MAX_ROUNDS, "the dwc2 model's interrupt is stuck\n"))
			break;
		interrupts++;
		spin_unlock(&model_lock);
		generic_handle_irq_safe(number);
		spin_lock(&model_lock);
	}
	raised = false;
	spin_unlock(&model_lock);
	return HRTIMER_NORESTART;
}

static void mask(struct irq_data *unused)
{
	WRITE_ONCE(masked, true);
}

static void unmask(struct irq_data *unused)
{
	WRITE_ONCE(masked, false);
	/* The threads have ended, and the line may still be raised. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		hrtimer_start(&timer, ktime_get(), HRTIMER_MODE_ABS);
}

int irq_line_init(void)
{
	static struct irq_chip chip = { .name = "vboard", .irq_mask = mask, .irq_unmask = unmask };

	number = irq_alloc_desc_from(1, NUMA_NO_NODE);
	if (number < 0)
		return number;
	irq_set_chip_and_handler(number, &chip, handle_level_irq);
	irq_modify_status(number, IRQ_NOREQUEST | IRQ_NOAUTOEN, IRQ_NOPROBE);
	hrtimer_setup(&timer, on_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	return number;
}
