// SPDX-License-Identifier: MIT
#include "daemon/service/reload.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/control/guest.h"
#include "daemon/control/protocol-config.h"
#include "daemon/responses/load.h"
#include "daemon/service/codec-check.h"
#include "daemon/service/memory.h"
#include "daemon/service/state.h"
#include "daemon/service/worker.h"
#include "gadget-config/file/config-file.h"

#define MAX_ORDERS 64 /* More than there can be clients. */

struct order {
	struct json_object *edit; /* NULL for the file. */
	enum protocol_client client;
};

struct reload {
	struct headset_parts *parts;
	struct edited *edited;
	const struct config_source *source;
	struct reload_owner *owner;
	/* Loading and checking have their own, so that volumes can still be written meanwhile. */
	struct worker *worker;
	ev_timer timer;
	unsigned int requested, begun;
	struct order orders[MAX_ORDERS]; /* By their numbers, going round. */
	bool is_cancelled;

	/* While one is under way. */
	struct config *next;
	struct responses *old_responses, *new_responses;
	struct edited draft;
	struct error left_out;
	struct reload_outcome outcome;
	struct codec_change change;
	enum reload_result result;
};

static struct audio *audio_of(const struct reload *reload)
{
	return reload->parts->audio;
}

static void wait_for(struct reload *reload, double wait_s,
		     void (*step)(struct ev_loop *loop, ev_timer *timer, int events))
{
	ev_set_cb(&reload->timer, step);
	timer_fire_in(reload->parts->context->loop, &reload->timer, wait_s);
}

static void begin(struct ev_loop *loop, ev_timer *timer, int events);

static struct order *order_of(struct reload *reload, unsigned int number)
{
	return &reload->orders[number % MAX_ORDERS];
}

static enum change_cause cause_of(struct reload *reload)
{
	const struct order *order = order_of(reload, reload->begun);

	return !order->edit		    ? CHANGE_OF_FILE :
	       order->client == CLIENT_ROOT ? CHANGE_BY_ROOT :
					      CHANGE_BY_GUEST;
}

/* The parts run with the draft, from this turn of the loop on. */
static void commit(struct reload *reload)
{
	struct problems *problems = reload->parts->context->problems;

	if (cause_of(reload) != CHANGE_OF_FILE)
		reload->outcome.keys = edited_changed_keys(reload->edited, &reload->draft);
	SWAP(*reload->edited, reload->draft);
	parts_report_filters(reload->parts);
	intent_keep_edits(reload->parts->intent, reload->edited);
	if (reload->left_out.text[0])
		problems_raise(problems, PROBLEM_EDITS, "%s", reload->left_out.text);
	else if (!edited_first_unused(reload->edited))
		problems_clear(problems, PROBLEM_EDITS);
	else
		problems_raise(
			problems, PROBLEM_EDITS,
			"the edit of %s is not used; `usb-headset reload` tries it again, and "
			"`usb-headset config unset` drops it",
			edited_first_unused(reload->edited));
}

/* Of the two configurations' responses, those that the parts have not ended up with. */
static void free_spare_responses(struct reload *reload)
{
	const bool is_taken = reload->parts->config->responses == reload->new_responses;

	if (reload->old_responses != reload->new_responses)
		responses_free(is_taken ? reload->old_responses : reload->new_responses);
	reload->old_responses = reload->new_responses = NULL;
}

static void end(struct reload *reload, enum reload_result result)
{
	struct order *order = order_of(reload, reload->begun);
	struct reload_outcome outcome = reload->outcome;

	json_object_put(order->edit);
	order->edit = NULL;
	edited_release(&reload->draft);
	free_spare_responses(reload);
	free(reload->next);
	reload->next = NULL;
	if (reload->requested != reload->begun && result != RELOAD_FAILED)
		wait_for(reload, 0, begin);
	outcome.result = result;
	reload->outcome = (struct reload_outcome){ 0 };
	reload->owner->ended(reload->owner, &outcome);
	json_object_put(outcome.dry_run);
	json_object_put(outcome.keys);
}

