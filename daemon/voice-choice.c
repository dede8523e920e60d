// SPDX-License-Identifier: MIT
#include "daemon/voice-choice.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/library.h"

/* Beside the program, as in a build directory, or else where it is installed. */
static void find_plugin(char *path, size_t bytes)
{
	char program[PATH_MAX] = "";
	char *slash = readlink("/proc/self/exe", program, sizeof(program) - 1) > 0 ?
			      strrchr(program, '/') :
			      NULL;

	if (slash)
		snprintf(path, bytes, "%.*s/%s", (int)(slash - program), program, WEBRTC_PLUGIN);
	if (!slash || access(path, F_OK))
		snprintf(path, bytes, "%s/%s", PLUGIN_DIRECTORY, WEBRTC_PLUGIN);
}

static const struct voice_library *load_webrtc(struct error *error)
{
	char path[PATH_MAX + sizeof(WEBRTC_PLUGIN) + 1];
	const struct voice_library *library = NULL;
	const struct library_symbol symbols[] = { { NAME_OF(VOICE_WEBRTC), &library }, { 0 } };
	struct error cause;

	find_plugin(path, sizeof(path));
	if (!library_load(path, symbols, &cause))
		error_set(error, "WebRTC's plugin cannot be loaded (%s)", cause.text);
	return library;
}

const struct voice_library *voice_choose_library(enum voice_choice choice, struct error *error)
{
	const struct voice_library *library = NULL;

	error->text[0] = '\0';
	if (choice != VOICE_CHOICE_SPEEX && WITH_WEBRTC)
		library = load_webrtc(error);
#if WITH_SPEEX
	if (choice != VOICE_CHOICE_WEBRTC && !library)
		library = &voice_speex;
#endif
	if (!library && !error->text[0])
		error_set(error, "this program was built without %s",
			  choice == VOICE_CHOICE_WEBRTC ? "WebRTC's audio processing" : "speexdsp");
	return library;
}
