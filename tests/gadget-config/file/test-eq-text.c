/* SPDX-License-Identifier: MIT */
/* ParametricEQ.txt as programs and people write it, and what is refused. */
#include "gadget-config/file/eq-text.h"
#include "tests/lib/unit.h"

#define PLAIN                                            \
	"Preamp: -6.5 dB\n"                              \
	"Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.7\n" \
	"Filter 2: ON PK Fc 1250 Hz Gain -2.5 dB Q 1.41\n"
#define BELL "Filter: ON PK Fc 100 Hz Gain 1 dB Q 1\n"
#define TABLE                                                                        \
	"Notes:desk\nGeneric\nNumber Enabled Control Type Frequency(Hz) Gain(dB) Q " \
	"Bandwidth(Hz)\n"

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
		"If you like bass\nDated: 2026-01-01\n\n" PLAIN,
		"Preamp: -6.5 dB\n" TABLE "1\tTrue\tManual\tLS_Q\t105.0\t5.50\t0.70\t\n"
		"2 False Auto PK 50 9 1\n3 True Auto PK 1250 -2,50 1,41 886\n4 True Auto None\n\n"
		"Compound_filters\nNumber Enabled Control Type\n1 True Auto None\n",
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

static void rews_own_names_are_known(void **state)
{
	assert_reads_as("Filter 1: ON Notch Fc 60 Hz\nFilter 2: ON Notch Q Fc 60 Hz Q 9\n"
			"Filter 3: ON All pass Fc 90 Hz Q 0.5\nFilter 4: ON HP1 Fc 25H z\n"
			"Filter 5: ON LP Q Fc 900 Hz Q 2\n" TABLE "1 True Auto HP_Q 30 0.6\n"
			"2 True Auto LP1 8000\n",
			"Filter 1: ON NO Fc 60 Hz Q 30\nFilter 2: ON NO Fc 60 Hz Q 9\n"
			"Filter 3: ON AP Fc 90 Hz Q 0.5\nFilter 4: ON HP1 Fc 25 Hz\n"
			"Filter 5: ON LPQ Fc 900 Hz Q 2\nFilter 6: ON HPQ Fc 30 Hz Q 0.6\n"
			"Filter 7: ON LP1 Fc 8000 Hz\n");
	assert_reads_as("Number Enabled Control Type Frequency(Hz) Gain(dB) BW_Oct\n"
			"1 True Auto PK 58.50 -4.30 0.29 11.78\n",
			"Filter 1: ON PK Fc 58.5 Hz Gain -4.3 dB BW Oct 0.29\n");
}

static void curves_and_files_are_kept(void **state)
{
	assert_reads_as("GraphicEQ: 25 0; 40 0\nChannel: L\ngraphiceq:200 -1,5;20 3;\n"
			"Convolution: \"My #1\\Room  L.wav\" \n",
			"Channel: L\nGraphicEQ: 20 3; 200 -1.5\nConvolution: My #1/Room  L.wav\n");
}

static void an_included_file_starts_with_the_channel_and_keeps_its_own(void **state)
{
	static const char outer[] = "Channel: R\nInclude: .\\inner.txt\n" BELL;
	static const char inner[] = "Preamp: -1\nChannel: L\nConvolution: a.wav\n";
	struct eq_config eq;
	struct error error;
	char path[256];

	snprintf(path, sizeof(path), "%s/outer.txt", (char *)*state);
	unit_write_file(*state, "outer.txt", outer, strlen(outer));
	assert_false(eq_text_load(&eq, path, &error));
	assert_contains(error.text, "/inner.txt: No such file");
	unit_write_file(*state, "inner.txt", inner, strlen(inner));
	assert_true(eq_text_load(&eq, path, &error));
	assert_true(eq.preamp_db[EAR_RIGHT] == -1 && eq.filters[0].ear == EAR_RIGHT);
	assert_contains(eq.files[EAR_LEFT], *state);
	unit_write_file(*state, "inner.txt", outer, strlen(outer));
	assert_false(eq_text_load(&eq, path, &error));
	assert_contains(error.text, "more than 8 deep");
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

static void an_ear_has_64_filters(void **state)
{
	char text[130 * sizeof(BELL)], *end = text;
	struct eq_config eq;
	struct error error;

	for (int i = 0; i < 2 * EQ_MAX_FILTERS; i++)
		end = stpcpy(stpcpy(end, i == 0	 ? "Channel: L\n" :
					 i == 64 ? "Channel: R\n" :
						   ""),
			     BELL);
	assert_true(eq_text_read(&eq, text, end - text, &error));
	assert_int_equal(eq.count, 128);
	stpcpy(end, BELL);
	assert_refused(text, "line 131: an ear can have only 64 filters");
}

static void what_cannot_be_done_is_refused_with_its_line(void **state)
{
	static const char *const cases[][2] = {
		{ "", "there is no Filter or Preamp line" },
		{ BELL "\r\nDelay: 5 ms",
		  "line 3: only Preamp, Filter, Channel, GraphicEQ, Convolution "
		  "and Include lines are supported: \"Delay: 5 ms\"" },
		{ "Copy: L=R\n" BELL, "line 1: only Preamp" },
		{ "My desk\nPremp: -6 dB\n" BELL, "line 2: only Preamp" },
		{ "My desk\nFitler 1 ON PK Fc 100 Hz Gain 1 dB Q 1\n" BELL, "line 2: only Preamp" },
		{ BELL "A title in the middle", "line 2: only Preamp" },
		{ "Filter Settings file\nInclude: more.txt", "line 2: only a file can include" },
		{ "GraphicEQ: 20 -1 21 -2", "expected a frequency, a gain and" },
		{ "GraphicEQ: 20 41", "a gain is 41" },
		{ "Convolution: a.wav\nConvolution: b.wav", "only one Convolution line" },
		{ "Convolution: C:\\a.wav", "on a Windows drive" },
		{ "Filter: ON HP1 Fc 20 Hz Q 1", "takes only Fc" },
		{ TABLE "1 True Auto PK 80 -4", "line 4: Q is missing" },
		{ TABLE "1 Ture Auto PK 80 -4 2", "line 4: only Preamp" },
		{ "{\"equalizer\": {\"band0\": {}}}", "EasyEffects" },
		{ "filters:\n  a:\n    parameters:\n", "CamillaDSP" },
		{ "[Frequencies]\nFrequency1=40\n", "peace.txt" },
		{ "biquad1,\nb0=0.99,\n", "has coefficients" },
		{ "0.99\n-1.98\n", "has coefficients" },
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
		cmocka_unit_test(rews_own_names_are_known),
		cmocka_unit_test(curves_and_files_are_kept),
		cmocka_unit_test_setup_teardown(
			an_included_file_starts_with_the_channel_and_keeps_its_own,
			unit_make_directory, unit_remove_directory),
		cmocka_unit_test(each_ear_has_its_own),
		cmocka_unit_test(two_of_rews_files_can_be_joined),
		cmocka_unit_test(an_ear_has_64_filters),
		cmocka_unit_test(what_cannot_be_done_is_refused_with_its_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
