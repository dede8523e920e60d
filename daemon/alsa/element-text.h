/* SPDX-License-Identifier: MIT */
/* An ALSA control's values in amixer's words: "on", "80%", "-6dB", "3,5", or an item's name. */
#ifndef ALSA_ELEMENT_TEXT_H
#define ALSA_ELEMENT_TEXT_H

#include "daemon/alsa/element.h"

/* Writes nothing. NULL comes with an error that says what is allowed; else it is to be freed. */
snd_ctl_elem_value_t *element_parse(const struct element *element, const char *text,
				    struct error *error);

#endif