static void resume(struct codec_change *change)
{
	struct reload *reload = container_of(change, struct reload, change);

	supervisor_resume(audio_of(reload)->supervisor);
	audio_hush(audio_of(reload), false);
	demand_wake(&audio_of(reload)->demand);
	end(reload, reload->result);
}

static void swap(struct codec_change *change)
{
	struct reload *reload = container_of(change, struct reload, change);

	reload->result = change->worked ? parts_change(reload->parts, change->next, change->extent,
						       cause_of(reload), &change->error) :
					  RELOAD_REFUSED;
	if (reload->result == RELOAD_FAILED)
		return end(reload, RELOAD_FAILED);
	if (reload_succeeded(reload->result))
		commit(reload);
	change->rested = resume;
	supervisor_end_change(audio_of(reload)->supervisor, reload_succeeded(reload->result));
	if (reload_succeeded(reload->result))
		resume(change);
}

static void change_codec(struct codec_change *change)
{
	struct audio *audio = audio_of(container_of(change, struct reload, change));

	change->is_lent = demand_is_lent(&audio->demand);
	change->rested = swap;
	supervisor_change(audio->supervisor);
}

static void on_faded(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct reload *reload = container_of(timer, struct reload, timer);

	(void)loop, (void)events;
	reload->change.rested = change_codec;
	supervisor_pause(audio_of(reload)->supervisor, &reload->change);
}

static void check(void *context)
{
	struct reload *reload = context;
	struct codec_change *change = &reload->change;

	change->worked =
		codec_check(reload->parts->config, change->next, change->cards, &change->error);
}

static void on_checked(void *context)
{
	struct reload *reload = context;

	if (reload->is_cancelled)
		return;
	if (!reload->change.worked)
		end(reload, RELOAD_REFUSED);
	else if (supervisor_needs_silence(audio_of(reload)->supervisor, &reload->change))
		wait_for(reload, audio_hush(audio_of(reload), true), on_faded);
	else
		wait_for(reload, 0, on_faded);
}

static bool read_file(struct reload *reload, struct error *error)
{
	struct json_object *file = reload->source->load(reload->source, reload->next, error);

	if (!file)
		return false;
	edited_init(&reload->draft, file, reload->edited->edits, reload->edited->covered);
	json_object_put(file);
	/* The state's directory has the edits, so a new one may bring its own. */
	if (!json_object_object_length(reload->draft.edits) &&
	    strcmp(reload->next->state_directory, reload->parts->config->state_directory) != 0)
		state_peek_edits(reload->next, &reload->draft);
	edited_settle(&reload->draft, reload->next, reload->source->judge, &reload->left_out);
	return true;
}

/* What runs now, and what the file alone would give, have both been accepted by the owner. */
static bool suits_guest(const struct reload *reload,
			bool (*rule)(const struct config *accepted, const struct config *next,
				     struct error *error),
			struct error *error)
{
	struct config *file;
	struct error unused;
	bool suits;

	if (rule(reload->parts->config, reload->next, error))
		return true;
	file = malloc(sizeof(*file));
	suits = file && config_from_json(file, reload->edited->file, &unused) &&
		rule(file, reload->next, &unused);
	free(file);
	return suits;
}

static bool read_edit(struct reload *reload, const struct order *order, struct error *error)
{
	const struct config_judge *judge = reload->source->judge;
	const bool is_guest = order->client != CLIENT_ROOT;

	/* A reload may have taken the right away while this edit waited. */
	if (order->client == CLIENT_HOST && reload->parts->config->remote != REMOTE_SETTINGS)
		return fail(error, "\"remote\" in the board's configuration allows no edit");
	return edited_change(&reload->draft, reload->edited, order->edit, is_guest, reload->next,
			     error) &&
	       (!judge || judge->accepts(judge, reload->next, error)) &&
	       (!is_guest || suits_guest(reload, guest_keeps_files, error));
}

static void change_equalizers(struct reload *reload)
{
	enum reload_result result;

	reload->outcome.only_equalizers = true;
	result = parts_change_equalizers(reload->parts, reload->next, cause_of(reload),
					 &reload->change.error);
	if (result == RELOAD_APPLIED)
		commit(reload);
	end(reload, result);
}

