// SPDX-License-Identifier: MIT
/* Any line gets one printable line of JSON. The input is a configuration, a NUL, then lines. */
#include "support/utf8.h"
#include "tests/fuzz/fuzz.h"
#include "tests/daemon/control/fake-headset.h"

static void answer(struct fake_headset *headset, const uint8_t *data, size_t length)
{
	char *line = memcpy(malloc(length), data, length);
	unsigned int sets = headset->sets;
	struct protocol_sequel sequel = { 0 };
	struct json_object *at_once = protocol_answer(
		&headset->host, length % 2 ? CLIENT_HOST : CLIENT_ROOT, line, length, &sequel);
	struct json_object *reply =
		sequel.reload && !at_once ? protocol_reload_reply(RELOAD_APPLIED, NULL) : at_once;
	const char *text = json_object_to_json_string(reply);
	struct json_object *parsed = json_tokener_parse(text);
	struct json_object *ok = json_object_object_get(parsed, "ok");

	assert(!text[utf8_printable_span(text)]);
	assert(json_object_is_type(ok, json_type_boolean));
	assert(json_object_get_boolean(ok) ||
	       (headset->sets == sets && !sequel.subscribes && !sequel.has_clip));
	assert(!sequel.has_clip || sequel.clip.records ||
	       (sequel.clip.rate_hz >= CLIP_MIN_RATE_HZ &&
		sequel.clip.channels <= CLIP_PLAY_CHANNELS));
	assert(headset->hold_ms <= PROTOCOL_MAX_HOLD_MS);
	json_object_put(parsed);
	json_object_put(reply);
	free(line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct fake_headset headset;
	struct config config;

	if (!fuzz_take_config(&config, &data, &size))
		return 0;
	fake_headset_init(&headset, &config);
	for (const uint8_t *end = data + size, *newline; (newline = memchr(data, '\n', end - data));
	     data = newline + 1)
		answer(&headset, data, newline + 1 - data);
	fuzz_check_values(&headset.values);
	return 0;
}
