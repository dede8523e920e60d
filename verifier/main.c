// SPDX-License-Identifier: MIT
/* uac-verify: tests a USB audio device, or a dump of its descriptors, against the standards. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "verifier/dump.h"
#include "verifier/file.h"
#include "verifier/report.h"
#include "verifier/usb.h"

static void file_error(const char *action, const char *path)
{
	char reason[128];

	snprintf(reason, sizeof(reason), ": %s", strerror(errno));
	usage_error(action, path, reason);
}

/* Whoever names tests wants to see each, even if it was skipped. */
static enum detail detail(const struct options *options)
{
	if (options->quiet)
		return DETAIL_QUIET;
	return options->all || options->only ? DETAIL_ALL : DETAIL_BRIEF;
}

/* Opens the JUnit report, or sets NULL if the options ask for none. */
static bool junit_open(const struct options *options, FILE **junit)
{
	*junit = NULL;
	if (!options->junit)
		return true;
	*junit = strcmp(options->junit, "-") ? fopen(options->junit, "w") : stdout;
	if (*junit)
		report_junit_begin(*junit);
	else
		file_error("cannot write ", options->junit);
	return *junit;
}

static bool junit_close(const struct options *options, FILE *junit)
{
	bool failed;

	if (junit)
		report_junit_end(junit);
	if (!junit || junit == stdout)
		return true;
	/* fclose() tells only of the last write. */
	failed = ferror(junit);
	if (!fclose(junit) && !failed)
		return true;
	file_error("cannot write ", options->junit);
	return false;
}

static bool report(const struct options *options, const struct run *run, const char *subject,
		   FILE *junit)
{
	if (options->graph) {
		report_graph(stdout, run->model);
		if (!run->model->function_count)
			fputs("uac-verify: there is no audio function to draw\n", stderr);
		return run->model->function_count;
	}
	if (options->json)
		report_json(stdout, run, subject);
	else if (junit != stdout)
		report_text(stdout, run, subject, detail(options));
	if (junit)
		report_junit(junit, run, subject);
	return run_succeeded(run);
}

/* Takes the model and the device, and gives the device back before it prints anything. */
static bool verify(const struct options *options, struct model *model, struct device *device,
		   const char *subject, FILE *junit)
{
	struct run run = {
		.model = model,
		.device = device,
		.hosts = options->hosts,
		.only = options->only,
	};
	bool ok = true;

	if (!options->graph)
		run_all(&run);
	if (device)
		ok = usb_close(device);
	ok &= report(options, &run, subject, junit);
	run_release(&run);
	model_free(model);
	return ok;
}

static int verify_device(const struct options *options, libusb_context *context)
{
	libusb_device *found = bus_find(context, options->target);
	struct device *device;
	struct model *model;
	FILE *junit;
	bool ok;

	if (!found)
		return EXIT_FAILURE;
	device = usb_open(context, found);
	libusb_unref_device(found);
	if (!device)
		return EXIT_FAILURE;
	model = dump_read_device(device);
	if (!model) {
		fprintf(stderr,
			"uac-verify: cannot read the device descriptor of %s: %s; "
			"plug the device in again\n",
			options->device, strerror(errno));
		usb_close(device);
		return EXIT_FAILURE;
	}
	if (!junit_open(options, &junit)) {
		model_free(model);
		return usb_close(device) ? EXIT_USAGE : EXIT_FAILURE;
	}
	ok = verify(options, model, device, options->device, junit);
	return junit_close(options, junit) && ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int use_bus(const struct options *options)
{
	libusb_context *context;
	int status;

	usb_defer_signals();
	status = libusb_init(&context);
	if (status) {
		fprintf(stderr,
			"uac-verify: cannot reach this host's USB: %s; "
			"to test a dump, use --file\n",
			libusb_strerror(status));
		return EXIT_FAILURE;
	}
	if (options->device)
		status = verify_device(options, context);
	else
		status = bus_list(context, stdout, options->json) ? EXIT_SUCCESS : EXIT_FAILURE;
	libusb_exit(context);
	return status;
}

static int verify_dumps(const struct options *options, const struct dump *dumps, unsigned count)
{
	bool ok = true;
	FILE *junit;

	if (!junit_open(options, &junit))
		return EXIT_USAGE;
	for (const struct dump *dump = dumps; dump < dumps + count; dump++) {
		char subject[PATH_MAX + sizeof(dump->name)];

		snprintf(subject, sizeof(subject), "%s%s%s", options->file,
			 dump->name[0] ? ": " : "", dump->name);
		if (dump > dumps && junit != stdout)
			putchar('\n');
		ok &= verify(options, dump_model(dump, options->speed), NULL, subject, junit);
	}
	return junit_close(options, junit) && ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int use_file(const struct options *options)
{
	struct input input;
	unsigned count = file_load(&input, options);
	int status = count ? verify_dumps(options, input.dumps, count) : EXIT_USAGE;

	input_release(&input);
	return status;
}

int main(int argc, char **argv)
{
	struct options options;
	int status = options_parse(&options, argc, argv);

	if (status < 0)
		status = options.file ? use_file(&options) : use_bus(&options);
	if (fflush(stdout) || ferror(stdout)) {
		perror("uac-verify: cannot write the report");
		status = EXIT_FAILURE;
	}
	/* A signal that was held back now ends the program, as the shell expects. */
	usb_allow_signals();
	return status;
}
