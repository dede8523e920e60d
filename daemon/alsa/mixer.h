/* SPDX-License-Identifier: MIT */
/*
 * The controls that a configuration names on the card of one of the codec's directions: the
 * settings of codec.mixer, the inputs, and those that follow a volume or trim the clock. Any call
 * may sleep. Each `config` is the one that the mixer was opened for, or one with the same keys of
 * the mixer.
 */
#ifndef ALSA_MIXER_H
#define ALSA_MIXER_H

#include "daemon/alsa/journal.h"
#include "daemon/control/volume-ramp.h"
#include "descriptors/config.h"

/* For the names that mixer_differs and mixer_outputs_are_off give. */
#define MIXER_DIFFERS                                                                       \
	"another program has changed the codec's %s; put the new value in codec.mixer, or " \
	"restart "                                                                          \
	"usb-headset to set it again"
#define MIXER_IS_OFF "the codec's output is switched off; set %s to true in codec.mixer"

struct mixer;

/* Checks every name and value, and writes nothing. A negative card has no controls. */
struct mixer *mixer_open(int card, const struct config *config, enum direction direction,
			 struct error *error);
void mixer_close(struct mixer *mixer);
int mixer_card(const struct mixer *mixer);

/* Whether each control is on one card or the other. True while a card in use is still unknown. */
bool mixers_have_controls(struct mixer *const mixers[DIRECTIONS], const struct config *config,
			  struct error *error);

/*
 * Writes those of codec.mixer that are on this card and differ, first all that turn something down.
 * A control that a volume drives is left to that volume. `journal` may be NULL.
 */
bool mixer_route(struct mixer *mixer, const struct config *config, struct journal *journal,
		 struct error *error);

/* Whether any differs from what mixer_route would write. If so, `names` lists them. */
bool mixer_differs(const struct mixer *mixer, const struct config *config, struct error *names);

/* Whether the card has switches for its outputs, and all are off. If so, `names` lists them. */
bool mixer_outputs_are_off(const struct mixer *mixer, struct error *names);

bool mixer_select_input(struct mixer *mixer, const struct config *config, unsigned int input,
			struct error *error);

/* NULL if the volume is in software. */
struct mixer_control *mixer_volume(struct mixer *mixer);

/*
 * Sets the volume's control to 0 dB, unless one of the heirs has a use for it. The volume is then
 * as loud in software as it was. Without heirs, the control is only lowered to that.
 */
bool mixer_release_volume(struct mixer *mixer, struct mixer *const heirs[DIRECTIONS],
			  struct journal *journal);

/* The analogue sidetone gets no more than this linear gain. */
bool mixer_has_sidetone(const struct mixer *mixer);
bool mixer_set_sidetone(struct mixer *mixer, double gain);

/* The clock is sped up by this many of its control's steps. */
bool mixer_has_clock(const struct mixer *mixer);
bool mixer_trim_clock(struct mixer *mixer, long steps);

/* No audio passes any more: turns the sidetone off, and takes the trim back. */
void mixer_rest(struct mixer *mixer);

/* A file that becomes readable when a control changes or the card goes; negative without a card. */
int mixer_watch(struct mixer *mixer);

/* Empties that file. False if the card has gone. */
bool mixer_clear_events(struct mixer *mixer);

#endif
