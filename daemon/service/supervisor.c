// SPDX-License-Identifier: MIT
#include "daemon/service/supervisor.h"

#include <math.h>

#include "daemon/alsa/cards.h"
#include "daemon/alsa/codec.h"
#include "daemon/service/codec-check.h"
#include "daemon/service/worker.h"
#include "support/clock.h"

#define RETRY_S 0.25
#define NOTICE_S 0.05 /* For the engine to find that a card has gone, and to count the dropout. */

enum codec_state {
	CODEC_RELEASED,
	CODEC_OPEN,
	CODEC_MISSING
};

/* One direction. The control thread's. */
struct side {
	bool unpowered, failed;
	bool open; /* Its PCM runs. */
	bool given; /* The engine has it. */
	bool missing; /* As the owner was last told. */
	unsigned int asked_hz;
	int card;
	/* When to try again or, while it is open, when to give up a card that has gone. */
	double due_s;
};

/* What a job is to do with one direction, and how that went. The worker's, while it is busy. */
struct task {
	bool closes, opens;
	bool may_be_away; /* A change does not fail for want of it. */
	unsigned int rate_hz;
	enum pcm_result result;
	double seconds;
	struct error error;
};

struct supervisor {
	const struct context *context;
	struct engine *engine;
	struct supervisor_owner *owner;
	struct codec_mixer *mixer;
	struct worker *worker;
	struct task tasks[DIRECTIONS];
	struct codec codecs[DIRECTIONS]; /* Only the worker changes them. */
	struct side sides[DIRECTIONS];
	ev_timer timer;
	enum codec_state state;
	bool wanted;
	unsigned int rate_hz;
	double wake_s;
	double waiting_since_s; /* While the control thread waits for the worker; else INFINITY. */
	struct error *refusal; /* During the first opening. */
	struct codec_change *change; /* While it is paused. */
	bool owes_rest; /* The change has not been told yet. */
};

static void proceed(struct supervisor *self);

static void proceed_soon(struct supervisor *self)
{
	timer_fire_in(self->context->loop, &self->timer, 0);
}

static bool is_needed(const struct supervisor *self, enum direction direction)
{
	return cards_direction_needed(self->context->config, direction) &&
	       !self->sides[direction].unpowered;
}

static bool is_wanted(const struct supervisor *self, enum direction direction)
{
	return self->wanted && is_needed(self, direction);
}

static bool rewrites_mixer(struct config_change extent)
{
	return extent.gadget || extent.codec || extent.mixer;
}

/* On the worker's thread */

static void close_codecs(struct supervisor *self)
{
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (!self->tasks[d].closes)
			continue;
		codec_mixer_rest(self->mixer, d);
		codec_close(&self->codecs[d]);
	}
}

static void open_codec(struct supervisor *self, const struct config *config,
		       enum direction direction)
{
	struct codec *codec = &self->codecs[direction];
	struct task *task = &self->tasks[direction];
	double start_s = clock_now_s();

	task->result = codec_open(codec, config, direction, task->rate_hz, &task->error);
	/* A codec that lacks the speaker's rate stays at its own, and the stream is resampled. */
	if (task->result == PCM_UNSUITABLE && task->rate_hz != config->codec.rate_hz)
		task->result =
			codec_open(codec, config, direction, config->codec.rate_hz, &task->error);
	task->seconds = clock_now_s() - start_s;
}

/* The mixer is set before the PCM starts, since some controls cannot be written under a stream. */
static void start_codec(struct supervisor *self, const struct config *config,
			enum direction direction, bool attaches)
{
	struct codec *codec = &self->codecs[direction];
	struct task *task = &self->tasks[direction];
	double start_s = clock_now_s();

	if (!task->opens || task->result != PCM_OK)
		return;
	if (attaches &&
	    !codec_mixer_attach(self->mixer, config, direction, codec->pcm.card, &task->error))
		task->result = PCM_UNSUITABLE;
	else if (!codec_start(codec, &task->error))
		task->result = PCM_UNAVAILABLE;
	if (task->result != PCM_OK)
		codec_close(codec);
	task->seconds += clock_now_s() - start_s;
}

static void do_tasks(void *context)
{
	struct supervisor *self = context;

	close_codecs(self);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (self->tasks[d].opens)
			open_codec(self, self->context->config, d);
		start_codec(self, self->context->config, d, true);
	}
}

static bool spoils_change(const struct task *task, struct error *error)
{
	bool spoils =
		task->result != PCM_OK && (task->result == PCM_UNSUITABLE || !task->may_be_away);

	if (spoils)
		*error = task->error;
	return spoils;
}

