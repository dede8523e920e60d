// SPDX-License-Identifier: MIT
/* What setup does to the text of config.txt, uEnv.txt, cmdline.txt and lists of modules. */
#include "daemon/setup/boot-text.h"
#include "tests/lib/unit.h"

#define PORT "dtoverlay=dwc2,dr_mode=peripheral"
#define OFF DISABLED_MARK
#define MARK "# usb-headset setup added "
#define ADDED_PORT MARK "dwc2\n" PORT "\n"
#define ADDED_CODEC MARK "usb-headset-wm8960\ndtoverlay=usb-headset-wm8960\n"
#define SWITCHES "enable_uboot_overlays=1\ndisable_uboot_overlay_audio=1\n"

#define ADDED_SWITCHES                                               \
	MARK "enable_uboot_overlays\nenable_uboot_overlays=1\n" MARK \
	     "disable_uboot_overlay_audio\ndisable_uboot_overlay_audio=1\n"

static const struct text_list none, wm8960 = { 1, { "usb-headset-wm8960" } };
static const struct text_list amplifier = { 2, { "googlevoicehat-soundcard", "gpio-key,gpio=17" } };
static const struct text_list cape = { 1, { "CAPE.dtbo" } },
			      capes = { 2, { "A.dtbo", "/lib/B.dtbo" } };

/* Also checks that a second edit changes nothing, and says so. */
static char *edited(boot_text_edit *editor, const struct boot_request *request, const char *text)
{
	struct edit first, second;
	struct error error;

	if (!editor(text, request, &first, &error))
		fail_msg("%s", error.text);
	assert_true(editor(first.text, request, &second, &error));
	assert_string_equal(second.text, first.text);
	assert_string_equal(second.log, "");
	free(first.log);
	free(second.text);
	free(second.log);
	return first.text;
}

static void expect(boot_text_edit *editor, const struct text_list *overlays, const char *text,
		   const char *expected)
{
	char *result = edited(editor, &(struct boot_request){ overlays }, text);

	assert_string_equal(result, expected ? expected : text);
	free(result);
}

static void overlays_are_added_for_every_model(void **state)
{
	(void)state;
	expect(config_txt_edit, &wm8960, "", ADDED_PORT ADDED_CODEC);
	expect(config_txt_edit, &none, "arm_boost=1", "arm_boost=1\n" ADDED_PORT);
	expect(config_txt_edit, &none, "#" PORT "\n", "#" PORT "\n" ADDED_PORT);
	expect(config_txt_edit, &none, "[pi4]\n" PORT "\n", "[pi4]\n" PORT "\n[all]\n" ADDED_PORT);
	expect(config_txt_edit, &none, "[pi4]\n[ALL]\n", "[pi4]\n[ALL]\n" ADDED_PORT);
	expect(config_txt_edit, &none, "include more.txt\n",
	       "include more.txt\n[all]\n" ADDED_PORT);
	expect(config_txt_edit, &none, "\xef\xbb\xbf[pi5]\r\na=1",
	       "\xef\xbb\xbf[pi5]\r\na=1\r\n[all]\r\n" MARK "dwc2\r\n" PORT "\r\n");
}

static void what_the_user_has_written_counts(void **state)
{
	(void)state;
	expect(config_txt_edit, &wm8960,
	       "  " PORT " \r\ndtoverlay=usb-headset-wm8960,mclk=12288000", NULL);
	expect(config_txt_edit, &none, "dtoverlay=dwc2,g-rx-fifo-size=256,dr_mode=peripheral\n",
	       NULL);
	expect(config_txt_edit, &none,
	       PORT "\ndtoverlay=wm8960-soundcard\ndtoverlay=dwc2-x\notg_mode=0", NULL);
}

