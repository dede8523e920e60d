// SPDX-License-Identifier: GPL-2.0
/* The controller as the driver sees it, and what the state of the bus does to that. */
#include <linux/string.h>

#include "controller.h"
#include "driver.h"

#define ENDPOINT_STRIDE (DIEPCTL(1) - DIEPCTL(0))
#define CONTROL_COMMANDS \
	(DXEPCTL_EPDIS | DXEPCTL_SETODDFR | DXEPCTL_SETEVENFR | DXEPCTL_SNAK | DXEPCTL_CNAK)
#define CONTROL_STATE (DXEPCTL_EPENA | DXEPCTL_NAKSTS | DXEPCTL_EOFRNUM)
#define DCTL_COMMANDS (DCTL_SGOUTNAK | DCTL_CGOUTNAK | DCTL_SGNPINNAK | DCTL_CGNPINNAK)

DEFINE_SPINLOCK(model_lock);
struct controller controller;

void registers_init(void)
{
	REGISTER(GSNPSID) = 0x4f54280a;
	REGISTER(GHWCFG2) = 0x228ddd50;
	REGISTER(GHWCFG3) = 0x0ff000e8;
	REGISTER(GHWCFG4) = 0x1ff00020;
	REGISTER(GRXFSIZ) = 4096;
	REGISTER(GNPTXFSIZ) = 32 << FIFOSIZE_DEPTH_SHIFT;
	for (int fifo = 1; fifo < ENDPOINTS; fifo++)
		REGISTER(DPTXFSIZN(fifo)) = 512 << FIFOSIZE_DEPTH_SHIFT;
	REGISTER(DCTL) = DCTL_SFTDISCON;
}

/* DAINT */
static u32 endpoints_wanting_interrupt(void)
{
	u32 bits = 0;

	for (int i = 0; i < ENDPOINTS; i++) {
		if (controller.in[i].interrupts & REGISTER(DIEPMSK))
			bits |= DAINT_INEP(i);
		if (controller.out[i].interrupts & REGISTER(DOEPMSK))
			bits |= DAINT_OUTEP(i);
	}
	return bits;
}

/* GINTSTS */
static u32 interrupt_status(void)
{
	u32 endpoints = endpoints_wanting_interrupt() & REGISTER(DAINTMSK);

	return REGISTER(GINTSTS) | (endpoints & 0xffff ? GINTSTS_IEPINT : 0) |
	       (endpoints >> DAINT_OUTEP_SHIFT ? GINTSTS_OEPINT : 0) |
	       (REGISTER(DCTL) & DCTL_GOUTNAKSTS ? GINTSTS_GOUTNAKEFF : 0);
}

bool registers_want_interrupt(void)
{
	return REGISTER(GAHBCFG) & GAHBCFG_GLBL_INTR_EN && interrupt_status() & REGISTER(GINTMSK);
}

/* If the register is an endpoint's, changes the offset to that of IN endpoint 0's. */
static struct endpoint *endpoint_at(u32 *offset)
{
	bool out = *offset >= DOEPCTL0;
	u32 number = (*offset - (out ? DOEPCTL0 : DIEPCTL0)) / ENDPOINT_STRIDE;

	if (number >= ENDPOINTS)
		return NULL;
	*offset = DIEPCTL0 + *offset % ENDPOINT_STRIDE;
	return &(out ? controller.out : controller.in)[number];
}

static u32 read_endpoint(const struct endpoint *endpoint, u32 offset)
{
	switch (offset) {
	case DIEPCTL(0):
		return endpoint->control;
	case DIEPINT(0):
		return endpoint->interrupts;
	case DIEPTSIZ(0):
		return endpoint->size;
	case DIEPDMA(0):
		return endpoint->address;
	default: /* DTXFSTS: all of the FIFO is free. */
		return 512;
	}
}

static u32 read_global(u32 offset)
{
	switch (offset) {
	case GOTGCTL:
		return REGISTER(GOTGCTL) | GOTGCTL_CONID_B | GOTGCTL_BSESVLD;
	case GRSTCTL:
		return GRSTCTL_AHBIDLE;
	case GINTSTS:
		return interrupt_status();
	case DAINT:
		return endpoints_wanting_interrupt();
	case DSTS:
		return REGISTER(DSTS) | DSTS_SOFFN(frames_number_at(ktime_get()));
	default:
		return REGISTER(offset);
	}
}

u32 registers_read(u32 offset)
{
	struct endpoint *endpoint = endpoint_at(&offset);
	unsigned long flags;
	u32 value;

	if (WARN_ON_ONCE(offset >= sizeof(controller.plain)))
		return 0;
	spin_lock_irqsave(&model_lock, flags);
	value = endpoint ? read_endpoint(endpoint, offset) : read_global(offset);
	spin_unlock_irqrestore(&model_lock, flags);
	return value;
}

