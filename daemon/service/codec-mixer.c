// SPDX-License-Identifier: MIT
#include "daemon/service/codec-mixer.h"

#include <math.h>

#include "daemon/alsa/cards.h"
#include "daemon/alsa/mixer.h"
#include "daemon/engine/engine.h"
#include "daemon/log.h"
#include "support/clock.h"

#define RETRY_S 0.25
#define QUICK_RAMP_S 0.002
#define SMALL_STEP_DB 1.5 /* Software follows so much of the codec's ramp at once. */
#define SOFTWARE_CHANGE_S 0.06 /* A ramp of the volume, and then a preset's cross-fade. */
#define INPUT_SETTLE_S 0.02 /* For the thump of an analogue switch to pass the ADC. */
#define SIDETONE_RENEWAL_S 1.0 /* In case another program has moved it. */
#define NO_INPUT (-1)

/*
 * Within this time of a card's appearance, a change of its mixer is taken to be a boot script's,
 * and not a person's.
 */
#define BOOT_S 60

#define CHECK_WIRING "; check the codec's I2C wiring"
#define FAULT_MOVED                                                                         \
	"another program moved the codec's control \"%s\", and it was put back; stop that " \
	"program, or leave %s.volume.control out"
#define FAULT_FAILED                                                                             \
	"the codec's control \"%s\" cannot be set, so %s.volume is kept down in software until " \
	"it can" CHECK_WIRING

/* One direction's card. The worker's, while it is busy. */
struct card {
	struct mixer *mixer, *next; /* `next` is that of a change which has not ended. */
	/* If both directions share a card, only one of them looks after codec.mixer. */
	bool has_settings;
	double appeared_s;
	struct volume_ramp ramp;
};

/* The control thread's. */
struct side {
	bool has_audio, takes_volume, volume_is_set;
	double volume_db, changed_s, step_due_s, delay_s;
	struct volume_report report;
	ev_io events;
};

/* What a job is given, and what it found. The worker's, while it is busy. */
struct task {
	const struct mixer_job *job;
	enum direction direction;
	double volume_db, sidetone, software_delay_s;
	long trim_steps;
	int input;
	bool is_first, worked;
	struct volume_report report;
	enum {
		AS_SET,
		SET_AGAIN,
		CHANGED,
		UNSETTABLE
	} settings[DIRECTIONS];
	struct error texts[DIRECTIONS];
};

struct mixer_job {
	void (*work)(struct codec_mixer *mixer, struct task *task);
	void (*done)(struct codec_mixer *mixer, const struct task *task);
};

struct codec_mixer {
	const struct context *context;
	struct codec_mixer_owner *owner;
	ev_timer *jobs_due;
	struct card cards[DIRECTIONS];
	struct journal journal;
	bool has_change;
	struct task task;

	struct side sides[DIRECTIONS];
	bool must_undo, input_was_tried;
	int input, wanted_input;
	long trim_steps, written_steps;
	double sidetone;
	double undo_due_s, look_due_s, sidetone_due_s, input_due_s;
};

static void kick(struct codec_mixer *mixer)
{
	timer_fire_in(mixer->context->loop, mixer->jobs_due, 0);
}

static double queue_s(const struct codec_mixer *mixer)
{
	return latency_ms(mixer->context->config->latency) * 1e-3;
}

static struct mixer *mixer_of(const struct codec_mixer *mixer, enum direction direction)
{
	return mixer->cards[direction].mixer;
}

static bool share_card(const struct mixer *a, const struct mixer *b)
{
	return a && b && mixer_card(a) == mixer_card(b);
}

static void forget_gone_cards(struct codec_mixer *mixer)
{
	for (struct card *card = mixer->cards; card < mixer->cards + DIRECTIONS; card++) {
		if (!card->mixer || mixer_clear_events(card->mixer))
			continue;
		mixer_close(card->mixer);
		*card = (struct card){ 0 };
	}
}

/* A volume */

static void step_volume(struct codec_mixer *mixer, struct task *task)
{
	struct card *card = &mixer->cards[task->direction];

	/* Gain after the limiter would let the host lift its ceiling. */
	if (task->is_first)
		volume_ramp_init(&card->ramp, mixer_volume(card->mixer),
				 task->direction == PLAYBACK ? 0 : INFINITY,
				 task->software_delay_s);
	task->report = volume_ramp_step(&card->ramp, task->volume_db, clock_now_s());
}

/*
 * If the volume has fallen since the codec's last report, software lowers it at once, without
 * waiting for the codec.
 */
static double software_db(const struct side *side)
{
	return fmin(side->report.software_db, side->volume_db - side->report.highest_db);
}