static void what_is_in_the_way_becomes_a_comment(void **state)
{
	(void)state;
	expect(config_txt_edit, &none, "dtoverlay=dwc2\ndtparam=g-rx-fifo-size=256\n",
	       OFF "dtoverlay=dwc2\n" PORT "\ndtparam=g-rx-fifo-size=256\n");
	expect(config_txt_edit, &none, "dtoverlay=dwc2:dr_mode=host,a=1 # hub",
	       OFF "dtoverlay=dwc2:dr_mode=host,a=1 # hub\n" PORT ",a=1\n");
	expect(config_txt_edit, &none, PORT "\ndtparam=dr_mode=host\n[pi4]\notg_mode=1\n",
	       PORT "\n" OFF "dtparam=dr_mode=host\n[pi4]\n" OFF "otg_mode=1\n");
	expect(config_txt_edit, &wm8960, PORT "\ndtoverlay=wm8960-soundcard\n",
	       PORT "\n" OFF "dtoverlay=wm8960-soundcard\n" ADDED_CODEC);
}

static void sections_for_compute_modules_are_changed_only_on_one(void **state)
{
	static const char text[] = PORT "\n[cm4]\notg_mode=1\n[cm5]\ndtoverlay=dwc2,dr_mode=host\n"
					"[none]\n[pi4]\notg_mode=1\n[all]\n";
	char *result = edited(config_txt_edit, &(struct boot_request){ &none, true }, text);

	(void)state;
	expect(config_txt_edit, &none, text, NULL);
	assert_string_equal(result, PORT "\n[cm4]\n" OFF "otg_mode=1\n[cm5]\n" OFF
					 "dtoverlay=dwc2,dr_mode=host\n" PORT
					 "\n[none]\n[pi4]\notg_mode=1\n[all]\n");
	free(result);
}

static void another_profile_replaces_only_what_setup_added(void **state)
{
	(void)state;
	expect(config_txt_edit, &none, ADDED_PORT ADDED_CODEC, NULL);
	expect(config_txt_edit, &wm8960,
	       ADDED_PORT MARK "gpio-key\ndtoverlay=gpio-key,gpio=17\ndtoverlay=gpio-key,gpio=4\n",
	       ADDED_PORT "dtoverlay=gpio-key,gpio=4\n" ADDED_CODEC);
	/* A dial alone is no reason to lose the sound board. */
	expect(config_txt_edit, &(struct text_list){ 1, { "dial" } }, ADDED_PORT ADDED_CODEC,
	       ADDED_PORT ADDED_CODEC MARK "dial\ndtoverlay=dial\n");
	/* As after `rpi-usb-gadget off`, which deletes the port's line. */
	expect(config_txt_edit, &wm8960, MARK "dwc2\n" ADDED_CODEC, ADDED_CODEC ADDED_PORT);
	expect(uenv_edit, &cape, SWITCHES MARK "A.dtbo\nuboot_overlay_addr4=A.dtbo\n",
	       SWITCHES MARK "CAPE.dtbo\nuboot_overlay_addr4=CAPE.dtbo\n");
}

static void a_cape_takes_the_first_free_slot(void **state)
{
	struct error error;
	struct edit edit;

	(void)state;
	expect(uenv_edit, &none, "enable_uboot_overlays=0", NULL);
	expect(uenv_edit, &cape, SWITCHES "uboot_overlay_addr0=/lib/firmware/CAPE.dtbo", NULL);
	expect(uenv_edit, &cape,
	       "enable_uboot_overlays=0\nuboot_overlay_addr4=X\n#uboot_overlay_addr5=Y",
	       OFF "enable_uboot_overlays=0\nuboot_overlay_addr4=X\n#uboot_overlay_addr5="
		   "Y\n" ADDED_SWITCHES MARK "CAPE.dtbo\nuboot_overlay_addr5=CAPE.dtbo\n");
	/* The later line wins, so the cape is not loaded. */
	expect(uenv_edit, &cape, SWITCHES "uboot_overlay_addr4=CAPE.dtbo\nuboot_overlay_addr4=X\n",
	       SWITCHES "uboot_overlay_addr4=CAPE.dtbo\nuboot_overlay_addr4=X\n" MARK
			"CAPE.dtbo\nuboot_overlay_addr5=CAPE.dtbo\n");
	assert_false(
		uenv_edit("uboot_overlay_addr4=a\nuboot_overlay_addr5=b\nuboot_overlay_addr6=c\n"
			  "uboot_overlay_addr7=d\ndtb_overlay=e\n",
			  &(struct boot_request){ &cape }, &edit, &error));
	assert_contains(error.text, "no slot is free for CAPE.dtbo");
}

