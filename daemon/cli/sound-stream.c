// SPDX-License-Identifier: MIT
#include "daemon/cli/sound-stream.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/bytes.h"

#define FLAC_HEAD_BYTES 4096
#define FLAC_START UINT64_C(0x664c614300000022) /* "fLaC", and the head of its first block. */
#define MAX_HEADER_BYTES (16 << 20) /* It may have a picture in it. */
#define RIFF_BYTES 12
#define CHUNK_BYTES 8
#define ENDLESS (INT64_MAX / 4)

static size_t take(struct sound_stream *stream, uint8_t *bytes, size_t length)
{
	size_t done = MIN(length, stream->ahead_bytes);

	memcpy(bytes, stream->ahead, done);
	stream->ahead_bytes -= done;
	memmove(stream->ahead, stream->ahead + done, stream->ahead_bytes);
	while (done < length) {
		const ssize_t got = read(stream->fd, bytes + done, length - done);

		if (got < 0)
			stream->fault = strerror(errno);
		if (got <= 0)
			break;
		done += got;
	}
	for (size_t i = 0; stream->is_flac && i < done; i++) {
		stream->latest = stream->latest << 8 | bytes[i];
		if (stream->latest == FLAC_START && stream->taken + i >= sizeof(stream->latest))
			stream->fault = "has a second FLAC file joined to it; play them one by one";
	}
	stream->taken += (int64_t)done;
	return done;
}

/* Whether the head could be made so long. */
static bool extend_head(struct sound_stream *stream, uint64_t length)
{
	uint8_t *head = length <= MAX_HEADER_BYTES ? realloc(stream->head, length) : NULL;

	if (!head)
		return false;
	stream->head = head;
	stream->head_bytes += take(stream, head + stream->head_bytes, length - stream->head_bytes);
	return stream->head_bytes == length;
}

/* At the end that the header claims. What follows is more sound, unless it is known as a tag. */
static void look_ahead(struct sound_stream *stream)
{
	static const char *const tags[] = { "ID3", "id3 ", "TAG", "APET", "LIST", "RIFF" };
	uint8_t next[sizeof(stream->ahead)] = { 0 };
	const size_t got = take(stream, next, sizeof(next));

	stream->taken -= (int64_t)got;
	stream->ahead_bytes = got;
	memcpy(stream->ahead, next, got);
	stream->claimed_end = 0;
	/* A chunk of odd length is followed by a zero. */
	for (size_t i = 0; i < ARRAY_SIZE(tags); i++)
		if (got < sizeof(next) || !memcmp(next, tags[i], strlen(tags[i])) ||
		    (stream->taken % 2 && !next[0] && !memcmp(next + 1, tags[i], 3)))
			stream->end = stream->taken;
	if (!memcmp(next, "RIFF", 4))
		stream->fault = "has a second WAV file joined to it; play them one by one";
}

static sf_count_t read_bytes(void *to, sf_count_t wanted, void *context)
{
	struct sound_stream *stream = context;
	const int64_t start = stream->position;

	for (int64_t got = 1; got > 0 && stream->position - start < wanted;
	     stream->position += got) {
		uint8_t *bytes = (uint8_t *)to + (stream->position - start);

		if (stream->claimed_end && stream->position == stream->claimed_end)
			look_ahead(stream);
		got = MIN(start + wanted, stream->claimed_end ? stream->claimed_end : stream->end) -
		      stream->position;
		if (got > 0 && stream->position < (int64_t)stream->head_bytes) {
			got = MIN(got, (int64_t)stream->head_bytes - stream->position);
			memcpy(bytes, stream->head + stream->position, got);
		} else {
			got = got > 0 && stream->position == stream->taken ?
				      (int64_t)take(stream, bytes, got) :
				      0;
		}
	}
	return stream->position - start;
}

static sf_count_t tell(void *context)
{
	const struct sound_stream *stream = context;

	return stream->position - stream->origin;
}

static sf_count_t length_of(void *context)
{
	const struct sound_stream *stream = context;

	return stream->end - stream->origin;
}

/* Where there is nothing to read again, the next read gives nothing. */
static sf_count_t seek(sf_count_t offset, int whence, void *context)
{
	struct sound_stream *stream = context;
	const int64_t from = whence == SEEK_SET ? stream->origin :
			     whence == SEEK_CUR ? stream->position :
						  stream->end;

	stream->position = CLAMP(from + CLAMP(offset, -ENDLESS, ENDLESS), stream->origin, ENDLESS);
	return tell(stream);
}

static SNDFILE *open_range(struct sound_stream *stream, int64_t origin, int64_t end, SF_INFO *info)
{
	SF_VIRTUAL_IO io = {
		.get_filelen = length_of, .seek = seek, .read = read_bytes, .tell = tell
	};

	stream->origin = stream->position = origin;
	stream->end = end;
	return stream->sf->open_virtual(&io, SFM_READ, info, stream);
}

SNDFILE *sound_stream_open_flac(struct sound_stream *stream, SF_INFO *info)
{
	stream->is_flac = true;
	extend_head(stream, FLAC_HEAD_BYTES);
	return open_range(stream, 0, ENDLESS, info);
}

/* Reads up to the samples, and gives the length that is claimed for them. */
static bool read_wav_header(struct sound_stream *stream, uint32_t *data_bytes)
{
	for (uint64_t at = RIFF_BYTES; extend_head(stream, at + CHUNK_BYTES);
	     at += CHUNK_BYTES + (uint64_t)*data_bytes + *data_bytes % 2) {
		*data_bytes = le_get(stream->head + at + 4, 4);
		if (!memcmp(stream->head + at, "data", 4))
			return true;
	}
	stream->fault = "its WAV header is damaged or cut off";
	return false;
}

SNDFILE *sound_stream_open_wav(struct sound_stream *stream, SF_INFO *info,
			       int map[SOUND_MAX_MAPPED])
{
	int64_t start, data_end, riff_end;
	uint32_t data_bytes;
	SNDFILE *sound;

	if (!read_wav_header(stream, &data_bytes))
		return NULL;
	start = (int64_t)stream->head_bytes;
	data_end = start + data_bytes;
	riff_end = (int64_t)le_get(stream->head + 4, 4) + CHUNK_BYTES;
	sound = open_range(stream, 0, start, info);
	if (!sound)
		return NULL;
	if (info->channels <= SOUND_MAX_MAPPED)
		stream->sf->command(sound, SFC_GET_CHANNEL_MAP_INFO, map,
				    info->channels * (int)sizeof(int));
	stream->sf->close(sound);
	info->format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | (info->format & SF_FORMAT_SUBMASK);
	/* A header that counts chunks after the samples was written when all was known. */
	if (data_bytes && riff_end >= data_end + CHUNK_BYTES && riff_end < INT32_MAX)
		return open_range(stream, start, data_end, info);
	stream->claimed_end = data_end;
	return open_range(stream, start, ENDLESS, info);
}

const char *sound_stream_fault(struct sound_stream *stream)
{
	uint8_t rest[FLAC_HEAD_BYTES];

	if (stream->is_flac)
		take(stream, rest, sizeof(rest));
	return stream->fault;
}

void sound_stream_release(struct sound_stream *stream)
{
	free(stream->head);
}
