// SPDX-License-Identifier: MIT
#include "daemon/cli/sound-input.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/bytes.h"

#define PEEK_BYTES 4096
#define LEAST_PEEK_BYTES 36
#define PEEK_AGAIN_MS 5
#define OGG_PAGE_BYTES 27
#define OGG_BEGINS 2
#define MOST_USUAL_CHANNELS 8
#define UNREADABLE "%s: is no sound file that can be read: %s"

/* The first bytes that have come, which are left to be read. */
static size_t peek_once(int fd, uint8_t bytes[PEEK_BYTES])
{
	ssize_t got = pread(fd, bytes, PEEK_BYTES, lseek(fd, 0, SEEK_CUR));
	int copy[2];

	if (got < 0)
		got = recv(fd, bytes, PEEK_BYTES, MSG_PEEK);
	if (got < 0 && !pipe2(copy, O_CLOEXEC)) {
		got = tee(fd, copy[1], PEEK_BYTES, 0);
		got = got > 0 ? read(copy[0], bytes, got) : 0;
		close(copy[0]);
		close(copy[1]);
	}
	return MAX(got, 0);
}

/* A program may write its header to a pipe in small pieces. */
static size_t peek(const struct sound_input *input, uint8_t bytes[PEEK_BYTES])
{
	struct pollfd writer = { .fd = input->file.fd, .events = POLLRDHUP };
	size_t got = peek_once(writer.fd, bytes);

	for (bool is_open = input->is_pipe; is_open && got && got < LEAST_PEEK_BYTES;) {
		is_open = !poll(&writer, 1, PEEK_AGAIN_MS);
		got = peek_once(writer.fd, bytes);
	}
	return got;
}

/* Whether its samples stand one after the other, so that they can be read without a length. */
static bool is_plain_wav(const uint8_t *bytes, size_t length)
{
	static const unsigned int plain_tags[] = { 1, 3, 6, 7, 0xfffe };
	const uint8_t *format = memmem(bytes, length, "fmt ", 4);

	if (memcmp(bytes, "RIFF", 4) != 0 || memcmp(bytes + 8, "WAVE", 4) != 0)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(plain_tags); i++)
		if (!format || format + 10 > bytes + length ||
		    le_get(format + 8, 2) == plain_tags[i])
			return true;
	return false;
}

static bool is_mpeg(const uint8_t *bytes)
{
	return !memcmp(bytes, "ID3", 3) ||
	       (bytes[0] == 0xff && (bytes[1] & 0xe0) == 0xe0 && (bytes[1] & 0x06));
}

/* libsndfile stops at the length that it estimates, or that the first of joined files has. */
static bool open_mpeg(struct sound_input *input, struct error *error)
{
	struct sound_file *file = &input->file;
	int channels, encoding;
	long rate_hz;

	if (!mpg123_functions_load(&input->mpg123, error))
		return false;
	input->mpeg = input->mpg123.new(NULL, NULL);
	if (!input->mpeg)
		return fail(error, "out of memory");
	input->mpg123.param(input->mpeg, MPG123_ADD_FLAGS, MPG123_FORCE_FLOAT | MPG123_QUIET, 0);
	if (input->mpg123.open_fd(input->mpeg, file->fd) ||
	    input->mpg123.getformat(input->mpeg, &rate_hz, &channels, &encoding))
		return fail(error, UNREADABLE, file->name,
			    "it starts as MP3 does, but has no frame");
	/* A part that is joined on with another format is converted. */
	input->mpg123.format_none(input->mpeg);
	input->mpg123.format(input->mpeg, rate_hz, channels, encoding);
	file->rate_hz = rate_hz;
	file->channels = channels;
	return true;
}

#define AT(position) SF_CHANNEL_MAP_##position

