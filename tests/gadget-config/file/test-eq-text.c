/* SPDX-License-Identifier: MIT */
/* ParametricEQ.txt as programs and people write it, and what is refused. */
#include "gadget-config/file/eq-text.h"
#include "tests/lib/unit.h"

#define PLAIN                                            \
	"Preamp: -6.5 dB\n"                              \
	"Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.7\n" \
	"Filter 2: ON PK Fc 1250 Hz Gain -2.5 dB Q 1.41\n"
#define BELL "Filter: ON PK Fc 100 Hz Gain 1 dB Q 1\n"

static void assert_bytes_read_as(const char *text, size_t length, const char *wanted)
{
	struct eq_config eq;
	struct error error;
	char *written;
	size_t size;
	FILE *stream = open_memstream(&written, &size);

	if (!eq_text_read(&eq, text, length, &error))
		fail_msg("%s", error.text);
	eq_text_write(&eq, stream);
	fclose(stream);
	assert_string_equal(written, wanted);
	free(written);
}

static void assert_reads_as(const char *text, const char *wanted)
{
	assert_bytes_read_as(text, strlen(text), wanted);
}

static void assert_refused(const char *text, const char *cause)
{
	struct eq_config eq;
	struct error error;

	assert_false(eq_text_read(&eq, text, strlen(text), &error));
	assert_contains(error.text, cause);
}

static void spelling_changes_nothing(void **state)
{
	static const char *const texts[] = {
		PLAIN,
		"\xef\xbb\xbfPreamp: -6.5 dB\r\nFilter 1: ON LS Fc 105 Hz Gain 5.5 dB Q 0.70\r\n"
		"Filter 2: OFF PK Fc 1 Hz Gain 99 dB\r\nFilter 3: ON PK Fc 1250 Hz Gain -2.5 dB Q "
		"1.41",
		"PREAMP:-6,5DB\rfilter:on lsc fc105hz gain+5,5db q0,7\r\r"
		"\tFilter\t7 :  On  Pk  Fc  1.250 Hz  Gain  -2,5 dB  Q  1,41  \r",
		"# Mine\nPreamp: -6 dB\nPreamp: \u22120.5\u00a0dB # twice\nDevice: all\nChannel: L "
		"R\n"
		"Filter ON LSC Q 0.7 Gain 5.5 Fc 105\nFilter: ON PEQ Fc 1.25 kHz Gain -2.5 dB Q "
		"1.41\n",
		"Filter Settings file\n\nRoom EQ V5.20\nDated: 1 May 2024\n\nNotes:Delay was set\n"
		"Filter for the left side\n\nEqualiser: Generic\nMay 1\nPreamp: -6.5 dB\n"
		"Filter  1: ON  LS Q     Fc   105.0 Hz  Gain   5.50 dB  Q  0.700\n"
		"Filter  2: ON  PK       Fc   1,250 Hz  Gain  -2.50 dB  Q  1.410\n"
		"Filter  3: ON  None\n\n",
	};

	for (size_t i = 0; i < COUNT(texts); i++)
		assert_reads_as(texts[i], PLAIN);
}

static void utf16_is_read(void **state)
{
	for (size_t low = 0; low < 2; low++) {
		uint8_t bytes[2 * sizeof(PLAIN)] = { 0 };

		bytes[low] = 0xff;
		bytes[!low] = 0xfe;
		for (size_t i = 0; PLAIN[i]; i++)
			bytes[2 + 2 * i + low] = PLAIN[i];
		assert_bytes_read_as((const char *)bytes, sizeof(bytes), PLAIN);
	}
}

static void each_type_has_its_defaults(void **state)
{
	assert_reads_as("Filter: ON HS Fc 9000 Hz Gain -3 dB Q 0.5\nFilter: ON LP Fc 18000 Hz\n"
			"Filter: ON HPQ Fc 20 Hz Q 0.5\nFilter: ON NO Fc 50 Hz\n"
			"Filter: ON AP Fc 900 Hz Q 2\nFilter: ON PK Fc 80 Hz Gain 2 dB BW Oct 0.5\n"
			"Filter: ON LSC 12 dB Fc 100 Hz Gain 6 dB\n"
			"Filter: ON HS 12dB Fc 1000 Hz Gain -40 dB\n",
			"Filter 1: ON HSC Fc 9000 Hz Gain -3 dB Q 0.5\n"
			"Filter 2: ON LPQ Fc 18000 Hz Q 0.70710677\n"
			"Filter 3: ON HPQ Fc 20 Hz Q 0.5\nFilter 4: ON NO Fc 50 Hz Q 30\n"
			"Filter 5: ON AP Fc 900 Hz Q 2\n"
			"Filter 6: ON PK Fc 80 Hz Gain 2 dB BW Oct 0.5\n"
			"Filter 7: ON LSC Fc 100 Hz Gain 6 dB Q 0.70710677\n"
			"Filter 8: ON HSC Fc 316.22775 Hz Gain -40 dB Q 0.70710677\n");
}

