// SPDX-License-Identifier: GPL-2.0
/* The host's port: plugging, reset, suspend and resume, with USB's timing. */
#include <linux/module.h>

#include "host.h"
#include "wire.h"

#define RESET_MS 50
#define RESUME_MS 20
#define SUSPEND_MS 3 /* Without frames, before a device counts the bus as suspended. */

/* As on a board that cannot sense VBUS, a replug shows as a suspend, then a reset. */
static bool cable = true;
module_param(cable, bool, 0644);
/* Frames stop and the gadget is suspended, whatever the host's drivers are doing. */
static bool asleep;
module_param(asleep, bool, 0644);
/* Whether the port can do high speed. It counts from the next reset. */
static bool high_speed = true;
module_param(high_speed, bool, 0644);

static u16 status, changes;
static bool told_to_resume;
static unsigned int reset_left_ms, resume_left_ms, idle_ms;

static void follow_plug(void)
{
	bool connected = wire_is_pulled_up() && cable && status & USB_PORT_STAT_POWER;

	if (connected == !!(status & USB_PORT_STAT_CONNECTION))
		return;
	status = (status & USB_PORT_STAT_POWER) | (connected ? USB_PORT_STAT_CONNECTION : 0);
	changes |= USB_PORT_STAT_C_CONNECTION;
	told_to_resume = false;
}

static void follow_reset(void)
{
	if (!(status & USB_PORT_STAT_RESET) || --reset_left_ms)
		return;
	status ^= USB_PORT_STAT_RESET | USB_PORT_STAT_ENABLE;
	changes |= USB_PORT_STAT_C_RESET;
	if (wire_end_reset(high_speed ? USB_SPEED_HIGH : USB_SPEED_FULL) == USB_SPEED_HIGH)
		status |= USB_PORT_STAT_HIGH_SPEED;
}

static void follow_sleep(void)
{
	if (status & USB_PORT_STAT_RESET)
		return;
	if (!(status & USB_PORT_STAT_ENABLE) || asleep ||
	    (status & USB_PORT_STAT_SUSPEND && !told_to_resume)) {
		if (idle_ms < SUSPEND_MS && ++idle_ms == SUSPEND_MS)
			wire_suspend();
		return;
	}
	if (idle_ms == SUSPEND_MS) {
		wire_resume();
		resume_left_ms = RESUME_MS;
	}
	idle_ms = 0;
	if (resume_left_ms && --resume_left_ms)
		return;
	if (told_to_resume) {
		told_to_resume = false;
		status &= ~USB_PORT_STAT_SUSPEND;
		changes |= USB_PORT_STAT_C_SUSPEND;
	}
}

bool root_hub_tick(void)
{
	follow_plug();
	follow_reset();
	follow_sleep();
	return changes;
}

enum port_state root_hub_port_state(void)
{
	if (!(status & USB_PORT_STAT_ENABLE))
		return PORT_DEAD;
	if (status & USB_PORT_STAT_SUSPEND || idle_ms || resume_left_ms)
		return PORT_QUIET;
	return status & USB_PORT_STAT_HIGH_SPEED ? PORT_HIGH_SPEED : PORT_FULL_SPEED;
}

int root_hub_status(struct usb_hcd *hcd, char *changed_ports)
{
	*changed_ports = READ_ONCE(changes) ? BIT(1) : 0;
	return !!*changed_ports;
}

static void set_feature(u16 feature)
{
	if (feature == USB_PORT_FEAT_POWER) {
		status |= USB_PORT_STAT_POWER;
	} else if (feature == USB_PORT_FEAT_SUSPEND && status & USB_PORT_STAT_ENABLE) {
		status |= USB_PORT_STAT_SUSPEND;
	} else if (feature == USB_PORT_FEAT_RESET && status & USB_PORT_STAT_CONNECTION) {
		status = USB_PORT_STAT_POWER | USB_PORT_STAT_CONNECTION | USB_PORT_STAT_RESET;
		reset_left_ms = RESET_MS;
		resume_left_ms = idle_ms = 0;
		told_to_resume = false;
		wire_begin_reset();
	}
}

static void clear_feature(u16 feature)
{
	if (feature == USB_PORT_FEAT_SUSPEND)
		told_to_resume = status & USB_PORT_STAT_SUSPEND;
	else if (feature == USB_PORT_FEAT_POWER)
		status &= ~USB_PORT_STAT_POWER;
	else if (feature == USB_PORT_FEAT_ENABLE)
		status &= ~(USB_PORT_STAT_ENABLE | USB_PORT_STAT_SUSPEND);
	else if (feature >= USB_PORT_FEAT_C_CONNECTION && feature <= USB_PORT_FEAT_C_RESET)
		changes &= ~BIT(feature - USB_PORT_FEAT_C_CONNECTION);
}

/* usbcore's buffer has room for any of the answers, and it cuts them to `length` itself. */
int root_hub_control(struct usb_hcd *hcd, u16 request, u16 value, u16 index, char *data, u16 length)
{
	static const struct usb_hub_descriptor descriptor = {
		.bDescLength = USB_DT_HUB_NONVAR_SIZE + 2,
		.bDescriptorType = USB_DT_HUB,
		.bNbrPorts = 1,
		.wHubCharacteristics = cpu_to_le16(HUB_CHAR_INDV_PORT_LPSM),
		.u.hs.DeviceRemovable = { 0, 0xff },
	};
	__le16 *words = (__le16 *)data;
	unsigned long flags;
	int result = 0;

	spin_lock_irqsave(&model_lock, flags);
	if (request == GetHubDescriptor) {
		memcpy(data, &descriptor, descriptor.bDescLength);
	} else if (request == GetHubStatus) {
		words[0] = words[1] = 0;
	} else if (request == GetPortStatus) {
		words[0] = cpu_to_le16(status);
		words[1] = cpu_to_le16(changes);
	} else if (request == SetPortFeature) {
		set_feature(value);
	} else if (request == ClearPortFeature) {
		clear_feature(value);
	} else {
		result = -EPIPE;
	}
	spin_unlock_irqrestore(&model_lock, flags);
	return result;
}
