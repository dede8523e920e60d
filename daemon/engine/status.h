/* SPDX-License-Identifier: MIT */
/* What the engine tells of itself. */
#ifndef ENGINE_STATUS_H
#define ENGINE_STATUS_H

#include "daemon/dsp/meter.h"
#include "daemon/engine/fifo.h"
#include "daemon/engine/port.h"
#include "daemon/stages/stage.h"

enum stream_state {
	STREAM_CLOSED,
	STREAM_IDLE, /* The host has opened it, but no packets move. */
	STREAM_STARTING, /* Packets move, but the buffer is not centred, or there is no codec. */
	STREAM_FLOWING,
};

enum dropout_cause {
	DROPOUT_LATE, /* The audio thread was kept waiting for longer than the slack. */
	DROPOUT_LOST_PACKETS, /* More were missing than could be concealed. */
	DROPOUT_CODEC, /* It stalled, or went. */
	DROPOUT_CLOCK, /* The clocks differ by more than the trim, or changed faster. */
	DROPOUT_CAUSES
};

struct stream_counts {
	unsigned int dropouts[DROPOUT_CAUSES];
	uint64_t lost_packets;
};

struct stream_status {
	enum stream_state state;
	struct port_format format;
	struct stream_counts counts;
	double drift, pitch;
	unsigned int peak_count;
	float peaks[METER_MAX_CHANNELS];

	bool has_device, resampled;
	enum steering steering;
	double latency_s, level_s, target_s, watermark_s; /* While it flows. */
};

struct device_status {
	bool failed, is_wrong;
	double measured_hz; /* 0 if it is not known. */
	double delay_s; /* In a buffer of its own. */
	unsigned int rate_hz;
	uint64_t clipped;
};

struct engine_status {
	struct stream_status streams[STREAMS];
	struct device_status devices[DIRECTIONS];
	float limiter_gain;
	struct microphone_status microphone;
	double codec_trim;
};

#endif
