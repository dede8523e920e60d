// SPDX-License-Identifier: MIT
/* What a Linux desktop expects beyond the class specifications. */
#include "verifier/checks/checks.h"
#include "verifier/range.h"

/* Speech whose peaks are at -12 dBFS survives this much more gain. */
#define MAX_BOOST_DB 12

static bool records(const struct function *f, const struct entity *unit)
{
	bool from_microphone = false, to_host = false;

	for_each_entity(e, f, TERMINAL) {
		from_microphone |= entity_is_microphone(e) && entity_feeds(f, e, unit);
		to_host |= entity_is_usb_terminal(e) && entity_feeds(f, unit, e);
	}
	return from_microphone && to_host;
}

static void judge_gain(struct run *run, const struct control *c)
{
	int64_t level, top;
	struct range range;

	if (c->row->selector != UAC_FU_VOLUME || !records(run->function, c->entity) ||
	    !control_read(run, c, &level) || !range_read(run, c, &range))
		return;
	top = range.parts[range.count - 1].max;
	/* A quiet microphone may need its gain, but a level at the top may be PipeWire's doing. */
	if (level < 0 || level >= top)
		level = 0;
	if (volume_db(top - level) > MAX_BOOST_DB)
		warn_at(run, c->entity->descriptor,
			"expected the microphone's volume to end at %+.1f dB or below, found %+.1f "
			"dB, where PipeWire starts it; lower the maximum",
			volume_db(level) + MAX_BOOST_DB, volume_db(top));
}

void check_linux_gain(struct run *run)
{
	const struct function *f = run->function;

	for_each_entity(unit, f, FEATURE)
		if (records(f, unit) && feature_has(f, unit, UAC_FU_VOLUME)) {
			controls_visit(run, FEATURE, TOPIC_OWN, true, judge_gain);
			return;
		}
	skip_test(run, "the function has no microphone volume");
}
