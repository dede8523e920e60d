// SPDX-License-Identifier: MIT
/* usb-headset play: reads a sound file, and sends its frames to the running headset. */
#include <stdlib.h>
#include <sys/socket.h>

#include "daemon/cli/client.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/sound-input.h"
#include "daemon/control/protocol.h"
#include "daemon/dsp/resampler/resampler.h"
#include "daemon/dsp/samples.h"
#include "support/spelling.h"

#define PIECE_FRAMES 256
#define MAX_FACTOR (CLIP_MAX_RATE_HZ / CLIP_MIN_RATE_HZ)

enum {
	OPTION_TO
};

struct player {
	struct sound_input input;
	struct clip_format format;
	struct resampler *resampler; /* For a rate that the headset does not take. */
	float *samples;
	FILE *connection;
};

/* The headset does the real conversion. Here, a whole factor brings the rate within its range. */
static bool choose_format(struct player *player, struct error *error)
{
	const struct sound_file *file = &player->input.file;
	unsigned int up = DIV_ROUND_UP(CLIP_MIN_RATE_HZ, MAX(file->rate_hz, 1));
	unsigned int down = DIV_ROUND_UP(file->rate_hz, CLIP_MAX_RATE_HZ);

	if (up > MAX_FACTOR || down > MAX_FACTOR)
		return fail(error, "%s: claims a rate of %u Hz", file->name, file->rate_hz);
	player->format.rate_hz = file->rate_hz * up / down;
	player->format.channels = MIN(file->channels, CLIP_PLAY_CHANNELS);
	player->samples = calloc((size_t)PIECE_FRAMES * file->channels, sizeof(float));
	if (up != down)
		player->resampler = resampler_new(
			&(struct resampler_params){ .channels = player->format.channels,
						    .in_rate_hz = CLIP_MIN_RATE_HZ * down,
						    .out_rate_hz = CLIP_MIN_RATE_HZ * up,
						    .capacity_frames = PIECE_FRAMES });
	return (player->samples && (player->resampler || up == down)) ||
	       fail(error, "out of memory");
}

static bool send_frames(const struct player *player, size_t frames)
{
	const struct sample_layout layout = {
		.format = SAMPLE_S32,
		.channels = player->format.channels,
	};
	size_t bytes = frames * clip_frame_bytes(&player->format);
	int32_t piece[PIECE_FRAMES * CLIP_PLAY_CHANNELS];

	samples_encode(piece, &layout, player->samples, layout.channels, frames);
	for (size_t done = 0; done < bytes;) {
		ssize_t sent = send(fileno(player->connection), (char *)piece + done, bytes - done,
				    MSG_NOSIGNAL);

		if (sent <= 0)
			return false;
		done += sent;
	}
	return true;
}

/* With NULL for the samples, it sends silence. */
static bool convert_and_send(const struct player *player, const float *samples, size_t frames)
{
	if (!player->resampler)
		return send_frames(player, frames);
	resampler_write(player->resampler, samples, frames);
	while ((frames = resampler_read(player->resampler, player->samples, PIECE_FRAMES)))
		if (!send_frames(player, frames))
			return false;
	return true;
}

/* If the headset hangs up, its last reply says why. */
static int send_file(struct player *player)
{
	struct error error;
	long frames;
	int status;

	/* The headset takes the frames only as fast as they sound. */
	setsockopt(fileno(player->connection), SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){ 0 },
		   sizeof(struct timeval));
	while ((frames = sound_input_read(&player->input, player->samples, PIECE_FRAMES, &error)) >
	       0) {
		sound_input_mix_down(&player->input, player->samples, frames);
		if (!convert_and_send(player, player->samples, frames))
			break;
	}
	if (player->resampler)
		convert_and_send(player, NULL, resampler_lookahead(player->resampler));
	shutdown(fileno(player->connection), SHUT_WR);
	status = client_await(player->connection);
	if (frames < 0)
		log_error("%s", error.text);
	return frames < 0 ? EXIT_USAGE : status;
}

static int play_file(struct player *player, const char *to)
{
	struct json_object *request, *reply;
	int status;

	player->connection = client_connect(&log_errors);
	if (!player->connection)
		return EXIT_FAILURE;
	request = client_request("play");
	protocol_put_text(request, "to", to);
	json_object_object_add(request, "rate", json_object_new_int64(player->format.rate_hz));
	json_object_object_add(request, "channels", json_object_new_int64(player->format.channels));
	status = client_exchange(player->connection, request, &reply);
	json_object_put(reply);
	if (!status)
		status = send_file(player);
	fclose(player->connection);
	return status;
}

bool command_check_side(const char *option, const char *value)
{
	if (!value || spelling_equal(value, stream_name(SPEAKER)) ||
	    spelling_equal(value, stream_name(MICROPHONE)))
		return true;
	log_error("--%s: \"%s\" is not allowed; use speaker or microphone", option, value);
	return false;
}

static int play(const struct arguments *arguments)
{
	struct player player = { 0 };
	int status = EXIT_USAGE;
	struct error error;

	if (!command_check_side("to", arguments->options[OPTION_TO]))
		return EXIT_USAGE;
	if (sound_input_open(&player.input, arguments->words[0], &error) &&
	    choose_format(&player, &error))
		status = play_file(&player, arguments->options[OPTION_TO]);
	else
		log_error("%s", error.text);
	sound_input_close(&player.input);
	resampler_free(player.resampler);
	free(player.samples);
	return status;
}

const struct command command_play = {
	.name = "play",
	.synopsis = "FILE [--to speaker|microphone]",
	.summary = "Plays a sound file in the ear, or to the host",
	.details = "FILE is WAV, FLAC, Ogg, MP3 or any other that libsndfile reads, or - for\n"
		   "standard input. It is mixed with whatever else sounds, and the command\n"
		   "returns when it has ended.\n\n"
		   "  --to  speaker, the default, is the ear.\n"
		   "        microphone is what the host records\n",
	.min_words = 1,
	.max_words = 1,
	.options = { [OPTION_TO] = { "to", true } },
	.run = play,
};
