// SPDX-License-Identifier: MIT
#include "daemon/buttons/buttons.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/buttons/cues.h"
#include "daemon/buttons/inputs.h"
#include "daemon/buttons/leds.h"
#include "support/clock.h"
#include "support/spelling.h"

#define RELIGHT_S 1.0

struct buttons {
	struct keypad_driver driver;
	struct keypad_owner owner;
	const struct context *context;
	const struct wishes *wishes;
	struct hid_remote *remote;
	struct control_listener listener;
	const struct control *override, *ringing;
	const struct control *mute, *volume; /* Either may be NULL. */
	struct hid_port *port;
	struct inputs *inputs;
	struct leds leds;
	struct cues cues;
	ev_timer relight;
	ev_timer deadline;
	unsigned int call, lit; /* As last shown. */
	bool latched[MAX_CONTROLS]; /* As last applied. */
	bool is_resuming; /* A switch is being found as it stands, and nobody has moved it. */
};

static bool are_present(const struct buttons *buttons)
{
	return buttons->context->config->buttons.present;
}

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
	return are_present(buttons) ? describe_call(json_object_new_object(), buttons->call) : NULL;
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

	for (unsigned int i = 0; control && are_present(buttons) && i < keys->count; i++)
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
		if (was_latched == buttons->latched[control->id])
			continue;
		if (!buttons->is_resuming)
			cues_expect(&buttons->cues);
		values_set(buttons->context->values, control, ALL_CHANNELS, !was_latched,
			   ORIGIN_BUTTON);
	}
}

/* Without a microphone there is no control, and this remembers the mute until there is one. */
static enum mute_override override_of(const struct buttons *buttons)
{
	const struct mute *mute = &buttons->driver.keypad.mute;

	if (mute_is_pending(mute) || mute->led || (mute->control && !buttons->mute))
		return mute_is_on(mute) ? OVERRIDE_CLOSED : OVERRIDE_OPEN;
	return OVERRIDE_NONE;
}

static void update_controls(struct buttons *buttons)
{
	struct keypad *keypad = &buttons->driver.keypad;
	struct mute *mute = &keypad->mute;
	unsigned int ring_and_hook = 1u << CALL_LED_RING | 1u << CALL_LED_OFF_HOOK;

	if (is_latched(buttons, buttons->mute))
		mute_hold(mute);
	follow_latches(buttons);
	/* The mute first, so that the microphone is not open between the two steps. */
	change(buttons, buttons->mute, mute->control);
	change(buttons, buttons->override, override_of(buttons));
	/* A second call is not rung into the ear of someone who is talking. */
	change(buttons, buttons->ringing,
	       (keypad->host_leds & ring_and_hook) == 1u << CALL_LED_RING);
}

static void show_leds(struct buttons *buttons, bool even_if_same)
{
	unsigned int is_live =
		values_get_feature(buttons->context->values, UNIT_MICROPHONE, FEATURE_LIVE);
	unsigned int lit = buttons->call | is_live << LED_LIVE |
			   (buttons->driver.keypad.host_leds & 1u << LED_INDICATOR);

	/* Early in the boot, an LED's driver may not have been loaded yet. */
	if ((lit != buttons->lit || even_if_same) && !leds_show(&buttons->leds, lit))
		timer_fire_in(buttons->driver.loop, &buttons->relight, RELIGHT_S);
	buttons->lit = lit;
}

static void on_relight(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	show_leds(container_of(timer, struct buttons, relight), true);
}

static void show_call(struct buttons *buttons)
{
	unsigned int before = buttons->call;

	buttons->call = keypad_call(&buttons->driver.keypad);
	show_leds(buttons, false);
	if (buttons->call != before && are_present(buttons))
		context_publish(buttons->context, buttons_call_event(buttons));
}

