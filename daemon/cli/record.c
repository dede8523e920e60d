// SPDX-License-Identifier: MIT
/* usb-headset record: takes frames from the running headset, and writes them as WAV. */
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/sound-file.h"
#include "daemon/control/protocol.h"

#define PIECE_FRAMES 1024
#define MAX_SECONDS 1e7

enum {
	OPTION_FROM,
	OPTION_SECONDS
};

static bool is_interrupted(void)
{
	sigset_t pending;

	sigpending(&pending);
	return sigismember(&pending, SIGINT) || sigismember(&pending, SIGTERM);
}

/* A signal ends it between two pieces, which come many times a second. */
static bool copy_frames(FILE *connection, struct sound_file *file, double seconds,
			struct error *error)
{
	int32_t piece[PIECE_FRAMES * MAX_CHANNELS];
	int64_t left = llround(seconds * file->rate_hz);
	sigset_t endings;

	sigemptyset(&endings);
	sigaddset(&endings, SIGINT);
	sigaddset(&endings, SIGTERM);
	/* A pipe's reader may never take another piece, and there is no file to keep whole. */
	if (!file->is_stream)
		sigprocmask(SIG_BLOCK, &endings, NULL);
	while (left > 0 && !is_interrupted()) {
		size_t wanted = MIN(left, PIECE_FRAMES);
		size_t frames = fread(piece, file->channels * sizeof(*piece), wanted, connection);

		if (!sound_file_write(file, piece, frames, error))
			return false;
		if (frames < wanted)
			return fail(error,
				    "the recording ends early: the headset or its codec has "
				    "stopped, or %s was written too slowly",
				    file->name);
		left -= (int64_t)frames;
	}
	return true;
}

static unsigned int member(struct json_object *reply, const char *key)
{
	return json_object_get_int(json_object_object_get(reply, key));
}

/* An old file of that name is replaced only once the headset has agreed. */
static int record_from(FILE *connection, struct sound_file *file, const struct arguments *arguments,
		       double seconds)
{
	struct json_object *request = client_request("record"), *reply;
	struct error error;
	int status;

	protocol_put_text(request, "from", arguments->options[OPTION_FROM]);
	status = client_exchange(connection, request, &reply);
	if (status)
		return status;
	file->rate_hz = member(reply, "rate");
	file->channels = MIN(member(reply, "channels"), MAX_CHANNELS);
	file->sample_bytes = member(reply, "bits") > 16 ? 3 : 2;
	json_object_put(reply);
	if (!sound_file_create(file, arguments->words[0], &error) ||
	    !copy_frames(connection, file, seconds, &error)) {
		log_error("%s", error.text);
		status = EXIT_FAILURE;
	}
	sound_file_close(file);
	return status;
}

static int record(const struct arguments *arguments)
{
	const char *text = arguments->options[OPTION_SECONDS];
	char *end = NULL;
	double seconds = text ? strtod(text, &end) : MAX_SECONDS;
	struct sound_file file = { 0 };
	FILE *connection;
	int status;

	if (!(seconds > 0 && seconds <= MAX_SECONDS) || (end && *end)) {
		log_error("--seconds: \"%s\" is not allowed; use a number above 0", text);
		return EXIT_USAGE;
	}
	if (!command_check_side("from", arguments->options[OPTION_FROM]))
		return EXIT_USAGE;
	connection = client_connect(&log_errors);
	if (!connection)
		return EXIT_FAILURE;
	status = record_from(connection, &file, arguments, seconds);
	fclose(connection);
	return status;
}

const struct command command_record = {
	.name = "record",
	.synopsis = "FILE [--from speaker|microphone] [--seconds N]",
	.summary = "Writes what the host plays, or the microphone, as WAV",
	.details = "FILE may be - for standard output. What is muted is recorded as silence.\n\n"
		   "  --from     speaker, the default, is what the host plays, before its\n"
		   "             volume. microphone is what the host would record\n"
		   "  --seconds  stop after this long, and not at Ctrl-C\n",
	.min_words = 1,
	.max_words = 1,
	.options = { [OPTION_FROM] = { "from", true }, [OPTION_SECONDS] = { "seconds", true } },
	.run = record,
};
