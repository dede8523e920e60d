// SPDX-License-Identifier: MIT
#include "daemon/buttons/buttons.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/buttons/inputs.h"
#include "daemon/buttons/leds.h"
#include "support/clock.h"
#include "support/spelling.h"

struct buttons {
	struct keypad_driver driver;
	struct keypad_owner owner;
	const struct context *context;
	struct control_listener listener;
	const struct control *override, *ringing;
	const struct control *mute, *volume; /* Either may be NULL. */
	struct hid_port *port;
	struct inputs *inputs;
	struct leds leds;
	ev_timer deadline;
	unsigned int call; /* As last shown. */
	bool latched[MAX_CONTROLS]; /* As last applied. */
};

static int32_t value_of(const struct buttons *buttons, const struct control *control)
{
	return control ? values_get(buttons->context->values, control, ALL_CHANNELS) : 0;
}

static struct json_object *describe_call(struct json_object *object, unsigned int call)
{
	static const char *const keys[CALL_LEDS] = { "muted", "off_hook", "ringing", "on_hold" };

	for (enum led led = 0; led < CALL_LEDS; led++)
		json_object_object_add(object, keys[led], json_object_new_boolean(call >> led & 1));
	return object;
}

struct json_object *buttons_describe_call(const struct buttons *buttons)
{
	return buttons ? describe_call(json_object_new_object(), buttons->call) : NULL;
}

struct json_object *buttons_call_event(const struct buttons *buttons)
{
	return describe_call(protocol_event("call"), buttons->call);
}

static void change(struct buttons *buttons, const struct control *control, int32_t value)
{
	if (control && value != value_of(buttons, control))
		values_set(buttons->context->values, control, ALL_CHANNELS, value, ORIGIN_BUTTON);
}

static bool is_latched(const struct buttons *buttons, const struct control *control)
{
	const struct bindings *keys = &buttons->context->config->buttons.keys;

	for (unsigned int i = 0; control && i < keys->count; i++)
		if (buttons->driver.keypad.latched >> i & 1 &&
		    spelling_equal(binding_latch(keys, i)->control, control->name))
			return true;
	return false;
}

/* A latch holds its control on against anyone. It turns it off only as it lets go. */
static void follow_latches(struct buttons *buttons)
{
	const struct control_table *table = buttons->context->values->table;

	for (const struct control *control = table->rows; control < table->rows + table->count;
	     control++) {
		bool was_latched = buttons->latched[control->id];

		buttons->latched[control->id] = is_latched(buttons, control);
		if (was_latched || buttons->latched[control->id])
			change(buttons, control, buttons->latched[control->id]);
	}
}

static void update_controls(struct buttons *buttons)
{
	const struct keypad *keypad = &buttons->driver.keypad;
	const struct mute *mute = &keypad->mute;
	unsigned int ring_and_hook = 1u << CALL_LED_RING | 1u << CALL_LED_OFF_HOOK;
	enum mute_override override = OVERRIDE_NONE;

	if (mute_is_pending(mute) || mute->led)
		override = mute_is_on(mute) ? OVERRIDE_CLOSED : OVERRIDE_OPEN;
	if (is_latched(buttons, buttons->mute))
		override = OVERRIDE_CLOSED;
	/* The mute first, so that the microphone is not open between the two steps. */
	change(buttons, buttons->mute, mute->control || is_latched(buttons, buttons->mute));
	follow_latches(buttons);
	change(buttons, buttons->override, override);
	/* A second call is not rung into the ear of someone who is talking. */
	change(buttons, buttons->ringing,
	       (keypad->host_leds & ring_and_hook) == 1u << CALL_LED_RING);
}

static void show_leds(struct buttons *buttons)
{
	leds_show(&buttons->leds,
		  buttons->call | (unsigned int)values_get_feature(buttons->context->values,
								   UNIT_MICROPHONE, FEATURE_LIVE)
					  << LED_LIVE);
}