static void on_touched(struct keypad_driver *driver)
{
	struct buttons *buttons = container_of(driver, struct buttons, driver);
	double deadline_s = keypad_deadline_s(&driver->keypad);

	if (buttons->port)
		hid_port_flush(buttons->port);
	/* If the host overrules a press, the wearer must hear that too. */
	if (mute_is_pending(&driver->keypad.mute))
		cues_expect(&buttons->cues);
	update_controls(buttons);
	cues_follow(&buttons->cues);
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
	struct buttons *buttons = container_of(owner, struct buttons, owner);
	struct json_object *event = protocol_event("button");

	if (button == BUTTON_MUTE)
		cues_expect(&buttons->cues);
	json_object_object_add(event, "button", json_object_new_string(button_names[button]));
	json_object_object_add(event, "route", json_object_new_string(routes[route]));
	context_publish(buttons->context, event);
}

static void on_volume_step(struct keypad_owner *owner, int direction)
{
	struct buttons *buttons = container_of(owner, struct buttons, owner);
	const struct control *volume = buttons->volume;
	double step = buttons->context->config->buttons.volume_step_db * CONTROL_SCALE;
	int64_t steps = MAX(lround(step / volume->step), 1);

	values_shift(buttons->context->values, volume, direction * steps * volume->step,
		     ORIGIN_BUTTON);
}

/* The configuration's checks have found both the control and the order. */
static bool on_action(struct keypad_owner *owner, const struct action *action)
{
	struct buttons *buttons = container_of(owner, struct buttons, owner);
	struct control_values *values = buttons->context->values;
	const struct control *control = control_named(values->table, action->control);
	struct control_order order;
	struct error unused;

	control_read_order(control, action->to, &order, &unused);
	if (order.kind == ORDER_STEPS)
		order.value *= (int32_t)action->steps;
	cues_expect(&buttons->cues);
	values_apply(values, control, &order, ORIGIN_BUTTON);
	return order.kind == ORDER_STEPS && control_is_number(control);
}

