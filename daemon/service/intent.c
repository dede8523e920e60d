// SPDX-License-Identifier: MIT
#include "daemon/service/intent.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/control/guest.h"
#include "daemon/log.h"
#include "daemon/service/state.h"
#include "support/clock.h"

#define PROBE_S 0.2 /* Linux has put a control back by then. */
/* These two are counted from when the host chooses a configuration, or wakes. */
#define ENUMERATION_S 0.5 /* Linux has probed every control by then. */
#define GREETING_S 5.0

struct intent {
	const struct context *context;
	struct intent_owner *owner;
	struct control_listener listener;
	struct wishes wishes;
	struct state *state;
	struct control_values heard;
	bool heard_changed;

	bool is_streaming;
	double connected_s; /* When the host came or woke. INFINITY while it is away or asleep. */
	double due_s[MAX_CONTROLS]; /* When a host's write that waits is judged; 0 if none does. */
	ev_timer timer;
};

static bool is_louder(const struct intent *intent, const struct control *control,
		      const int32_t *values)
{
	for (unsigned int i = 0; i < control->channels; i++)
		if (control_is_louder(control, values[i], intent->heard.values[control->id][i]))
			return true;
	return false;
}

/* Whether the host may not make it louder just now. */
static bool is_held(const struct intent *intent, const struct control *control)
{
	enum origin maker = wishes_maker(&intent->wishes, control);

	if (clock_now_s() >= intent->connected_s + GREETING_S || maker == ORIGIN_HOST)
		return false;
	/* A level that was saved before the board started is only where the host begins. */
	if (control->unit != UNIT_MICROPHONE || control->feature != FEATURE_MUTE)
		return maker != ORIGIN_SAVED;
	/* A desktop may be answering a press that has just opened the microphone. */
	return values_get_feature(&intent->heard, UNIT_MICROPHONE, FEATURE_OVERRIDE) !=
	       OVERRIDE_OPEN;
}

/*
 * Linux probes levels while no stream is open. The kernel transport shows the speaker's stream as
 * open meanwhile, so there a probe is known by its time, and by being one step up.
 */
static bool may_be_probe(const struct intent *intent, const struct control *control,
			 const int32_t *values)
{
	int64_t rise = 0;

	if (!control_is_number(control))
		return false;
	for (unsigned int i = 0; i < control->channels; i++)
		rise = MAX(rise, (int64_t)values[i] - values_get(&intent->heard, control, i));
	return !intent->is_streaming ||
	       (rise == control->step && clock_now_s() < intent->connected_s + ENUMERATION_S);
}

static void accept(struct intent *intent, const struct control *control, enum origin origin)
{
	const struct control_values *values = intent->context->values;
	int32_t *heard = intent->heard.values[control->id];
	bool changes =
		memcmp(heard, values->values[control->id], control->channels * sizeof(*heard));

	memcpy(heard, values->values[control->id], control->channels * sizeof(*heard));
	intent->heard_changed |= changes && !control->read_only;
	intent->due_s[control->id] = 0;
	/* A desktop's answer to the mute button is the button's mute. */
	if (origin == ORIGIN_HOST && control->unit == UNIT_MICROPHONE &&
	    control->feature == FEATURE_MUTE && heard[0] &&
	    values_get_feature(values, UNIT_MICROPHONE, FEATURE_OVERRIDE) == OVERRIDE_CLOSED &&
	    changes)
		origin = ORIGIN_BUTTON;
	if (changes || origin != ORIGIN_HOST)
		wishes_note(&intent->wishes, values, control, origin);
}

static void pass_on(struct intent *intent)
{
	bool heard_changed = intent->heard_changed;

	intent->heard_changed = false;
	if (heard_changed)
		intent->owner->heard_changed(intent->owner);
	state_follow(intent->state);
}

/* Ends the wait of a host's write. What may not rise is put back, and so the host is told. */
static void judge(struct intent *intent, const struct control *control, bool may_rise)
{
	struct control_values *values = intent->context->values;
	int32_t *written = values->values[control->id], kept[MAX_CHANNELS], asked[MAX_CHANNELS];
	const int32_t *heard = intent->heard.values[control->id];

	memcpy(asked, written, sizeof(asked));
	for (unsigned int i = 0; i < MAX_CHANNELS; i++)
		kept[i] = may_rise || control_is_louder(control, heard[i], asked[i]) ? asked[i] :
										       heard[i];
	memcpy(written, kept, sizeof(kept));
	accept(intent, control, ORIGIN_HOST);
	memcpy(written, asked, sizeof(asked));
	if (memcmp(asked, kept, control->channels * sizeof(*kept)) != 0)
		values_store(values, control, kept, ORIGIN_SAVED);
}

static void judge_due(struct intent *intent, double now_s, bool host_has_finished)
{
	const struct control_table *table = intent->heard.table;
	double next_s = INFINITY;

	for (unsigned int id = 0; id < table->total; id++) {
		const struct control *control = &table->rows[id];

		if (intent->due_s[id] && intent->due_s[id] <= now_s)
			judge(intent, control,
			      host_has_finished &&
				      !(is_held(intent, control) &&
					is_louder(intent, control,
						  intent->context->values->values[id])));
		else if (intent->due_s[id])
			next_s = fmin(next_s, intent->due_s[id]);
	}
	ev_timer_stop(intent->context->loop, &intent->timer);
	if (next_s < INFINITY)
		timer_fire_in(intent->context->loop, &intent->timer, next_s - now_s);
	pass_on(intent);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct intent *intent = container_of(timer, struct intent, timer);

	(void)loop, (void)events;
	/* A cable that is pulled in the middle of a probe may look like a host that sleeps. */
	judge_due(intent, clock_now_s(), intent->connected_s < INFINITY);
}