static void on_stepped(struct codec_mixer *mixer, const struct task *task)
{
	enum stream_id stream = direction_stream(task->direction);
	struct side *side = &mixer->sides[task->direction];
	const struct volume_report *report = &task->report;
	double before_db = software_db(side);
	bool is_quick;

	side->report = *report;
	side->volume_is_set = true;
	side->step_due_s = report->next_step_s < 0 ? INFINITY : clock_now_s() + report->next_step_s;
	if (side->volume_db != task->volume_db)
		side->step_due_s = 0;
	if (report->fault)
		problems_raise(mixer->context->problems, PROBLEM_VOLUME + task->direction,
			       report->fault == VOLUME_MOVED ? FAULT_MOVED : FAULT_FAILED,
			       mixer->context->config->streams[stream].volume.control,
			       stream_name(stream));
	else if (report->next_step_s < 0)
		problems_clear(mixer->context->problems, PROBLEM_VOLUME + task->direction);
	/* A quick ramp would also cut short one that a new volume has just begun. */
	is_quick = !task->is_first && clock_now_s() - side->changed_s > ENGINE_RAMP_S &&
		   (report->fault || fabs(software_db(side) - before_db) < SMALL_STEP_DB);
	mixer->owner->changed(mixer->owner, is_quick ? QUICK_RAMP_S : ENGINE_RAMP_S);
}

/* The input, the sidetone and the trim */

static void select_input(struct codec_mixer *mixer, struct task *task)
{
	task->worked = mixer_select_input(mixer_of(mixer, CAPTURE), mixer->context->config,
					  task->input, task->texts);
	usleep(INPUT_SETTLE_S * 1e6);
}

static void on_selected(struct codec_mixer *mixer, const struct task *task)
{
	mixer->input_was_tried = true;
	if (task->worked) {
		mixer->input = task->input;
		problems_clear(mixer->context->problems, PROBLEM_INPUT);
	} else {
		problems_raise(mixer->context->problems, PROBLEM_INPUT,
			       "%s, so the microphone is silent until it can be" CHECK_WIRING,
			       task->texts[0].text);
		mixer->input_due_s = clock_now_s() + RETRY_S;
	}
	mixer->owner->changed(mixer->owner, ENGINE_RAMP_S);
}

static void write_sidetone(struct codec_mixer *mixer, struct task *task)
{
	task->worked = mixer_set_sidetone(mixer_of(mixer, PLAYBACK), task->sidetone);
}

static void on_sidetone_written(struct codec_mixer *mixer, const struct task *task)
{
	if (task->worked)
		problems_clear(mixer->context->problems, PROBLEM_SIDETONE);
	else
		problems_raise(mixer->context->problems, PROBLEM_SIDETONE,
			       "the codec's control \"%s\" cannot be set, so the sidetone stays as "
			       "it was" CHECK_WIRING,
			       mixer->context->config->sidetone.volume.control);
	if (task->sidetone == mixer->sidetone)
		mixer->sidetone_due_s =
			clock_now_s() + (task->worked ? SIDETONE_RENEWAL_S : RETRY_S);
}

static void write_trim(struct codec_mixer *mixer, struct task *task)
{
	task->worked = mixer_trim_clock(mixer_of(mixer, task->direction), task->trim_steps);
}

static void on_trimmed(struct codec_mixer *mixer, const struct task *task)
{
	mixer->written_steps = task->trim_steps;
	if (task->worked)
		problems_clear(mixer->context->problems, PROBLEM_TRIM);
	else
		problems_raise(mixer->context->problems, PROBLEM_TRIM,
			       "codec.clock_control: \"%s\" cannot be set" CHECK_WIRING
			       ", or leave the key out",
			       mixer->context->config->codec.clock_control);
}

/* The settings */

static void look(struct codec_mixer *mixer, struct task *task)
{
	const struct config *config = mixer->context->config;

	forget_gone_cards(mixer);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct card *card = &mixer->cards[d];

		if (!card->has_settings || !mixer_differs(card->mixer, config, &task->texts[d]))
			task->settings[d] = AS_SET;
		else if (clock_now_s() - card->appeared_s > BOOT_S)
			task->settings[d] = CHANGED;
		else if (mixer_route(card->mixer, config, NULL, &task->texts[d]))
			task->settings[d] = SET_AGAIN;
		else
			task->settings[d] = UNSETTABLE;
	}
}

