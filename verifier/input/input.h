// SPDX-License-Identifier: MIT
/* Tells by its content what form a user's file has, and makes bytes of it. */
#pragma once

#include "verifier/model.h"

#define MAX_INPUT_BYTES (8 << 20)
#define MAX_INPUT_DEVICES 1024

/* One device's descriptors, as sysfs would give them. */
struct dump {
	uint8_t *bytes;
	size_t size, room;
	/* The rest is known only from lsusb. */
	unsigned *lines; /* for each byte, the line where its descriptor begins */
	enum speed speed;
	unsigned bus, address;
	char name[96];
	unsigned unshown_bytes; /* of descriptors that lsusb does not print */
	char error[256]; /* why this device's text cannot be used */
};

struct input {
	struct dump *dumps;
	unsigned count;
	size_t total_bytes;
	char error[384];
};

/* False, with the cause and a remedy in `error`, if it cannot be read. Release it either way. */
bool input_parse(struct input *input, const uint8_t *bytes, size_t size);
/* The same for a file. "-" is standard input. */
bool input_read(struct input *input, const char *path);
void input_release(struct input *input);

/* A speed other than SPEED_UNKNOWN overrules the dump's own. The dump must outlive the model. */
struct model *dump_model(const struct dump *dump, enum speed speed);