static bool make_change(struct supervisor *self, struct codec_change *change)
{
	bool rewrites = rewrites_mixer(change->extent);

	close_codecs(self);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (self->tasks[d].opens)
			open_codec(self, change->next, d);
		if (spoils_change(&self->tasks[d], &change->error))
			return false;
		if (self->codecs[d].pcm.handle)
			change->cards[d] = self->codecs[d].pcm.card;
	}
	if (rewrites &&
	    !codec_mixer_change(self->mixer, change->next, change->cards, &change->error))
		return false;
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		start_codec(self, change->next, d, !rewrites);
		if (spoils_change(&self->tasks[d], &change->error))
			return false;
	}
	return true;
}

static void do_change(void *context)
{
	struct supervisor *self = context;

	self->change->worked = make_change(self, self->change);
}

static void do_mixer_job(void *context)
{
	codec_mixer_do_job(((struct supervisor *)context)->mixer);
}

static void do_undoing(void *context)
{
	struct supervisor *self = context;

	close_codecs(self);
	codec_mixer_undo(self->mixer);
}

static void do_leaving(void *context)
{
	struct supervisor *self = context;

	close_codecs(self);
	codec_mixer_leave(self->mixer);
}

/* On the control thread */

static void lose(struct supervisor *self, enum direction direction, const char *reason)
{
	problems_raise(self->context->problems, PROBLEM_CODEC + direction,
		       "%s; trying again until the codec works", reason);
	self->sides[direction].failed = true;
	self->sides[direction].due_s = clock_now_s() + RETRY_S;
}

static void lose_running(struct supervisor *self, enum direction direction)
{
	struct error reason;

	error_set(&reason, "%s has stalled or gone; check its wiring, and that it gets its clock",
		  self->codecs[direction].name);
	lose(self, direction, reason.text);
}

static void take_opening(struct supervisor *self, enum direction direction)
{
	const struct device *device = &self->codecs[direction].pcm.device;
	const struct task *task = &self->tasks[direction];
	struct side *side = &self->sides[direction];

	if (!task->opens)
		return;
	side->open = task->result == PCM_OK;
	side->failed = false;
	side->due_s = INFINITY;
	side->asked_hz = task->rate_hz;
	if (task->result == PCM_UNSUITABLE && self->refusal) {
		*self->refusal = task->error;
		self->wanted = false;
	} else if (!side->open) {
		lose(self, direction, task->error.text);
	} else {
		self->wake_s = fmax(self->wake_s, task->seconds);
		problems_clear(self->context->problems, PROBLEM_CODEC + direction);
		codec_mixer_begin_audio(self->mixer, direction,
					(double)device->delay_frames / device->rate_hz);
	}
}

static void on_tasks_done(void *context)
{
	for (enum direction d = 0; d < DIRECTIONS; d++)
		take_opening(context, d);
	proceed(context);
}

static void on_mixer_job_done(void *context)
{
	codec_mixer_end_job(((struct supervisor *)context)->mixer);
	proceed(context);
}

static void on_job_done(void *context)
{
	proceed(context);
}

static void begin(struct supervisor *self, const struct job *job)
{
	codec_mixer_watch(self->mixer, false);
	worker_start(self->worker, job);
}

/* Takes the direction from the engine, for the next job to close. */
static void withdraw(struct supervisor *self, enum direction direction)
{
	struct side *side = &self->sides[direction];

	if (side->given)
		engine_set_device(self->engine, self->context->config, direction, NULL);
	codec_mixer_end_audio(self->mixer, direction);
	side->open = side->given = false;
	if (!side->failed)
		side->due_s = 0;
	self->tasks[direction].closes = true;
}

static void hand_to_engine(struct supervisor *self, enum direction direction)
{
	struct side *side = &self->sides[direction];

	if (!side->open || side->failed)
		return;
	if (side->card == CARD_UNKNOWN) {
		side->due_s = fmin(side->due_s, clock_now_s() + NOTICE_S);
		if (side->due_s <= clock_now_s())
			lose_running(self, direction);
	} else if (!side->given && codec_mixer_is_ready(self->mixer, direction)) {
		side->given = engine_set_device(self->engine, self->context->config, direction,
						&self->codecs[direction].pcm.device);
		if (!side->given)
			lose(self, direction, "out of memory");
	}
}

static const struct job tasks_job = { .work = do_tasks, .done = on_tasks_done },
			mixer_job = { .work = do_mixer_job, .done = on_mixer_job_done };