static void on_looked(struct codec_mixer *mixer, const struct task *task)
{
	struct problems *problems = mixer->context->problems;

	mixer->look_due_s = INFINITY;
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const char *text = task->texts[d].text;

		/* A volume that is at rest may have been moved. */
		if (mixer->sides[d].step_due_s == INFINITY)
			mixer->sides[d].step_due_s = 0;
		if (task->settings[d] == SET_AGAIN)
			log_warning("another program changed the codec's %s soon after the card "
				    "appeared, so codec.mixer was set again",
				    text);
		if (task->settings[d] == CHANGED) {
			problems_raise(problems, PROBLEM_MIXER + d, MIXER_DIFFERS, text);
		} else if (task->settings[d] == UNSETTABLE) {
			problems_raise(problems, PROBLEM_MIXER + d, "%s" CHECK_WIRING, text);
			mixer->look_due_s = clock_now_s() + RETRY_S;
		} else {
			problems_clear(problems, PROBLEM_MIXER + d);
		}
	}
}

static void undo(struct codec_mixer *mixer, struct task *task)
{
	task->worked = journal_undo(&mixer->journal);
}

static void on_undone(struct codec_mixer *mixer, const struct task *task)
{
	mixer->must_undo = !task->worked;
	mixer->undo_due_s = clock_now_s() + RETRY_S;
	if (task->worked)
		problems_clear(mixer->context->problems, PROBLEM_UNDO);
	else
		problems_raise(
			mixer->context->problems, PROBLEM_UNDO,
			"the codec's mixer cannot be put back after a reload that failed, so "
			"the headset is silent until it can" CHECK_WIRING);
	mixer->owner->changed(mixer->owner, ENGINE_RAMP_S);
}

/* Jobs */

static bool choose(struct codec_mixer *mixer, const struct mixer_job *job, enum direction direction)
{
	const struct side *side = &mixer->sides[direction];

	mixer->task = (struct task){
		.job = job,
		.direction = direction,
		.volume_db = side->volume_db,
		.software_delay_s = SOFTWARE_CHANGE_S + queue_s(mixer) + side->delay_s,
		.is_first = !side->volume_is_set,
		.sidetone = mixer->sidetone,
		.trim_steps = mixer->trim_steps,
		.input = mixer->wanted_input,
	};
	return true;
}

static bool is_due(double time_s, double now_s, double *earliest_s)
{
	*earliest_s = fmin(*earliest_s, time_s);
	return time_s <= now_s;
}

bool codec_mixer_choose_job(struct codec_mixer *mixer, double now_s, double *due_s)
{
	static const struct mixer_job undoing = { .work = undo, .done = on_undone },
				      looking = { .work = look, .done = on_looked },
				      stepping = { .work = step_volume, .done = on_stepped },
				      trimming = { .work = write_trim, .done = on_trimmed },
				      selecting = { .work = select_input, .done = on_selected },
				      setting_sidetone = { .work = write_sidetone,
							   .done = on_sidetone_written };
	enum direction turns[DIRECTIONS] = { PLAYBACK, CAPTURE };
	struct mixer *running[DIRECTIONS];

	if (mixer->must_undo)
		return is_due(mixer->undo_due_s, now_s, due_s) && choose(mixer, &undoing, PLAYBACK);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		running[d] = mixer->sides[d].has_audio ? mixer_of(mixer, d) : NULL;
	if (running[PLAYBACK] && mixer_has_sidetone(running[PLAYBACK]) &&
	    is_due(mixer->sidetone_due_s, now_s, due_s))
		return choose(mixer, &setting_sidetone, PLAYBACK);
	if (is_due(mixer->look_due_s, now_s, due_s))
		return choose(mixer, &looking, PLAYBACK);
	/* The volume that has waited longer comes first, or a slow ramp would hold the other up. */
	if (mixer->sides[CAPTURE].step_due_s < mixer->sides[PLAYBACK].step_due_s)
		SWAP(turns[0], turns[1]);
	for (const enum direction *d = turns; d < turns + DIRECTIONS; d++)
		if (running[*d] && mixer->sides[*d].takes_volume &&
		    is_due(mixer->sides[*d].step_due_s, now_s, due_s))
			return choose(mixer, &stepping, *d);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		if (running[d] && mixer_has_clock(running[d]) &&
		    mixer->trim_steps != mixer->written_steps)
			return choose(mixer, &trimming, d);
	if (!running[CAPTURE] || mixer->input == mixer->wanted_input ||
	    !is_due(mixer->input_due_s, now_s, due_s))
		return false;
	mixer->input = NO_INPUT;
	return choose(mixer, &selecting, CAPTURE);
}

void codec_mixer_do_job(struct codec_mixer *mixer)
{
	mixer->task.job->work(mixer, &mixer->task);
}

