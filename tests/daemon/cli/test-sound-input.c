// SPDX-License-Identifier: MIT
/* Sound files as programs write them, from a file and from a pipe. */
#include <unistd.h>

#include "daemon/cli/sound-input.h"
#include "support/bytes.h"
#include "support/files.h"
#include "tests/lib/signals.h"
#include "tests/lib/unit.h"

#define RATE 16000
#define FRAMES 8000
#define WAV (SF_FORMAT_WAV | SF_FORMAT_PCM_16)
#define FLAC (SF_FORMAT_FLAC | SF_FORMAT_PCM_16)
#define VORBIS (SF_FORMAT_OGG | SF_FORMAT_VORBIS)
#define MP3 (SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III)
#define ROOM (1 << 20)

struct bytes {
	uint8_t at[ROOM];
	size_t length;
};

struct heard {
	long frames;
	struct error fault;
	float samples[2 * 3 * FRAMES];
};

static double frequency_of(unsigned int channel)
{
	return (300.0 + 200 * channel) / RATE;
}

static char *path_in(void **state)
{
	static char path[256];

	snprintf(path, sizeof(path), "%s/sound", (char *)*state);
	return path;
}

static void append(struct bytes *bytes, const void *more, size_t length)
{
	memcpy(bytes->at + bytes->length, more, length);
	bytes->length += length;
}

/* Each channel has a tone of its own. */
static void append_file(void **state, struct bytes *bytes, int format, int channels, int *map)
{
	SF_INFO info = { .samplerate = RATE, .channels = channels, .format = format };
	SNDFILE *sound = sf_open(path_in(state), SFM_WRITE, &info);
	float *samples = calloc(FRAMES * channels, sizeof(float));
	size_t length;
	char *written;

	assert_non_null(sound);
	if (map)
		sf_command(sound, SFC_SET_CHANNEL_MAP_INFO, map, channels * (int)sizeof(int));
	for (int channel = 0; channel < channels; channel++)
		tone_fill(samples + channel, FRAMES, channels, frequency_of(channel), 0.5);
	sf_writef_float(sound, samples, FRAMES);
	sf_close(sound);
	written = file_read_all(path_in(state), ROOM, &length);
	append(bytes, written, length);
	free(written);
	free(samples);
}

/* The first bytes come one by one. */
static int pipe_from(const struct bytes *bytes)
{
	int ends[2];

	assert_int_equal(pipe(ends), 0);
	if (!fork()) {
		close(ends[0]);
		for (size_t i = 0; i < 8; i++)
			usleep(500 * write(ends[1], bytes->at + i, 1));
		_exit(write(ends[1], bytes->at + 8, bytes->length - 8) < 0);
	}
	close(ends[1]);
	return ends[0];
}

static const struct heard *hear(void **state, const struct bytes *bytes, bool from_pipe)
{
	static struct heard heard;
	struct sound_input input = { 0 };
	float piece[256 * 8];
	long got = 0;

	heard.frames = 0;
	heard.fault.text[0] = '\0';
	unit_write_file(*state, "sound", bytes->at, bytes->length);
	if (from_pipe) {
		const int fd = pipe_from(bytes);

		dup2(fd, STDIN_FILENO);
		close(fd);
	}
	for (bool is_open =
		     sound_input_open(&input, from_pipe ? "-" : path_in(state), &heard.fault);
	     is_open && (got = sound_input_read(&input, piece, 256, &heard.fault)) > 0;) {
		const size_t channels = MIN(input.file.channels, 2);

		sound_input_mix_down(&input, piece, got);
		memcpy(heard.samples + heard.frames * channels, piece,
		       got * channels * sizeof(float));
		heard.frames += got;
	}
	sound_input_close(&input);
	return &heard;
}

static void assert_heard(void **state, const struct bytes *bytes, long least, long most,
			 const char *fault)
{
	for (int from_pipe = 0; from_pipe < 2; from_pipe++) {
		const struct heard *heard = hear(state, bytes, from_pipe);

		assert_between(heard->frames, least, most);
		if (*fault)
			assert_contains(heard->fault.text, fault);
		else
			assert_string_equal(heard->fault.text, "");
	}
}

static struct bytes *empty(void)
{
	static struct bytes bytes;

	bytes.length = 0;
	return &bytes;
}

