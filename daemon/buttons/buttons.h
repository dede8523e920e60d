/* SPDX-License-Identifier: MIT */
/* Joins the keypad to the board's keys and LEDs, to the host, and to the controls. */
#ifndef BUTTONS_BUTTONS_H
#define BUTTONS_BUTTONS_H

#include "daemon/buttons/hid-request.h"
#include "daemon/context.h"
#include "daemon/control/wishes.h"
#include "gadget-config/gadget/gadget.h"

struct buttons;

/* It lasts through every configuration, also one without buttons. NULL if memory is short. */
struct buttons *buttons_new(const struct context *context, const struct wishes *wishes,
			    struct hid_remote *remote);
void buttons_free(struct buttons *buttons);

/*
 * Call these before and after the configuration is replaced, within one turn of the event loop. The
 * state of the call is kept.
 */
void buttons_pause(struct buttons *buttons);
void buttons_resume(struct buttons *buttons);

/*
 * Adds the HID interface, if it has one, to the gadget. It must be unplugged before the gadget is
 * destroyed.
 */
bool buttons_plug(struct buttons *buttons, struct gadget *gadget, struct error *error);
void buttons_unplug(struct buttons *buttons);

enum press_result buttons_press(struct buttons *buttons, const char *name, unsigned int hold_ms,
				struct error *error);

/* The "call" member of the status; NULL without buttons. */
struct json_object *buttons_describe_call(const struct buttons *buttons);
struct json_object *buttons_call_event(const struct buttons *buttons);

#endif