void codec_mixer_end_job(struct codec_mixer *mixer)
{
	mixer->task.job->done(mixer, &mixer->task);
}

static void on_card_event(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct codec_mixer *mixer = watcher->data;

	(void)events;
	ev_io_stop(loop, watcher);
	mixer->look_due_s = 0;
	kick(mixer);
}

void codec_mixer_watch(struct codec_mixer *mixer, bool watches)
{
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		ev_io *events = &mixer->sides[d].events;
		int fd = watches && mixer_of(mixer, d) ? mixer_watch(mixer_of(mixer, d)) : -1;

		ev_io_stop(mixer->context->loop, events);
		ev_io_set(events, fd, EV_READ);
		if (fd >= 0)
			ev_io_start(mixer->context->loop, events);
	}
}

/* The cards' comings and goings */

bool codec_mixer_attach(struct codec_mixer *mixer, const struct config *config,
			enum direction direction, int card, struct error *error)
{
	struct mixer *mixers[DIRECTIONS];
	bool has_settings;

	forget_gone_cards(mixer);
	if (codec_mixer_card(mixer, direction) == card)
		return true;
	mixers[!direction] = mixer_of(mixer, !direction);
	mixers[direction] = mixer_open(card, config, direction, error);
	has_settings = !share_card(mixers[PLAYBACK], mixers[CAPTURE]);
	if (!mixers[direction] || !mixers_have_controls(mixers, config, error) ||
	    (has_settings && !mixer_route(mixers[direction], config, NULL, error))) {
		mixer_close(mixers[direction]);
		return false;
	}
	mixer_close(mixer_of(mixer, direction));
	mixer->cards[direction] = (struct card){ .mixer = mixers[direction],
						 .has_settings = has_settings,
						 .appeared_s = clock_now_s() };
	mixer_watch(mixers[direction]);
	return true;
}

void codec_mixer_rest(struct codec_mixer *mixer, enum direction direction)
{
	if (mixer_of(mixer, direction))
		mixer_rest(mixer_of(mixer, direction));
}

void codec_mixer_undo(struct codec_mixer *mixer)
{
	journal_undo(&mixer->journal);
}

void codec_mixer_leave(struct codec_mixer *mixer)
{
	codec_mixer_undo(mixer);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		if (mixer_of(mixer, d))
			mixer_release_volume(mixer_of(mixer, d), NULL, NULL);
}

int codec_mixer_card(const struct codec_mixer *mixer, enum direction direction)
{
	return mixer_of(mixer, direction) ? mixer_card(mixer_of(mixer, direction)) : CARD_UNKNOWN;
}

void codec_mixer_begin_audio(struct codec_mixer *mixer, enum direction direction, double delay_s)
{
	const struct inputs_config *inputs = &mixer->context->config->streams[MICROPHONE].inputs;
	struct side *side = &mixer->sides[direction];

	side->has_audio = true;
	side->takes_volume = mixer_of(mixer, direction) && mixer_volume(mixer_of(mixer, direction));
	side->volume_is_set = false;
	side->delay_s = delay_s;
	side->step_due_s = mixer->sidetone_due_s = mixer->look_due_s = 0;
	if (direction == CAPTURE) {
		mixer->input = inputs->mixer.count ? NO_INPUT : mixer->wanted_input;
		mixer->input_was_tried = !inputs->mixer.count;
		mixer->input_due_s = 0;
	}
	mixer->owner->changed(mixer->owner, ENGINE_RAMP_S);
}

void codec_mixer_end_audio(struct codec_mixer *mixer, enum direction direction)
{
	mixer->sides[direction].has_audio = false;
	mixer->written_steps = 0;
	problems_clear(mixer->context->problems, PROBLEM_VOLUME + direction);
	problems_clear(mixer->context->problems,
		       direction == PLAYBACK ? PROBLEM_SIDETONE : PROBLEM_INPUT);
}

bool codec_mixer_is_ready(const struct codec_mixer *mixer, enum direction direction)
{
	const struct side *side = &mixer->sides[direction];

	return !mixer->must_undo &&
	       (!side->has_audio || ((side->volume_is_set || !side->takes_volume) &&
				     (direction == PLAYBACK || mixer->input_was_tried)));
}

/* A change of the configuration */