static bool forbids(struct control_listener *listener, const struct control_write *write,
		    const int32_t *wanted)
{
	return container_of(listener, struct buttons, listener)->latched[write->control->id] &&
	       !wanted[0];
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct buttons *buttons = container_of(listener, struct buttons, listener);
	struct mute *mute = &buttons->driver.keypad.mute;

	if (write->control->feature == FEATURE_LIVE)
		show_leds(buttons, false);
	if (write->control->feature == FEATURE_PRESET && write->origin != ORIGIN_BUTTON)
		cues_follow(&buttons->cues);
	if (write->control != buttons->mute || write->overruled)
		return;
	/* Whoever sets it again has made it theirs, and an app's LED no longer undoes it. */
	if (!write->changed && write->origin == ORIGIN_SET)
		mute->control_by_button = false;
	if (mute->control != value_of(buttons, buttons->mute)) {
		mute_set_control(mute, value_of(buttons, buttons->mute));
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
	static const char *const causes[] = { [HOST_ABSENT] = "there is no host",
					      [HOST_SUSPENDED] = "the host is asleep",
					      [HOST_CONNECTED] = "too many presses are waiting" };
	enum button button = find_button(name, error);
	struct keypad *keypad;

	if (button == BUTTON_NONE)
		return PRESS_UNKNOWN;
	if (!are_present(buttons)) {
		error_set(error, "this headset has no buttons: \"buttons\" is false");
		return PRESS_FAILED;
	}
	keypad = &buttons->driver.keypad;
	if (keypad_route(keypad, button) == ROUTE_NOWHERE) {
		error_set(error, "%s, so the press is dropped", causes[keypad->host]);
		return PRESS_FAILED;
	}
	keypad_press(keypad, button, hold_ms, clock_now_s());
	on_touched(&buttons->driver);
	return PRESS_DONE;
}

bool buttons_plug(struct buttons *buttons, struct gadget *gadget, struct error *error)
{
	const struct hid_target target = { .config = buttons->context->config,
					   .keypad = &buttons->driver.keypad,
					   .remote = buttons->remote };

	if (!config_has_hid(target.config))
		return true;
	buttons->port = hid_port_new(&buttons->driver, &target, gadget, error);
	return buttons->port;
}

void buttons_unplug(struct buttons *buttons)
{
	hid_port_free(buttons->port);
	buttons->port = NULL;
	if (buttons->driver.keypad.host == HOST_ABSENT)
		return;
	keypad_set_host(&buttons->driver.keypad, HOST_ABSENT, clock_now_s());
	on_touched(&buttons->driver);
}

void buttons_pause(struct buttons *buttons)
{
	keypad_release(&buttons->driver.keypad, clock_now_s());
	values_unlisten(buttons->context->values, &buttons->listener);
	ev_timer_stop(buttons->driver.loop, &buttons->deadline);
	ev_timer_stop(buttons->driver.loop, &buttons->relight);
}

static void take_up_leds(struct buttons *buttons)
{
	struct leds next = { 0 };

	if (are_present(buttons))
		memcpy(next.names, buttons->context->config->buttons.leds, sizeof(next.names));
	if (memcmp(next.names, buttons->leds.names, sizeof(next.names)) != 0)
		leds_show(&buttons->leds, 0);
	buttons->leds = next;
}

/* A switch that was moved meanwhile, or is mapped no more, opens nothing. */
void buttons_resume(struct buttons *buttons)
{
	const struct config *config = buttons->context->config;
	struct mute *mute = &buttons->driver.keypad.mute;

	buttons->override = control_find(&config->controls, UNIT_MICROPHONE, FEATURE_OVERRIDE, 0);
	buttons->ringing = control_find(&config->controls, UNIT_SPEAKER, FEATURE_RINGING, 0);
	buttons->mute = control_find(&config->controls, UNIT_MICROPHONE, FEATURE_MUTE, 0);
	buttons->volume = control_find(&config->controls, UNIT_SPEAKER, FEATURE_VOLUME, 0);
	if (value_of(buttons, buttons->mute) && !mute->control) {
		mute_set_control(mute, true);
		mute->control_by_button =
			wishes_maker(buttons->wishes, buttons->mute) == ORIGIN_BUTTON;
	}
	take_up_leds(buttons);
	memset(buttons->latched, 0, sizeof(buttons->latched));
	keypad_configure(&buttons->driver.keypad, config);
	values_listen(buttons->context->values, &buttons->listener);
	buttons->is_resuming = true;
	cues_follow(&buttons->cues);
	inputs_start(buttons->inputs);
	on_touched(&buttons->driver);
	buttons->is_resuming = false;
	show_leds(buttons, true);
}

struct buttons *buttons_new(const struct context *context, const struct wishes *wishes,
			    struct hid_remote *remote)
{
	struct buttons *buttons = malloc(sizeof(*buttons));

	if (!buttons)
		return NULL;
	*buttons = (struct buttons){
		.driver = { .loop = context->loop, .touched = on_touched },
		.owner = { .pressed = on_pressed, .step_volume = on_volume_step, .act = on_action },
		.context = context,
		.wishes = wishes,
		.remote = remote,
		.listener = { .written = on_written, .forbids = forbids },
		.inputs = inputs_new(&buttons->driver, context->config),
	};
	if (!buttons->inputs) {
		free(buttons);
		return NULL;
	}
	ev_init(&buttons->deadline, on_deadline);
	ev_init(&buttons->relight, on_relight);
	cues_init(&buttons->cues, context);
	keypad_init(&buttons->driver.keypad, context->config, &buttons->owner);
	buttons_resume(buttons);
	return buttons;
}

void buttons_free(struct buttons *buttons)
{
	if (!buttons)
		return;
	inputs_stop(buttons->inputs);
	buttons_pause(buttons);
	cues_release(&buttons->cues);
	leds_show(&buttons->leds, 0);
	free(buttons->inputs);
	free(buttons);
}