static void gadget_modules_are_not_loaded(void **state)
{
	(void)state;
	expect(module_list_edit, NULL, "i2c-dev\n g_ether\r\n#g_serial\ng_serial use_acm=1",
	       "i2c-dev\n" OFF " g_ether\r\n#g_serial\n" OFF "g_serial use_acm=1");
	expect(cmdline_edit, NULL, "rootwait modules-load=dwc2,g_ether quiet\r\n",
	       "rootwait modules-load=dwc2 quiet\r\n");
	expect(cmdline_edit, NULL, "modules_load=g_serial,a,b", "modules_load=a,b");
	expect(cmdline_edit, NULL, "a modules-load=g_ether b\n", "a  b\n");
	expect(cmdline_edit, NULL,
	       " a  g_ether.dev_addr=1 modules-load= modules-load=x,,y, b=\"c d\"\n", NULL);
}

static const char *const config_lines[] = { "",
					    "# a comment",
					    "[all]",
					    "[all]",
					    "[pi4]",
					    "[cm4]",
					    "[none]",
					    "[EDID=x]",
					    "include a.txt",
					    "dtparam=audio=on",
					    "dtoverlay=",
					    "dtoverlay=vc4-kms-v3d",
					    "dtoverlay=dwc2",
					    "otg_mode=1",
					    "dtoverlay=dwc2,dr_mode=host",
					    "dtoverlay=dwc2,dr_mode=peripheral",
					    "\tdtoverlay=wm8960-soundcard ",
					    "dtoverlay=usb-headset-wm8960",
					    "dtoverlay=gpio-key,gpio=4",
					    "#dtoverlay=dwc2",
					    "\xff\xfe=\x01",
					    NULL };

static const char *const uenv_lines[] = { "",
					  "uname_r=6.12.1-bone1",
					  "enable_uboot_overlays=1",
					  "enable_uboot_overlays=0",
					  "#disable_uboot_overlay_audio=1",
					  "disable_uboot_overlay_audio=",
					  "uboot_overlay_addr4=X.dtbo",
					  "uboot_overlay_addr4=CAPE.dtbo",
					  "uboot_overlay_addr5=",
					  " uboot_overlay_addr6=/lib/A.dtbo",
					  "uboot_overlay_addr1=B.dtbo",
					  "cmdline=a=b c",
					  NULL };

static void random_text(char *text, size_t size, const char *const *lines, const char *ending,
			uint64_t *random)
{
	unsigned int choices = 0;
	size_t length = 0;

	while (lines[choices])
		choices++;
	text[0] = '\0';
	for (unsigned int left = 2 + unit_random(random, 14); left; left--)
		length += snprintf(text + length, size - length, "%s%s",
				   lines[unit_random(random, choices)],
				   left > 1 || unit_random(random, 2) ? ending : "");
}