bool codec_mixer_change(struct codec_mixer *mixer, const struct config *next,
			const int cards[DIRECTIONS], struct error *error)
{
	struct mixer *heirs[DIRECTIONS] = { NULL };

	mixer->has_change = true;
	forget_gone_cards(mixer);
	if (!journal_undo(&mixer->journal))
		return fail(error, "the codec's mixer cannot be set" CHECK_WIRING);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		if (!cards_direction_needed(next, d) || cards[d] == CARD_UNKNOWN)
			continue;
		heirs[d] = mixer->cards[d].next = mixer_open(cards[d], next, d, error);
		if (!heirs[d])
			return false;
		mixer_watch(heirs[d]);
	}
	if (!mixers_have_controls(heirs, next, error))
		return false;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		codec_mixer_rest(mixer, d);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		if (heirs[d] && !mixer_route(heirs[d], next, &mixer->journal, error))
			return false;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		if (mixer_of(mixer, d) &&
		    !mixer_release_volume(mixer_of(mixer, d), heirs, &mixer->journal))
			return fail(error,
				    "%s.volume.control: the control cannot be set back to 0 "
				    "dB" CHECK_WIRING,
				    stream_name(direction_stream(d)));
	return true;
}

void codec_mixer_end_change(struct codec_mixer *mixer, bool keeps)
{
	if (!mixer->has_change)
		return;
	mixer->has_change = false;
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		struct card *card = &mixer->cards[d];

		if (keeps) {
			if (!share_card(card->mixer, card->next))
				card->appeared_s = clock_now_s();
			SWAP(card->mixer, card->next);
			card->has_settings = card->mixer &&
					     (d == PLAYBACK ||
					      !share_card(card->mixer, mixer_of(mixer, PLAYBACK)));
		}
		mixer_close(card->next);
		card->next = NULL;
	}
	if (keeps)
		journal_clear(&mixer->journal);
	mixer->must_undo = mixer->journal.newest;
	mixer->undo_due_s = mixer->look_due_s = 0;
	mixer->written_steps = 0;
	if (!mixer->must_undo)
		problems_clear(mixer->context->problems, PROBLEM_UNDO);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		if (mixer->sides[d].has_audio)
			codec_mixer_begin_audio(mixer, d, mixer->sides[d].delay_s);
}

/* What the controls want */

void codec_mixer_set_volume(struct codec_mixer *mixer, enum direction direction, double volume_db)
{
	struct side *side = &mixer->sides[direction];

	if (volume_db == side->volume_db)
		return;
	side->volume_db = volume_db;
	side->changed_s = clock_now_s();
	side->step_due_s = 0;
	if (side->takes_volume)
		kick(mixer);
}

/* The mixer is written once the microphone has had time to fall silent. */
void codec_mixer_set_input(struct codec_mixer *mixer, int input)
{
	if (input == mixer->wanted_input)
		return;
	mixer->wanted_input = input;
	mixer->input_due_s = clock_now_s() + ENGINE_RAMP_S + queue_s(mixer);
	kick(mixer);
}

void codec_mixer_set_sidetone(struct codec_mixer *mixer, double gain)
{
	if (gain == mixer->sidetone)
		return;
	mixer->sidetone = gain;
	mixer->sidetone_due_s = 0;
	kick(mixer);
}

void codec_mixer_set_trim(struct codec_mixer *mixer, double trim)
{
	long steps = lround(1e6 * trim / mixer->context->config->codec.clock_step_ppm);

	mixer->trim_steps = steps;
	if (steps != mixer->written_steps)
		kick(mixer);
}

void codec_mixer_describe(const struct codec_mixer *mixer, struct mix_context *context)
{
	context->input = mixer->input == mixer->wanted_input ? mixer->input : NO_INPUT;
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct side *side = &mixer->sides[d];

		context->hushed[d] |= !codec_mixer_is_ready(mixer, d);
		if (!side->has_audio || !side->volume_is_set)
			continue;
		context->hardware_db[d] = side->volume_db - software_db(side);
		context->highest_hardware_db[d] = side->report.highest_db;
	}
}

struct codec_mixer *codec_mixer_new(const struct context *context, struct codec_mixer_owner *owner,
				    ev_timer *jobs_due)
{
	struct codec_mixer *mixer = malloc(sizeof(*mixer));

	if (!mixer)
		return NULL;
	*mixer = (struct codec_mixer){
		.context = context,
		.owner = owner,
		.jobs_due = jobs_due,
		.look_due_s = INFINITY,
	};
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		ev_init(&mixer->sides[d].events, on_card_event);
		mixer->sides[d].events.data = mixer;
	}
	return mixer;
}

void codec_mixer_free(struct codec_mixer *mixer)
{
	if (!mixer)
		return;
	codec_mixer_watch(mixer, false);
	journal_clear(&mixer->journal);
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		mixer_close(mixer->cards[d].mixer);
		mixer_close(mixer->cards[d].next);
	}
	free(mixer);
}
