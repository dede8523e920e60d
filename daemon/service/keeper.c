// SPDX-License-Identifier: MIT
#include "daemon/service/keeper.h"

#include <math.h>

#include "daemon/alsa/cards.h"
#include "daemon/alsa/codec.h"
#include "daemon/service/worker.h"
#include "support/clock.h"

#define RETRY_S 0.25
#define RETRYING "; trying again until the codec works"
#define QUICK_RAMP_S 0.002
#define INPUT_SETTLE_S 0.02 /* For the thump of an analogue switch to pass the ADC. */
#define SIDETONE_RENEWAL_S 1.0 /* In case another program has moved it. */
#define NO_INPUT (-1)

#define FAULT_MOVED                                                                         \
	"another program moved the codec's control \"%s\", and it was put back; stop that " \
	"program, or leave %s.volume.control out"
#define FAULT_FAILED                                                                             \
	"the codec's control \"%s\" cannot be set, so %s.volume is kept down in software until " \
	"it can; check the codec's I2C wiring"

enum codec_state {
	CODEC_RELEASED,
	CODEC_OPEN,
	CODEC_MISSING
};

struct side {
	struct keeper *keeper;
	enum direction direction;
	bool needed, unpowered, open, failed, routed;
	bool missing; /* As the owner was last told. */
	unsigned int asked_hz;
	double due_s; /* For the next try or, while it is open, the volume's next step. */
	double volume_db;
	struct volume_report volume;
	ev_io mixer_events;
	struct volume_ramp ramp; /* The worker's. */
};

/* The worker's, while it is busy. */
struct task {
	struct side *side;
	double volume_db, sidetone, seconds;
	long trim_steps;
	int input;
	enum pcm_result result;
	struct volume_report volume;
	struct error error;
};

struct keeper {
	const struct context *context;
	struct engine *engine;
	struct keeper_owner *owner;
	struct worker *worker;
	struct task task;
	struct codec codecs[DIRECTIONS]; /* Only the worker changes them. */
	struct side sides[DIRECTIONS];
	ev_timer timer;
	enum codec_state state;
	bool wanted;
	unsigned int rate_hz;
	long trim_steps, written_steps;
	int input, wanted_input;
	double input_due_s;
	double sidetone, sidetone_due_s;
	double wake_s;
	double waiting_since_s; /* While the control thread waits for the worker; else INFINITY. */
	struct error *refusal; /* During the first opening. */
	bool was_missing; /* Before a change of the configuration. */
};

static void proceed(struct keeper *keeper);

static struct codec *codec_of(const struct side *side)
{
	return &side->keeper->codecs[side->direction];
}

static bool is_wanted(const struct side *side)
{
	return side->keeper->wanted && side->needed && !side->unpowered;
}

/* How long software takes to make a change heard. */
static double software_delay_s(const struct config *config)
{
	return ENGINE_RAMP_S + (config->latency.block_ms + config->latency.slack_ms) * 1e-3;
}

/* On the worker's thread */

static bool route(struct keeper *keeper, struct side *side, struct error *error)
{
	const struct codec *other = &keeper->codecs[!side->direction];
	const struct config *config = keeper->context->config;

	if ((other->pcm.handle || !keeper->sides[!side->direction].needed) &&
	    !codecs_have_controls(keeper->codecs, config, error))
		return false;
	/* Only once, so that what the user changes in alsamixer lasts; and never under a stream. */
	return side->routed ||
	       (other->pcm.handle &&
		devices_share_clock(&other->pcm.device, &codec_of(side)->pcm.device)) ||
	       codec_route(codec_of(side), config, error);
}

static void step_volume(void *context)
{
	struct task *task = &((struct keeper *)context)->task;

	task->result = element_clear_events(codec_of(task->side)->ctl) ? PCM_OK : PCM_UNAVAILABLE;
	task->volume = volume_ramp_step(&task->side->ramp, task->volume_db, clock_now_s());
}