/* A control that may be being probed takes any value, or Linux would think it broken. */
static bool forbids(struct control_listener *listener, const struct control_write *write,
		    const int32_t *wanted)
{
	const struct intent *intent = container_of(listener, struct intent, listener);

	return write->origin == ORIGIN_HOST && !may_be_probe(intent, write->control, wanted) &&
	       is_louder(intent, write->control, wanted) && is_held(intent, write->control);
}

static void on_written(struct control_listener *listener, const struct control_write *write)
{
	struct intent *intent = container_of(listener, struct intent, listener);
	const struct control *control = write->control;
	const int32_t *written = intent->context->values->values[control->id];
	double *due_s = &intent->due_s[control->id];

	if (write->overruled)
		return;
	if (write->origin != ORIGIN_HOST || !may_be_probe(intent, control, written)) {
		accept(intent, control, write->origin);
	} else if (write->changed) {
		/* A slider that keeps falling is followed on its way. */
		if (!*due_s || is_louder(intent, control, written))
			*due_s = clock_now_s() + PROBE_S;
		if (!ev_is_active(&intent->timer))
			timer_fire_in(intent->context->loop, &intent->timer, PROBE_S);
	}
}

static void on_finished(struct control_listener *listener)
{
	pass_on(container_of(listener, struct intent, listener));
}

void intent_settle(struct intent *intent)
{
	judge_due(intent, INFINITY, false);
}

void intent_set_host(struct intent *intent, enum host_state state)
{
	intent->connected_s = state == HOST_CONNECTED ? clock_now_s() : INFINITY;
	if (state == HOST_ABSENT)
		intent_settle(intent);
}

void intent_set_streaming(struct intent *intent, bool is_streaming)
{
	const bool begins = is_streaming && !intent->is_streaming;

	intent->is_streaming = is_streaming;
	if (begins)
		judge_due(intent, INFINITY, true);
}

void intent_hold_levels(struct intent *intent, const struct config *next)
{
	const struct control_values *present = intent->context->values;
	struct control_values coming;

	values_init(&coming, next);
	wishes_apply(&intent->wishes, &coming, NULL);
	for (unsigned int id = 0; id < next->controls.count; id++) {
		const struct control *control = &next->controls.rows[id];
		const struct control *old = control_named(present->table, control->name);
		const int32_t value = values_get(&coming, control, ALL_CHANNELS);
		/* A control that comes back has the value that someone left it at. */
		const int32_t limit = old ? values_get(present, old, ALL_CHANNELS) :
				      value == values_default(&coming, control) ? control->initial :
										  value;

		if (!guest_would_raise(control, limit, value))
			continue;
		values_set(&coming, control, ALL_CHANNELS, limit, ORIGIN_SAVED);
		wishes_note(&intent->wishes, &coming, control, ORIGIN_SET);
	}
}

void intent_rename_preset(struct intent *intent, const char *from, const char *to)
{
	wishes_rename_preset(&intent->wishes, from, to);
}

void intent_keep_edits(struct intent *intent, const struct edited *edited)
{
	wishes_keep_edits(&intent->wishes, edited);
	state_follow(intent->state);
}

static void take_wishes(struct intent *intent, const struct warnings *warnings)
{
	wishes_apply(&intent->wishes, intent->context->values, warnings);
	intent->heard = *intent->context->values;
}

void intent_reconfigure(struct intent *intent, const struct control_table *old_table)
{
	values_carry_over(intent->context->values, old_table);
	take_wishes(intent, NULL);
}

void intent_confirm(struct intent *intent)
{
	struct control_values *values = intent->context->values, wished = *values;
	struct error text;

	state_move(intent->state);
	wishes_apply(&intent->wishes, &wished, &log_warnings);
	wishes_confirm(&intent->wishes, &wished);
	/* They differ only if another state_directory has brought values with it. */
	for (const struct control *control = values->table->rows;
	     control < values->table->rows + values->table->count; control++)
		if (!intent->due_s[control->id])
			values_store(values, control, wished.values[control->id], ORIGIN_SAVED);
	if (wishes_explain(wishes_saved(&intent->wishes), intent->context->config, &text))
		log_info("%s", text.text);
}

const struct control_values *intent_heard(const struct intent *intent)
{
	return &intent->heard;
}

const struct wishes *intent_wishes(const struct intent *intent)
{
	return &intent->wishes;
}

struct intent *intent_new(const struct context *context, struct intent_owner *owner)
{
	struct intent *intent = malloc(sizeof(*intent));

	if (!intent)
		return NULL;
	*intent = (struct intent){
		.context = context,
		.owner = owner,
		.listener = { .written = on_written, .forbids = forbids, .finished = on_finished },
		.connected_s = INFINITY,
	};
	intent->state = state_new(context, &intent->wishes);
	if (!intent->state) {
		free(intent);
		return NULL;
	}
	ev_init(&intent->timer, on_timer);
	values_init(context->values, context->config);
	take_wishes(intent, NULL);
	values_listen(context->values, &intent->listener);
	return intent;
}

void intent_free(struct intent *intent)
{
	if (!intent)
		return;
	values_unlisten(intent->context->values, &intent->listener);
	ev_timer_stop(intent->context->loop, &intent->timer);
	state_free(intent->state);
	wishes_release(&intent->wishes);
	free(intent);
}
