/* SPDX-License-Identifier: MIT */
/* A context for one of the service's parts, which keeps its events and its log. */
#ifndef TESTS_SERVICE_H
#define TESTS_SERVICE_H

#include <stdio.h>

#include "daemon/context.h"
#include "tests/lib/rig.h"

struct service {
	struct rig rig;
	struct context context;
	struct publisher publisher;
	struct json_object *events;
	FILE *real_stderr;
	char *log;
	size_t log_bytes;
};

static void service_publish(struct publisher *publisher, struct json_object *event)
{
	json_object_array_add(container_of(publisher, struct service, publisher)->events, event);
}

static inline void service_start(struct service *service, const char *json)
{
	rig_start(&service->rig, json);
	service->publisher.publish = service_publish;
	service->events = json_object_new_array();
	service->context =
		(struct context){ ev_loop_new(0), &service->rig.config, &service->rig.values,
				  problems_new(), &service->publisher };
	service->real_stderr = stderr;
	stderr = open_memstream(&service->log, &service->log_bytes);
}

/* How often the log has these words. */
static inline unsigned int service_logged(struct service *service, const char *words)
{
	unsigned int count = 0;

	fflush(stderr);
	for (const char *at = service->log; (at = strstr(at, words)); at++)
		count++;
	return count;
}

static inline void service_stop(struct service *service)
{
	fclose(stderr);
	stderr = service->real_stderr;
	free(service->log);
	problems_free(service->context.problems);
	ev_loop_destroy(service->context.loop);
	json_object_put(service->events);
}

#endif
