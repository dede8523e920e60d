// SPDX-License-Identifier: MIT
/* The gadget with its transport and its HID interface, and the host at the other end. */
#include "daemon/buttons/hid-port.h"
#include "gadget-config/gadget/udc.h"
#include "support/clock.h"
#include "tests/daemon/service/fakes/board.h"

#define MUSIC_HZ 1000

struct gadget {
	bool is_bound;
};

static struct {
	struct gadget gadget;
	struct transport transport;
	struct transport_owner *owner;
	struct keypad_driver *driver;
	struct hid_remote *remote;
	enum host_state state;
	bool is_streaming;
	struct fake_port ports[MAIN_STREAMS];
	struct probe probes[MAIN_STREAMS];
} usb;

bool host_sees_gadget(void)
{
	return usb.gadget.is_bound;
}

enum host_state host_state(void)
{
	return usb.state;
}

bool host_is_streaming(void)
{
	return usb.is_streaming;
}

void host_set_streaming(bool streaming)
{
	const struct config *config = usb.owner->context->config;

	if (streaming == usb.is_streaming)
		return;
	usb.is_streaming = streaming;
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		struct fake_port *port = &usb.ports[id];

		if (!streaming && port->probe)
			usb.owner->port_changed(usb.owner, id, NULL);
		*port = (struct fake_port){ .direction = stream_direction(id) };
		if (!streaming || !config->streams[id].present)
			continue;
		usb.probes[id] = (struct probe){ .hz = MUSIC_HZ, .amplitude = MUSIC_PEAK };
		port->probe = &usb.probes[id];
		fake_port_prepare(port, BOARD_RATE_HZ, config->streams[id].channels, false,
				  config->latency);
		usb.owner->port_changed(usb.owner, id, &port->port);
	}
}

void host_set_state(enum host_state state)
{
	host_set_streaming(false);
	usb.state = state;
	usb.owner->host_changed(usb.owner, state);
	if (!usb.driver)
		return;
	keypad_set_host(&usb.driver->keypad, state, clock_now_s());
	usb.driver->touched(usb.driver);
}

void host_write(enum unit unit, enum feature feature, unsigned int channel, int32_t value)
{
	struct control_values *values = usb.owner->context->values;
	const struct control *control = control_find(values->table, unit, feature, 0);

	if (control)
		values_set(values, control, control->channels > 1 ? channel : ALL_CHANNELS, value,
			   ORIGIN_HOST);
}

int32_t host_read(enum unit unit, enum feature feature, unsigned int channel)
{
	const struct control_values *values = usb.owner->context->values;
	const struct control *control = control_find(values->table, unit, feature, 0);

	return control ? values_get_for_host(values, control, channel) : 0;
}

void host_show_mute(bool lit)
{
	keypad_set_leds(&usb.driver->keypad, lit << CALL_LED_MUTE, 1u << CALL_LED_MUTE);
	usb.driver->touched(usb.driver);
}

bool host_write_report(const uint8_t *report, size_t bytes)
{
	if (!usb.remote || usb.state != HOST_CONNECTED)
		return false;
	usb.remote->write(usb.remote, report, bytes);
	return true;
}

bool host_read_report(uint8_t report[HID_REMOTE_BYTES])
{
	if (!usb.remote || usb.state != HOST_CONNECTED)
		return false;
	usb.remote->read(usb.remote, report);
	return true;
}

bool host_tick(void)
{
	bool wakes = false;

	usb.probes[MICROPHONE].heard.peak = 0;
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		wakes |= fake_port_run(&usb.ports[id], clock_raw_s());
	board.sent_peak = usb.probes[MICROPHONE].heard.peak;
	return wakes;
}

static void announce(struct transport *transport, const struct control *control)
{
	board.announcements += control->name[0] != 0;
}

static bool retime(struct transport *transport, struct error *error)
{
	bool was_streaming = usb.is_streaming;

	host_set_streaming(false);
	host_set_streaming(was_streaming);
	return true;
}

static void free_transport(struct transport *transport)
{
	host_set_streaming(false);
	usb.owner = NULL;
	usb.state = HOST_ABSENT;
}

static void collect(struct transport *transport)
{
}

static bool is_stuck(struct transport *transport)
{
	return false;
}

struct transport *kernel_transport_new(struct transport_owner *owner, struct gadget *gadget,
				       struct error *error)
{
	static const struct transport_ops ops = { .name = "fake",
						  .announce = announce,
						  .retime = retime,
						  .free = free_transport,
						  .collect = collect,
						  .is_stuck = is_stuck };

	usb.owner = owner;
	usb.transport.ops = &ops;
	return &usb.transport;
}

struct transport *functionfs_transport_new(struct transport_owner *owner, struct gadget *gadget,
					   bool *unpatched, struct error *error)
{
	*unpatched = false;
	return kernel_transport_new(owner, gadget, error);
}

struct hid_port *hid_port_new(struct keypad_driver *driver, const struct hid_target *target,
			      struct gadget *gadget, struct error *error)
{
	usb.driver = driver;
	usb.remote = target->config->remote == REMOTE_NONE ? NULL : target->remote;
	return (struct hid_port *)driver;
}

void hid_port_free(struct hid_port *port)
{
	usb.driver = NULL;
	usb.remote = NULL;
}

void hid_port_flush(struct hid_port *port)
{
	struct outbox *outbox = &usb.driver->keypad.outbox;
	struct report report;

	while (usb.state == HOST_CONNECTED && outbox_take(outbox, &report))
		outbox_delivered(outbox, &report);
}

struct gadget *gadget_create(const struct config *config, enum transport_kind transport,
			     const char *udc, struct error *error)
{
	return &usb.gadget;
}

void gadget_destroy(struct gadget *gadget)
{
	gadget->is_bound = false;
}

bool gadget_add_companions(struct gadget *gadget, struct error *error)
{
	return true;
}

bool gadget_bind(struct gadget *gadget, struct error *error)
{
	error_set(error, "the controller refuses the gadget");
	gadget->is_bound = !board.next_gadget_fails;
	board.next_gadget_fails = false;
	board.gadgets += gadget->is_bound;
	return gadget->is_bound;
}

bool gadget_is_bound(const struct gadget *gadget)
{
	return gadget->is_bound;
}

const char *gadget_udc(const struct gadget *gadget)
{
	return "fake";
}

bool udc_choose(char udc[TEXT_BYTES], const struct config *config, struct error *error)
{
	snprintf(udc, TEXT_BYTES, "fake");
	return true;
}

enum speed udc_speed(const char *udc)
{
	return SPEED_FULL;
}
