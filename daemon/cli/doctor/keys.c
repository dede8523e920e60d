// SPDX-License-Identifier: MIT
/* Checks that the keys and LEDs in the configuration exist. */
#include <stdio.h>
#include <string.h>

#include "daemon/buttons/inputs.h"
#include "daemon/buttons/leds.h"
#include "daemon/cli/doctor/doctor.h"
#include "gadget-config/file/keys/buttons-keys.h"
#include "support/files.h"

/* A board need not have any of the default keys. */
static bool is_asked_for(const struct binding *binding)
{
	struct buttons_config usual;

	buttons_set_defaults(&usual);
	for (unsigned int i = 0; i < usual.keys.count; i++)
		if (!strcmp(usual.keys.items[i].name, binding->name) &&
		    !memcmp(usual.keys.items[i].buttons, binding->buttons,
			    sizeof(binding->buttons)))
			return false;
	return true;
}

enum verdict doctor_keys(const struct patient *patient, struct error *finding)
{
	const struct buttons_config *buttons = &patient->config->buttons;
	unsigned int missing = 0;
	uint32_t found;

	if (!buttons->present)
		return conclude(VERDICT_SKIPPED, finding, "\"buttons\" is false");
	if (!inputs_survey(patient->config, &found))
		return conclude(VERDICT_SKIPPED, finding, "needs root, or the group input");
	if (!found && buttons->devices.count)
		return conclude(VERDICT_WARNING, finding,
				"no input device that matches buttons.devices has a mapped key; "
				"/proc/bus/input/devices has their names");
	error_set(finding, "no input device has");
	for (unsigned int i = 0; i < buttons->keys.count; i++)
		if (!(found >> i & 1) && is_asked_for(&buttons->keys.items[i]))
			error_append(finding, "%s %s", missing++ ? "," : "",
				     buttons->keys.items[i].name);
	if (!missing)
		return conclude(VERDICT_OK, finding, "the board has %d of the %u that are mapped",
				__builtin_popcount(found), buttons->keys.count);
	error_append(finding, "; check the overlay for the keys, and see what `evtest` calls them");
	return VERDICT_WARNING;
}

enum verdict doctor_leds(const struct patient *patient, struct error *finding)
{
	const struct buttons_config *buttons = &patient->config->buttons;
	unsigned int count = 0;
	char brightness[16];

	for (enum led led = 0; buttons->present && led < LEDS; led++) {
		const char *name = buttons->leds[led];

		if (name[0] && !file_read_line(brightness, sizeof(brightness),
					       LEDS_PATH "/%s/max_brightness", name))
			return conclude(
				VERDICT_WARNING, finding,
				"buttons.leds: there is no \"%s\"; use a name that `ls " LEDS_PATH
				"` lists",
				name);
		count += name[0] != 0;
	}
	return conclude(VERDICT_OK, finding, "%s",
			count ? "all that are named exist" : "none is named");
}
