// SPDX-License-Identifier: MIT
/* Parses the command line, and refuses what cannot be meant. */
#include "verifier/options.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "verifier/text.h"

static const char help[] =
	"Usage: uac-verify [--json]                  list the USB audio devices\n"
	"       uac-verify [OPTION...] VID:PID       test a device; or BUS/ADDRESS\n"
	"       uac-verify [OPTION...] --file DUMP   test a dump of its descriptors\n"
	"\n"
	"  -f, --file DUMP    the output of lsusb -v, a hex dump, a C array, or sysfs's\n"
	"                     \"descriptors\"; - is standard input\n"
	"  -d, --device ID    test only this VID:PID or BUS/ADDRESS of the dump's devices\n"
	"  -s, --speed SPEED  full, high or super: the speed that the dump is for\n"
	"  -H, --host HOST    android, linux, macos, nokia or windows: apply all its\n"
	"                     rules; may be repeated\n"
	"  -o, --only TESTS   run only these, as in D,L.2,3.2.32\n"
	"  -a, --all          list every test, with the reason for each that was skipped\n"
	"  -q, --quiet        list only failures and warnings\n"
	"  -j, --json         print JSON\n"
	"      --junit FILE   also write JUnit XML; - prints it in place of the text\n"
	"  -g, --graph        print the topology for Graphviz, and test nothing\n"
	"  -l, --list-tests   print the number and title of each test\n"
	"  -h, --help\n"
	"  -V, --version\n"
	"\n"
	"A live test takes the device from its driver and moves every control, volume\n"
	"included.\n"
	"Exit status: 0 if no test failed, 1 if one did or the device cannot be used,\n"
	"2 for wrong usage or a dump that cannot be read.\n";

static const struct option long_options[] = {
	{ "file", required_argument, NULL, 'f' },   { "speed", required_argument, NULL, 's' },
	{ "host", required_argument, NULL, 'H' },   { "only", required_argument, NULL, 'o' },
	{ "junit", required_argument, NULL, 'J' },  { "quiet", no_argument, NULL, 'q' },
	{ "json", no_argument, NULL, 'j' },	    { "graph", no_argument, NULL, 'g' },
	{ "list-tests", no_argument, NULL, 'l' },   { "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },	    { "all", no_argument, NULL, 'a' },
	{ "device", required_argument, NULL, 'd' }, { 0 },
};

int usage_error(const char *before, const char *text, const char *after)
{
	char *clean = text_printable(text);

	fprintf(stderr, "uac-verify: %s%s%s\n", before, clean, after);
	free(clean);
	return EXIT_USAGE;
}

static int parse_host(struct options *options, const char *name)
{
	static const struct {
		const char *name;
		enum host host;
	} hosts[] = { { "nokia", HOST_NOKIA },
		      { "macos", HOST_MACOS },
		      { "windows", HOST_WINDOWS },
		      { "linux", HOST_LINUX },
		      { "android", HOST_ANDROID } };

	for (size_t i = 0; i < ARRAY_SIZE(hosts); i++)
		if (!strcmp(name, hosts[i].name)) {
			options->hosts |= hosts[i].host;
			return -1;
		}
	return usage_error("unknown host '", name,
			   "'; choose android, linux, macos, nokia or windows");
}

static int parse_speed(struct options *options, const char *name)
{
	for (options->speed = SPEED_FULL; options->speed <= SPEED_SUPER; options->speed++)
		if (!strcmp(name, speed_name(options->speed)))
			return -1;
	return usage_error("unknown speed '", name, "'; choose full, high or super");
}

/* A misspelt number must not pass for a test that found nothing. */
static int parse_only(struct options *options, const char *list)
{
	options->only = list;
	for (const char *at = list;; at++) {
		size_t length = strcspn(at, ","), i = 0;
		char item[32];

		snprintf(item, sizeof(item), "%.*s", (int)length, at);
		while (i < test_count && !test_selected(&tests[i], item))
			i++;
		if (i == test_count)
			return usage_error("no test is numbered '", item, "'; see --list-tests");
		at += length;
		if (!*at)
			return -1;
	}
}

static int parse_one(struct options *options, int option)
{
	switch (option) {
	case 'f':
		options->file = optarg;
		return -1;
	case 'd':
		options->pick = optarg;
		if (target_parse(&options->target, optarg))
			return -1;
		return usage_error("'", optarg, "' is neither VID:PID nor BUS/ADDRESS");
	case 'J':
		options->junit = optarg;
		return -1;
	case 's':
		return parse_speed(options, optarg);
	case 'H':
		return parse_host(options, optarg);
	case 'o':
		return parse_only(options, optarg);
	case 'a':
		options->all = true;
		return -1;
	case 'q':
		options->quiet = true;
		return -1;
	case 'j':
		options->json = true;
		return -1;
	case 'g':
		options->graph = true;
		return -1;
	case 'l':
		for (size_t i = 0; i < test_count; i++)
			printf("%-10s %s\n", tests[i].id, tests[i].title);
		return EXIT_SUCCESS;
	case 'h':
		fputs(help, stdout);
		return EXIT_SUCCESS;
	case 'V':
		puts("uac-verify " VERSION);
		return EXIT_SUCCESS;
	default:
		return usage_error("see --help", "", "");
	}
}

static const char *conflict(const struct options *o)
{
	bool testing = o->junit || o->only || o->hosts || o->quiet || o->all;

	if (o->device && o->file)
		return "give a device or --file, not both; --device chooses among a dump's devices";
	if (o->pick && !o->file)
		return "--device goes with --file; name a plugged-in device without it";
	if (o->all && o->quiet)
		return "give --all or --quiet, not both";
	if (o->speed && !o->file)
		return "--speed goes with --file; a device has its own";
	if (!o->device && !o->file && (testing || o->graph))
		return "name a device as VID:PID, or a dump with --file";
	if (o->graph && (testing || o->json))
		return "--graph runs no test, so it takes no option for tests or reports";
	if (o->json && o->junit && !strcmp(o->junit, "-"))
		return "--json and --junit - cannot both have standard output";
	return NULL;
}

int options_parse(struct options *options, int argc, char **argv)
{
	int option, status = -1;

	*options = (struct options){ 0 };
	while (status < 0 &&
	       (option = getopt_long(argc, argv, "f:d:s:H:o:aqjglhV", long_options, NULL)) != -1)
		status = parse_one(options, option);
	if (status >= 0)
		return status;
	if (argc - optind > 1)
		return usage_error("one device at a time; '", argv[optind + 1],
				   "' is one too many");
	options->device = argv[optind];
	if (options->device && !target_parse(&options->target, options->device))
		return usage_error("'", options->device,
				   "' is neither VID:PID nor BUS/ADDRESS; for a dump, use --file");
	return conflict(options) ? usage_error(conflict(options), "", "") : -1;
}