static enum pcm_result open_side(struct keeper *keeper, struct side *side, struct error *error)
{
	const struct config *config = keeper->context->config;
	struct codec *codec = codec_of(side);
	enum pcm_result result = codec_open(codec, config, side->direction, side->asked_hz, error);

	/* A codec that lacks the speaker's rate stays at its own, and the stream is resampled. */
	if (result == PCM_UNSUITABLE && side->asked_hz != config->codec.rate_hz)
		result = codec_open(codec, config, side->direction, config->codec.rate_hz, error);
	if (result != PCM_OK)
		return result;
	if (!route(keeper, side, error) ||
	    (side->direction == CAPTURE &&
	     !codec_select_input(codec, config, keeper->task.input, error)))
		return PCM_UNSUITABLE;
	if (codec_volume(codec)) {
		/* Gain after the limiter would let the host lift its ceiling. */
		volume_ramp_init(&side->ramp, codec_volume(codec),
				 side->direction == PLAYBACK ? 0 : INFINITY,
				 software_delay_s(config));
		ev_io_set(&side->mixer_events, element_watch_card(codec->ctl), EV_READ);
		step_volume(keeper);
	}
	return codec_start(codec, error) ? PCM_OK : PCM_UNAVAILABLE;
}

static void open_codec(void *context)
{
	struct task *task = &((struct keeper *)context)->task;
	double start_s = clock_now_s();

	task->result = open_side(context, task->side, &task->error);
	task->seconds = clock_now_s() - start_s;
	if (task->result != PCM_OK)
		codec_close(codec_of(task->side));
}

static void close_codec(void *context)
{
	codec_close(codec_of(((struct keeper *)context)->task.side));
}

static void write_trim(void *context)
{
	struct task *task = &((struct keeper *)context)->task;

	task->result =
		codec_trim_clock(codec_of(task->side), task->trim_steps) ? PCM_OK : PCM_UNAVAILABLE;
}

static void write_sidetone(void *context)
{
	struct task *task = &((struct keeper *)context)->task;

	task->result =
		codec_set_sidetone(codec_of(task->side), task->sidetone) ? PCM_OK : PCM_UNAVAILABLE;
}

static void select_input(void *context)
{
	struct keeper *keeper = context;
	struct task *task = &keeper->task;

	task->result = codec_select_input(codec_of(task->side), keeper->context->config,
					  task->input, &task->error) ?
			       PCM_OK :
			       PCM_UNAVAILABLE;
	usleep(INPUT_SETTLE_S * 1e6);
}

/* On the control thread */

static void lose(struct side *side, const char *reason)
{
	problems_raise(side->keeper->context->problems, PROBLEM_CODEC + side->direction,
		       "%s" RETRYING, reason);
	side->failed = true;
	side->routed = false;
}

static void take_volume(struct keeper *keeper, struct side *side)
{
	enum stream_id stream = direction_stream(side->direction);
	const struct volume_report *volume = &keeper->task.volume;
	bool is_quick = volume->fault || volume->software_db == side->volume.software_db;

	side->volume = *volume;
	keeper->owner->mixer_changed(keeper->owner, is_quick ? QUICK_RAMP_S : ENGINE_RAMP_S);
	side->due_s = volume->next_step_s < 0 ? INFINITY : clock_now_s() + volume->next_step_s;
	if (side->volume_db != keeper->task.volume_db)
		side->due_s = 0;
	if (volume->fault) {
		problems_raise(keeper->context->problems, PROBLEM_VOLUME + side->direction,
			       volume->fault == VOLUME_MOVED ? FAULT_MOVED : FAULT_FAILED,
			       keeper->context->config->streams[stream].volume.control,
			       stream_name(stream));
	} else if (volume->next_step_s < 0) {
		problems_clear(keeper->context->problems, PROBLEM_VOLUME + side->direction);
	}
	if (volume->next_step_s < 0 || volume->fault == VOLUME_FAILED)
		ev_io_start(keeper->context->loop, &side->mixer_events);
}