static void show_call(struct buttons *buttons)
{
	unsigned int call = keypad_call(&buttons->driver.keypad) |
			    (unsigned int)is_latched(buttons, buttons->mute) << CALL_LED_MUTE;

	if (call == buttons->call)
		return;
	buttons->call = call;
	show_leds(buttons);
	context_publish(buttons->context, buttons_call_event(buttons));
}

static void on_touched(struct keypad_driver *driver)
{
	struct buttons *buttons = container_of(driver, struct buttons, driver);
	double deadline_s = keypad_deadline_s(&driver->keypad);

	if (buttons->port)
		hid_port_flush(buttons->port);
	update_controls(buttons);
	show_call(buttons);
	ev_timer_stop(driver->loop, &buttons->deadline);
	if (deadline_s != NEVER_S)
		timer_fire_in(driver->loop, &buttons->deadline, deadline_s - clock_now_s());
}

static void on_deadline(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct buttons *buttons = container_of(timer, struct buttons, deadline);

	(void)loop, (void)events;
	keypad_expire(&buttons->driver.keypad, clock_now_s());
	on_touched(&buttons->driver);
}

static void on_pressed(struct keypad_owner *owner, enum button button, enum route route)
{
	static const char *const routes[] = { "dropped", "host", "local" };
	struct json_object *event = protocol_event("button");

	json_object_object_add(event, "button", json_object_new_string(button_names[button]));
	json_object_object_add(event, "route", json_object_new_string(routes[route]));
	context_publish(container_of(owner, struct buttons, owner)->context, event);
}

static void on_volume_step(struct keypad_owner *owner, int direction)
{
	struct buttons *buttons = container_of(owner, struct buttons, owner);
	const struct control *volume = buttons->volume;
	double step = buttons->leds.config->volume_step_db * CONTROL_SCALE;
	int64_t steps = MAX(lround(step / volume->step), 1);

	values_shift(buttons->context->values, volume, direction * steps * volume->step,
		     ORIGIN_BUTTON);
}

/* The configuration's checks have found both the control and the order. */
static bool on_action(struct keypad_owner *owner, const struct action *action)
{
	struct control_values *values = container_of(owner, struct buttons, owner)->context->values;
	const struct control *control = control_named(values->table, action->control);
	struct control_order order;
	struct error unused;

	control_read_order(control, action->to, &order, &unused);
	if (order.kind == ORDER_STEPS)
		order.value *= (int32_t)action->steps;
	values_apply(values, control, &order, ORIGIN_BUTTON);
	return order.kind == ORDER_STEPS && control->quantity > QUANTITY_CHOICE;
}

/* A latch puts its control back only once every listener has heard of this write. */
static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct buttons *buttons = container_of(listener, struct buttons, listener);

	if (write->control->feature == FEATURE_LIVE)
		show_leds(buttons);
	if (buttons->latched[write->control->id] && !value_of(buttons, write->control)) {
		timer_fire_in(buttons->driver.loop, &buttons->deadline, 0);
	} else if (write->control == buttons->mute &&
		   buttons->driver.keypad.mute.control != value_of(buttons, buttons->mute)) {
		mute_set_control(&buttons->driver.keypad.mute, value_of(buttons, buttons->mute));
		on_touched(&buttons->driver);
	}
}

static enum button find_button(const char *name, struct error *error)
{
	for (enum button button = BUTTON_NONE + 1; button < BUTTONS; button++)
		if (spelling_equal(button_names[button], name))
			return button;
	error_set(error, "there is no button \"%.60s\"; use one of", name);
	for (enum button button = BUTTON_NONE + 1; button < BUTTONS; button++)
		error_append(error, " %s%s", button_names[button], button + 1 < BUTTONS ? "," : "");
	return BUTTON_NONE;
}

