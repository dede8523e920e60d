/* SPDX-License-Identifier: MIT */
/* An audio function as a host meets it: descriptors to read, and requests to send. */
#ifndef TESTS_RIG_H
#define TESTS_RIG_H

#include "daemon/control/request.h"
#include "tests/lib/unit.h"

/* The class's own numbers, apart from the code under test. */
enum {
	SET_CUR = 0x01,
	SET_RES = 0x04,
	GET_CUR = 0x81,
	GET_MIN,
	GET_MAX,
	GET_RES,
	CUR = 0x01,
	RANGE = 0x02,
};
enum {
	MUTE = 1,
	VOLUME,
	BASS,
	EQUALIZER = 6,
	DELAY = 8,
};

struct rig {
	struct config config;
	struct model model;
	struct control_values values;
	struct control_listener listener;
	uint64_t changed; /* A bit for each control's id. */
	struct function function;
	struct writer writer;
	uint8_t reply[REQUEST_MAX_BYTES];
};

/* An entity's control, or without an entity, an endpoint's. */
struct address {
	unsigned int entity, selector, channel, endpoint, interface;
};

/* With `config` already filled. */
void rig_plug(struct rig *rig, unsigned int configuration_index, enum speed speed);

/* In its last configuration, which for "uac3" is BADD. */
void rig_start(struct rig *rig, const char *json);

struct usb_ctrlrequest rig_setup(bool in, unsigned int request, struct address at, size_t length);

/* The length of the reply, or REQUEST_STALL. */
int rig_ask(struct rig *rig, unsigned int request, struct address at);

/* These must not stall. The reply is one signed number of this size. */
int32_t rig_get(struct rig *rig, unsigned int request, struct address at, size_t size);

/* Returns the bits of the controls that changed. */
uint64_t rig_set(struct rig *rig, struct address at, size_t size, int32_t value);

/* As `usb-headset get` shows it. */
double rig_value(const struct rig *rig, const char *name);

#endif
