// SPDX-License-Identifier: MIT
/* Class 3's power domains, and how they outlast the link's own power states. */
#include <errno.h>

#include "verifier/checks/checks.h"
#include "verifier/exercise.h"

enum {
	D0,
	D1,
	D2
};

/* The host's own delay in making two requests, which the device cannot help. */
#define HOST_SLACK_US 20000

static void judge_recovery(struct run *run, const struct control *c, int64_t state)
{
	struct device *device = run->device;
	unsigned limit_us = RECOVERY_UNIT_US *
			    word_at(c->entity->descriptor, DOMAIN_RECOVERY + 2 * (state - D1));
	int64_t found;
	uint64_t start_us;

	if (!control_write(run, c, state))
		return;
	start_us = device->ops->now_us(device);
	if (!control_write(run, c, D0))
		return;
	for (bool late = false; control_read(run, c, &found) && found != D0 && !run_stopped(run);) {
		if (late) {
			fail_request(run, control_get(run, c, REQUEST_CUR, 1),
				     "expected D0 within %u us of leaving D%d, found D%d", limit_us,
				     (int)state, (int)found);
			return;
		}
		late = device->ops->now_us(device) - start_us > limit_us + HOST_SLACK_US;
	}
}

static void exercise_domain(struct run *run, const struct control *c)
{
	int64_t original;

	if (!control_read(run, c, &original))
		return;
	drain_interrupts(run);
	judge_recovery(run, c, D1);
	judge_recovery(run, c, D2);
	judge_no_interrupt(run, "change of power state");
	/* It goes up through the states, so no reading has to wait for a recovery. */
	exercise_control(run, c);
	control_restore(run, c, original);
}

void check_power_domains(struct run *run)
{
	if (controls_visit(run, POWER_DOMAIN, TOPIC_OWN, true, exercise_domain))
		note(run, "not tested: that each state draws less current, which takes a meter");
	else
		skip_test(run, "the function has no power domain");
}

static bool offers_l1(const struct descriptor *d, const void *context)
{
	(void)context;
	return descriptor_subtype(d) == USB_CAP_TYPE_EXT &&
	       FIELD(d, usb_ext_cap_descriptor, bmAttributes) & USB_LPM_SUPPORT;
}

static void judge_suspend(struct run *run, const struct control *c)
{
	int64_t original, found;
	int status;

	if (run->skipped || !control_read(run, c, &original) || !control_write(run, c, D2))
		return;
	status = run->device->ops->suspend(run->device);
	if (status == -ENOTSUP)
		skip_test(run, "this host cannot suspend the device");
	else if (status)
		fail_at(run, NULL, "expected the device back from L2, found: %s",
			outcome(status).text);
	else if (control_read(run, c, &found) && found != D2)
		fail_request(run, control_get(run, c, REQUEST_CUR, 1),
			     "expected D2 as before the suspend, found D%d", (int)found);
	control_restore(run, c, original);
}

static void judge_suspends(struct run *run)
{
	if (entity_next(run->function, NULL, POWER_DOMAIN))
		controls_visit(run, POWER_DOMAIN, TOPIC_OWN, true, judge_suspend);
	else
		note(run, "not tested: suspend, as the function has no power domain");
}

void check_link_power(struct run *run)
{
	const struct descriptor *d = run->function->configuration->descriptors;

	if (bos_has(run, offers_l1, NULL))
		judge_suspends(run);
	else if (CONFIG(d, bmAttributes) & USB_CONFIG_ATT_SELFPOWER)
		skip_test(run, "a self-powered device need not offer L1, and this one does not");
	else
		fail_at(run, d,
			"expected a bus-powered device to offer L1 in its BOS, found it does not");
}