enum press_result buttons_press(struct buttons *buttons, const char *name, unsigned int hold_ms,
				struct error *error)
{
	static const char *const causes[] = { [LINK_DOWN] = "there is no host",
					      [LINK_ASLEEP] = "the host is asleep",
					      [LINK_UP] = "too many presses are waiting" };
	enum button button = find_button(name, error);
	struct keypad *keypad;

	if (button == BUTTON_NONE)
		return PRESS_UNKNOWN;
	if (!buttons) {
		error_set(error, "this headset has no buttons: \"buttons\" is false");
		return PRESS_FAILED;
	}
	keypad = &buttons->driver.keypad;
	if (keypad_route(keypad, button) == ROUTE_NOWHERE) {
		error_set(error, "%s, so the press is dropped", causes[keypad->link]);
		return PRESS_FAILED;
	}
	keypad_press(keypad, button, hold_ms, clock_now_s());
	on_touched(&buttons->driver);
	return PRESS_DONE;
}

bool buttons_plug(struct buttons *buttons, struct gadget *gadget, struct error *error)
{
	if (!buttons)
		return true;
	buttons->port = hid_port_new(&buttons->driver, gadget, error);
	return buttons->port;
}

void buttons_unplug(struct buttons *buttons)
{
	if (!buttons)
		return;
	hid_port_free(buttons->port);
	buttons->port = NULL;
}

void buttons_prepare_change(struct buttons *buttons)
{
	if (!buttons)
		return;
	inputs_stop(buttons->inputs);
	keypad_release(&buttons->driver.keypad, clock_now_s());
	values_unlisten(buttons->context->values, &buttons->listener);
	ev_timer_stop(buttons->driver.loop, &buttons->deadline);
	leds_show(&buttons->leds, 0);
}

/* A switch that was moved meanwhile, or is mapped no more, opens nothing. */
void buttons_finish_change(struct buttons *buttons)
{
	const struct config *config;

	if (!buttons)
		return;
	config = buttons->context->config;
	buttons->override = control_find(&config->controls, UNIT_MICROPHONE, FEATURE_OVERRIDE, 0);
	buttons->ringing = control_find(&config->controls, UNIT_SPEAKER, FEATURE_RINGING, 0);
	buttons->mute = control_find(&config->controls, UNIT_MICROPHONE, FEATURE_MUTE, 0);
	buttons->volume = control_find(&config->controls, UNIT_SPEAKER, FEATURE_VOLUME, 0);
	buttons->leds = (struct leds){ .config = &config->buttons };
	memset(buttons->latched, 0, sizeof(buttons->latched));
	keypad_configure(&buttons->driver.keypad, config);
	values_listen(buttons->context->values, &buttons->listener);
	inputs_start(buttons->inputs);
	on_touched(&buttons->driver);
	show_leds(buttons);
}

struct buttons *buttons_new(const struct context *context, struct error *error)
{
	struct buttons *buttons = calloc(1, sizeof(*buttons));

	if (buttons)
		buttons->inputs = inputs_new(&buttons->driver, context->config);
	if (!buttons || !buttons->inputs) {
		error_set(error, "out of memory");
		free(buttons);
		return NULL;
	}
	buttons->driver.loop = context->loop;
	buttons->driver.touched = on_touched;
	buttons->owner = (struct keypad_owner){
		.pressed = on_pressed,
		.step_volume = on_volume_step,
		.act = on_action,
	};
	buttons->context = context;
	buttons->listener.written = on_written;
	ev_init(&buttons->deadline, on_deadline);
	keypad_init(&buttons->driver.keypad, context->config, &buttons->owner,
		    values_get_feature(context->values, UNIT_MICROPHONE, FEATURE_MUTE));
	buttons_finish_change(buttons);
	return buttons;
}

void buttons_free(struct buttons *buttons)
{
	if (!buttons)
		return;
	buttons_unplug(buttons);
	buttons_prepare_change(buttons);
	free(buttons->inputs);
	free(buttons);
}