/* Starts the most urgent job. All closing comes first, since the directions may share a rate. */
static void begin_next_job(struct supervisor *self)
{
	double now_s = fmin(clock_now_s(), self->waiting_since_s), due_s = INFINITY;

	memset(self->tasks, 0, sizeof(self->tasks));
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct side *side = &self->sides[d];

		hand_to_engine(self, d);
		if (side->open &&
		    (!is_wanted(self, d) || side->failed || side->asked_hz != self->rate_hz))
			withdraw(self, d);
	}
	if (self->tasks[PLAYBACK].closes || self->tasks[CAPTURE].closes)
		return begin(self, &tasks_job);
	if (codec_mixer_choose_job(self->mixer, now_s, &due_s))
		return begin(self, &mixer_job);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (!is_wanted(self, d))
			continue;
		if (!self->sides[d].open && self->sides[d].due_s <= now_s) {
			self->tasks[d] = (struct task){ .opens = true, .rate_hz = self->rate_hz };
			return begin(self, &tasks_job);
		}
		due_s = fmin(due_s, self->sides[d].due_s);
	}
	codec_mixer_watch(self->mixer, true);
	ev_timer_stop(self->context->loop, &self->timer);
	if (due_s < INFINITY)
		timer_fire_in(self->context->loop, &self->timer, due_s - clock_now_s());
}

static bool is_missing(const struct supervisor *self, enum direction direction)
{
	return self->sides[direction].failed && is_wanted(self, direction);
}

static void tell_state(struct supervisor *self)
{
	bool any_missing = false, any_open = false, any_awaited = false, changed = false;
	enum codec_state state;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct side *side = &self->sides[d];

		changed |= side->missing != is_missing(self, d);
		side->missing = is_missing(self, d);
		any_missing |= side->missing;
		any_open |= side->open;
		any_awaited |= is_needed(self, d) && !side->open;
		if (!is_wanted(self, d))
			problems_clear(self->context->problems, PROBLEM_CODEC + d);
	}
	state = any_missing		 ? CODEC_MISSING :
		any_open && !any_awaited ? CODEC_OPEN :
					   CODEC_RELEASED;
	changed |= state != self->state;
	self->state = state;
	if (changed)
		self->owner->state_changed(self->owner);
}

static void proceed(struct supervisor *self)
{
	if (!worker_is_busy(self->worker)) {
		for (enum direction d = 0; d < DIRECTIONS; d++)
			self->sides[d].card = codec_mixer_card(self->mixer, d);
		if (!self->change) {
			begin_next_job(self);
		} else if (self->owes_rest) {
			self->owes_rest = false;
			codec_mixer_watch(self->mixer, false);
			self->change->rested(self->change);
		}
	}
	tell_state(self);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	proceed(container_of(timer, struct supervisor, timer));
}

struct supervisor *supervisor_new(const struct context *context, struct engine *engine,
				  struct supervisor_owner *owner)
{
	struct supervisor *self = malloc(sizeof(*self));

	if (!self)
		return NULL;
	*self = (struct supervisor){
		.context = context,
		.engine = engine,
		.owner = owner,
		.mixer = codec_mixer_new(context, &owner->mixer, &self->timer),
		.worker = worker_new(context->loop, "codec", self),
		.rate_hz = context->config->codec.rate_hz,
		.waiting_since_s = INFINITY,
	};
	ev_init(&self->timer, on_timer);
	cards_silence_library();
	if (self->mixer && self->worker)
		return self;
	codec_mixer_free(self->mixer);
	worker_free(self->worker);
	free(self);
	return NULL;
}

void supervisor_free(struct supervisor *self)
{
	static const struct job leaving = { .work = do_leaving, .done = on_job_done };
	struct codec_change no_more_jobs = { 0 };

	if (!self)
		return;
	/* A change that is being made reads its own, so that is waited for first. */
	self->owes_rest = false;
	if (!self->change)
		self->change = &no_more_jobs;
	worker_finish(self->worker);
	self->wanted = false;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		withdraw(self, d);
	begin(self, &leaving);
	worker_free(self->worker);
	ev_timer_stop(self->context->loop, &self->timer);
	codec_mixer_free(self->mixer);
	free(self);
}

struct codec_mixer *supervisor_mixer(struct supervisor *self)
{
	return self->mixer;
}

/* Jobs that fall due meanwhile are left to the timer, or slow retries could take turns for ever. */
bool supervisor_start(struct supervisor *self, struct error *error)
{
	self->refusal = error;
	self->wanted = true;
	self->waiting_since_s = clock_now_s();
	proceed(self);
	worker_finish(self->worker);
	self->waiting_since_s = INFINITY;
	self->refusal = NULL;
	return self->wanted;
}

