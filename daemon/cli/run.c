// SPDX-License-Identifier: MIT
/* usb-headset run: prepares the process, and runs the headset until a signal ends it. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/cli/commands.h"
#include "daemon/control/protocol.h"
#include "daemon/log.h"
#include "daemon/responses/load.h"
#include "daemon/service/headset.h"
#include "daemon/service/last-good.h"
#include "daemon/service/memory.h"
#include "daemon/service/notify.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/gadget/gadget.h"
#include "support/files.h"

#define CONTROL_NICENESS (-15) /* Hosts and fingers expect prompt answers under load too. */

enum {
	OPTION_OR_LAST_GOOD
};

/* The lock is on the directory, and lasts as long as the process. */
static bool claim_instance(struct error *error)
{
	int fd = directory_make(RUNTIME_DIRECTORY) ? open(RUNTIME_DIRECTORY, O_RDONLY | O_CLOEXEC) :
						     -1;

	if (fd >= 0 && !flock(fd, LOCK_EX | LOCK_NB))
		return true;
	if (errno == EWOULDBLOCK)
		return fail(
			error,
			"another instance is running; stop it first, or see `usb-headset status`");
	return fail(error, RUNTIME_DIRECTORY ": %s", strerror(errno));
}

static void prepare_process(const struct config *config)
{
	memory_lock(config);
	setpriority(PRIO_PROCESS, 0, CONTROL_NICENESS);
	signal(SIGPIPE, SIG_IGN);
}

static void on_signal(struct ev_loop *loop, ev_signal *watcher, int events)
{
	(void)watcher, (void)events;
	ev_break(loop, EVBREAK_ALL);
}

struct config_file {
	struct config_source source;
	struct config_judge judge;
	const char *path;
	struct json_object *merged; /* What the start has read. */
	bool has_fallback;
	bool is_refused; /* The last good configuration has taken its place, for this reason: */
	struct error refusal;
};

static bool suits_build(const struct config_judge *judge, const struct config *config,
			struct error *error)
{
	(void)judge;
	return command_check_build(config, "with the edits", error);
}

/* Passes on what was read from the path, if this build can run it. */
static struct json_object *if_built_for(struct json_object *merged, const struct config *config,
					const char *path, struct error *error)
{
	if (merged && command_check_build(config, path, error))
		return merged;
	json_object_put(merged);
	return NULL;
}

/* Only a file: a pipe has been read already, and would keep the host waiting for ever. */
static struct json_object *load_again(const struct config_source *source, struct config *config,
				      struct error *error)
{
	const char *path = ((const struct config_file *)source)->path;
	struct stat status;

	if (stat(path, &status))
		error_set(error, "%s: %s", path, strerror(errno));
	else if (!S_ISREG(status.st_mode))
		error_set(error, "%s: is no file, so it cannot be read again", path);
	else
		return if_built_for(config_read(config, path, error), config, path, error);
	return NULL;
}

/* Loads the last good configuration in place of the file, which has failed with `error`. */
static bool fall_back(struct config_file *file, struct config *config, const struct error *error)
{
	struct error second;

	if (!file->has_fallback || file->is_refused || access(LAST_GOOD_PATH, F_OK))
		return false;
	file->refusal = *error;
	json_object_put(file->merged);
	file->merged = if_built_for(config_read(config, LAST_GOOD_PATH, &second), config,
				    LAST_GOOD_PATH, &second);
	file->is_refused = file->merged;
	if (!file->is_refused)
		log_warning("%s", second.text);
	return file->is_refused;
}

static struct headset *start(struct ev_loop *loop, struct config *config, struct config_file *file,
			     struct error *error)
{
	struct headset *headset =
		headset_new(loop, config, file->merged, &file->source, SOCKET_PATH, error);

	if (!headset && fall_back(file, config, error))
		headset =
			headset_new(loop, config, file->merged, &file->source, SOCKET_PATH, error);
	if (headset && file->has_fallback)
		headset_keep_last_good(headset, file->is_refused ? &file->refusal : NULL);
	if (!headset && file->is_refused && strcmp(error->text, file->refusal.text) != 0) {
		log_error("%s", file->refusal.text);
		error_prefix(error, "nor does the last good configuration start");
	}
	return headset;
}

static bool serve(struct config *config, struct config_file *file, struct error *error)
{
	static const int endings[] = { SIGTERM, SIGINT, SIGHUP };
	/* There are few files, and with poll a closed one leaves nothing behind in the kernel. */
	struct ev_loop *loop = ev_loop_new(EVBACKEND_POLL | EVFLAG_NOENV);
	ev_signal signals[ARRAY_SIZE(endings)];
	struct headset *headset;
	bool started;

	if (!loop)
		return fail(error, "cannot make an event loop");
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++) {
		ev_signal_init(&signals[i], on_signal, endings[i]);
		ev_signal_start(loop, &signals[i]);
	}
	headset = start(loop, config, file, error);
	started = headset;
	if (started) {
		notify_send("READY=1");
		ev_run(loop, 0);
		notify_send("STOPPING=1");
		started = !headset_has_failed(headset) ||
			  fail(error, "stopped after a failed reload");
		headset_free(headset);
	}
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++)
		ev_signal_stop(loop, &signals[i]);
	ev_loop_destroy(loop);
	return started;
}

static int run(const struct arguments *arguments)
{
	struct config_file file = {
		.source = { .load = load_again, .judge = &file.judge },
		.judge = { .accepts = suits_build },
		.path = arguments->count ? arguments->words[0] : CONFIG_DEFAULT_PATH,
		.has_fallback = arguments->options[OPTION_OR_LAST_GOOD],
	};
	struct config config;
	struct error error;
	bool served = false;

	file.merged = if_built_for(config_read_named(&config, file.path, &error), &config,
				   file.path, &error);
	if (!(file.merged && responses_load(&config, &(struct loading){ 0 }, &error)) &&
	    !fall_back(&file, &config, &error)) {
		log_error("%s", error.text);
		json_object_put(file.merged);
		return EXIT_USAGE;
	}
	if (gadget_prepare_system(&error) && claim_instance(&error)) {
		prepare_process(&config);
		served = serve(&config, &file, &error);
	}
	responses_free(config.responses);
	json_object_put(file.merged);
	if (!served)
		log_error("%s", error.text);
	return served ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_run = {
	.name = "run",
	.synopsis = "[--or-last-good] [CONFIG]",
	.summary = "Creates the gadget and serves the host, in the foreground",
	.details = "It needs root. SIGTERM or SIGINT removes what it made.\n"
		   "CONFIG defaults to " CONFIG_DEFAULT_PATH ".\n\n"
		   "  --or-last-good  if the file is wrong or cannot start, runs the last one\n"
		   "                  that did; `usb-headset status` then says why\n",
	.max_words = 1,
	.options = { [OPTION_OR_LAST_GOOD] = { "or-last-good" } },
	.run = run,
};
