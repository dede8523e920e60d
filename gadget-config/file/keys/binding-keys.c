// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/binding-keys.h"

#include <linux/input-event-codes.h>
#include <stdio.h>
#include <string.h>

#include "descriptors/control-text.h"
#include "support/spelling.h"

struct input_code {
	char name[KEY_NAME_BYTES];
	unsigned short type, code;
};

static const struct input_code input_codes[] = {
#define INPUT_CODE(type, name) { #name, type, name },
#include "gadget-config/input-codes.inc"
};

/* One gesture's meaning as the file has it: a button, or an action. */
struct press {
	enum button button;
	char set[TEXT_BYTES], to[TEXT_BYTES];
	unsigned int steps;
};

/* clang-format off */
#define ACTION_KEYS \
	{ "set", &key_text, IN(press, set), .help = "A control of the board's to change." }, \
	{ "to", &key_scalar, IN(press, to), \
	  .help = "A value, or toggle, up, down, default, held or released." }, \
	{ "steps", &key_whole, IN(press, steps), 1, 100, .help = "How far up and down go." }

static const struct key action_keys[] = { ACTION_KEYS, { NULL } };
/* clang-format on */

static const struct key action_key = { .type = &key_object, .children = action_keys };
static const struct key button_key = { .type = &key_word, .words = button_names };

static bool read_press(struct reader *reader, const struct key *key, struct json_object *value,
		       void *field)
{
	struct press *press = field;

	(void)key;
	if (!json_object_is_type(value, json_type_object))
		return key_word.read(reader, &button_key, value, &press->button);
	press->steps = 1;
	if (!key_object.read(reader, &action_key, value, press))
		return false;
	if (!press->set[0])
		return reader_fail(reader, "needs \"set\", with a control's name");
	return (strlen(press->set) < CONTROL_NAME_BYTES && strlen(press->to) < CHOICE_BYTES) ||
	       reader_fail(reader, "no control has so long a name or value");
}

static struct json_object *write_press(const struct key *key, const void *field)
{
	const struct press *press = field;

	(void)key;
	if (press->set[0])
		return key_object.write(&action_key, press);
	return press->button ? key_word.write(&button_key, &press->button) : NULL;
}

#define FORM_PRESS FORM_EITHER("'$words','$children'")

static const struct key_type key_press = {
	.read = read_press,
	.write = write_press,
	.form = FORM_PRESS,
	.children = action_keys,
};

/* clang-format off */
#define GESTURE(name, gesture, text) \
	{ name, &key_press, (gesture) * sizeof(struct press), .words = button_names, .help = (text) }
#define PRESS_KEYS \
	GESTURE("short", GESTURE_SHORT, "What a key's short press does."), \
	GESTURE("long", GESTURE_LONG, "What its long press does."), \
	GESTURE("double", GESTURE_DOUBLE, "What its double press does.")
#define TURN_KEYS \
	GESTURE("increase", GESTURE_INCREASE, "What a dial does one way."), \
	GESTURE("decrease", GESTURE_DECREASE, "What it does the other way.")

static const struct key press_keys[] = { PRESS_KEYS, { NULL } };
static const struct key turn_keys[] = { TURN_KEYS, { NULL } };
static const struct key all_keys[] = { ACTION_KEYS, PRESS_KEYS, TURN_KEYS, { NULL } };
/* clang-format on */

static struct key gestures_of(const struct binding *binding)
{
	return (struct key){ .type = &key_object,
			     .children = binding->type == EV_REL ? turn_keys : press_keys };
}

