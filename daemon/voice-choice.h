/* SPDX-License-Identifier: MIT */
/* Finds the library that microphone.voice_library asks for, among those of this build. */
#ifndef DAEMON_VOICE_CHOICE_H
#define DAEMON_VOICE_CHOICE_H

#include "daemon/dsp/voice/library.h"
#include "descriptors/config.h"

/*
 * WebRTC's plugin is loaded when it is first chosen, and stays. NULL comes with an error. If "auto"
 * has to do without a plugin that was built, the error says why; otherwise it is empty.
 */
const struct voice_library *voice_choose_library(enum voice_choice choice, struct error *error);

#endif