/* Every line is still there, in order and byte for byte, at most with the mark before it. */
static void assert_nothing_lost(const char *before, const char *after, const char *ending)
{
	while (*before) {
		size_t length = strcspn(before, "\r\n");
		bool found = false;

		while (!found) {
			const char *line =
				after + (strncmp(after, OFF, strlen(OFF)) ? 0 : strlen(OFF));

			assert_true(*after);
			found = strcspn(line, "\r\n") == length && !strncmp(line, before, length);
			/* Only lines about the port and overlays are disabled. */
			assert_true(line == after ||
				    memmem(line, strcspn(line, "\r\n"), "overlay", 7) ||
				    !strncmp(line, "otg_mode", 8));
			after += strcspn(after, "\r\n");
			assert_true(!*after || !strncmp(after, ending, strlen(ending)));
			after += *after ? strlen(ending) : 0;
		}
		before += length + (before[length] ? strlen(ending) : 0);
	}
}

/* Reads the file as a Pi 4's firmware would. */
static void assert_a_pi_4_gets(char *text, const struct text_list *overlays)
{
	bool applies = true, never = false, is_device = false;
	unsigned int seen = 0;

	for (char *line; (line = strsep(&text, "\r\n"));) {
		if (line[0] == '[' && strncmp(line, "[EDID", 5) != 0) {
			never = strcmp(line, "[all]") != 0 && (never || !strcmp(line, "[none]"));
			applies = !never && strcmp(line, "[cm4]") != 0;
		}
		if (!applies)
			continue;
		assert_string_not_equal(line, "otg_mode=1");
		assert_true(!overlays->count || strcmp(line, "\tdtoverlay=wm8960-soundcard ") != 0);
		if (!strncmp(line, "dtoverlay=dwc2", 14))
			is_device = !strcmp(line, PORT);
		for (unsigned int i = 0; i < overlays->count; i++)
			if (!strncmp(line, "dtoverlay=", 10) &&
			    !strcmp(line + 10, overlays->items[i]))
				seen |= 1u << i;
	}
	assert_true(is_device);
	assert_int_equal(seen, (1u << overlays->count) - 1);
}

/* Only a line's ending and "[all]" may be left, which lines of the user's may since rely on. */
static void assert_marks_undo(const char *original, const char *result)
{
	char *undone = edited(marks_undo, NULL, result);

	assert_memory_equal(undone, original, strlen(original));
	for (char *rest = undone + strlen(original), *line; (line = strsep(&rest, "\r\n"));)
		assert_true(!*line || !strcmp(line, "[all]"));
	free(undone);
}

static void any_file_loses_nothing_and_settles_at_once(void **state)
{
	static const char *const endings[] = { "\n", "\r\n", "\r" };
	static const struct text_list *const choices[][3] = { { &none, &cape, &capes },
							      { &none, &wm8960, &amplifier } };
	uint64_t random = 1;

	(void)state;
	for (int round = 0; round < 4000; round++) {
		const char *ending = endings[unit_random(&random, 3)];
		bool is_pi = round % 2;
		char text[1024], *result = text;

		random_text(text, sizeof(text), is_pi ? config_lines : uenv_lines, ending, &random);
		for (int run = 0; run < 3; run++) {
			const struct text_list *overlays = choices[is_pi][unit_random(&random, 3)];
			char *before = result, *copy;

			result = edited(is_pi ? config_txt_edit : uenv_edit,
					&(struct boot_request){ overlays }, before);
			assert_nothing_lost(text, result, ending);
			assert_marks_undo(text, result);
			copy = strdup(result);
			if (is_pi)
				assert_a_pi_4_gets(copy, overlays);
			free(copy);
			if (before != text)
				free(before);
		}
		free(result);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(overlays_are_added_for_every_model),
		cmocka_unit_test(what_the_user_has_written_counts),
		cmocka_unit_test(what_is_in_the_way_becomes_a_comment),
		cmocka_unit_test(sections_for_compute_modules_are_changed_only_on_one),
		cmocka_unit_test(another_profile_replaces_only_what_setup_added),
		cmocka_unit_test(a_cape_takes_the_first_free_slot),
		cmocka_unit_test(gadget_modules_are_not_loaded),
		cmocka_unit_test(any_file_loses_nothing_and_settles_at_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