static void take_input(struct keeper *keeper)
{
	keeper->input = keeper->task.input;
	problems_clear(keeper->context->problems, PROBLEM_INPUT);
	keeper->owner->mixer_changed(keeper->owner, ENGINE_RAMP_S);
}

static void on_selected(void *context)
{
	struct keeper *keeper = context;

	if (keeper->task.result == PCM_OK) {
		take_input(keeper);
	} else {
		problems_raise(keeper->context->problems, PROBLEM_INPUT,
			       "%s; the microphone is silent until it can be, so check the codec's "
			       "I2C wiring",
			       keeper->task.error.text);
		keeper->input_due_s = clock_now_s() + RETRY_S;
	}
	proceed(keeper);
}

static void on_opened(void *context)
{
	struct keeper *keeper = context;
	struct task *task = &keeper->task;
	struct side *side = task->side;

	side->open = side->routed = task->result == PCM_OK;
	side->failed = false;
	side->due_s = side->open ? INFINITY : clock_now_s() + RETRY_S;
	if (task->result == PCM_UNSUITABLE && keeper->refusal) {
		*keeper->refusal = task->error;
		keeper->wanted = false;
	} else if (!side->open) {
		lose(side, task->error.text);
	} else {
		keeper->sidetone_due_s = 0;
		keeper->wake_s = fmax(keeper->wake_s, task->seconds);
		problems_clear(keeper->context->problems, PROBLEM_CODEC + side->direction);
		if (codec_volume(codec_of(side)))
			take_volume(keeper, side);
		if (side->direction == CAPTURE)
			take_input(keeper);
		if (!engine_set_device(keeper->engine, keeper->context->config, side->direction,
				       &codec_of(side)->pcm.device))
			lose(side, "out of memory");
	}
	proceed(keeper);
}

static void on_closed(void *context)
{
	struct keeper *keeper = context;

	keeper->written_steps = 0;
	proceed(keeper);
}

static void lose_running(struct side *side)
{
	struct error reason;

	error_set(&reason, "%s has stalled or gone; check its wiring, and that it gets its clock",
		  codec_of(side)->name);
	lose(side, reason.text);
}

static void on_stepped(void *context)
{
	struct keeper *keeper = context;

	if (keeper->task.result == PCM_OK)
		take_volume(keeper, keeper->task.side);
	else
		lose_running(keeper->task.side);
	proceed(keeper);
}

static void on_trimmed(void *context)
{
	struct keeper *keeper = context;

	keeper->written_steps = keeper->task.trim_steps;
	if (keeper->task.result == PCM_OK)
		problems_clear(keeper->context->problems, PROBLEM_TRIM);
	else
		problems_raise(keeper->context->problems, PROBLEM_TRIM,
			       "codec.clock_control: \"%s\" cannot be set; check the codec's I2C "
			       "wiring, or leave the key out",
			       keeper->context->config->codec.clock_control);
	proceed(keeper);
}

static void on_sidetone_written(void *context)
{
	struct keeper *keeper = context;
	bool written = keeper->task.result == PCM_OK;

	if (written)
		problems_clear(keeper->context->problems, PROBLEM_SIDETONE);
	else
		problems_raise(keeper->context->problems, PROBLEM_SIDETONE,
			       "the codec's control \"%s\" cannot be set, so the sidetone stays as "
			       "it was; check the codec's I2C wiring",
			       keeper->context->config->sidetone.volume.control);
	if (keeper->task.sidetone == keeper->sidetone)
		keeper->sidetone_due_s = clock_now_s() + (written ? SIDETONE_RENEWAL_S : RETRY_S);
	proceed(keeper);
}

static void begin(struct keeper *keeper, struct side *side, const struct job *job)
{
	if (job->work != write_trim && job->work != select_input && job->work != write_sidetone)
		ev_io_stop(keeper->context->loop, &side->mixer_events);
	keeper->task = (struct task){
		.side = side,
		.volume_db = side->volume_db,
		.sidetone = keeper->sidetone,
		.trim_steps = keeper->trim_steps,
		.input = keeper->wanted_input,
	};
	worker_start(keeper->worker, job);
}