static void write_control(struct endpoint *endpoint, u32 value)
{
	bool in = endpoint < controller.in + ENDPOINTS;
	/* Writing 0 does not disable an endpoint: only EPDIS and the end of a transfer do. */
	u32 state = (endpoint->control & CONTROL_STATE) | (value & DXEPCTL_EPENA);

	if (value & DXEPCTL_SETEVENFR)
		state &= ~DXEPCTL_EOFRNUM;
	if (value & DXEPCTL_SETODDFR)
		state |= DXEPCTL_EOFRNUM;
	if (value & DXEPCTL_CNAK)
		state &= ~DXEPCTL_NAKSTS;
	if (value & DXEPCTL_SNAK) {
		state |= DXEPCTL_NAKSTS;
		endpoint->interrupts |= in ? DXEPINT_INEPNAKEFF : 0;
	}
	if (value & DXEPCTL_EPDIS) {
		state &= ~DXEPCTL_EPENA;
		endpoint->interrupts |= DXEPINT_EPDISBLD;
	}
	if (!(value & DXEPCTL_USBACTEP))
		endpoint->has_had_token = false;
	/* Endpoint 0 is always active, and only a SETUP ends its stall. */
	if (endpoint == controller.in || endpoint == controller.out)
		state |= DXEPCTL_USBACTEP | (endpoint->control & DXEPCTL_STALL);
	endpoint->control = (value & ~(CONTROL_COMMANDS | CONTROL_STATE)) | state;

	if (endpoint_is_isochronous(endpoint))
		frames_watch_endpoints();
	tokens_deliver_setup();
}

static void write_endpoint(struct endpoint *endpoint, u32 offset, u32 value)
{
	misuse_check_write(endpoint, offset, value);
	if (offset == DIEPCTL(0))
		write_control(endpoint, value);
	else if (offset == DIEPINT(0))
		endpoint->interrupts &= ~value;
	else if (offset == DIEPTSIZ(0))
		endpoint->size = value;
	else if (offset == DIEPDMA(0))
		endpoint->address = value;
}

static void reset_core(void)
{
	memset(controller.in, 0, sizeof(controller.in));
	memset(controller.out, 0, sizeof(controller.out));
	controller.has_setup = false;
	REGISTER(GINTSTS) = REGISTER(GINTMSK) = REGISTER(DAINTMSK) = 0;
	REGISTER(DCTL) &= DCTL_SFTDISCON;
}

static void write_device_control(u32 value)
{
	bool out_nak = (value & DCTL_SGOUTNAK) ||
		       (REGISTER(DCTL) & DCTL_GOUTNAKSTS && !(value & DCTL_CGOUTNAK));

	controller.was_disconnected |= value & DCTL_SFTDISCON;
	REGISTER(DCTL) =
		(value & ~(DCTL_COMMANDS | DCTL_GOUTNAKSTS)) | (out_nak ? DCTL_GOUTNAKSTS : 0);
}

static void write_global(u32 offset, u32 value)
{
	if (offset == GRSTCTL && value & GRSTCTL_CSFTRST)
		reset_core();
	else if (offset == GINTSTS || offset == GOTGINT)
		REGISTER(offset) &= ~value;
	else if (offset == DCTL)
		write_device_control(value);
	else
		REGISTER(offset) = value;
}

void registers_write(u32 offset, u32 value)
{
	struct endpoint *endpoint = endpoint_at(&offset);
	unsigned long flags;

	if (WARN_ON_ONCE(offset >= sizeof(controller.plain)))
		return;
	spin_lock_irqsave(&model_lock, flags);
	if (endpoint)
		write_endpoint(endpoint, offset, value);
	else
		write_global(offset, value);
	irq_line_update(0);
	spin_unlock_irqrestore(&model_lock, flags);
}

bool wire_is_pulled_up(void)
{
	bool was_disconnected = controller.was_disconnected;

	controller.was_disconnected = REGISTER(DCTL) & DCTL_SFTDISCON;
	return !was_disconnected;
}

static void signal_link_event(u32 interrupts)
{
	REGISTER(GINTSTS) |= interrupts;
	irq_line_update(0);
}

void wire_begin_reset(void)
{
	bool suspended = REGISTER(DSTS) & DSTS_SUSPSTS;

	for (int i = 1; i < ENDPOINTS; i++) {
		controller.in[i].control &= ~DXEPCTL_USBACTEP;
		controller.out[i].control &= ~DXEPCTL_USBACTEP;
	}
	controller.has_setup = false;
	REGISTER(DSTS) &= ~DSTS_SUSPSTS;
	signal_link_event(GINTSTS_USBRST | (suspended ? GINTSTS_RESETDET : 0));
}

enum usb_device_speed wire_end_reset(enum usb_device_speed port_speed)
{
	bool high = port_speed == USB_SPEED_HIGH &&
		    (REGISTER(DCFG) & DCFG_DEVSPD_MASK) == DCFG_DEVSPD_HS;

	REGISTER(DSTS) = (high ? DSTS_ENUMSPD_HS : DSTS_ENUMSPD_FS) << DSTS_ENUMSPD_SHIFT;
	signal_link_event(GINTSTS_ENUMDONE);
	return high ? USB_SPEED_HIGH : USB_SPEED_FULL;
}

void wire_suspend(void)
{
	REGISTER(DSTS) |= DSTS_SUSPSTS;
	signal_link_event(GINTSTS_ERLYSUSP | GINTSTS_USBSUSP);
}

void wire_resume(void)
{
	REGISTER(DSTS) &= ~DSTS_SUSPSTS;
	signal_link_event(GINTSTS_WKUPINT);
}
