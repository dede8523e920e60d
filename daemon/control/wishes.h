/* SPDX-License-Identifier: MIT */
/*
 * What the listener has set, by each control's name. It outlives every configuration and gadget,
 * and keeps the values of controls that the present configuration lacks. A start and a reload both
 * take their values from here, in the same way, so neither can lose one.
 *
 * It is two JSON documents, which service/state.c keeps in files. In each, "controls" has the
 * values, and "presets" names the preset that gave a value, if one did. The saved one also
 * has the "edits" of the configuration, and in "covered" what the file had in their places.
 */
#ifndef CONTROL_WISHES_H
#define CONTROL_WISHES_H

#include <json-c/json.h>

#include "daemon/control/values.h"
#include "gadget-config/file/edits.h"

#define WISHES_VERSION 1

struct wishes {
	/* What `set` and the keys have set. It outlasts the power. */
	struct json_object *saved;

	/*
	 * What lies over that until the power goes: the host's values, and the button's mute. Its
	 * "makers" says who last set each control, and its "closed" that a call app or a press
	 * keeps the microphone closed without its control.
	 */
	struct json_object *session;
	bool saved_changed, session_changed; /* For whoever stores them to clear. */
};

/* Takes the two documents. Either may be NULL. */
void wishes_init(struct wishes *wishes, struct json_object *saved, struct json_object *session);
void wishes_release(struct wishes *wishes);

/* The last session's document is lost, and it may have had a mute or a low volume. */
void wishes_assume_quietest(struct wishes *wishes);

/* Takes another saved document, or NULL. What is set now stays as it is for this session. */
void wishes_move(struct wishes *wishes, struct json_object *saved);

/* Gives each named control its wish or, without one, its default. No listener is told. */
void wishes_apply(const struct wishes *wishes, struct control_values *values,
		  const struct warnings *warnings);

/*
 * These values, from wishes_apply, are now heard. Those that came from a preset, or that a range
 * has lowered, are noted, so that a later configuration does not raise them.
 */
void wishes_confirm(struct wishes *wishes, const struct control_values *values);

/* Someone has set this control to the value that it has. */
void wishes_note(struct wishes *wishes, const struct control_values *values,
		 const struct control *control, enum origin origin);

/* The chosen preset has another name from now on. */
void wishes_rename_preset(struct wishes *wishes, const char *from, const char *to);

/* Takes up the saved edits, to be laid over this file. */
void wishes_read_edits(const struct wishes *wishes, struct json_object *file,
		       struct edited *edited);
void wishes_keep_edits(struct wishes *wishes, const struct edited *edited);

/* Who last set it: ORIGIN_HOST, ORIGIN_SET, ORIGIN_BUTTON, or ORIGIN_SAVED if nobody since boot. */
enum origin wishes_maker(const struct wishes *wishes, const struct control *control);

/* The "controls" of the saved document. Borrowed. */
struct json_object *wishes_saved(const struct wishes *wishes);

/* Says which of these saved values win over the configuration's. False if none does. */
bool wishes_explain(struct json_object *controls, const struct config *config, struct error *text);

#endif