/* Starts the most urgent job. All closing comes first, since the directions may share a rate. */
static void begin_next_job(struct keeper *keeper)
{
	static const struct job closing = { .work = close_codec, .done = on_closed },
				stepping = { .work = step_volume, .done = on_stepped },
				trimming = { .work = write_trim, .done = on_trimmed },
				selecting = { .work = select_input, .done = on_selected },
				setting_sidetone = { .work = write_sidetone,
						     .done = on_sidetone_written },
				opening = { .work = open_codec, .done = on_opened };
	struct side *side, *end = keeper->sides + DIRECTIONS;
	double now_s = fmin(clock_now_s(), keeper->waiting_since_s), due_s = INFINITY;

	for (side = keeper->sides; side < end; side++) {
		if (!side->open ||
		    (is_wanted(side) && !side->failed && side->asked_hz == keeper->rate_hz))
			continue;
		engine_set_device(keeper->engine, keeper->context->config, side->direction, NULL);
		side->open = false;
		side->due_s = side->failed ? clock_now_s() + RETRY_S : 0;
		return begin(keeper, side, &closing);
	}
	if (keeper->sides[PLAYBACK].open && codec_has_sidetone(&keeper->codecs[PLAYBACK])) {
		if (keeper->sidetone_due_s <= now_s)
			return begin(keeper, &keeper->sides[PLAYBACK], &setting_sidetone);
		due_s = keeper->sidetone_due_s;
	}
	for (side = keeper->sides; side < end; side++)
		if (side->open && codec_volume(codec_of(side)) && side->due_s <= now_s)
			return begin(keeper, side, &stepping);
	for (side = keeper->sides; side < end; side++)
		if (side->open && codec_of(side)->clock.ctl &&
		    keeper->trim_steps != keeper->written_steps)
			return begin(keeper, side, &trimming);
	if (keeper->sides[CAPTURE].open && keeper->input != keeper->wanted_input) {
		if (keeper->input_due_s <= now_s) {
			keeper->input = NO_INPUT;
			return begin(keeper, &keeper->sides[CAPTURE], &selecting);
		}
		due_s = fmin(due_s, keeper->input_due_s);
	}
	for (side = keeper->sides; side < end; side++) {
		if (!is_wanted(side))
			continue;
		if (!side->open && side->due_s <= now_s) {
			side->asked_hz = keeper->rate_hz;
			return begin(keeper, side, &opening);
		}
		due_s = fmin(due_s, side->due_s);
	}
	ev_timer_stop(keeper->context->loop, &keeper->timer);
	if (due_s < INFINITY)
		timer_fire_in(keeper->context->loop, &keeper->timer, due_s - clock_now_s());
}

static enum codec_state side_state(const struct side *side)
{
	if (side->failed && is_wanted(side))
		return CODEC_MISSING;
	return side->open ? CODEC_OPEN : CODEC_RELEASED;
}

static enum codec_state present_state(const struct keeper *keeper)
{
	bool any_open = false, any_awaited = false;

	for (const struct side *side = keeper->sides; side < keeper->sides + DIRECTIONS; side++) {
		if (side_state(side) == CODEC_MISSING)
			return CODEC_MISSING;
		any_open |= side->open;
		any_awaited |= side->needed && !side->unpowered && !side->open;
	}
	return any_open && !any_awaited ? CODEC_OPEN : CODEC_RELEASED;
}

static void proceed(struct keeper *keeper)
{
	bool changed;

	if (!worker_is_busy(keeper->worker))
		begin_next_job(keeper);
	changed = present_state(keeper) != keeper->state;
	keeper->state = present_state(keeper);
	for (struct side *side = keeper->sides; side < keeper->sides + DIRECTIONS; side++) {
		changed |= side->missing != (side_state(side) == CODEC_MISSING);
		side->missing = side_state(side) == CODEC_MISSING;
	}
	if (changed)
		keeper->owner->state_changed(keeper->owner);
}

