// SPDX-License-Identifier: MIT
#include "daemon/alsa/relay.h"

#include <math.h>
#include <stdatomic.h>

#include "daemon/dsp/clock/pacer.h"
#include "support/clock.h"
#include "support/macros.h"
#include "support/thread.h"

#define PRIORITY 40 /* Just below the audio thread. */
#define RING_S 0.5 /* Besides the PCM's own buffer. */
#define MIN_TICK_S 0.002
#define MAX_TICK_S 0.005
#define SPARE_S 0.002 /* For the line to stray by. */
/* A USB card's playback stops if its controller has fewer packets than this to look ahead to. */
#define USB_QUEUE_S 0.002
/* The engine times the ring once a period, and needs it no more often. */
#define MIN_EDGE_S 0.005
#define GROWTH 1.5
#define PATIENCE_S 2.0 /* For a device to move. A sound server may have to wake a card. */
#define GOLDEN 0.6180339887

/* What the thread tells the audio thread. */
struct report {
	struct line line;
	bool passes;
	int failure; /* A negative error number. */
	int64_t captured_end;
	size_t delay_frames;
	double time_s;
};

struct relay {
	snd_pcm_t *handle;
	struct device device; /* The PCM's parameters. */
	bool plays, is_usb;
	uint8_t *ring, *silence;
	size_t ring_frames, frame_bytes;
	pthread_t id;
	atomic_bool stopping;
	pthread_mutex_t lock; /* For `shared`. The audio thread only tries it. */
	struct report shared, seen;

	/* The thread's alone. */
	struct report report;
	struct pacer pacer;
	double tick_s, margin_frames, mean_delay_frames, started_s;
	int64_t moved; /* Frames written to the PCM or read from it, since it started. */
	int64_t shift; /* From a frame's number in the ring to its number in the PCM. */
};

size_t relay_map(struct relay *relay, int64_t frame, size_t frames, uint8_t **area)
{
	int64_t size = (int64_t)relay->ring_frames;
	size_t at = (frame % size + size) % size;

	*area = relay->ring + at * relay->frame_bytes;
	return MIN(frames, relay->ring_frames - at);
}

/* Until audio passes, it is silence that is played, and what is captured is dropped. */
static int transfer(struct relay *relay, int64_t frames)
{
	while (frames > 0) {
		size_t piece = MIN((size_t)frames, relay->device.period_frames);
		uint8_t *area = relay->silence;
		snd_pcm_sframes_t done;

		if (relay->report.passes)
			piece = relay_map(relay, relay->moved - relay->shift, frames, &area);
		done = relay->plays ? snd_pcm_writei(relay->handle, area, piece) :
				      snd_pcm_readi(relay->handle, area, piece);
		if (done <= 0)
			return done == -EAGAIN ? 0 : (int)done;
		if (relay->plays)
			memset(area, 0, done * relay->frame_bytes);
		relay->moved += done;
		frames -= done;
	}
	return 0;
}

/* What a playback is kept filled with while it is measured. */
static int64_t prime_frames(const struct relay *relay)
{
	return MIN((int64_t)relay->margin_frames + 2 * (int64_t)relay->device.period_frames,
		   (int64_t)relay->device.buffer_frames);
}

static int restart(struct relay *relay)
{
	int status;

	/* dmix would still play what it has mixed, however late, and at the volume of that time. */
	if (relay->plays && snd_pcm_rewindable(relay->handle) > 0)
		snd_pcm_rewind(relay->handle, snd_pcm_rewindable(relay->handle));
	snd_pcm_drop(relay->handle);
	pacer_restart(&relay->pacer);
	relay->moved = 0;
	status = snd_pcm_prepare(relay->handle);
	if (status >= 0 && relay->plays)
		status = transfer(relay, prime_frames(relay));
	return status < 0 ? status : snd_pcm_start(relay->handle);
}

static void begin_passing(struct relay *relay, double line_frames)
{
	const struct pacer *pacer = &relay->pacer;
	/* A USB card's bursts are its packets. Others' can be longer than any that was seen. */
	double unseen_frames = relay->is_usb ? 0 : relay->tick_s * pacer->nominal_hz;
	double span_frames = MAX(pacer->span_frames, relay->device.period_frames + unseen_frames);

	if (pacer->state == PACER_CLOCKLESS)
		relay->shift = relay->moved -
			       (int64_t)(line_frames + (relay->plays ? 0 : relay->margin_frames));
	else
		relay->shift = (int64_t)(pacer->offset_frames +
					 (relay->plays ? relay->margin_frames :
							 -relay->margin_frames - span_frames));
	memset(relay->ring, 0, relay->ring_frames * relay->frame_bytes);
	relay->mean_delay_frames = NAN;
	relay->report.passes = true;
}