/* The orders of WAV and FLAC, and of Vorbis and Opus, for a file that states none. */
static void map_as_usual(struct sound_input *input)
{
	static const int usual[2][MOST_USUAL_CHANNELS + 1][MOST_USUAL_CHANNELS] = {
		{ [3] = { AT(LEFT), AT(RIGHT), AT(CENTER) },
		  { AT(LEFT), AT(RIGHT), AT(LEFT), AT(RIGHT) },
		  { AT(LEFT), AT(RIGHT), AT(CENTER), AT(LEFT), AT(RIGHT) },
		  { AT(LEFT), AT(RIGHT), AT(CENTER), AT(LFE), AT(LEFT), AT(RIGHT) },
		  { AT(LEFT), AT(RIGHT), AT(CENTER), AT(LFE), AT(CENTER), AT(LEFT), AT(RIGHT) },
		  { AT(LEFT), AT(RIGHT), AT(CENTER), AT(LFE), AT(LEFT), AT(RIGHT), AT(LEFT),
		    AT(RIGHT) } },
		{ [3] = { AT(LEFT), AT(CENTER), AT(RIGHT) },
		  { AT(LEFT), AT(RIGHT), AT(LEFT), AT(RIGHT) },
		  { AT(LEFT), AT(CENTER), AT(RIGHT), AT(LEFT), AT(RIGHT) },
		  { AT(LEFT), AT(CENTER), AT(RIGHT), AT(LEFT), AT(RIGHT), AT(LFE) },
		  { AT(LEFT), AT(CENTER), AT(RIGHT), AT(LEFT), AT(RIGHT), AT(CENTER), AT(LFE) },
		  { AT(LEFT), AT(CENTER), AT(RIGHT), AT(LEFT), AT(RIGHT), AT(LEFT), AT(RIGHT),
		    AT(LFE) } },
	};
	const unsigned int channels = input->file.channels;

	memcpy(input->map, usual[input->is_ogg][MIN(channels, MOST_USUAL_CHANNELS)],
	       sizeof(**usual));
	if (channels > MOST_USUAL_CHANNELS)
		memset(input->map + 2, 0, sizeof(**usual) - 2 * sizeof(int));
}

bool sound_input_open(struct sound_input *input, const char *path, struct error *error)
{
	struct sound_file *file = &input->file;
	uint8_t start[PEEK_BYTES] = { 0 };
	SF_INFO info = { 0 };
	struct stat status;
	size_t length;

	if (!sndfile_functions_load(&file->sf, error) ||
	    !sound_file_open_descriptor(file, path, O_RDONLY, error))
		return false;
	if (!fstat(file->fd, &status) && S_ISDIR(status.st_mode))
		return fail(error, "%s: %s", file->name, strerror(EISDIR));
	input->stream = (struct sound_stream){ .sf = &file->sf, .fd = file->fd };
	input->is_pipe = lseek(file->fd, 0, SEEK_CUR) < 0;
	length = peek(input, start);
	input->is_ogg = !memcmp(start, "OggS", 4);
	if (input->is_ogg && memmem(start, 2 * (size_t)OGG_PAGE_BYTES, "\177FLAC", 5))
		return fail(error,
			    "%s: is FLAC inside Ogg, which libsndfile cannot read; convert it to "
			    "plain FLAC",
			    file->name);
	if (is_mpeg(start) && !memmem(start, length, "fLaC", 4))
		return open_mpeg(input, error);
	if (is_plain_wav(start, length))
		file->handle = sound_stream_open_wav(&input->stream, &info, input->map);
	else if (!memcmp(start, "fLaC", 4))
		file->handle = sound_stream_open_flac(&input->stream, &info);
	else
		file->handle = file->sf.open_fd(file->fd, SFM_READ, &info, false);
	if (!file->handle)
		return fail(error, UNREADABLE, file->name,
			    input->stream.fault ? input->stream.fault : file->sf.strerror(NULL));
	file->rate_hz = info.samplerate;
	file->channels = info.channels;
	input->frames_left = info.frames;
	if (!input->map[0] && (info.channels > SOUND_MAX_MAPPED ||
			       !file->sf.command(file->handle, SFC_GET_CHANNEL_MAP_INFO, input->map,
						 info.channels * (int)sizeof(int))))
		map_as_usual(input);
	return true;
}

/* libsndfile stops after the first of several. A pipe then has bytes left, and a file has pages. */
static bool has_joined_ogg(const struct sound_input *input)
{
	uint8_t page[OGG_PAGE_BYTES + UINT8_MAX];
	bool has_begun = false;

	if (input->is_pipe)
		return read(input->file.fd, page, 1) > 0;
	for (off_t at = 0; pread(input->file.fd, page, sizeof(page), at) >= OGG_PAGE_BYTES &&
			   !memcmp(page, "OggS", 4);) {
		const unsigned int segments = page[OGG_PAGE_BYTES - 1];

		if (has_begun && page[5] & OGG_BEGINS)
			return true;
		has_begun = !(page[5] & OGG_BEGINS);
		at += OGG_PAGE_BYTES + segments;
		for (unsigned int i = 0; i < segments; i++)
			at += page[OGG_PAGE_BYTES + i];
	}
	return false;
}

