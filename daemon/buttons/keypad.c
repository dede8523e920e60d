// SPDX-License-Identifier: MIT
#include "daemon/buttons/keypad.h"

#include <linux/input-event-codes.h>

#include "support/macros.h"

#define REPEAT_S 0.15

static bool host_shows(const struct keypad *keypad, enum led led)
{
	return keypad->host_leds >> led & 1;
}

static bool is_volume(enum button button)
{
	return button == BUTTON_VOLUME_UP || button == BUTTON_VOLUME_DOWN;
}

static bool hook_is_switch(const struct keypad *keypad)
{
	return keypad->sink.config->hook == HOOK_SWITCH;
}

/*
 * A volume button goes to the host or acts here, never both. Without a host it acts here only if
 * there is something to hear: a change made in silence would be a surprise later.
 */
enum route keypad_route(const struct keypad *keypad, enum button button)
{
	if (button >= BUTTON_FIRST_ACTION ||
	    (is_volume(button) && keypad->sink.config->volume == VOLUME_LOCAL))
		return ROUTE_LOCAL;
	if (keypad->host == HOST_CONNECTED && !outbox_is_crowded(&keypad->outbox))
		return ROUTE_HOST;
	if (is_volume(button) && keypad->host != HOST_CONNECTED && keypad->sounds_without_host)
		return ROUTE_LOCAL;
	return button == BUTTON_MUTE ? ROUTE_LOCAL : ROUTE_NOWHERE;
}

static void act_locally(struct keypad *keypad, double next_s)
{
	const struct action *action = button_action(&keypad->sink.config->keys, keypad->repeating);

	keypad->repeat_s = next_s;
	if (!action)
		keypad->owner->step_volume(keypad->owner,
					   keypad->repeating == BUTTON_VOLUME_UP ? 1 : -1);
	else if (!keypad->owner->act(keypad->owner, action))
		keypad->repeat_s = NEVER_S;
}

static void send_press(struct keypad *keypad, enum button button)
{
	struct outbox *outbox = &keypad->outbox;
	bool was_down = outbox->down & BUTTON_BIT(button);
	bool answers = host_shows(keypad, CALL_LED_RING) && !host_shows(keypad, CALL_LED_OFF_HOOK);

	/* Hosts act on edges, so one that is down already, by another key, comes up first. */
	outbox_set(outbox, button, false);
	if (button == BUTTON_HOOK && hook_is_switch(keypad) && was_down && !answers)
		return;
	outbox_set(outbox, button, true);
	/* Phone Mute is relative: every report that carried it would be one more toggle. */
	if (button == BUTTON_MUTE)
		outbox_set(outbox, button, false);
}

static void release(struct keypad *keypad, enum button button)
{
	if (button == keypad->repeating)
		keypad->repeat_s = NEVER_S;
	if (button < BUTTONS && (button != BUTTON_HOOK || !hook_is_switch(keypad)))
		outbox_set(&keypad->outbox, button, false);
}

static enum button meaning(struct keypad *keypad, enum button button, bool down)
{
	bool in_call = host_shows(keypad, CALL_LED_RING) || host_shows(keypad, CALL_LED_OFF_HOOK) ||
		       host_shows(keypad, CALL_LED_HOLD);

	if (button != BUTTON_HOOK_OR_PLAY)
		return button;
	if (down)
		keypad->hook_or_play = in_call ? BUTTON_HOOK : BUTTON_PLAY_PAUSE;
	return keypad->hook_or_play;
}

static void on_button(struct gesture_sink *sink, enum button pressed, bool down, double now_s)
{
	struct keypad *keypad = container_of(sink, struct keypad, sink);
	enum button button = meaning(keypad, pressed, down);
	enum route route = keypad_route(keypad, button);

	if (!down) {
		release(keypad, button);
		return;
	}
	if (button < BUTTONS)
		keypad->owner->pressed(keypad->owner, button, route);
	if (route == ROUTE_HOST)
		send_press(keypad, button);
	if (button == BUTTON_MUTE) {
		mute_press(&keypad->mute, route == ROUTE_HOST, now_s);
	} else if (route == ROUTE_LOCAL) {
		keypad->repeating = button;
		act_locally(keypad, now_s + sink->config->long_press_ms * 1e-3);
	}
}

static void forget_idle_rates(struct keypad *keypad)
{
	for (size_t id = 0; id < ARRAY_SIZE(keypad->idle); id++) {
		keypad->idle[id].period_ms = 0;
		keypad->idle[id].due_s = NEVER_S;
	}
}

/* False for a binding that does not follow its key's position. */
static bool set_position(struct keypad *keypad, unsigned int binding, bool down)
{
	const struct action *latch = binding_latch(&keypad->sink.config->keys, binding);

	keypad->latched &= ~(1u << binding);
	keypad->latched |= (uint32_t)(latch && down == (latch->kind == ACTION_HELD)) << binding;
	return latch;
}

void keypad_release(struct keypad *keypad, double now_s)
{
	for (size_t i = 0; i < ARRAY_SIZE(keypad->keys); i++)
		key_cancel(&keypad->keys[i], &keypad->sink, now_s);
}

void keypad_configure(struct keypad *keypad, const struct config *config)
{
	const struct buttons_config *buttons = &config->buttons;

	keypad->sink = (struct gesture_sink){ .config = buttons, .emit = on_button };
	keypad->sounds_without_host = config->streams[SPEAKER].volume.present &&
				      (config->auxiliary.present ||
				       (config->sidetone.present && config->sidetone.always));
	for (unsigned int i = 0; i < MAX_BINDINGS; i++) {
		key_init(&keypad->keys[i], buttons, buttons->keys.items[i].buttons);
		set_position(keypad, i, false);
	}
	for (enum button button = 0; button < BUTTONS; button++) {
		key_init(&keypad->keys[MAX_BINDINGS + button], buttons,
			 (enum button[GESTURES]){ [GESTURE_SHORT] = button });
		keypad->script_releases_s[button] = NEVER_S;
	}
}

