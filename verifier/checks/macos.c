// SPDX-License-Identifier: MIT
/* What macOS expects beyond the class specifications. */
#include "verifier/checks/checks.h"
#include "verifier/clock.h"

/* A volume this low is as good as silence. */
#define INAUDIBLE_DB (-90)

void check_macos_synchronisation(struct run *run)
{
	for_each_stream(s, run->function) {
		unsigned extra = USB_EP_MAXP_MULT(ENDPOINT(s->data, wMaxPacketSize));

		if (stream_is_input(s) && stream_sync(s) == USB_ENDPOINT_SYNC_ADAPTIVE)
			warn_at(run, s->data,
				"expected a synchronous or asynchronous source, found adaptive, "
				"which macOS never steers; make it asynchronous");
		if (extra && run->function->class == CLASS_1)
			fail_at(run, s->data,
				"expected one transaction a microframe, found %u; use Class 2 for "
				"packets this large",
				extra + 1);
	}
}

void check_macos_units(struct run *run)
{
	const struct function *f = run->function;

	for_each_entity(unit, f, FEATURE) {
		const struct entity *before = entity_find(f, entity_source(unit, 0), FEATURE);
		bool volume = feature_has(f, unit, UAC_FU_VOLUME),
		     mute = feature_has(f, unit, UAC_FU_MUTE);

		if (before && volume != mute && feature_has(f, before, UAC_FU_VOLUME) == mute &&
		    feature_has(f, before, UAC_FU_MUTE) == volume)
			fail_at(run, unit->descriptor,
				"expected volume and mute in one unit, found one of them in %s",
				before->descriptor->name);
	}
}

/* The microphone that is heard together with this playback stream, if there is one. */
static const struct entity *sidetone_source(const struct function *f, const struct setting *out)
{
	for_each_entity(speaker, f, OUTPUT_TERMINAL) {
		bool heard[ID_COUNT] = { 0 };

		entity_upstream(f, speaker, heard);
		if (entity_is_usb_terminal(speaker) || !heard[byte_at(out->general, GENERAL_LINK)])
			continue;
		for_each_entity(e, f, INPUT_TERMINAL)
			if (heard[e->id] && entity_is_microphone(e))
				return e;
	}
	return NULL;
}

static bool keeps_its_sync(const struct function *f, const struct setting *first)
{
	for_each_stream(s, f)
		if (s->number == first->number && stream_sync(s) != stream_sync(first))
			return false;
	return true;
}

static bool syncs_agree(const struct function *f, const struct setting *out,
			const struct setting *in)
{
	return keeps_its_sync(f, out) && keeps_its_sync(f, in) &&
	       (stream_sync(out) != USB_ENDPOINT_SYNC_ASYNC ||
		stream_sync(in) == USB_ENDPOINT_SYNC_ASYNC);
}

static void mark_clocks(const struct function *f, const struct entity *e, bool used[ID_COUNT])
{
	for (unsigned pin = 0; e && pin < e->clocks.count; pin++) {
		unsigned id = entity_clock(e, pin);

		if (used[id])
			continue;
		used[id] = true;
		mark_clocks(f, entity_find(f, id, CLOCK), used);
	}
}

static bool clocks_agree(const struct function *f, const struct setting *out,
			 const struct setting *in)
{
	bool out_uses[ID_COUNT] = { 0 }, in_uses[ID_COUNT] = { 0 };

	mark_clocks(f, stream_terminal(f, out), out_uses);
	mark_clocks(f, stream_terminal(f, in), in_uses);
	for_each_entity(e, f, CLOCK_SOURCE)
		if (out_uses[e->id] && in_uses[e->id])
			return true;
	return f->class == CLASS_1;
}

static struct rates interface_rates(struct run *run, unsigned number)
{
	struct rates all = { 0 };
	struct clock clock;

	for_each_stream(s, run->function) {
		if (s->number != number || run_stopped(run))
			continue;
		clock_learn(run, s, &clock);
		for (unsigned i = 0; i < clock.rates.count; i++)
			rates_add_range(&all, clock.rates.hz[i], clock.rates.hz[i], 0);
	}
	return all;
}