/* Jobs that fall due meanwhile are left to the timer, or slow retries could take turns for ever. */
static void finish_jobs(struct keeper *keeper)
{
	keeper->waiting_since_s = clock_now_s();
	worker_finish(keeper->worker);
	keeper->waiting_since_s = INFINITY;
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	(void)loop, (void)events;
	proceed(container_of(timer, struct keeper, timer));
}

static void on_mixer_event(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct side *side = container_of(watcher, struct side, mixer_events);

	(void)events;
	ev_io_stop(loop, watcher);
	side->due_s = 0;
	proceed(side->keeper);
}

struct keeper *keeper_new(const struct context *context, struct engine *engine,
			  struct keeper_owner *owner)
{
	struct keeper *keeper = malloc(sizeof(*keeper));

	if (!keeper)
		return NULL;
	*keeper = (struct keeper){
		.context = context,
		.engine = engine,
		.owner = owner,
		.worker = worker_new(context->loop, "codec", keeper),
		.rate_hz = context->config->codec.rate_hz,
		.waiting_since_s = INFINITY,
	};
	if (!keeper->worker) {
		free(keeper);
		return NULL;
	}
	cards_silence_library();
	ev_init(&keeper->timer, on_timer);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		keeper->sides[d] = (struct side){
			.keeper = keeper,
			.direction = d,
			.needed = cards_direction_needed(context->config, d),
		};
		ev_init(&keeper->sides[d].mixer_events, on_mixer_event);
	}
	return keeper;
}

void keeper_free(struct keeper *keeper)
{
	if (!keeper)
		return;
	keeper_want(keeper, false);
	worker_free(keeper->worker);
	ev_timer_stop(keeper->context->loop, &keeper->timer);
	free(keeper);
}

bool keeper_start(struct keeper *keeper, struct error *error)
{
	keeper->refusal = error;
	keeper_want(keeper, true);
	finish_jobs(keeper);
	keeper->refusal = NULL;
	return keeper->wanted;
}

void keeper_prepare_change(struct keeper *keeper, const struct config *next,
			   struct config_change change)
{
	finish_jobs(keeper);
	keeper->was_missing = keeper->state == CODEC_MISSING;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		change.codec |= keeper->sides[d].open && keeper->codecs[d].pcm.device.channels <
								 codec_channels_needed(next, d);
	if (!change.codec)
		return;
	keeper_want(keeper, false);
	finish_jobs(keeper);
	keeper->rate_hz = next->codec.rate_hz;
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		keeper->sides[d].routed = keeper->sides[d].failed = false;
		keeper->sides[d].due_s = 0;
	}
}

static bool route_again(struct keeper *keeper, struct error *error)
{
	const struct config *config = keeper->context->config;

	for (struct side *side = keeper->sides; side < keeper->sides + DIRECTIONS; side++) {
		side->routed = side->open;
		if (side->open && !codec_find_controls(codec_of(side), config, error))
			return false;
	}
	if (keeper->state == CODEC_OPEN && !codecs_have_controls(keeper->codecs, config, error))
		return false;
	for (struct side *side = keeper->sides; side < keeper->sides + DIRECTIONS; side++)
		if (side->open && !codec_route(codec_of(side), config, error))
			return false;
	return !keeper->sides[CAPTURE].open ||
	       codec_select_input(&keeper->codecs[CAPTURE], config, MAX(keeper->input, 0), error);
}

bool keeper_finish_change(struct keeper *keeper, struct config_change change, struct error *error)
{
	finish_jobs(keeper);
	for (enum direction d = 0; !keeper->was_missing && d < DIRECTIONS; d++) {
		const char *problem = problems_text(keeper->context->problems, PROBLEM_CODEC + d);

		if (problem)
			return fail(error, "%.*s", (int)(strlen(problem) - strlen(RETRYING)),
				    problem);
	}
	return !change.mixer || route_again(keeper, error);
}