static bool name_binding(struct reader *reader, const char *name, struct binding *binding)
{
	struct suggestion suggestion = { .word = name };

	for (const struct input_code *row = input_codes;
	     row < input_codes + ARRAY_SIZE(input_codes); row++) {
		if (spelling_equal(row->name, name)) {
			*binding = (struct binding){ .type = row->type, .code = row->code };
			memcpy(binding->name, row->name, sizeof(binding->name));
			return true;
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(input_codes); i++)
		suggestion_offer(&suggestion, input_codes[i].name);
	reader_error(reader, "\"%.60s\" is no key or relative axis", name);
	if (suggestion.nearest)
		error_append(reader->error, "; did you mean \"%s\"?", suggestion.nearest);
	error_append(reader->error,
		     "%s The names are the KEY_, BTN_, SW_ and REL_ ones that evtest prints",
		     suggestion.nearest ? "" : ".");
	return false;
}

static bool is_action(struct json_object *object)
{
	json_object_object_foreach(object, name, member) {
		(void)member;
		for (const struct key *key = action_keys; key->name; key++)
			if (spelling_equal(key->name, name))
				return true;
	}
	return false;
}

/* A dial that sets a control steps it both ways. */
static bool read_dial(struct reader *reader, struct json_object *value,
		      struct press presses[GESTURES])
{
	struct press *up = &presses[GESTURE_INCREASE], *down = &presses[GESTURE_DECREASE];

	if (!read_press(reader, NULL, value, up))
		return false;
	if (up->to[0])
		return reader_fail(reader,
				   "a dial goes up and down by itself; leave \"to\" out, or "
				   "give \"increase\" and \"decrease\" one each");
	*down = *up;
	snprintf(up->to, TEXT_BYTES, "up");
	snprintf(down->to, TEXT_BYTES, "down");
	return true;
}

static bool read_presses(struct reader *reader, const struct binding *binding,
			 struct json_object *value, struct press presses[GESTURES])
{
	bool is_object =
		json_object_is_type(value, json_type_object) && json_object_object_length(value);
	const struct key gestures = gestures_of(binding);

	if (is_object && !is_action(value))
		return key_object.read(reader, &gestures, value, presses);
	if (binding->type != EV_REL && is_object)
		return read_press(reader, NULL, value, &presses[GESTURE_SHORT]);
	if (binding->type != EV_REL)
		return key_word.read(reader, &button_key, value, &presses[GESTURE_SHORT].button);
	if (is_object)
		return read_dial(reader, value, presses);
	return reader_fail(reader,
			   "%s is not allowed for an axis; use, for example, { \"increase\": "
			   "\"volume-up\", \"decrease\": \"volume-down\" }",
			   reader_quote(value));
}

static bool add_action(struct reader *reader, struct bindings *bindings, const struct press *press,
		       unsigned int type)
{
	struct action *action = bindings->actions + bindings->action_count;

	if (bindings->action_count++ == MAX_ACTIONS)
		return reader_fail(reader, "only %d presses may set a control", MAX_ACTIONS);
	snprintf(action->control, CONTROL_NAME_BYTES, "%.*s", CONTROL_NAME_BYTES - 1, press->set);
	snprintf(action->to, CHOICE_BYTES, "%.*s", CHOICE_BYTES - 1,
		 press->to[0]  ? press->to :
		 type == EV_SW ? "held" :
				 "toggle");
	action->steps = press->steps;
	action->kind = spelling_equal(action->to, "held")     ? ACTION_HELD :
		       spelling_equal(action->to, "released") ? ACTION_RELEASED :
								ACTION_ORDER;
	return true;
}

/* Reads the last of the bindings. */
static bool read_binding(struct reader *reader, const struct key *key, struct json_object *value,
			 void *field)
{
	struct bindings *bindings = field;
	struct binding *binding = &bindings->items[bindings->count - 1];
	struct press presses[GESTURES] = { 0 };
	unsigned int gestures = 0;
	bool latches = false;

	(void)key;
	if (!read_presses(reader, binding, value, presses))
		return false;
	for (enum gesture gesture = 0; gesture < GESTURES; gesture++) {
		binding->buttons[gesture] = presses[gesture].button;
		if (presses[gesture].set[0]) {
			binding->buttons[gesture] = BUTTON_FIRST_ACTION + bindings->action_count;
			if (!add_action(reader, bindings, &presses[gesture], binding->type))
				return false;
			latches |=
				bindings->actions[bindings->action_count - 1].kind != ACTION_ORDER;
		}
		gestures |= (unsigned int)(binding->buttons[gesture] != BUTTON_NONE) << gesture;
	}
	return !latches || gestures == 1u << GESTURE_SHORT ||
	       reader_fail(reader,
			   "\"held\" and \"released\" need a key or a switch to themselves");
}

static bool read_bindings(struct reader *reader, const struct key *key, struct json_object *value,
			  void *field)
{
	static const struct key_type binding_type = { .read = read_binding };
	static const struct key binding_key = { .type = &binding_type };
	struct bindings *bindings = field;

	(void)key;
	if (!json_object_is_type(value, json_type_object))
		return reader_fail(reader,
				   "%s is not allowed; use { \"KEY_NAME\": \"button\", ... }",
				   reader_quote(value));
	if (json_object_object_length(value) > MAX_BINDINGS)
		return reader_fail(reader, "has %d keys; %d are allowed",
				   json_object_object_length(value), MAX_BINDINGS);
	memset(bindings, 0, sizeof(*bindings));
	json_object_object_foreach(value, name, member) {
		struct binding *binding = &bindings->items[bindings->count++];

		if (!name_binding(reader, name, binding))
			return false;
		for (const struct binding *other = bindings->items; other < binding; other++)
			if (other->type == binding->type && other->code == binding->code)
				return reader_fail(reader, "%s and %s are one key; map it once",
						   other->name, binding->name);
		if (!reader_descend(reader, binding->name, 0, &binding_key, member, bindings))
			return false;
	}
	return true;
}

static struct json_object *write_binding(const struct bindings *bindings,
					 const struct binding *binding)
{
	const struct key gestures = gestures_of(binding);
	struct press presses[GESTURES] = { 0 };

	for (enum gesture gesture = 0; gesture < GESTURES; gesture++) {
		const struct action *action = button_action(bindings, binding->buttons[gesture]);

		presses[gesture].button = binding->buttons[gesture];
		if (!action)
			continue;
		memcpy(presses[gesture].set, action->control, sizeof(action->control));
		memcpy(presses[gesture].to, action->to, sizeof(action->to));
		presses[gesture].steps = action->steps;
	}
	if (binding->type != EV_REL && !binding->buttons[GESTURE_LONG] &&
	    !binding->buttons[GESTURE_DOUBLE])
		return write_press(NULL, &presses[GESTURE_SHORT]);
	return key_object.write(&gestures, presses);
}

static struct json_object *write_bindings(const struct key *key, const void *field)
{
	const struct bindings *bindings = field;
	struct json_object *object = json_object_new_object();

	(void)key;
	for (unsigned int i = 0; i < bindings->count; i++)
		json_object_object_add(object, bindings->items[i].name,
				       write_binding(bindings, &bindings->items[i]));
	return object;
}

const struct key_type key_bindings = {
	.read = read_bindings,
	.write = write_bindings,
	.form = FORM_MAP(FORM_PRESS),
	.children = all_keys,
	.is_map = true,
};

static bool check_action(const struct action *action, const struct control_table *controls,
			 struct error *error)
{
	const struct control *control = control_look_up(controls, action->control, error);
	struct control_order order;

	if (!control)
		return false;
	if (action->kind == ACTION_ORDER)
		return control_read_order(control, action->to, &order, error);
	if (control->quantity != QUANTITY_SWITCH)
		return fail(error, "%s is no switch, so it cannot be \"%s\"", control->name,
			    action->to);
	return control_read_order(control, "on", &order, error);
}

bool bindings_validate(const struct bindings *bindings, const struct control_table *controls,
		       struct error *error)
{
	for (const struct binding *binding = bindings->items;
	     binding < bindings->items + bindings->count; binding++) {
		for (enum gesture gesture = 0; gesture < GESTURES; gesture++) {
			const struct action *action =
				button_action(bindings, binding->buttons[gesture]);
			char path[16 + KEY_NAME_BYTES];

			if (!action || check_action(action, controls, error))
				continue;
			snprintf(path, sizeof(path), "buttons.keys.%.*s", KEY_NAME_BYTES,
				 binding->name);
			error_prefix(error, path);
			return false;
		}
	}
	return true;
}
