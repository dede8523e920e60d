// SPDX-License-Identifier: MIT
/* uac-verify: tests a USB audio device, or a dump of its descriptors, against the specifications.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "verifier/dump.h"
#include "verifier/options.h"
#include "verifier/report.h"
#include "verifier/usb.h"

static int file_error(const char *action, const char *path)
{
	char reason[128];

	snprintf(reason, sizeof(reason), ": %s", strerror(errno));
	return usage_error(action, path, reason);
}

/* Whoever names tests wants to see each, even if it was skipped. */
static enum detail detail(const struct options *options)
{
	if (options->quiet)
		return DETAIL_QUIET;
	return options->all || options->only ? DETAIL_ALL : DETAIL_BRIEF;
}

/* fclose() alone tells only of the last write. */
static bool close_written(FILE *file)
{
	bool failed = ferror(file);

	return !fclose(file) && !failed;
}

static int report(const struct options *options, const struct run *run, FILE *junit)
{
	const char *subject = options->file ? options->file : options->device;

	if (options->graph) {
		report_graph(stdout, run->model);
		if (!run->model->function_count)
			fputs("uac-verify: there is no audio function to draw\n", stderr);
		return run->model->function_count ? EXIT_SUCCESS : EXIT_FAILURE;
	}
	if (options->json)
		report_json(stdout, run, subject);
	else if (junit != stdout)
		report_text(stdout, run, subject, detail(options));
	if (junit)
		report_junit(junit, run, subject);
	return run_count(run, FAILED) || run->interrupted ? EXIT_FAILURE : EXIT_SUCCESS;
}

/* Takes the model and the device, and gives the device back before it prints anything. */
static int verify(const struct options *options, struct model *model, struct device *device)
{
	struct run run = { model, device, options->hosts, options->only };
	bool named = options->junit && strcmp(options->junit, "-") != 0;
	bool restored = true;
	FILE *junit = NULL;
	int status = 0;

	if (options->junit) {
		junit = named ? fopen(options->junit, "w") : stdout;
		if (!junit)
			status = file_error("cannot write ", options->junit);
	}
	if (!status && !options->graph)
		run_all(&run);
	if (device)
		restored = usb_close(device);
	if (!status)
		status = report(options, &run, junit);
	if (named && junit && !close_written(junit)) {
		file_error("cannot write ", options->junit);
		status = EXIT_FAILURE;
	}
	run_release(&run);
	model_free(model);
	return restored ? status : EXIT_FAILURE;
}

static int verify_device(const struct options *options, libusb_context *context)
{
	libusb_device *found = bus_find(context, options->target);
	struct device *device;
	struct model *model;

	if (!found)
		return EXIT_FAILURE;
	device = usb_open(context, found);
	libusb_unref_device(found);
	if (!device)
		return EXIT_FAILURE;
	model = dump_read_device(device);
	if (model)
		return verify(options, model, device);
	perror("uac-verify: cannot read the device descriptor");
	usb_close(device);
	return EXIT_FAILURE;
}

static int use_bus(const struct options *options)
{
	libusb_context *context;
	int status;

	usb_defer_signals();
	status = libusb_init(&context);
	if (status) {
		fprintf(stderr, "uac-verify: cannot reach this host's USB: %s\n",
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

static int use_file(const struct options *options)
{
	struct model *model = dump_read_file(options->file, options->speed);

	return model ? verify(options, model, NULL) : file_error("cannot read ", options->file);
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