static void each_ear_has_its_own(void **state)
{
	assert_reads_as("Channel: 2\nPreamp: -2 dB\n" BELL "Channel: all\nPreamp: -1 dB\n" BELL,
			"Preamp: -1 dB\nChannel: R\nPreamp: -2 dB\n"
			"Filter 1: ON PK Fc 100 Hz Gain 1 dB Q 1\n"
			"Channel: all\nFilter 2: ON PK Fc 100 Hz Gain 1 dB Q 1\n");
}

static void two_of_rews_files_can_be_joined(void **state)
{
	assert_reads_as(
		"Channel: L\nFilter Settings file\nNotes: 3 dB\nFilter by ear, 3 dB\n" BELL
		"Channel: R\nFilter Settings file\nEqualiser: Generic\nFilter ON NO Fc 50\n",
		"Channel: L\nFilter 1: ON PK Fc 100 Hz Gain 1 dB Q 1\n"
		"Channel: R\nFilter 2: ON NO Fc 50 Hz Q 30\n");
}

static void an_ear_has_32_filters(void **state)
{
	char text[66 * sizeof(BELL)], *end = text;
	struct eq_config eq;
	struct error error;

	for (int i = 0; i < 2 * EQ_MAX_FILTERS; i++)
		end = stpcpy(stpcpy(end, i == 0	 ? "Channel: L\n" :
					 i == 32 ? "Channel: R\n" :
						   ""),
			     BELL);
	assert_true(eq_text_read(&eq, text, end - text, &error));
	assert_int_equal(eq.count, 64);
	stpcpy(end, BELL);
	assert_refused(text, "line 67: an ear can have only 32 filters");
}

static void what_cannot_be_done_is_refused_with_its_line(void **state)
{
	static const char *const cases[][2] = {
		{ "", "there is no Filter or Preamp line" },
		{ BELL "\r\nConvolution: a.wav",
		  "line 3: only Preamp, Filter and Channel lines are "
		  "supported: \"Convolution: a.wav\"" },
		{ "GraphicEQ: 20 -1; 21 -2", "use AutoEq's ParametricEQ.txt" },
		{ "Filter Settings file\nInclude: more.txt", "line 2: only Preamp" },
		{ "Filter Settings file\nFliter 1: ON HP Fc 20 Hz", "line 2: only Preamp" },
		{ "Device: Speakers", "remove the line" },
		{ "Channel: SUB", "must be L, R or all" },
		{ "Channel: 12", "must be L, R or all" },
		{ "Preamp: loud", "Preamp needs a number" },
		{ "Preamp: 30 dB\nPreamp: 30 dB", "line 2: Preamp comes to 60" },
		{ "Filter 1: PK Fc 100 Hz", "must be ON or OFF" },
		{ "Filter: ON BP Fc 100 Hz", "the type must be" },
		{ "Filter: ON PK Fc 100 Hz Gain 1 dB", "Q is missing" },
		{ "Filter: ON PK Fc 100 Hz Q 1", "Gain is missing" },
		{ "Filter: ON PK Fc 0 Hz Gain 1 dB Q 1", "Fc is 0, but must be from 1 to 96000" },
		{ "Filter: ON PK Fc 100 Hz Gain 1e999 dB Q 1", "Gain is inf" },
		{ "Filter: ON PK Fc 100 Hz Gain nan dB Q 1", "Gain needs a number" },
		{ "Filter: ON PK Fc 100 Hz Gain 1 dB Q 1 Q 2", "Q is given twice" },
		{ "Filter: ON PK Fc 100 Hz Gain 1 dB Q 1 BW", "expected Fc, Gain, Q or BW Oct" },
		{ "Filter: ON PK Fc 1.250 Hz Gain 1.5 dB Q 1", "may be 1 Hz or 1 kHz" },
		{ "Filter: ON LS 6dB Fc 100 Hz Gain 1 dB Q 1", "only one of" },
		{ "\x1b[2J\x07\xc2\x9b", "\"???\"" },
	};

	for (size_t i = 0; i < COUNT(cases); i++)
		assert_refused(cases[i][0], cases[i][1]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(spelling_changes_nothing),
		cmocka_unit_test(utf16_is_read),
		cmocka_unit_test(each_type_has_its_defaults),
		cmocka_unit_test(each_ear_has_its_own),
		cmocka_unit_test(two_of_rews_files_can_be_joined),
		cmocka_unit_test(an_ear_has_32_filters),
		cmocka_unit_test(what_cannot_be_done_is_refused_with_its_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
