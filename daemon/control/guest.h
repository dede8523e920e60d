/* SPDX-License-Identifier: MIT */
/*
 * A guest is a client that is trusted with the open keys only: the host, or a user of the board
 * who is not root. These are the rules for its edits that no single key can state.
 */
#ifndef CONTROL_GUEST_H
#define CONTROL_GUEST_H

#include "daemon/control/values.h"

/* Whether `next` allows no more than a configuration that the owner has accepted. */
bool guest_may_configure(const struct config *accepted, const struct config *next,
			 struct error *error);

/* Whether `next` names only files that the owner has named. This comes before any is opened. */
bool guest_keeps_files(const struct config *accepted, const struct config *next,
		       struct error *error);

/*
 * For the equaliser that the ears get with these values: each ear's gain in dB, averaged over the
 * octaves that decide how loud a sound is.
 */
void guest_measure_equalizer(const struct config *config, const struct control_values *values,
			     double levels_db[EARS]);

/* Whether going from one value to the other could let anyone hear more, or something else. */
bool guest_would_raise(const struct control *control, int32_t from, int32_t to);

/* The most by which any sound in the ears would rise, were the order carried out. */
double guest_foresee_rise_db(const struct config *config, const struct control_values *values,
			     const struct control *control, const struct control_order *order);

/* Carries out the choice of a preset, but leaves a muted microphone muted. */
void guest_choose_preset(struct control_values *values, const struct control *preset,
			 const struct control_order *order);

#endif
