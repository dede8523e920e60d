/* SPDX-License-Identifier: MIT */
/* The status as text for people. */
#ifndef CLI_STATUS_VIEW_H
#define CLI_STATUS_VIEW_H

#include <json-c/json.h>
#include <stdio.h>

#include "descriptors/config.h"

/* The peaks that the meters hold from one view to the next. It starts as zeros. */
struct peak_holds {
	struct peak_hold {
		double level_dbfs;
		unsigned int views_left;
	} channels[STREAMS][MAX_CHANNELS];
};

void status_print(struct json_object *status, struct peak_holds *holds, FILE *to);

/* Prints the recent dropouts, each with its time of day. */
void status_print_dropouts(struct json_object *status, FILE *to);

#endif