static void measure_delay(struct relay *relay, int64_t due_frames)
{
	snd_pcm_sframes_t inside = 0;
	double frames;

	snd_pcm_delay(relay->handle, &inside);
	frames = (double)MAX(inside + (relay->plays ? due_frames : -due_frames), 0);
	if (isnan(relay->mean_delay_frames))
		relay->mean_delay_frames = frames;
	relay->mean_delay_frames += (frames - relay->mean_delay_frames) * relay->tick_s * 4;
	/* It holds still otherwise, for the echo canceller's sake. */
	if (fabs(relay->mean_delay_frames - (double)relay->report.delay_frames) >
	    0.001 * relay->device.rate_hz)
		relay->report.delay_frames = (size_t)relay->mean_delay_frames;
}

/* -EPIPE if the buffer was too small, and -ETIMEDOUT if the device has left the line. */
static int pass(struct relay *relay, int64_t available, int64_t position, double line_frames)
{
	const struct pacer *pacer = &relay->pacer;
	int64_t due = (int64_t)line_frames + relay->shift - relay->moved;
	double lead = (double)position - line_frames - pacer->offset_frames;

	if (pacer->state == PACER_CLOCKLESS)
		return transfer(relay, due + (relay->plays ? 0 : (int64_t)relay->margin_frames));
	if (relay->plays ? position >= relay->moved : due > 0)
		return -EPIPE;
	if (fabs(lead) >
	    2 * (pacer->span_frames + relay->margin_frames) + relay->device.period_frames)
		return -ETIMEDOUT;
	measure_delay(relay, due);
	return transfer(relay, relay->plays ? MIN(due, available) : available);
}

/*
 * A USB card's driver turns what it is given into packets at once, up to 18 ms of them, and counts
 * that as played. Only its delay shows how far the packets have come. Going by that, the queue of
 * packets is our buffer, and not a second one behind it.
 */
static int find_position(struct relay *relay, int64_t available, int64_t *position)
{
	snd_pcm_sframes_t waiting = (snd_pcm_sframes_t)relay->device.buffer_frames - available;
	int status = relay->plays && relay->is_usb ? snd_pcm_delay(relay->handle, &waiting) : 0;

	*position = relay->plays ? relay->moved - waiting : relay->moved + available;
	return status;
}

static int tick(struct relay *relay)
{
	int64_t available = snd_pcm_avail(relay->handle), position = 0;
	int status = available < 0 ? (int)available : find_position(relay, available, &position);
	double now_s = clock_raw_s(), line_frames;

	if (status < 0)
		return status;
	/* Until the first packets have ended, the delay only guesses when they began. */
	if (!relay->is_usb || position > prime_frames(relay))
		pacer_observe(&relay->pacer, position, now_s);
	line_frames = line_at(&relay->pacer.line, now_s);
	if (relay->report.passes)
		return pass(relay, available, position, line_frames);
	if (relay->pacer.state < PACER_FOLLOWING)
		return transfer(relay, relay->plays ?
					       prime_frames(relay) - (relay->moved - position) :
					       available);
	if (!relay->plays && relay->pacer.state == PACER_FOLLOWING)
		transfer(relay, available);
	begin_passing(relay, line_frames);
	return relay->pacer.state == PACER_CLOCKLESS || relay->plays ?
		       pass(relay, available, position, line_frames) :
		       0;
}

/* Returns an error that no fresh start mends. */
static int recover(struct relay *relay, int status)
{
	if (status != -EPIPE && status != -ETIMEDOUT && status != -ESTRPIPE)
		return status;
	if (status == -EPIPE)
		relay->margin_frames =
			MIN(relay->margin_frames * GROWTH, relay->device.buffer_frames / 2.0);
	if (relay->report.passes)
		relay->started_s = clock_raw_s();
	relay->report.passes = false;
	return restart(relay);
}

static void publish(struct relay *relay)
{
	relay->report.line = relay->pacer.line;
	relay->report.captured_end = relay->moved - relay->shift;
	relay->report.time_s = clock_raw_s();
	pthread_mutex_lock(&relay->lock);
	relay->shared = relay->report;
	pthread_mutex_unlock(&relay->lock);
}

