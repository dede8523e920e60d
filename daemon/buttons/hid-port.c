// SPDX-License-Identifier: MIT
#include "daemon/buttons/hid-port.h"

#include <endian.h>
#include <stdlib.h>

#include "daemon/ffs/ffs.h"
#include "daemon/ffs/interrupt.h"
#include "support/clock.h"

#define INSTANCE "headset-buttons"
#define ENDPOINT (USB_DIR_IN | 1)

/*
 * Linux polls only while a program has the device open. A report that has waited this long is
 * withdrawn, or that program would be handed it whenever it came.
 */
#define PATIENCE_S 0.1

struct hid_port {
	struct keypad_driver *driver;
	struct hid_target target;
	struct ffs ffs;
	struct interrupt *interrupt;
	ev_io events;
	ev_timer patience;
	struct report report;
	bool sending, withdrawn;
	bool refused; /* The controller has failed a report; trying again at once would spin. */
};

void hid_port_flush(struct hid_port *port)
{
	struct keypad *keypad = &port->driver->keypad;
	bool has_news = keypad->outbox.count;
	uint8_t bytes[HID_REPORT_MAX_BYTES];

	if (has_news && !ev_is_active(&port->patience))
		ev_timer_again(port->driver->loop, &port->patience);
	if (port->sending || keypad->host != HOST_CONNECTED || (port->refused && !has_news) ||
	    !outbox_take(&keypad->outbox, &port->report))
		return;
	port->withdrawn = false;
	interrupt_send(port->interrupt, bytes,
		       hid_encode(port->report.id, port->report.down, bytes));
	port->sending = interrupt_is_busy(port->interrupt);
}

static void on_sent(void *context, bool delivered)
{
	struct hid_port *port = context;
	struct keypad *keypad = &port->driver->keypad;

	port->sending = false;
	port->refused = !delivered && !port->withdrawn;
	ev_timer_stop(port->driver->loop, &port->patience);
	if (delivered)
		outbox_delivered(&keypad->outbox, &port->report);
	else if (port->refused)
		keypad_drop_reports(keypad);
	else if (keypad->host != HOST_ABSENT)
		outbox_withdrawn(&keypad->outbox, &port->report);
	port->driver->touched(port->driver);
}

static void withdraw(struct hid_port *port)
{
	ev_timer_stop(port->driver->loop, &port->patience);
	port->withdrawn = true;
	interrupt_withdraw(port->interrupt);
}

static void on_impatience(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct hid_port *port = container_of(timer, struct hid_port, patience);

	(void)loop, (void)events;
	/* If it is we who were held up, the report has gone and the next ones are still good. */
	if (interrupt_collect(port->interrupt))
		return;
	withdraw(port);
	keypad_drop_reports(&port->driver->keypad);
	port->driver->touched(port->driver);
}

static void on_setup(struct hid_port *port, const struct usb_ctrlrequest *setup)
{
	uint8_t data[HID_REQUEST_MAX_BYTES];
	int length = hid_request_get(&port->target, setup, data);

	if (length != HID_REQUEST_STALL)
		ffs_reply(&port->ffs, data, length);
	else if (!hid_request_accepts(&port->target, setup))
		ffs_stall(&port->ffs, setup);
	else if (ffs_receive(&port->ffs, data, le16toh(setup->wLength)))
		hid_request_set(&port->target, setup, data, clock_now_s());
}

static void on_link_event(struct hid_port *port, unsigned int type)
{
	struct keypad *keypad = &port->driver->keypad;
	double now_s = clock_now_s();

	port->refused = false;
	/* The kernel merges events, so an ENABLE may be all that is left of a reset. */
	if (type != FUNCTIONFS_SUSPEND && type != FUNCTIONFS_RESUME)
		keypad_set_host(keypad, HOST_ABSENT, now_s);
	else if (keypad->host != HOST_ABSENT)
		keypad_set_host(keypad,
				type == FUNCTIONFS_SUSPEND ? HOST_SUSPENDED : HOST_CONNECTED,
				now_s);
	if (keypad->host != HOST_CONNECTED)
		withdraw(port);
	if (type == FUNCTIONFS_ENABLE)
		keypad_set_host(keypad, HOST_CONNECTED, now_s);
}

static void on_event(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct hid_port *port = container_of(watcher, struct hid_port, events);
	struct usb_functionfs_event event;

	(void)loop, (void)events;
	if (!ffs_next_event(&port->ffs, &event))
		return;
	if (event.type == FUNCTIONFS_SETUP)
		on_setup(port, &event.u.setup);
	else if (port->target.config->buttons.present)
		on_link_event(port, event.type);
	port->driver->touched(port->driver);
}

static bool open_instance(struct hid_port *port, struct gadget *gadget, struct error *error)
{
	const struct config *config = port->target.config;
	struct writer full_speed = { 0 }, high_speed = { 0 };

	hid_write_function(&full_speed, config, 0, ENDPOINT, SPEED_FULL);
	hid_write_function(&high_speed, config, 0, ENDPOINT, SPEED_HIGH);
	return gadget_add_functionfs(gadget, INSTANCE, EVERY_CONFIGURATION, error) &&
	       ffs_open(&port->ffs,
			&(struct ffs_params){ .instance = INSTANCE,
					      .flags = 0,
					      .full_speed = &full_speed,
					      .high_speed = &high_speed },
			error) == FFS_OPENED;
}

struct hid_port *hid_port_new(struct keypad_driver *driver, const struct hid_target *target,
			      struct gadget *gadget, struct error *error)
{
	struct hid_port *port = calloc(1, sizeof(*port));

	if (!port) {
		error_set(error, "out of memory");
		return NULL;
	}
	port->driver = driver;
	port->target = *target;
	port->interrupt = interrupt_new(driver->loop, error);
	if (!port->interrupt || !open_instance(port, gadget, error)) {
		interrupt_free(port->interrupt);
		free(port);
		return NULL;
	}
	interrupt_attach(port->interrupt, ffs_endpoint(&port->ffs, ENDPOINT));
	interrupt_watch(port->interrupt, on_sent, port);
	ev_timer_init(&port->patience, on_impatience, 0, PATIENCE_S);
	ev_io_init(&port->events, on_event, port->ffs.ep0, EV_READ);
	ev_io_start(driver->loop, &port->events);
	return port;
}

void hid_port_free(struct hid_port *port)
{
	if (!port)
		return;
	ev_io_stop(port->driver->loop, &port->events);
	ev_timer_stop(port->driver->loop, &port->patience);
	interrupt_free(port->interrupt);
	ffs_close(&port->ffs);
	free(port);
}
