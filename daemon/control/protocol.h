/* SPDX-License-Identifier: MIT */
/*
 * The socket's requests, one JSON object a line; docs/socket.md and docs/remote.md describe them.
 * It does no I/O.
 */
#ifndef CONTROL_PROTOCOL_H
#define CONTROL_PROTOCOL_H

#include <json-c/json.h>

#include "daemon/control/clip.h"
#include "daemon/control/values.h"
#include "gadget-config/file/edits.h"

#define RUNTIME_DIRECTORY "/run/usb-headset"
#define SOCKET_PATH RUNTIME_DIRECTORY "/socket"
#define PROTOCOL_VERSION 1
#define PROTOCOL_MAX_REQUEST_BYTES (64 << 10)
#define PROTOCOL_READ_BYTES 1024 /* At a time, so no more than this is read beyond a request. */
#define PROTOCOL_MAX_HOLD_MS 60000
#define PROTOCOL_MAX_LOAN_S 60

/* Who asks, from the most trusted to the least. The last two may edit only the open keys. */
enum protocol_client {
	CLIENT_ROOT,
	CLIENT_USER, /* Of the board, in the socket's group. */
	CLIENT_HOST
};

enum press_result {
	PRESS_DONE,
	PRESS_UNKNOWN,
	PRESS_FAILED
};

enum reload_result {
	RELOAD_APPLIED,
	RELOAD_REPLUGGED,
	RELOAD_REFUSED, /* The headset runs as before. */
	RELOAD_FAILED /* Neither the new configuration nor the old one runs. */
};

static inline bool reload_succeeded(enum reload_result result)
{
	return result == RELOAD_APPLIED || result == RELOAD_REPLUGGED;
}

/* What the requests act on. */
struct protocol_host {
	struct control_values *values;
	const struct config *config;
	const struct edited *edited;
	void *context;
	struct json_object *(*status)(void *context);
	struct json_object *(*meters)(void *context);
	struct json_object *(*log)(void);
	struct json_object *(*board)(void);
	/* The ears' level is about to rise by so much, and that is to come slowly. */
	void (*expect_rise)(void *context, double rise_db);
	void (*lend_codec)(void *context, unsigned int seconds);
	enum press_result (*press)(void *context, const char *button, unsigned int hold_ms,
				   struct error *error);

	/*
	 * Asks for a reload of the file or, with a request, for that edit. It begins later. Returns
	 * the number by which its result is told, or 0 if too many wait.
	 */
	unsigned int (*reload)(void *context, struct json_object *edit,
			       enum protocol_client client);

	/* A list of the events that would lead to the present state. */
	struct json_object *(*present)(void *context);

	/* Whether a clip can begin. Completes a recording's format, and may add to the reply. */
	bool (*admit_clip)(void *context, struct clip_format *format, struct json_object *reply,
			   struct error *error);

	/*
	 * Takes over the connection of a clip that was just admitted, with the bytes that were read
	 * beyond its request.
	 */
	void (*begin_clip)(void *context, const struct clip_format *format, int fd,
			   const char *bytes, size_t length);
};

/* What a request makes of its connection, after the reply. All zeros is nothing. */
struct protocol_sequel {
	bool subscribes, wants_present, has_clip;
	struct clip_format clip;
	unsigned int reload; /* The number of one whose result is the reply. */
};

/* NULL for a reload or an edit, whose reply comes from protocol_reload_reply once it has ended. */
struct json_object *protocol_answer(const struct protocol_host *host, enum protocol_client client,
				    const char *line, size_t length,
				    struct protocol_sequel *sequel);

struct json_object *protocol_reload_reply(enum reload_result result, const struct error *error);

/* Says "ok", and has this member unless `key` is NULL. It takes the value. */
struct json_object *protocol_reply(const char *key, struct json_object *value);
struct json_object *protocol_refusal(bool invalid, const char *message);

/* true or false for a switch; otherwise a number. */
struct json_object *protocol_value(const struct control *control, int32_t value);

/* Takes an event for those who asked for events, and frees it. */
struct publisher {
	void (*publish)(struct publisher *publisher, struct json_object *event);

	/* The host, the codec or a stream is in another state. */
	void (*state_changed)(struct publisher *publisher);
};

/* An object with its "event" member, for the caller to add to and publish. */
struct json_object *protocol_event(const char *kind);

/* NULL text is null. So is a number that does not apply just now. */
void protocol_put_text(struct json_object *object, const char *key, const char *text);
void protocol_put_bool(struct json_object *object, const char *key, bool value);
void protocol_put_number(struct json_object *object, const char *key, bool applies, double number,
			 int decimals);

/* Rounded for people; NaN and infinity become null. */
struct json_object *protocol_number(double number, int decimals);

#endif
