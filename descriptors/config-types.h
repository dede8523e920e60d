/* SPDX-License-Identifier: MIT */
/* The limits, texts and lists that the parts of the configuration are made of. */
#ifndef DESCRIPTORS_CONFIG_TYPES_H
#define DESCRIPTORS_CONFIG_TYPES_H

#define MAX_CHANNELS 16
#define MIN_RATE_HZ 8000
#define MAX_RATE_HZ 192000
#define TEXT_BYTES 127 /* ConfigFS takes strings of 126 bytes. */
#define PATH_BYTES 256

struct number_list {
	unsigned int count, items[MAX_CHANNELS];
};

struct text_list {
	unsigned int count;
	char items[MAX_CHANNELS][TEXT_BYTES];
};

#endif