/* A Class 2 dump tells no rates, so there the shared clock alone decides. */
static bool rates_agree(struct run *run, const struct setting *out, const struct setting *in)
{
	struct rates played = interface_rates(run, out->number);
	struct rates recorded = interface_rates(run, in->number);

	for (unsigned i = 0; i < played.count; i++)
		if (!rates_contain(&recorded, played.hz[i]))
			return false;
	return played.count == recorded.count && !run_stopped(run);
}

/*
 * macOS groups streams that share a clock, rates and synchronisation into an "engine", and starts
 * them together. Any playback then opens the microphone, whose sidetone sounds under the music.
 */
void check_macos_engine(struct run *run)
{
	const struct function *f = run->function;
	bool both_ways = false;

	for_each_stream(out, f) {
		const struct entity *microphone;

		if (stream_is_input(out) || !stream_is_first(f, out))
			continue;
		microphone = sidetone_source(f, out);
		for_each_stream(in, f) {
			if (!stream_is_input(in) || !stream_is_first(f, in))
				continue;
			both_ways = true;
			if (microphone && syncs_agree(f, out, in) && clocks_agree(f, out, in) &&
			    rates_agree(run, out, in))
				warn_at(run, microphone->descriptor,
					"expected no sidetone where interfaces %u and %u start "
					"together, on one engine, found a path that can sound "
					"under music; give them %s, or remove the path",
					out->number, in->number,
					f->class == CLASS_1 ? "different lists of rates" :
							      "separate clocks");
		}
	}
	if (!both_ways)
		skip_test(run, "it takes a stream each way");
}

/* These two kinds of unit are those whose interrupts macOS follows. */
void check_macos_status(struct run *run)
{
	const struct function *f = run->function;

	if (!f->control->endpoints[0] || !entity_next(f, NULL, FEATURE | SELECTOR)) {
		skip_test(run, "it takes a status endpoint, and a feature or selector unit");
		return;
	}
	for_each_entity(e, f, FEATURE | SELECTOR) {
		struct request request = {
			.setup = { .type = CLASS_GET,
				   .request = UAC_GET_STAT,
				   .value = 0,
				   .index = e->id << 8 | f->control->number,
				   .length = 0 },
			.subject = e->descriptor->name,
		};
		uint8_t none;
		int status;

		if (run_stopped(run))
			return;
		status = request_send(run, request, &none);
		if (status < 0)
			warn_request(run, request,
				     "expected success, found %s, after which macOS reads no more "
				     "interrupts; acknowledge it",
				     outcome(status).text);
	}
}

static void judge_silence(struct run *run, const struct control *c)
{
	int64_t original, found;
	int status;

	if (c->row->selector != UAC_FU_VOLUME || c->access != READ_WRITE ||
	    !control_read(run, c, &original))
		return;
	status = control_try(run, c, INT16_MIN);
	if (status < 0)
		warn_request(run, control_set(c, REQUEST_CUR, 2),
			     "expected 0x8000 to be accepted, found %s; take it as silence",
			     outcome(status).text);
	else if (control_read(run, c, &found) && volume_db(found) > INAUDIBLE_DB)
		warn_request(run, control_get(run, c, REQUEST_CUR, 2),
			     "expected 0x8000 as just set, found %.1f dB; take it as silence, and "
			     "report it back",
			     volume_db(found));
	control_restore(run, c, original);
}

void check_macos_silence(struct run *run)
{
	for_each_entity(unit, run->function, FEATURE)
		if (feature_has(run->function, unit, UAC_FU_VOLUME)) {
			controls_visit(run, FEATURE, TOPIC_OWN, true, judge_silence);
			return;
		}
	skip_test(run, "the function has no volume");
}

void check_macos_serial(struct run *run)
{
	const struct descriptor *device = &run->model->device;

	if (!device->length)
		skip_test(run, "the dump has no device descriptor");
	else if (!DEVICE(device, iSerialNumber))
		warn_at(run, device,
			"expected a serial number, found none, so macOS takes it for "
			"another device in each port; give each unit its own");
}

void check_macos_latency(struct run *run)
{
	const struct descriptor *header = run->function->header;

	if (!(byte_at(header, HEADER_2_CONTROLS) & READ_ONLY))
		warn_at(run, header,
			"expected latency controls, found none, so macOS cannot allow for the "
			"device's delay; answer them, and set bmControls to 0x01");
}
