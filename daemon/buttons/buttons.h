/* SPDX-License-Identifier: MIT */
/* Joins the keypad to the board's keys and LEDs, to the host, and to the controls. */
#ifndef BUTTONS_BUTTONS_H
#define BUTTONS_BUTTONS_H

#include "daemon/context.h"
#include "gadget-config/gadget/gadget.h"

struct buttons;

/* Each of the others takes NULL, for a headset without buttons. */
struct buttons *buttons_new(const struct context *context, struct error *error);
void buttons_free(struct buttons *buttons);

/* Before and after the configuration is changed in place. The call's state is kept. */
void buttons_prepare_change(struct buttons *buttons);
void buttons_finish_change(struct buttons *buttons);

/* Adds the HID interface to the gadget. It must be unplugged before the gadget is destroyed. */
bool buttons_plug(struct buttons *buttons, struct gadget *gadget, struct error *error);
void buttons_unplug(struct buttons *buttons);

enum press_result buttons_press(struct buttons *buttons, const char *name, unsigned int hold_ms,
				struct error *error);

/* The "call" member of the status. */
struct json_object *buttons_describe_call(const struct buttons *buttons);
struct json_object *buttons_call_event(const struct buttons *buttons);

#endif
