/* SPDX-License-Identifier: MIT */
/* Configuration files that vary at random, and a model of what has been asked of the headset. */
#ifndef TESTS_ASKED_H
#define TESTS_ASKED_H

#include "tests/daemon/service/fakes/board.h"

struct preset {
	const char *name;
	int volume_db, preamp_db;
	bool mutes; /* Or else it opens the microphone. */
};

enum file_fault {
	FILE_IS_GOOD,
	FAULT_KEY,
	FAULT_CONTROL,
	FAULT_VALUE,
	FAULT_DEVICE,
	FAULT_RATE,
	FILE_FAULTS
};

struct file {
	bool is_renamed, per_channel, has_microphone; /* A change of these is a replug. */
	bool has_cues; /* It is the same throughout a run. */
	bool is_quick, has_switch, speaker_in_codec, microphone_in_codec;
	unsigned int card, presets;
	int default_db, max_db, preamp_db, master_db, headphone_db;
	enum file_fault fault;

	/* A host's edit, which lies over the file. */
	bool has_edited_preamp;
	int edited_preamp_db;
};

struct file file_plain(void);

/* Changes a few keys, and perhaps adds a fault. */
struct file file_vary(const struct file *file, uint64_t *random);

/* Makes it the board's. */
void file_write(const struct file *file);

/* NULL if it has no such preset. */
const struct preset *file_preset(const struct file *file, unsigned int index);
bool file_has_preset(const struct file *file, const struct preset *preset);

/* The speaker's volume, and where it came from. */
struct level {
	enum {
		BY_NOBODY,
		BY_PRESET,
		BY_HOST,
		BY_BOARD
	} source;
	const struct preset *preset;
	int ears_db[EARS];
};

struct asked {
	struct level volume;
	const struct preset *chosen;
	int microphone_db;
	bool speaker_muted, muted, host_muted;
	bool volume_is_fresh; /* It was set on the board since the power came on. */

	/* What outlasts the power. */
	struct {
		struct level volume;
		bool muted;
	} saved;
};

void asked_init(struct asked *asked);

/* The headset starts with this file, or has reloaded it. */
void asked_adopt(struct asked *asked, const struct file *file);
void asked_follow_switch(struct asked *asked, const struct file *file);
void asked_lose_power(struct asked *asked);

void asked_set_volume(struct asked *asked, int volume_db);
void asked_host_volume(struct asked *asked, unsigned int channel, int volume_db, bool greets);
void asked_choose(struct asked *asked, const struct file *file, const struct preset *preset);

/* The chosen one; NULL if the file has none. */
const struct preset *asked_preset(const struct asked *asked, const struct file *file);

/* A host has given that preset, or a new one, the highest volume, and has undone that. */
void asked_pass_loud_preset(struct asked *asked, const struct file *file);

/* The music and the sidetone together. */
double asked_ear_peak(const struct asked *asked, const struct file *file, unsigned int ear);

#endif
