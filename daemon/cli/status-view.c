// SPDX-License-Identifier: MIT
#include "daemon/cli/status-view.h"

#include <math.h>
#include <time.h>

#include "daemon/cli/client.h"
#include "support/macros.h"

#define BAR_WIDTH 31
#define METER_RANGE_DB 60
#define HOLD_VIEWS 20

static const char *text(struct json_object *object, const char *key)
{
	const char *value = json_object_get_string(json_object_object_get(object, key));

	return value ? value : "-";
}

static double number_or_nan(struct json_object *value)
{
	return value ? json_object_get_double(value) : NAN;
}

static double number(struct json_object *object, const char *key)
{
	return number_or_nan(json_object_object_get(object, key));
}

static bool is_true(struct json_object *object, const char *key)
{
	return json_object_get_boolean(json_object_object_get(object, key));
}

/* How many of the bar's places a level fills. */
static int bar_length(double level_dbfs)
{
	return level_dbfs > -METER_RANGE_DB ?
		       (int)ceil(BAR_WIDTH * (1 + fmin(level_dbfs, 0) / METER_RANGE_DB)) :
		       0;
}

static void print_meter(const char *label, double level_dbfs, struct peak_hold *hold, FILE *to)
{
	if (!hold->views_left || isnan(hold->level_dbfs) || level_dbfs >= hold->level_dbfs)
		*hold = (struct peak_hold){ .level_dbfs = level_dbfs, .views_left = HOLD_VIEWS };
	hold->views_left--;
	fprintf(to, "  %-8s [", label);
	for (int i = 1; i <= BAR_WIDTH; i++)
		fputc(i <= bar_length(level_dbfs)	? '#' :
		      i == bar_length(hold->level_dbfs) ? '|' :
							  ' ',
		      to);
	if (isnan(level_dbfs))
		fputs("]      silent", to);
	else
		fprintf(to, "] %6.1f dBFS", level_dbfs);
	if (!isnan(hold->level_dbfs))
		fprintf(to, ", peak %.1f", hold->level_dbfs);
	fputc('\n', to);
}

static void print_meters(struct json_object *levels, struct peak_hold *holds, FILE *to)
{
	size_t count = MIN(client_list_length(levels), MAX_CHANNELS);

	for (size_t i = 0; i < count; i++) {
		char label[32];

		snprintf(label, sizeof(label), "level %zu", i + 1);
		print_meter(count == 1 ? "level" :
			    count > 2  ? label :
			    i	       ? "right" :
					 "left",
			    number_or_nan(json_object_array_get_idx(levels, i)), &holds[i], to);
	}
}

/* The watermarks stand a fifth of the way in from each end. */
static void print_buffer(struct json_object *buffer, FILE *to)
{
	const int low = BAR_WIDTH / 5, high = BAR_WIDTH - 1 - low;
	double low_ms = number(buffer, "low_ms"), high_ms = number(buffer, "high_ms"),
	       level_ms = number(buffer, "level_ms");
	long place;

	if (isnan(level_ms))
		return;
	place = CLAMP(lround(low + (high - low) * (level_ms - low_ms) / (high_ms - low_ms)), 0,
		      BAR_WIDTH - 1);
	fputs("  buffer   [", to);
	for (int i = 0; i < BAR_WIDTH; i++)
		fputc(i == place	    ? 'o' :
		      i == low || i == high ? '|' :
		      i > low && i < high   ? '-' :
					      ' ',
		      to);
	fprintf(to, "] %.2f ms, watermarks %.2f and %.2f\n", level_ms, low_ms, high_ms);
}

static void print_volume(struct json_object *stream, FILE *to)
{
	fprintf(to, "  volume   %s dB%s", text(stream, "volume_db"),
		is_true(stream, "muted") ? ", muted" : "");
	if (number(stream, "limiter_db") < 0)
		fprintf(to, "; limiter %s dB", text(stream, "limiter_db"));
	else if (json_object_object_get(stream, "limiter_db"))
		fputs("; limiter idle", to);
	if (json_object_object_get(stream, "voice_processing"))
		fprintf(to, "; voice processing %s", text(stream, "voice_processing"));
	if (json_object_object_get(stream, "voice_library"))
		fprintf(to, " (%s)", text(stream, "voice_library"));
	fprintf(to, "; %s samples too loud\n", text(stream, "clipped"));
	if (json_object_object_get(stream, "direction_deg"))
		fprintf(to, "  beam     at %s degrees\n", text(stream, "direction_deg"));
}