static void every_format_is_read_whole(void **state)
{
	static const int formats[] = { WAV,
				       SF_FORMAT_WAV | SF_FORMAT_FLOAT,
				       SF_FORMAT_WAV | SF_FORMAT_PCM_U8,
				       SF_FORMAT_WAV | SF_FORMAT_ULAW,
				       SF_FORMAT_WAVEX | SF_FORMAT_PCM_24,
				       FLAC,
				       VORBIS,
				       MP3,
				       SF_FORMAT_AIFF | SF_FORMAT_PCM_16 };

	for (size_t i = 0; i < COUNT(formats); i++) {
		struct bytes *bytes = empty();

		append_file(state, bytes, formats[i], 2, NULL);
		assert_heard(state, bytes, FRAMES, FRAMES, "");
		assert_near(
			tone_fit(hear(state, bytes, true)->samples + 1, FRAMES, 2, frequency_of(1))
				.amplitude,
			0.5, 0.05);
	}
}

static void a_wav_goes_on_past_a_length_that_was_guessed(void **state)
{
	static const uint32_t claims[] = { 0, 3200, 3201, 0x7ffff000, UINT32_MAX };

	for (size_t i = 0; i < COUNT(claims); i++) {
		struct bytes *bytes = empty();

		append_file(state, bytes, WAV, 1, NULL);
		le_put(bytes->at + 4, 4, claims[i] + 36);
		le_put(bytes->at + 40, 4, claims[i]);
		assert_heard(state, bytes, FRAMES, FRAMES, "");
		assert_below(tone_fit(hear(state, bytes, true)->samples, FRAMES, 1, frequency_of(0))
				     .residual_db,
			     -80);
	}
}

static void what_follows_a_wavs_samples_is_not_played(void **state)
{
	struct bytes *bytes = empty();

	append_file(state, bytes, WAV, 1, NULL);
	append(bytes, "ID3 and a title", 15);
	assert_heard(state, bytes, FRAMES, FRAMES, "");
	memcpy(bytes->at + bytes->length - 15, "cue ", 4);
	le_put(bytes->at + 4, 4, bytes->length - 8);
	assert_heard(state, bytes, FRAMES, FRAMES, "");
}

static void joined_files_are_played_or_named(void **state)
{
	static const int formats[] = { WAV, FLAC, VORBIS, MP3 };

	for (size_t i = 0; i < COUNT(formats); i++) {
		struct bytes *bytes = empty();

		append_file(state, bytes, formats[i], 1, NULL);
		append_file(state, bytes, formats[i], 1, NULL);
		if (formats[i] == MP3)
			assert_heard(state, bytes, 2 * FRAMES, 2.5 * FRAMES, "");
		else
			assert_heard(state, bytes, FRAMES, FRAMES, "joined to it");
	}
}

static void a_damaged_file_is_named(void **state)
{
	struct bytes *bytes = empty();

	append_file(state, bytes, FLAC, 1, NULL);
	bytes->length -= 500;
	assert_heard(state, bytes, 0, FRAMES - 1, ": ");
	append_file(state, empty(), WAV, 1, NULL);
	bytes->length = 40;
	assert_heard(state, bytes, 0, 0, "header is damaged or cut off");
}

static void each_channel_is_heard_on_its_own_side(void **state)
{
	static int map[] = { SF_CHANNEL_MAP_LEFT, SF_CHANNEL_MAP_RIGHT, SF_CHANNEL_MAP_CENTER,
			     SF_CHANNEL_MAP_REAR_CENTER };
	static const struct {
		int format, *map;
		const char *sides;
	} cases[] = { { WAV, NULL, "LRBBLR" },
		      { FLAC, NULL, "LRBBLRLR" },
		      { VORBIS, NULL, "LBRLR" },
		      { SF_FORMAT_WAVEX | SF_FORMAT_PCM_16, map, "LRBB" } };

	for (size_t i = 0; i < COUNT(cases); i++) {
		struct bytes *bytes = empty();
		const struct heard *heard;

		append_file(state, bytes, cases[i].format, (int)strlen(cases[i].sides),
			    cases[i].map);
		heard = hear(state, bytes, false);
		for (unsigned int channel = 0; cases[i].sides[channel]; channel++)
			for (unsigned int side = 0; side < 2; side++)
				assert_int_equal(tone_fit(heard->samples + side, FRAMES, 2,
							  frequency_of(channel))
								 .amplitude > 0.02,
						 cases[i].sides[channel] != "RL"[side]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_format_is_read_whole),
		cmocka_unit_test(a_wav_goes_on_past_a_length_that_was_guessed),
		cmocka_unit_test(what_follows_a_wavs_samples_is_not_played),
		cmocka_unit_test(joined_files_are_played_or_named),
		cmocka_unit_test(a_damaged_file_is_named),
		cmocka_unit_test(each_channel_is_heard_on_its_own_side),
	};

	return cmocka_run_group_tests(tests, unit_make_directory, unit_remove_directory);
}
