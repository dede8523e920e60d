// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/buttons-keys.h"

#include <linux/input-event-codes.h>
#include <string.h>

#include "gadget-config/file/keys/binding-keys.h"

static bool read_led(struct reader *reader, const struct key *key, struct json_object *value,
		     void *field)
{
	const char *name = field;

	if (!key_text.read(reader, key, value, field))
		return false;
	return (!strchr(name, '/') && name[0] != '.') ||
	       reader_fail(reader, "%s is not allowed; use a name that `ls /sys/class/leds` lists",
			   reader_quote(value));
}

static const struct key_type key_led = {
	.read = read_led,
	.write = key_write_text,
	.form = FORM_TEXT,
};

/* clang-format off */
static const struct key led_keys[] = {
	{ "mute", &key_led, CALL_LED_MUTE * TEXT_BYTES,
	  .help = "Lit while the microphone is muted." },
	{ "off_hook", &key_led, CALL_LED_OFF_HOOK * TEXT_BYTES, .help = "Lit during a call." },
	{ "ring", &key_led, CALL_LED_RING * TEXT_BYTES, .help = "Lit while a call rings." },
	{ "hold", &key_led, CALL_LED_HOLD * TEXT_BYTES, .help = "Lit while a call is on hold." },
	{ "live", &key_led, LED_LIVE * TEXT_BYTES,
	  .help = "Lit while the microphone is recorded, and not muted." },
	{ "indicator", &key_led, LED_INDICATOR * TEXT_BYTES,
	  .help = "Lit while the host lights its Generic Indicator." },
	{ NULL }
};

static const struct key ring_tone_keys[] = {
	{ "level_db", &key_number, IN(ring_tone_config, level_db), -60, 0,
	  .help = "Before the speaker's volume." },
	{ NULL }
};

const struct key buttons_keys[] = {
	{ "keys", &key_bindings, IN(buttons_config, keys), .words = button_names,
	  .help = "What each key, switch or dial does, by the name that evtest prints." },
	{ "devices", &key_texts, IN(buttons_config, devices),
	  .help = "Patterns for the input devices' names. By default, any." },
	{ "long_press_ms", &key_whole, IN(buttons_config, long_press_ms), 100, 5000,
	  .help = "From here on, a press is long." },
	{ "double_press_ms", &key_whole, IN(buttons_config, double_press_ms), 50, 2000,
	  .help = "The longest pause in a double press." },
	{ "wind", &key_bool, IN(buttons_config, wind),
	  .help = "A long press of next or previous winds." },
	{ "hook", &key_word, IN(buttons_config, hook), WORDS("switch", "button"),
	  .help = "Whether the hook stays down during a call." },
	{ "volume", &key_word, IN(buttons_config, volume), WORDS("host", "local"),
	  .help = "Who acts on the volume buttons." },
	{ "volume_step_db", &key_number, IN(buttons_config, volume_step_db), 0.01, 60,
	  .help = "One press of a local volume button." },
	{ "leds", &key_object, IN(buttons_config, leds), .children = led_keys,
	  .help = "Names in /sys/class/leds." },
	{ "ring_tone", &key_part, IN(buttons_config, ring_tone), .children = ring_tone_keys,
	  .help = "Ring in the ear while the host shows a call." },
	{ "cues", &key_bool, IN(buttons_config, cues), .open = true,
	  .help = "A short sound in the ear when a button mutes, unmutes or changes the preset." },
	{ NULL }
};

#define PRESSES(key, button) { #key, EV_KEY, key, { [GESTURE_SHORT] = (button) } }

/* REL_X, an encoder's usual axis, is left out: it is also every mouse's. */
static const struct binding default_bindings[] = {
	PRESSES(KEY_VOLUMEUP, BUTTON_VOLUME_UP),
	PRESSES(KEY_VOLUMEDOWN, BUTTON_VOLUME_DOWN),
	PRESSES(KEY_MICMUTE, BUTTON_MUTE),
	PRESSES(KEY_PHONE, BUTTON_HOOK),
	PRESSES(KEY_PLAYPAUSE, BUTTON_PLAY_PAUSE),
	PRESSES(KEY_NEXTSONG, BUTTON_NEXT),
	PRESSES(KEY_PREVIOUSSONG, BUTTON_PREVIOUS),
	PRESSES(KEY_STOPCD, BUTTON_STOP),
	PRESSES(KEY_FASTFORWARD, BUTTON_FAST_FORWARD),
	PRESSES(KEY_REWIND, BUTTON_REWIND),
	PRESSES(KEY_VOICECOMMAND, BUTTON_VOICE_COMMAND),
	{ "REL_DIAL", EV_REL, REL_DIAL,
	  { [GESTURE_INCREASE] = BUTTON_VOLUME_UP, [GESTURE_DECREASE] = BUTTON_VOLUME_DOWN } },
};
/* clang-format on */

void buttons_set_defaults(struct buttons_config *buttons)
{
	*buttons = (struct buttons_config){
		.present = true,
		.keys.count = ARRAY_SIZE(default_bindings),
		.long_press_ms = 500,
		.double_press_ms = 300,
		.wind = true,
		.cues = true,
		.volume_step_db = 3,
		.ring_tone.level_db = -12,
	};
	memcpy(buttons->keys.items, default_bindings, sizeof(default_bindings));
}

bool buttons_validate(const struct config *config, struct error *error)
{
	const struct buttons_config *buttons = &config->buttons;
	const struct stream_config *speaker = &config->streams[SPEAKER];

	if (!buttons->present)
		return true;
	if (buttons->volume == VOLUME_LOCAL && !(speaker->present && speaker->volume.present))
		return fail(error, "buttons.volume: \"local\" needs a speaker with a volume");
	if (buttons->ring_tone.present && !speaker->present)
		return fail(error, "buttons.ring_tone: needs a speaker to be heard in");
	for (enum led led = 0; led < LEDS; led++)
		for (enum led other = 0; other < led && buttons->leds[led][0]; other++)
			if (!strcmp(buttons->leds[led], buttons->leds[other]))
				return fail(error,
					    "buttons.leds.%s: \"%s\" already shows %s; give each "
					    "state its own LED",
					    led_keys[led].name, buttons->leds[led],
					    led_keys[other].name);
	return bindings_validate(&buttons->keys, &config->controls, error);
}