static long read_mpeg(struct sound_input *input, float *samples, size_t frames, struct error *error)
{
	const size_t frame_bytes = input->file.channels * sizeof(float);
	size_t bytes = 0;
	int status;

	do
		status = input->mpg123.read(input->mpeg, samples, frames * frame_bytes, &bytes);
	while (!bytes && (status == MPG123_NEW_FORMAT || status == MPG123_OK));
	if (bytes || status == MPG123_DONE)
		return (long)(bytes / frame_bytes);
	error_set(error, "%s: %s", input->file.name, input->mpg123.strerror(input->mpeg));
	return -1;
}

long sound_input_read(struct sound_input *input, float *samples, size_t frames, struct error *error)
{
	const struct sound_file *file = &input->file;
	SNDFILE *sound = file->handle;
	const char *fault;
	sf_count_t got;

	if (input->mpeg)
		return read_mpeg(input, samples, frames, error);
	got = file->sf.readf_float(sound, samples, (sf_count_t)frames);
	input->frames_left -= got;
	if (got)
		return (long)got;
	fault = sound_stream_fault(&input->stream);
	if (!fault && file->sf.error(sound))
		fault = file->sf.strerror(sound);
	if (!fault && input->stream.is_flac && input->frames_left > 0 &&
	    input->frames_left < UINT32_MAX)
		fault = "is cut off before its end";
	if (!fault && input->is_ogg && has_joined_ogg(input))
		fault = "has a second Ogg stream joined to it; play them one by one";
	if (fault)
		error_set(error, "%s: %s", file->name, fault);
	return fault ? -1 : 0;
}

static float share_of(const struct sound_input *input, unsigned int channel, unsigned int side)
{
	static const int sides[2][7] = {
		{ AT(LEFT), AT(FRONT_LEFT), AT(REAR_LEFT), AT(SIDE_LEFT), AT(FRONT_LEFT_OF_CENTER),
		  AT(TOP_FRONT_LEFT), AT(TOP_REAR_LEFT) },
		{ AT(RIGHT), AT(FRONT_RIGHT), AT(REAR_RIGHT), AT(SIDE_RIGHT),
		  AT(FRONT_RIGHT_OF_CENTER), AT(TOP_FRONT_RIGHT), AT(TOP_REAR_RIGHT) },
	};

	for (size_t i = 0; channel < SOUND_MAX_MAPPED && i < ARRAY_SIZE(*sides); i++)
		for (unsigned int own = 0; own < 2; own++)
			if (input->map[channel] == sides[own][i])
				return own == side;
	return (float)M_SQRT1_2;
}

void sound_input_mix_down(const struct sound_input *input, float *samples, size_t frames)
{
	const unsigned int channels = input->file.channels;
	float shares[SOUND_MAX_MAPPED + 1][2], totals[2] = { 0 };

	for (size_t i = 0; i < frames * channels; i++)
		samples[i] = isfinite(samples[i]) ? samples[i] : 0;
	if (channels <= 2)
		return;
	for (unsigned int i = 0; i < 2 * channels; i++)
		totals[i % 2] += shares[MIN(i / 2, SOUND_MAX_MAPPED)][i % 2] =
			share_of(input, i / 2, i % 2);
	for (size_t frame = 0; frame < frames; frame++) {
		float sums[2] = { 0 };

		for (unsigned int i = 0; i < 2 * channels; i++)
			sums[i % 2] += samples[frame * channels + i / 2] *
				       shares[MIN(i / 2, SOUND_MAX_MAPPED)][i % 2];
		for (unsigned int side = 0; side < 2; side++)
			samples[2 * frame + side] = sums[side] / MAX(totals[0], totals[1]);
	}
}

void sound_input_close(struct sound_input *input)
{
	if (input->mpeg)
		input->mpg123.delete(input->mpeg);
	sound_file_close(&input->file);
	sound_stream_release(&input->stream);
}
