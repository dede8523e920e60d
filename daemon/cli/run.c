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

#include "daemon/cli/commands.h"
#include "daemon/control/protocol.h"
#include "daemon/log.h"
#include "daemon/service/headset.h"
#include "daemon/service/memory.h"
#include "daemon/service/notify.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/gadget/gadget.h"
#include "support/files.h"

#define CONTROL_NICENESS (-15) /* Hosts and fingers expect prompt answers under load too. */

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
	const char *path;
};

/* Only a file: a pipe has been read already, and would keep the host waiting for ever. */
static bool load_again(const struct config_source *source, struct config *config,
		       struct error *error)
{
	const char *path = ((const struct config_file *)source)->path;
	struct stat status;

	if (stat(path, &status))
		return fail(error, "%s: %s", path, strerror(errno));
	if (!S_ISREG(status.st_mode))
		return fail(error, "%s: is no file, so it cannot be read again", path);
	return config_load(config, path, error) && command_check_build(config, path, error);
}

static bool serve(struct config *config, const char *path, struct error *error)
{
	static const int endings[] = { SIGTERM, SIGINT, SIGHUP };
	/* There are few files, and with poll a closed one leaves nothing behind in the kernel. */
	struct ev_loop *loop = ev_loop_new(EVBACKEND_POLL | EVFLAG_NOENV);
	ev_signal signals[ARRAY_SIZE(endings)];
	const struct config_file file = { .source = { .load = load_again }, .path = path };
	struct headset *headset;
	bool started;

	if (!loop)
		return fail(error, "cannot make an event loop");
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++) {
		ev_signal_init(&signals[i], on_signal, endings[i]);
		ev_signal_start(loop, &signals[i]);
	}
	headset = headset_new(loop, config, &file.source, SOCKET_PATH, error);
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
	struct config config;
	struct error error;
	bool served = false;

	if (!command_load_config(&config, arguments, 0))
		return EXIT_USAGE;
	if (gadget_prepare_system(&error) && claim_instance(&error)) {
		prepare_process(&config);
		served =
			serve(&config, arguments->count ? arguments->words[0] : CONFIG_DEFAULT_PATH,
			      &error);
	}
	if (!served)
		log_error("%s", error.text);
	return served ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_run = {
	.name = "run",
	.synopsis = "[CONFIG]",
	.summary = "Creates the gadget and serves the host, in the foreground",
	.details = "It needs root. SIGTERM or SIGINT removes what it made.\n"
		   "CONFIG defaults to " CONFIG_DEFAULT_PATH ".\n",
	.max_words = 1,
	.run = run,
};
