/* SPDX-License-Identifier: MIT */
/*
 * The gadget that the audio tests share. Each of its two configurations has a spacer, which
 * shifts interface and string numbers, then an audio function, then a plain function.
 */
#pragma once

#include "tests/kernel/harness.h"

/* The first audio function's interfaces and endpoint files. */
enum {
	CONTROL,
	SPEAKER,
	MICROPHONE
};
enum {
	EP_STATUS = 1,
	EP_SPEAKER,
	EP_FEEDBACK,
	EP_MICROPHONE,
	EP_END
};
enum {
	SPACER_INTERFACES = 1,
	HEADSET_STRINGS = 26,
	PACKET_BYTES = 192
};

/* The numbers in a function's descriptors: its own, or those that the host should see. */
struct numbering {
	uint8_t first_interface;
	uint8_t strings_before;
	uint8_t address[EP_END];
};

extern const struct numbering own_numbering;
extern const struct numbering host_numbering;

struct headset {
	struct function spacer, uac1, uac2, plain;
	bool high_speed;
	int host;
	io_context_t aio;
};

/* Between them, these have every kind of descriptor that holds a number to be rewritten. */
struct bytes headset_uac1(const struct numbering *numbers, bool high_speed);
struct bytes headset_uac2(const struct numbering *numbers, bool high_speed);

/* cmocka fixtures. They leave the first configuration selected, and no event waiting. */
int headset_plug_full_speed(void **state);
int headset_plug_high_speed(void **state);
int headset_unplug(void **state);

/* Has the host select a setting, and checks the event. */
void headset_select(struct headset *headset, int interface, int setting);
void headset_expect_setting(const struct function *function, int interface, int setting);
void headset_expect_event(const struct function *function, int type);
