// SPDX-License-Identifier: MIT
#include "daemon/setup/pins.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/setup/editor.h"

#define I2S_GPIOS (UINT64_C(0xf) << 18)

static const struct {
	const char *overlay, *parameter;
	unsigned long usual_gpio;
} pin_parameters[] = {
	{ "gpio-fan", "gpiopin", 12 },
	{ "gpio-ir", "gpio_pin", 18 },
	{ "gpio-ir-tx", "gpio_pin", 18 },
	{ "gpio-key", "gpio", 3 },
	{ "gpio-led", "gpio", 19 },
	{ "gpio-poweroff", "gpiopin", 26 },
	{ "gpio-shutdown", "gpio_pin", 3 },
	{ "pps-gpio", "gpiopin", 18 },
	{ "pwm", "pin", 18 },
	{ "rotary-encoder", "pin_a", 4 },
	{ "rotary-encoder", "pin_b", 17 },
	{ "w1-gpio", "gpiopin", 4 },
};

static unsigned long parameter_value(const char *overlay, const char *name, unsigned long usual)
{
	size_t length = strlen(name);

	for (const char *at = strpbrk(overlay, ",:#"); at && *at != '#'; at = strpbrk(at, ",:#")) {
		at++;
		if (!strncmp(at, name, length) && at[length] == '=')
			usual = strtoul(at + length + 1, NULL, 0);
	}
	return usual;
}

uint64_t overlay_gpios(const char *overlay)
{
	uint64_t gpios = 0;

	for (size_t i = 0; i < ARRAY_SIZE(pin_parameters); i++) {
		unsigned long gpio = parameter_value(overlay, pin_parameters[i].parameter,
						     pin_parameters[i].usual_gpio);

		if (overlay_names_equal(overlay, pin_parameters[i].overlay) && gpio <= MAX_GPIO)
			gpios |= UINT64_C(1) << gpio;
	}
	return gpios;
}

uint64_t sound_board_gpios(const struct sound_board *board, const struct overlays *overlays)
{
	uint64_t gpios =
		!board->gpios.count && overlays->has_codec[BOARD_RASPBERRY_PI] ? I2S_GPIOS : 0;

	for (unsigned int i = 0; i < board->gpios.count; i++)
		gpios |= UINT64_C(1) << board->gpios.items[i];
	return gpios;
}

static bool fail_shared(const char *overlay, uint64_t shared, const char *other,
			struct error *error)
{
	return fail(error,
		    "overlays.raspberry_pi: %s takes GPIO %d, and so does %s; give that overlay "
		    "another pin under its label, or false",
		    overlay, __builtin_ctzll(shared), other);
}

bool pins_check(const struct sound_board *board, const struct overlays *overlays,
		struct error *error)
{
	const struct text_list *list = &overlays->boards[BOARD_RASPBERRY_PI];
	uint64_t boards = sound_board_gpios(board, overlays);

	for (unsigned int i = 0; i < list->count; i++) {
		uint64_t gpios = overlay_gpios(list->items[i]);

		if (gpios & boards)
			return fail_shared(list->items[i], gpios & boards, "the sound board",
					   error);
		for (unsigned int j = 0; j < i; j++)
			if (gpios & overlay_gpios(list->items[j]))
				return fail_shared(list->items[i],
						   gpios & overlay_gpios(list->items[j]),
						   list->items[j], error);
	}
	return true;
}