void supervisor_want(struct supervisor *self, bool wanted)
{
	if (wanted != self->wanted)
		proceed_soon(self);
	self->wanted = wanted;
}

void supervisor_set_power(struct supervisor *self, enum direction direction, bool powered)
{
	if (self->sides[direction].unpowered == powered)
		proceed_soon(self);
	self->sides[direction].unpowered = !powered;
}

void supervisor_set_rate(struct supervisor *self, unsigned int rate_hz)
{
	if (rate_hz != self->rate_hz)
		proceed_soon(self);
	self->rate_hz = rate_hz;
}

void supervisor_follow(struct supervisor *self, const struct engine_status *status)
{
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (self->sides[d].given && !self->sides[d].failed && status->devices[d].failed) {
			lose_running(self, d);
			tell_state(self);
			proceed_soon(self);
		}
	}
}

/* A change of the configuration */

void supervisor_cards(const struct supervisor *self, int cards[DIRECTIONS])
{
	for (enum direction d = 0; d < DIRECTIONS; d++)
		cards[d] = self->sides[d].card;
}

static bool must_reopen(const struct supervisor *self, const struct codec_change *change)
{
	bool reopens = change->extent.gadget || change->extent.codec;

	for (enum direction d = 0; d < DIRECTIONS; d++)
		reopens |= self->sides[d].open && self->codecs[d].pcm.device.channels <
							  codec_channels_needed(change->next, d);
	return reopens;
}

bool supervisor_needs_silence(const struct supervisor *self, const struct codec_change *change)
{
	return must_reopen(self, change) || rewrites_mixer(change->extent);
}

void supervisor_pause(struct supervisor *self, struct codec_change *change)
{
	self->change = change;
	self->owes_rest = true;
	proceed_soon(self);
}

/* A direction that is released is opened too, so that a file that does not suit it fails now. */
void supervisor_change(struct supervisor *self)
{
	static const struct job changing = { .work = do_change, .done = on_job_done };
	const struct codec_change *change = self->change;
	const struct config *next = change->next;
	bool reopens = must_reopen(self, change);

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct side *side = &self->sides[d];

		self->tasks[d] = (struct task){
			.opens = cards_direction_needed(next, d) && !change->is_lent &&
				 (reopens || !(side->open || side->failed)),
			.may_be_away = codec_stays(self->context->config, next, d) &&
				       (!side->open || side->failed),
			.rate_hz = reopens ? next->codec.rate_hz : self->rate_hz,
		};
		if (reopens)
			withdraw(self, d);
	}
	self->owes_rest = true;
	begin(self, &changing);
}

void supervisor_end_change(struct supervisor *self, bool keeps)
{
	static const struct job undoing = { .work = do_undoing, .done = on_job_done };

	codec_mixer_end_change(self->mixer, keeps);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct task *task = &self->tasks[d];

		if (keeps && task->closes)
			self->rate_hz = task->rate_hz;
		if (keeps)
			take_opening(self, d);
		task->closes = task->opens;
	}
	self->owes_rest = !keeps;
	if (!keeps)
		begin(self, &undoing);
}

void supervisor_resume(struct supervisor *self)
{
	self->change = NULL;
	self->owes_rest = false;
	proceed_soon(self);
}

const char *supervisor_state_name(const struct supervisor *self)
{
	static const char *const names[] = { "released", "open", "missing" };

	return names[self->state];
}

bool supervisor_is_missing(const struct supervisor *self, enum direction direction)
{
	return self->sides[direction].missing;
}

void supervisor_describe(const struct supervisor *self, struct json_object *object)
{
	static const char *const keys[DIRECTIONS] = { "playback_device", "capture_device" };
	const char *problem = NULL;
	unsigned int rate_hz = 0;

	for (enum direction d = DIRECTIONS; d--;) {
		if (self->sides[d].open)
			rate_hz = self->codecs[d].pcm.device.rate_hz;
		if (problems_text(self->context->problems, PROBLEM_CODEC + d))
			problem = problems_text(self->context->problems, PROBLEM_CODEC + d);
	}
	protocol_put_text(object, "state", supervisor_state_name(self));
	protocol_put_text(object, "problem", problem);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		protocol_put_text(object, keys[d],
				  self->sides[d].open ? self->codecs[d].name : NULL);
	protocol_put_number(object, "rate", rate_hz, rate_hz, 0);
	protocol_put_number(object, "wake_ms", self->wake_s > 0, 1e3 * self->wake_s, 0);
}