static void print_faults(struct json_object *stream, FILE *to)
{
	struct json_object *causes = json_object_object_get(stream, "dropout_causes");
	bool any = false;

	fprintf(to, "  faults   %s dropouts", text(stream, "dropouts"));
	if (!json_object_is_type(causes, json_type_object)) {
		fputc('\n', to);
		return;
	}
	json_object_object_foreach(causes, cause, count) {
		if (json_object_get_int64(count))
			fprintf(to, "%s%s %s", any ? ", " : " (", cause,
				json_object_get_string(count));
		any |= json_object_get_int64(count);
	}
	fprintf(to, "%s; %s lost packets\n", any ? ")" : "", text(stream, "lost_packets"));
}

static void print_stream(const char *title, struct json_object *stream, struct peak_hold *holds,
			 FILE *to)
{
	if (!stream)
		return;
	if (!is_true(stream, "open"))
		fprintf(to, "%-10s closed\n", title);
	else
		fprintf(to, "%-10s %s Hz, %s bits, %s ch; %s\n", title, text(stream, "rate"),
			text(stream, "bits"), text(stream, "channels"),
			!is_true(stream, "active")   ? "no packets" :
			is_true(stream, "resampled") ? "resampled" :
						       "not resampled");
	print_volume(stream, to);
	if (is_true(stream, "open")) {
		print_meters(json_object_object_get(stream, "channel_levels_dbfs"), holds, to);
		print_buffer(json_object_object_get(stream, "buffer"), to);
		fprintf(to, "  drift    %+.1f ppm, trimmed by: %s\n", number(stream, "drift_ppm"),
			text(stream, "trimmed_by"));
		fprintf(to, "  latency  %s ms", text(stream, "latency_ms"));
		if (number(stream, "device_buffer_ms") > 0)
			fprintf(to, ", of which the device's own buffer takes %s",
				text(stream, "device_buffer_ms"));
		fputc('\n', to);
	}
	print_faults(stream, to);
}

static void print_call(struct json_object *call, FILE *to)
{
	if (call)
		fprintf(to, "%-10s %s%s%s%s\n", "Call",
			is_true(call, "off_hook") ? "off hook" : "on hook",
			is_true(call, "ringing") ? ", ringing" : "",
			is_true(call, "on_hold") ? ", on hold" : "",
			is_true(call, "muted") ? ", muted" : "");
}

void status_print(struct json_object *status, struct peak_holds *holds, FILE *to)
{
	static const char *const titles[STREAMS] = { "Speaker", "Microphone", "Chat" };
	struct json_object *codec = json_object_object_get(status, "codec");
	struct json_object *problems = json_object_object_get(status, "problems");

	fprintf(to, "%-10s %s: %s, %s transport, on %s\n", "Device", text(status, "product"),
		text(status, "class"), text(status, "transport"), text(status, "udc"));
	fprintf(to, "%-10s %s", "Host", text(status, "host"));
	if (json_object_object_get(status, "speed"))
		fprintf(to, ", %s speed", text(status, "speed"));
	fprintf(to, "\n%-10s %s", "Codec", text(codec, "state"));
	if (json_object_object_get(codec, "rate"))
		fprintf(to, ", %s Hz; playback %s, capture %s", text(codec, "rate"),
			text(codec, "playback_device"), text(codec, "capture_device"));
	fputc('\n', to);
	print_call(json_object_object_get(status, "call"), to);
	for (enum stream_id id = 0; id < STREAMS; id++)
		print_stream(titles[id], json_object_object_get(status, stream_name(id)),
			     holds->channels[id], to);
	for (size_t i = 0; i < client_list_length(problems); i++)
		fprintf(to, "%-10s %s\n", "Problem",
			json_object_get_string(json_object_array_get_idx(problems, i)));
}

void status_print_dropouts(struct json_object *status, FILE *to)
{
	struct json_object *list = json_object_object_get(status, "recent_dropouts");

	if (!client_list_length(list))
		fputs("None.\n", to);
	for (size_t i = 0; i < client_list_length(list); i++) {
		struct json_object *entry = json_object_array_get_idx(list, i);
		time_t then = time(NULL) - lround(number(entry, "seconds_ago"));
		char when[32];

		strftime(when, sizeof(when), "%F %T", localtime(&then));
		fprintf(to, "%s  %-10s  %s x %s\n", when, text(entry, "stream"),
			text(entry, "count"), text(entry, "cause"));
	}
}