void keypad_init(struct keypad *keypad, const struct config *config, struct keypad_owner *owner)
{
	*keypad = (struct keypad){ .owner = owner, .repeat_s = NEVER_S };
	mute_init(&keypad->mute);
	forget_idle_rates(keypad);
	keypad_configure(keypad, config);
}

void keypad_input(struct keypad *keypad, unsigned int binding, int value, double now_s)
{
	if (keypad->sink.config->keys.items[binding].type == EV_REL)
		key_turn(&keypad->keys[binding], &keypad->sink, value, now_s);
	else if (!set_position(keypad, binding, value))
		key_change(&keypad->keys[binding], &keypad->sink, value, now_s);
}

/* A latching switch is turned on or left on, since it may be a mute. */
void keypad_lose_input(struct keypad *keypad, unsigned int binding, double now_s)
{
	if (!(keypad->latched >> binding & 1))
		set_position(keypad, binding, false);
	key_cancel(&keypad->keys[binding], &keypad->sink, now_s);
}

static void end_script_press(struct keypad *keypad, enum button button, double now_s)
{
	keypad->script_releases_s[button] = NEVER_S;
	key_change(&keypad->keys[MAX_BINDINGS + button], &keypad->sink, false, now_s);
}

void keypad_press(struct keypad *keypad, enum button button, unsigned int hold_ms, double now_s)
{
	end_script_press(keypad, button, now_s);
	key_change(&keypad->keys[MAX_BINDINGS + button], &keypad->sink, true, now_s);
	if (hold_ms)
		keypad->script_releases_s[button] = now_s + hold_ms * 1e-3;
	else
		end_script_press(keypad, button, now_s);
}

void keypad_drop_reports(struct keypad *keypad)
{
	bool off_hook = hook_is_switch(keypad) && host_shows(keypad, CALL_LED_OFF_HOOK);

	outbox_drop(&keypad->outbox, off_hook ? BUTTON_BIT(BUTTON_HOOK) : 0);
}

void keypad_set_host(struct keypad *keypad, enum host_state host, double now_s)
{
	if (host == keypad->host)
		return;
	keypad->host = host;
	/* A long press that began while the host slept must not fire once it is awake. */
	keypad_release(keypad, now_s);
	/* A sleep ends a call, and may be a pulled cable. But it never opens the microphone. */
	keypad->host_leds &= host == HOST_ABSENT ? 0 : 1u << CALL_LED_MUTE;
	keypad_drop_reports(keypad);
	if (host != HOST_ABSENT)
		return;
	keypad->outbox.seen = keypad->outbox.doubtful = 0;
	mute_forget_host(&keypad->mute);
	forget_idle_rates(keypad);
}

void keypad_set_leds(struct keypad *keypad, unsigned int leds, unsigned int carried)
{
	const unsigned int mute = 1u << CALL_LED_MUTE,
			   changed = (leds ^ keypad->host_leds) & carried;

	keypad->host_leds ^= changed;
	/* A report that changes only another LED may have crossed our press, and is no answer. */
	if (carried & mute && (changed & mute || !changed || !mute_is_pending(&keypad->mute)))
		mute_set_led(&keypad->mute, leds & mute);
	/* The switch follows a call that the app began or ended, so the next press is an edge. */
	if (hook_is_switch(keypad) && changed & 1u << CALL_LED_OFF_HOOK)
		outbox_set(&keypad->outbox, BUTTON_HOOK, host_shows(keypad, CALL_LED_OFF_HOOK));
}

double keypad_deadline_s(const struct keypad *keypad)
{
	double deadline_s = fmin(keypad->mute.deadline_s, keypad->repeat_s);

	for (size_t i = 0; i < ARRAY_SIZE(keypad->keys); i++)
		deadline_s = fmin(deadline_s, keypad->keys[i].deadline_s);
	for (enum button button = 0; button < BUTTONS; button++)
		deadline_s = fmin(deadline_s, keypad->script_releases_s[button]);
	for (size_t id = 0; keypad->host == HOST_CONNECTED && id < ARRAY_SIZE(keypad->idle); id++)
		deadline_s = fmin(deadline_s, keypad->idle[id].due_s);
	return deadline_s;
}

void keypad_expire(struct keypad *keypad, double now_s)
{
	/* At the time that was asked for, so that a late timer does not make a short press long. */
	for (enum button button = 0; button < BUTTONS; button++)
		if (now_s >= keypad->script_releases_s[button])
			end_script_press(keypad, button, keypad->script_releases_s[button]);
	for (size_t i = 0; i < ARRAY_SIZE(keypad->keys); i++)
		key_expire(&keypad->keys[i], &keypad->sink, now_s);
	mute_expire(&keypad->mute, now_s);
	if (now_s >= keypad->repeat_s)
		act_locally(keypad, now_s + REPEAT_S);
	for (enum report_id id = REPORT_CONSUMER; id <= REPORT_TELEPHONY; id++) {
		if (keypad->host != HOST_CONNECTED || now_s < keypad->idle[id].due_s)
			continue;
		keypad->idle[id].due_s = now_s + keypad->idle[id].period_ms * 1e-3;
		if (!outbox_is_crowded(&keypad->outbox))
			outbox_repeat(&keypad->outbox, id);
	}
}

unsigned int keypad_call(const struct keypad *keypad)
{
	return (keypad->host_leds & CALL_LED_BITS & ~(1u << CALL_LED_MUTE)) |
	       (unsigned int)mute_is_on(&keypad->mute) << CALL_LED_MUTE;
}
