// SPDX-License-Identifier: MIT
/* Draws JSON with every key that shapes the descriptors, until the reader accepts some. */
#include "tests/lib/unit.h"

struct draw {
	FILE *to;
	uint64_t state;
};

#define PICK(draw, ...) pick(draw, (const char *const[]){ __VA_ARGS__, NULL })

static void pick(struct draw *draw, const char *const *choices)
{
	unsigned int count = 0;

	while (choices[count])
		count++;
	fputs(choices[unit_random(&draw->state, count)], draw->to);
}

/* A key whose list takes each item with a chance of one in `odds`. An empty list is left out. */
static void subset(struct draw *draw, const char *key, const char *const *items, size_t count)
{
	unsigned int odds = 1 + unit_random(&draw->state, 4), taken = 0;
	size_t first = unit_random(&draw->state, count);

	for (size_t i = 0; i < count; i++)
		if (!unit_random(&draw->state, odds))
			fprintf(draw->to, "%s%s,", taken++ ? "" : key, items[(first + i) % count]);
	fputs(taken ? "]," : "", draw->to);
}

static void draw_volume(struct draw *draw)
{
	PICK(draw, "", "", "'volume': false,",
	     "'volume': {'min_db': -127, 'max_db': 60, 'step_db': 0.01},",
	     "'volume': {'min_db': -40.3, 'max_db': -2.25, 'step_db': 1.7, 'default_db': -9.1},",
	     "'volume': {'min_db': -6, 'max_db': 0.33333333333333331, 'step_db': 6},");
}

static void draw_stream_volume(struct draw *draw)
{
	if (unit_random(&draw->state, 4))
		draw_volume(draw);
	else
		fputs("'volume': {'per_channel': true},", draw->to);
}

static void draw_stream(struct draw *draw, uint64_t format_seed)
{
	static const char *const rates[] = { "8000",  "11025", "12000",	 "16000", "22050", "24000",
					     "32000", "44100", "48000",	 "64000", "88200", "96000",
					     "8001",  "47999", "176400", "192000" };
	static const char *const bits[] = { "16", "24", "32" };
	static const char *const effects[] = { "'bass'", "'mid'",   "'treble'",	    "'equalizer'",
					       "'agc'",	 "'delay'", "'bass-boost'", "'loudness'" };
	static const unsigned int counts[] = { 1, 1, 1, 2, 2, 2, 2, 3, 8, 16 };
	unsigned int channels = counts[unit_random(&draw->state, COUNT(counts))];
	struct draw format_draw = { draw->to, format_seed };

	fprintf(draw->to, "'channels': %u,", channels);
	if (!unit_random(&draw->state, 4)) {
		fputs("'channel_names': [", draw->to);
		for (unsigned int i = 0; i < channels; i++)
			fprintf(draw->to, "'Voie n° %u',", i);
		fputs("],", draw->to);
	}
	subset(&format_draw, "'rates': [", rates,
	       1 + unit_random(&format_draw.state, COUNT(rates)));
	subset(&format_draw, "'bits': [", bits, COUNT(bits));
	subset(draw, "'effects': [", effects, COUNT(effects));
	draw_stream_volume(draw);
	PICK(draw, "", "", "'jack': 'Some Jack',");
	PICK(draw, "", "", "", "", "", "'lock_delay_ms': 300,");
}

static void draw_parts(struct draw *draw)
{
	uint64_t format_seed = unit_random(&draw->state, UINT32_MAX);

	if (unit_random(&draw->state, 8)) {
		fputs("'speaker': {", draw->to);
		draw_stream(draw, format_seed);
		PICK(draw, "", "'terminal': 'speaker',", "'terminal': 'speakerphone',");
		PICK(draw, "},", "'sync': 'synchronous'},", "'sync': 'asynchronous'},",
		     "'sync': 'asynchronous', 'feedback': 'implicit'},",
		     "'sync': 'asynchronous', 'feedback': 'both'},");
	} else {
		fputs("'speaker': false,", draw->to);
	}
	if (unit_random(&draw->state, 8)) {
		fputs("'microphone': {", draw->to);
		draw_stream(draw, format_seed + !unit_random(&draw->state, 3));
		PICK(draw, "", "'terminal': 'microphone',", "'terminal': 'speakerphone',");
		PICK(draw, "", "", "'inputs': {'Boom': {}, 'Line': {'terminal': 'line'}},",
		     "'inputs': {'A': {'mixer': {'M': 1}}, 'B': {}, 'C': {'mixer': {'M': 2}}},");
		PICK(draw, "},", "'sync': 'asynchronous'},");
	} else {
		fputs("'microphone': false,", draw->to);
	}
	if (!unit_random(&draw->state, 4))
		PICK(draw, "'chat': {},", "'chat': {'channels': 1, 'rates': [16000, 48000]},",
		     "'chat': {'sync': 'asynchronous', 'bits': [16, 24], 'volume': false},");
	PICK(draw, "", "'sidetone': false,", "'sidetone': {'volume': false},",
	     "'sidetone': {'muted': true},");
	PICK(draw, "", "", "'auxiliary': {'slots': [1]},", "'auxiliary': {'slots': [2, 3]},");
	PICK(draw, "", "", "'programmable_mixer': true,");
	PICK(draw, "", "",
	     "'presets': {'A': {'crossfeed': false, 'parametric_eq': 'Preamp: -3'},"
	     " 'B': {'controls': {'speaker.mute': false}}},");
}

static void draw_config(struct draw *draw, unsigned int audio_class)
{
	fprintf(draw->to, "{'class': 'uac%u', 'device': {", audio_class);
	PICK(draw, "", "'speed': 'full',", "'speed': 'high',");
	PICK(draw, "", "", "'names': false,");
	PICK(draw, "", "", "'status_interrupts': false,");
	PICK(draw, "", "", "'spare_frame': false,");
	PICK(draw, "", "", "'shared_clock': true,");
	PICK(draw, "},", "'product': 'A \\'quoted\\' \\\\ / 耳机', 'vendor_id': 4617},");
	draw_parts(draw);
	PICK(draw, "", "'buttons': false,", "'remote': false,",
	     "'buttons': false, 'remote': false,");
	PICK(draw, "", "", "'functions': {'serial': true, 'network': 'ncm'},");
	PICK(draw, "", "'codec': {'mixer': {'Mic Boost': 2, 'Route': 'a,b', 'Switch': true}},");
	PICK(draw, "}", "'latency': 'low'}", "'latency': 'safe'}", "'latency': 37}");
}

void unit_random_config(struct config *config, unsigned int seed)
{
	struct draw draw = { .state = seed * UINT64_C(0x9e3779b97f4a7c15) };
	struct error error;

	for (unsigned int attempt = 0; attempt < 1000; attempt++) {
		size_t length;
		char *text;
		bool valid;

		draw.to = open_memstream(&text, &length);
		draw_config(&draw, 1 + seed % 3);
		fclose(draw.to);
		valid = unit_parse(config, text, &error);
		free(text);
		if (valid)
			return;
	}
	fail_msg("no valid configuration for seed %u: %s", seed, error.text);
}