static void *thread_main(void *argument)
{
	struct relay *relay = argument;
	int status = restart(relay);
	double dither = 0;

	while (status >= 0 && !atomic_load(&relay->stopping)) {
		/* Unevenly, so that the ticks meet the bursts at every phase. */
		dither += dither + GOLDEN < 1 ? GOLDEN : GOLDEN - 1;
		usleep((useconds_t)(relay->tick_s * (0.6 + 0.4 * dither) * 1e6));
		status = tick(relay);
		if (status < 0)
			status = recover(relay, status);
		if (!relay->report.passes && clock_raw_s() - relay->started_s > PATIENCE_S)
			status = -ETIMEDOUT;
		publish(relay);
	}
	relay->report.failure = status < 0 ? status : -ECANCELED;
	publish(relay);
	return NULL;
}

void relay_sync(struct relay *relay, struct device *device)
{
	const struct report *seen = &relay->seen;
	double now_s = clock_raw_s();

	if (!pthread_mutex_trylock(&relay->lock)) {
		relay->seen = relay->shared;
		pthread_mutex_unlock(&relay->lock);
		device->failed = seen->failure || now_s - seen->time_s > PATIENCE_S;
	}
	device->hardware = MAX(device->hardware, (int64_t)line_at(&seen->line, now_s));
	device->is_interrupted =
		!seen->passes || (!relay->plays && device->hardware > seen->captured_end);
	device->delay_frames = seen->delay_frames;
}

bool relay_last_position(struct relay *relay, int64_t *frame, double *time_s)
{
	const struct line *line = &relay->seen.line;

	*frame = (int64_t)line_at(line, clock_raw_s());
	*time_s = line->time_s + ((double)*frame - line->frames) / line->rate_hz;
	return true;
}

static void release(struct relay *relay)
{
	pthread_mutex_destroy(&relay->lock);
	free(relay->ring);
	free(relay->silence);
	free(relay);
}

bool relay_stop(struct relay *relay)
{
	struct timespec deadline;

	atomic_store(&relay->stopping, true);
	clock_gettime(CLOCK_MONOTONIC, &deadline);
	deadline.tv_sec += 1;
	if (pthread_clockjoin_np(relay->id, NULL, CLOCK_MONOTONIC, &deadline)) {
		pthread_detach(relay->id);
		return false;
	}
	release(relay);
	return true;
}

struct relay *relay_new(snd_pcm_t *handle, const struct device *device, double slack_s, bool is_usb)
{
	double period_s = (double)device->period_frames / device->rate_hz;
	struct relay *relay = malloc(sizeof(*relay));

	if (!relay)
		return NULL;
	*relay = (struct relay){
		.handle = handle,
		.device = *device,
		.plays = snd_pcm_stream(handle) == SND_PCM_STREAM_PLAYBACK,
		.is_usb = is_usb,
		.ring_frames = device->buffer_frames + (size_t)(RING_S * device->rate_hz),
		.frame_bytes = device->channels * sample_format_bytes(device->format),
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.tick_s = CLAMP(period_s / 2, MIN_TICK_S, MAX_TICK_S),
		.started_s = clock_raw_s(),
	};
	relay->margin_frames = (relay->tick_s + slack_s + SPARE_S) * device->rate_hz;
	/* A playback may be a period further than its position says. */
	if (relay->plays)
		relay->margin_frames += (period_s + (is_usb ? USB_QUEUE_S : 0)) * device->rate_hz;
	relay->ring = calloc(relay->ring_frames, relay->frame_bytes);
	relay->silence = calloc(device->period_frames, relay->frame_bytes);
	pacer_init(&relay->pacer, device->rate_hz, period_s, relay->started_s);
	publish(relay);
	if (!relay->ring || !relay->silence ||
	    thread_start(&relay->id, "relay", thread_main, relay)) {
		release(relay);
		return NULL;
	}
	/* Without the right to this, the audio thread has warned already. */
	pthread_setschedparam(relay->id, SCHED_FIFO,
			      &(struct sched_param){ .sched_priority = PRIORITY });
	return relay;
}

int relay_wait(struct relay *relay, struct device *device)
{
	device->buffer_frames = relay->ring_frames;
	device->period_frames = MAX(device->period_frames, (size_t)(MIN_EDGE_S * device->rate_hz));
	do {
		usleep(MIN_TICK_S * 1e6);
		relay_sync(relay, device);
	} while (!device->failed && !relay->seen.passes);
	device->application = device->hardware;
	if (!device->failed)
		return 0;
	return relay->seen.failure ? relay->seen.failure : -ETIMEDOUT;
}
