// SPDX-License-Identifier: GPL-2.0
/* What silicon would suffer in silence, and the model complains of in the kernel's log. */
#include <linux/module.h>

#include "controller.h"
#include "driver.h"

/* Writes to a gated controller that the gadget could not yet know of. These are only counted. */
static uint writes_as_the_clock_stopped;
module_param(writes_as_the_clock_stopped, uint, 0644);

/*
 * If a queue has run dry and the interrupt is late, the driver itself gives back a request that it
 * has armed. No gadget can prevent that, so such packets too are only counted.
 */
static uint packets_after_their_miss;
module_param(packets_after_their_miss, uint, 0644);

static void complain(const struct endpoint *endpoint, const char *what)
{
	bool in = endpoint < controller.in + ENDPOINTS;

	pr_err_ratelimited("dwc2 model: ep%td%s %s\n",
			   endpoint - (in ? controller.in : controller.out), in ? "in" : "out",
			   what);
}

static bool is_control(const struct endpoint *endpoint)
{
	return endpoint == controller.in || endpoint == controller.out;
}

/* The driver itself disconnects and cleans up with the clock gated, whatever the gadget does. */
static void check_clock(const struct endpoint *endpoint)
{
	if (!(REGISTER(PCGCTL) & PCGCTL_GATEHCLK) || REGISTER(DCTL) & DCTL_SFTDISCON)
		return;
	if (irq_line_is_in_service())
		writes_as_the_clock_stopped++;
	else
		complain(endpoint, "had a register written while its clock was gated");
}

void misuse_check_write(struct endpoint *endpoint, u32 offset, u32 value)
{
	if (is_control(endpoint))
		return;
	check_clock(endpoint);
	if (offset == DIEPDMA(0))
		endpoint->buffer = BUFFER_MAPPED;
	if (offset != DIEPCTL(0))
		return;
	if (value & DXEPCTL_USBACTEP && !endpoint->is_enabled && endpoint->control & DXEPCTL_EPENA)
		complain(endpoint, "was enabled while armed");
	endpoint->is_enabled = value & DXEPCTL_USBACTEP;
}

bool misuse_check_dma(const struct endpoint *endpoint)
{
	if (endpoint->buffer == BUFFER_TAKEN_BACK)
		complain(endpoint, "was left armed with a buffer that had been taken back");
	packets_after_their_miss += endpoint->buffer == BUFFER_GIVEN_UP;
	return endpoint->buffer == BUFFER_MAPPED;
}

void misuse_note_unmapped(u32 address, int status)
{
	bool taken = status == -ESHUTDOWN || status == -ECONNRESET;
	unsigned long flags;

	spin_lock_irqsave(&model_lock, flags);
	for (int i = 0; i < 2 * ENDPOINTS; i++) {
		struct endpoint *endpoint = &(i % 2 ? controller.in : controller.out)[i / 2];

		/* A buffer that the driver gave up while armed may be queued again meanwhile. */
		if (!is_control(endpoint) && endpoint->address == address &&
		    endpoint->buffer == BUFFER_MAPPED)
			endpoint->buffer = taken ? BUFFER_TAKEN_BACK : BUFFER_GIVEN_UP;
	}
	spin_unlock_irqrestore(&model_lock, flags);
}