void keeper_want(struct keeper *keeper, bool wanted)
{
	if (wanted == keeper->wanted)
		return;
	keeper->wanted = wanted;
	for (enum direction d = 0; !wanted && d < DIRECTIONS; d++)
		problems_clear(keeper->context->problems, PROBLEM_CODEC + d);
	proceed(keeper);
}

void keeper_set_power(struct keeper *keeper, enum direction direction, bool powered)
{
	keeper->sides[direction].unpowered = !powered;
	if (!powered)
		problems_clear(keeper->context->problems, PROBLEM_CODEC + direction);
	proceed(keeper);
}

void keeper_set_sidetone(struct keeper *keeper, double gain)
{
	if (gain == keeper->sidetone)
		return;
	keeper->sidetone = gain;
	/* By the timer, since this may be called while a job is being finished. */
	keeper->sidetone_due_s = 0;
	timer_fire_in(keeper->context->loop, &keeper->timer, 0);
}

void keeper_set_input(struct keeper *keeper, int input)
{
	if (input == keeper->wanted_input)
		return;
	keeper->wanted_input = input;
	keeper->input_due_s = clock_now_s() + software_delay_s(keeper->context->config);
	proceed(keeper);
}

int keeper_input(const struct keeper *keeper)
{
	return keeper->input == keeper->wanted_input ? keeper->input : NO_INPUT;
}

void keeper_set_rate(struct keeper *keeper, unsigned int rate_hz)
{
	keeper->rate_hz = rate_hz;
	proceed(keeper);
}

void keeper_set_volume(struct keeper *keeper, enum direction direction, double volume_db)
{
	struct side *side = &keeper->sides[direction];

	if (volume_db == side->volume_db)
		return;
	side->volume_db = volume_db;
	if (!keeper_volume(keeper, direction))
		return;
	side->due_s = 0;
	proceed(keeper);
}

void keeper_follow(struct keeper *keeper, const struct engine_status *status)
{
	for (struct side *side = keeper->sides; side < keeper->sides + DIRECTIONS; side++)
		if (side->open && status->devices[side->direction].failed)
			lose_running(side);
	keeper->trim_steps =
		lround(1e6 * status->codec_trim / keeper->context->config->codec.clock_step_ppm);
	proceed(keeper);
}

const char *keeper_state_name(const struct keeper *keeper)
{
	static const char *const names[] = { "released", "open", "missing" };

	return names[keeper->state];
}

bool keeper_is_missing(const struct keeper *keeper, enum direction direction)
{
	return keeper->sides[direction].missing;
}

const struct volume_report *keeper_volume(const struct keeper *keeper, enum direction direction)
{
	const struct side *side = &keeper->sides[direction];

	return side->open && codec_volume(codec_of(side)) ? &side->volume : NULL;
}

void keeper_describe(const struct keeper *keeper, struct json_object *object)
{
	static const char *const keys[DIRECTIONS] = { "playback_device", "capture_device" };
	const char *problem = NULL;
	unsigned int rate_hz = 0;

	for (enum direction d = DIRECTIONS; d--;) {
		if (keeper->sides[d].open)
			rate_hz = keeper->codecs[d].pcm.device.rate_hz;
		if (problems_text(keeper->context->problems, PROBLEM_CODEC + d))
			problem = problems_text(keeper->context->problems, PROBLEM_CODEC + d);
	}
	protocol_put_text(object, "state", keeper_state_name(keeper));
	protocol_put_text(object, "problem", problem);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		protocol_put_text(object, keys[d],
				  keeper->sides[d].open ? keeper->codecs[d].name : NULL);
	protocol_put_number(object, "rate", rate_hz, rate_hz, 0);
	protocol_put_number(object, "wake_ms", keeper->wake_s > 0, 1e3 * keeper->wake_s, 0);
}
