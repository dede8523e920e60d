// SPDX-License-Identifier: MIT
#include "daemon/cli/sound-file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/bytes.h"

#define MAX_WAV_BYTES 0xfff00000u
/* The length that programs put in a WAV header when they cannot know the real one. */
#define ENDLESS_BYTES 0x7ffff000u

bool sound_file_open_descriptor(struct sound_file *file, const char *path, int flags,
				struct error *error)
{
	bool is_standard = !strcmp(path, "-"), reads = flags == O_RDONLY;

	file->name = !is_standard ? path : reads ? "standard input" : "standard output";
	file->fd = !is_standard ? open(path, flags | O_CLOEXEC, 0666) :
				  dup(reads ? STDIN_FILENO : STDOUT_FILENO);
	if (file->fd < 0)
		return fail(error, "%s: %s", file->name, strerror(errno));
	return !isatty(file->fd) ||
	       fail(error, "%s is a terminal; use a file or a pipe", file->name);
}

static bool stream_write(const struct sound_file *file, const uint8_t *bytes, size_t length,
			 struct error *error)
{
	for (ssize_t written; length; bytes += written, length -= written) {
		written = write(file->fd, bytes, length);
		if (written < 0)
			return fail(error, "%s: %s", file->name, strerror(errno));
	}
	return true;
}

/* libsndfile writes WAV only where it can go back to the header. */
static bool stream_write_header(const struct sound_file *file, struct error *error)
{
	uint8_t header[] = "RIFF....WAVEfmt \x10\0\0\0\x01\0..............data....";
	unsigned int frame_bytes = file->channels * file->sample_bytes;

	le_put(header + 4, 4, ENDLESS_BYTES + 36);
	le_put(header + 22, 2, file->channels);
	le_put(header + 24, 4, file->rate_hz);
	le_put(header + 28, 4, file->rate_hz * frame_bytes);
	le_put(header + 32, 2, frame_bytes);
	le_put(header + 34, 2, 8 * file->sample_bytes);
	le_put(header + 40, 4, ENDLESS_BYTES);
	return stream_write(file, header, sizeof(header) - 1, error);
}

static bool stream_write_samples(const struct sound_file *file, const int32_t *samples,
				 size_t count, struct error *error)
{
	unsigned int shift = 32 - 8 * file->sample_bytes;
	uint8_t bytes[PIPE_BUF];
	size_t used = 0;

	for (size_t i = 0; i < count; i++) {
		used += le_put(bytes + used, file->sample_bytes, (uint32_t)samples[i] >> shift);
		if (i + 1 < count && used + file->sample_bytes <= sizeof(bytes))
			continue;
		if (!stream_write(file, bytes, used, error))
			return false;
		used = 0;
	}
	return true;
}

bool sound_file_create(struct sound_file *file, const char *path, struct error *error)
{
	SF_INFO info = { .samplerate = (int)file->rate_hz,
			 .channels = (int)file->channels,
			 .format = file->sample_bytes == 2 ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24 };

	if (!sndfile_functions_load(&file->sf, error) ||
	    !sound_file_open_descriptor(file, path, O_WRONLY | O_CREAT | O_TRUNC, error))
		return false;
	/* After the shell's >>, a write goes to the end of the file wherever it was aimed. */
	file->is_stream = lseek(file->fd, 0, SEEK_CUR) != 0 || fcntl(file->fd, F_GETFL) & O_APPEND;
	if (file->is_stream)
		return stream_write_header(file, error);
	info.format |= SF_FORMAT_WAV;
	file->handle = file->sf.open_fd(file->fd, SFM_WRITE, &info, false);
	if (!file->handle)
		return fail(error, "%s: %s", file->name, file->sf.strerror(NULL));
	file->sf.command(file->handle, SFC_SET_UPDATE_HEADER_AUTO, NULL, true);
	return true;
}

bool sound_file_write(struct sound_file *file, const int32_t *samples, size_t frames,
		      struct error *error)
{
	if (file->is_stream)
		return stream_write_samples(file, samples, frames * file->channels, error);
	file->written_bytes += frames * file->channels * file->sample_bytes;
	if (file->written_bytes > MAX_WAV_BYTES)
		return fail(error, "%s: a WAV file holds no more than 4 GB, so it ends here",
			    file->name);
	return file->sf.writef_int(file->handle, samples, (sf_count_t)frames) ==
		       (sf_count_t)frames ||
	       fail(error, "%s: %s", file->name, file->sf.strerror(file->handle));
}

void sound_file_close(struct sound_file *file)
{
	if (file->handle)
		file->sf.close(file->handle);
	if (file->name && file->fd >= 0)
		close(file->fd);
}