static void load_responses(void *context)
{
	struct reload *reload = context;
	const struct loading loading = { .old = reload->old_responses,
					 .trusts_names = reload->outcome.was_edit };

	reload->change.worked = responses_load(reload->next, &loading, &reload->change.error);
	reload->new_responses = reload->next->responses;
}

static void on_loaded(void *context)
{
	static const struct job checking = { .work = check, .done = on_checked };
	struct reload *reload = context;
	const struct order *order = order_of(reload, reload->begun);
	const bool is_dry = json_object_get_boolean(json_object_object_get(order->edit, "dry_run"));
	const struct config *present = reload->parts->config;
	struct codec_change *change = &reload->change;

	if (reload->is_cancelled)
		return;
	if (!change->worked || (cause_of(reload) == CHANGE_BY_GUEST &&
				!suits_guest(reload, guest_may_configure, &change->error)))
		return end(reload, RELOAD_REFUSED);
	if (!is_dry)
		memory_touch_code(reload->next);
	if (order->edit && !is_dry && config_differs_only_in_equalizers(present, reload->next))
		return change_equalizers(reload);
	change->extent =
		config_compare(present, reload->next, usb_device_transport(reload->parts->usb));
	if (is_dry) {
		reload->outcome.dry_run =
			protocol_dry_run_reply(present, reload->next, change->extent);
		return end(reload, RELOAD_APPLIED);
	}
	supervisor_cards(audio_of(reload)->supervisor, change->cards);
	worker_start(reload->worker, &checking);
}

static void begin(struct ev_loop *loop, ev_timer *timer, int events)
{
	static const struct job loading = { .work = load_responses, .done = on_loaded };
	struct reload *reload = container_of(timer, struct reload, timer);
	const struct order *order = order_of(reload, ++reload->begun);
	struct codec_change *change = &reload->change;

	(void)loop, (void)events;
	reload->next = malloc(sizeof(*reload->next));
	*change = (struct codec_change){ .next = reload->next, .worked = true };
	reload->outcome = (struct reload_outcome){ .number = reload->begun,
						   .error = &change->error,
						   .was_edit = order->edit,
						   .client = order->client };
	reload->left_out.text[0] = '\0';
	error_set(&change->error, "out of memory");
	if (!reload->next || !(order->edit ? read_edit(reload, order, &change->error) :
					     read_file(reload, &change->error)))
		return end(reload, RELOAD_REFUSED);
	reload->old_responses = reload->parts->config->responses;
	if (config_convolves(reload->next))
		worker_start(reload->worker, &loading);
	else
		on_loaded(reload);
}

unsigned int reload_request(struct reload *reload, struct json_object *edit,
			    enum protocol_client client)
{
	const unsigned int waiting = reload->requested - reload->begun;

	/* One reading of the file serves all who wait for it. */
	if (!edit && waiting && !order_of(reload, reload->requested)->edit)
		return reload->requested;
	if (waiting == MAX_ORDERS - 1)
		return 0;
	*order_of(reload, ++reload->requested) =
		(struct order){ .edit = json_object_get(edit), .client = client };
	if (!reload->next)
		wait_for(reload, 0, begin);
	return reload->requested;
}

struct reload *reload_new(struct headset_parts *parts, struct edited *edited,
			  const struct config_source *source, struct reload_owner *owner)
{
	struct reload *reload = malloc(sizeof(*reload));

	if (!reload)
		return NULL;
	*reload = (struct reload){
		.parts = parts,
		.edited = edited,
		.source = source,
		.owner = owner,
		.worker = worker_new(parts->context->loop, "reload", reload),
	};
	ev_init(&reload->timer, begin);
	if (reload->worker)
		return reload;
	free(reload);
	return NULL;
}

void reload_cancel(struct reload *reload)
{
	if (!reload)
		return;
	reload->is_cancelled = true;
	worker_free(reload->worker);
	ev_timer_stop(reload->parts->context->loop, &reload->timer);
}

void reload_free(struct reload *reload)
{
	if (!reload)
		return;
	for (size_t i = 0; i < MAX_ORDERS; i++)
		json_object_put(reload->orders[i].edit);
	json_object_put(reload->outcome.keys);
	edited_release(&reload->draft);
	free_spare_responses(reload);
	free(reload->next);
	free(reload);
}
