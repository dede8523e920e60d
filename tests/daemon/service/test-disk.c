// SPDX-License-Identifier: MIT
#include <sys/resource.h>
#include <signal.h>
#include <unistd.h>

#include "daemon/service/disk.h"
#include "support/files.h"
#include "tests/lib/unit.h"

static const char *path_of(char path[PATH_MAX], void **directory, const char *name)
{
	snprintf(path, PATH_MAX, "%s/%s", (char *)*directory, name);
	return path;
}

#define PATH(name) path_of((char[PATH_MAX]){ 0 }, directory, name)

/* But for the spaces after it. */
static void assert_holds(const char *path, const char *expected)
{
	char *text = disk_read(path);

	assert_non_null(text);
	text[strcspn(text, " \n")] = '\0';
	assert_string_equal(text, expected);
	free(text);
}

static void a_replacement_that_fails_leaves_the_old_file(void **directory)
{
	assert_true(disk_replace(PATH("lib/state"), "old"));
	assert_true(access(PATH("lib/state.new"), F_OK));
	assert_true(directory_make(PATH("lib/state.new")));
	assert_false(disk_replace(PATH("lib/state"), "new"));
	assert_holds(PATH("lib/state"), "old");
}

static void an_overwrite_leaves_nothing_of_the_old_text_even_if_it_fails(void **directory)
{
	char long_text[6000] = "";
	struct rlimit limit;
	bool written;

	memset(long_text, 'x', sizeof(long_text) - 1);
	assert_true(disk_overwrite(PATH("run"), long_text));
	assert_true(disk_overwrite(PATH("run"), "short"));
	assert_holds(PATH("run"), "short");

	getrlimit(RLIMIT_FSIZE, &limit);
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ .rlim_cur = 100, .rlim_max = limit.rlim_max });
	written = disk_overwrite(PATH("run"), long_text);
	setrlimit(RLIMIT_FSIZE, &limit);
	assert_false(written);
	assert_holds(PATH("run"), "");
}

static void no_file_that_was_set_aside_is_lost(void **directory)
{
	char aside[PATH_MAX];

	assert_true(disk_replace(PATH("state"), "first") && disk_set_aside(PATH("state"), aside));
	assert_true(disk_replace(PATH("state"), "second") && disk_set_aside(PATH("state"), aside));
	assert_string_equal(aside, PATH("state.damaged.2"));
	assert_holds(PATH("state.damaged"), "first");
	assert_holds(aside, "second");
	assert_null(disk_read(PATH("state")));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, unit_make_directory, unit_remove_directory)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_replacement_that_fails_leaves_the_old_file),
		TEST(an_overwrite_leaves_nothing_of_the_old_text_even_if_it_fails),
		TEST(no_file_that_was_set_aside_is_lost),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
