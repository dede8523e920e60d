/* SPDX-License-Identifier: MIT */
/*
 * The checks of `usb-headset doctor`. A running headset is asked and not probed: no check opens its
 * codec or touches its gadget.
 */
#ifndef DOCTOR_DOCTOR_H
#define DOCTOR_DOCTOR_H

#include <json-c/json.h>

#include "gadget-config/file/edits.h"

enum verdict {
	VERDICT_OK,
	VERDICT_SKIPPED,
	VERDICT_WARNING, /* The headset works, but not at its best. */
	VERDICT_FAILED,
	VERDICTS
};

struct patient {
	const struct config *config; /* With the edits. */
	const struct edited *edited;
	bool running; /* An instance holds the lock, whether or not it answers. */
	struct json_object *status; /* Its answer, or NULL. */
};

/* Each says in `finding` what it saw and, unless all is well, what to do. */
typedef enum verdict doctor_check(const struct patient *patient, struct error *finding);

doctor_check doctor_controller, doctor_driver, doctor_holder, doctor_configfs, doctor_patch;
doctor_check doctor_codec, doctor_mixer, doctor_sound_server, doctor_keys, doctor_leds;
doctor_check doctor_daemon, doctor_real_time, doctor_saved, doctor_edits;

/* Prints a line for each check and each of the headset's problems. False if a check failed. */
bool doctor_examine(const struct config *config, const struct edited *edited);

/* Sets the finding and yields the verdict. */
#define conclude(verdict, finding, ...) (error_set(finding, __VA_ARGS__), verdict)

/* Fills `running` and `status`, which is the caller's to free. */
void patient_ask_daemon(struct patient *patient);

/* A member of the status or of an object in it; "" if there is none. */
static inline const char *status_text(struct json_object *object, const char *key)
{
	const char *text = json_object_get_string(json_object_object_get(object, key));

	return text ? text : "";
}

#endif
