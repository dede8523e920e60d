// SPDX-License-Identifier: MIT
#include "daemon/service/last-good.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/log.h"
#include "daemon/service/disk.h"
#include "daemon/service/worker.h"

struct last_good {
	const struct edited *edited;
	struct worker *worker;
	bool is_due; /* A reload has ended while the worker was busy. */

	/* The worker's, while it is busy. The text is what the disk has, or is about to get. */
	char *text;
	int cause;
};

/* Its layers are merged, so the copy needs no file that the original names. */
static char *print(struct json_object *file)
{
	char *text = NULL;
	size_t length;
	FILE *stream = open_memstream(&text, &length);

	if (!stream)
		return NULL;
	config_print_json(file, stream);
	if (!fclose(stream))
		return text;
	free(text);
	return NULL;
}

static void write_copy(void *context)
{
	struct last_good *self = context;

	self->cause = disk_replace(LAST_GOOD_PATH, self->text) ? 0 : errno;
}

static void on_written(void *context)
{
	struct last_good *self = context;

	/* On a read-only system, the configuration cannot be spoilt either. */
	if (self->cause && self->cause != EROFS)
		log_warning(LAST_GOOD_PATH ": %s, so a later start cannot fall back on this "
					   "configuration; make room on that disk, and reload",
			    strerror(self->cause));
	if (self->cause) {
		free(self->text);
		self->text = NULL;
	}
	if (self->is_due)
		last_good_keep(self);
}

void last_good_keep(struct last_good *self)
{
	static const struct job writing = { .work = write_copy, .done = on_written };
	char *text;

	self->is_due = worker_is_busy(self->worker);
	text = self->is_due ? NULL : print(self->edited->file);
	/* What was read from the disk has one more newline. */
	if (text && (!self->text || strncmp(self->text, text, strlen(text)) != 0)) {
		SWAP(text, self->text);
		worker_start(self->worker, &writing);
	}
	free(text);
}

struct last_good *last_good_new(struct ev_loop *loop, const struct edited *edited)
{
	struct last_good *self = malloc(sizeof(*self));
	struct worker *worker = self ? worker_new(loop, "state", self) : NULL;

	if (!worker) {
		free(self);
		return NULL;
	}
	*self = (struct last_good){
		.edited = edited,
		.worker = worker,
		.text = disk_read(LAST_GOOD_PATH),
	};
	return self;
}

void last_good_free(struct last_good *self)
{
	if (!self)
		return;
	worker_finish(self->worker);
	worker_free(self->worker);
	free(self->text);
	free(self);
}
