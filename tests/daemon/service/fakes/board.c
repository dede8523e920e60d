// SPDX-License-Identifier: MIT
/* Starts and ends the service, lets time pass, and talks to its socket. */
#include "tests/daemon/service/fakes/board.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define REPLY_BYTES 16384
#define LONGEST_RELOAD_MS 10000

struct board board;

static struct config config;
static struct sockaddr_un address = { .sun_family = AF_UNIX };
static int asking = -1, reloading = -1;
static struct json_object *last_reply;

static struct json_object *load(const struct config_source *source, struct config *loaded,
				struct error *error)
{
	return unit_read(loaded, board.config, error);
}

void board_new(void)
{
	board = (struct board){ .loop = ev_loop_new(EVBACKEND_POLL | EVFLAG_NOENV) };
	snprintf(address.sun_path, sizeof(address.sun_path), P_tmpdir "/usb-headset-test-%d",
		 getpid());
	cards_reset();
}

void board_free(void)
{
	if (board.headset)
		board_kill();
	ev_loop_destroy(board.loop);
	disk_forget("/");
	json_object_put(board.reload_reply);
	json_object_put(last_reply);
	last_reply = NULL;
}

static int connect_to_service(void)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);

	assert_false(connect(fd, (const struct sockaddr *)&address, sizeof(address)));
	ev_run(board.loop, EVRUN_NOWAIT);
	return fd;
}

bool board_start(void)
{
	static const struct config_source source = { .load = load };
	struct error error;
	struct json_object *file = load(&source, &config, &error);

	if (file)
		board.headset =
			headset_new(board.loop, &config, file, &source, address.sun_path, &error);
	json_object_put(file);
	if (!board.headset)
		return false;
	asking = connect_to_service();
	reloading = connect_to_service();
	return true;
}

void board_stop(void)
{
	struct headset *headset = board.headset;

	board.is_reloading = false;
	board.headset = NULL;
	headset_free(headset);
	close(asking);
	close(reloading);
}

void board_kill(void)
{
	board.is_dead = true;
	board_stop();
	board.is_dead = false;
}

void board_cut_power(void)
{
	board_kill();
	disk_forget("/run");
	cards_reset();
}

static struct json_object *receive(int fd)
{
	char text[REPLY_BYTES];
	ssize_t length = read(fd, text, sizeof(text) - 1);

	text[MAX(length, 0)] = '\0';
	return length > 0 ? json_tokener_parse(text) : NULL;
}

void board_tick_hardware(void)
{
	board.now_ms++;
	cards_tick();
	threads_run_audio(host_tick());
	if (board.each_ms)
		board.each_ms();
}

static void serve(void)
{
	ev_run(board.loop, EVRUN_NOWAIT);
	threads_run();
	if (board.is_reloading) {
		board.reload_reply = receive(reloading);
		board.is_reloading = !board.reload_reply;
	}
}

void board_wait(unsigned int ms)
{
	for (long end_ms = board.now_ms + ms; board.now_ms < end_ms;) {
		board_tick_hardware();
		serve();
	}
}

static void send_request(int fd, const char *json)
{
	char *text = unit_quotes(json);

	assert_true(dprintf(fd, "%s\n", text) > 0);
	free(text);
}

struct json_object *board_ask(const char *format, ...)
{
	va_list arguments;
	char json[256];

	va_start(arguments, format);
	vsnprintf(json, sizeof(json), format, arguments);
	va_end(arguments);
	send_request(asking, json);
	ev_run(board.loop, EVRUN_NOWAIT);
	json_object_put(last_reply);
	last_reply = receive(asking);
	assert_non_null(last_reply);
	return last_reply;
}

void board_set(const char *control, const char *value)
{
	board_ask("{'command': 'set', 'control': '%s', 'value': '%s'}", control, value);
}

double board_get(const char *control)
{
	struct json_object *value = NULL;

	json_pointer_getf(board_ask("{'command': 'get', 'control': '%s'}", control), &value,
			  "/controls/%s", control);
	assert_non_null(value);
	return json_object_get_double(value);
}

bool board_has_problem(const char *words)
{
	struct json_object *problems = NULL;

	json_pointer_get(board_ask("{'command': 'status'}"), "/status/problems", &problems);
	return strstr(json_object_get_string(problems), words);
}

void board_begin_reload(void)
{
	board_begin("{'command': 'reload'}");
}

void board_begin(const char *request)
{
	assert_false(board.is_reloading);
	json_object_put(board.reload_reply);
	board.reload_reply = NULL;
	board.is_reloading = true;
	send_request(reloading, request);
	serve();
}

bool board_reload(void)
{
	return board_await("{'command': 'reload'}");
}

bool board_await(const char *request)
{
	board_begin(request);
	for (int ms = 0; board.is_reloading; ms++) {
		assert_below(ms, LONGEST_RELOAD_MS);
		board_wait(1);
	}
	return json_object_get_boolean(json_object_object_get(board.reload_reply, "ok"));
}

static FILE *real_stderr;
static char *log_text;
static size_t log_bytes;

int board_set_up(void **state)
{
	board_new();
	board_configure("", "");
	real_stderr = stderr;
	stderr = open_memstream(&log_text, &log_bytes);
	return 0;
}

int board_tear_down(void **state)
{
	board_free();
	fclose(stderr);
	stderr = real_stderr;
	free(log_text);
	return 0;
}

unsigned int board_logged(const char *words)
{
	unsigned int count = 0;

	fflush(stderr);
	for (const char *at = log_text; (at = strstr(at, words)); at++)
		count++;
	return count;
}

void board_configure(const char *codec_keys, const char *keys)
{
	snprintf(board.config, sizeof(board.config), "{'codec': {%s'rate': %d, %s}, %s}",
		 strstr(codec_keys, "'device'") ? "" : "'device': 'hw:A', ", BOARD_RATE_HZ,
		 codec_keys, keys);
}

void board_call(void)
{
	if (!board.headset)
		assert_true(board_start());
	if (host_state() != HOST_CONNECTED)
		host_set_state(HOST_CONNECTED);
	host_set_streaming(true);
	board_wait(200);
}

double board_ear_db(void)
{
	double peak = 0;

	for (int ms = 0; ms < 8; ms++) {
		board_wait(1);
		peak = MAX(peak, MAX(board.ear_peaks[0], board.ear_peaks[1]));
	}
	return 20 * log10(peak / MUSIC_PEAK);
}

bool board_sends_voice(void)
{
	board_wait(100);
	return board.sent_peak > 0;
}
