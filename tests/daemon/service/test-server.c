// SPDX-License-Identifier: MIT
/*
 * The socket, in a temporary directory, with clients that behave and clients that do not. One
 * thread plays both sides, so a server that waited for a client would hang the test.
 */
#include <errno.h>
#include <grp.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "daemon/service/server.h"
#include "tests/daemon/control/fake-headset.h"
#include "tests/lib/unit.h"

#define STATUS "{\"command\": \"status\"}\n"
#define STATUS_REPLY "{\"ok\":true,\"status\":\"fine\"}\n"
#define RELOAD "{\"command\": \"reload\"}\n"
#define EVENTS "{\"command\": \"events\"}\n"

struct bench {
	void *directory;
	struct sockaddr_un address;
	struct fake_headset headset;
	struct server *server;
	int clients[128];
	size_t client_count;
	char received[4096];
};

static int start(void **state)
{
	struct bench *bench = *state = calloc(1, sizeof(*bench));
	const struct group *ours = getgrgid(getegid());
	static struct config config;
	struct error error;

	unit_config(&config, "{}");
	fake_headset_init(&bench->headset, &config);
	assert_int_equal(unit_make_directory(&bench->directory), 0);
	bench->address.sun_family = AF_UNIX;
	snprintf(bench->address.sun_path, sizeof(bench->address.sun_path), "%s/socket",
		 (char *)bench->directory);
	unit_write_file(bench->directory, "socket", "", 0); /* As a crash would leave one. */
	bench->server = server_new(EV_DEFAULT, bench->address.sun_path, ours ? ours->gr_name : "",
				   &bench->headset.host, &error);
	return bench->server ? 0 : -1;
}

static int stop(void **state)
{
	struct bench *bench = *state;
	int status;

	while (bench->client_count)
		close(bench->clients[--bench->client_count]);
	server_free(bench->server);
	assert_int_equal(access(bench->address.sun_path, F_OK), -1);
	status = unit_remove_directory(&bench->directory);
	free(bench);
	return status;
}

static void serve(void)
{
	for (int i = 0; i < 4; i++)
		ev_run(EV_DEFAULT_ EVRUN_NOWAIT);
}

static int join(struct bench *bench)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);

	assert_int_equal(connect(fd, (struct sockaddr *)&bench->address, sizeof(bench->address)),
			 0);
	bench->clients[bench->client_count++] = fd;
	serve();
	return fd;
}

/* Sends the text, and returns all that has arrived. */
static const char *ask(struct bench *bench, int fd, const char *text)
{
	ssize_t got;

	send(fd, text, strlen(text), MSG_NOSIGNAL);
	serve();
	got = read(fd, bench->received, sizeof(bench->received) - 1);
	bench->received[MAX(got, 0)] = '\0';
	return bench->received;
}

static bool was_dropped(int fd)
{
	char bytes[4096];
	ssize_t got;

	while ((got = read(fd, bytes, sizeof(bytes))) > 0)
		continue;
	return !got || errno == ECONNRESET;
}

static void others_have_no_access(void **state)
{
	struct bench *bench = *state;
	struct stat status;

	assert_int_equal(stat(bench->address.sun_path, &status), 0);
	assert_true(S_ISSOCK(status.st_mode));
	assert_int_equal(status.st_mode & 0777, getgrgid(getegid()) ? 0660 : 0600);
}

static void lines_may_arrive_in_pieces_or_together(void **state)
{
	int fd = join(*state);

	assert_string_equal(ask(*state, fd, "{\"command\": "), "");
	assert_string_equal(ask(*state, join(*state), STATUS), STATUS_REPLY);
	assert_string_equal(ask(*state, fd, "\"status\"}\n" STATUS), STATUS_REPLY STATUS_REPLY);
	assert_contains(ask(*state, fd, "nonsense\n"), "one JSON object");
	assert_string_equal(ask(*state, fd, STATUS), STATUS_REPLY);
}

static void a_reload_holds_up_only_the_client_that_asked_for_it(void **state)
{
	struct bench *bench = *state;
	int first = join(bench), second = join(bench);

	assert_string_equal(ask(bench, first, RELOAD STATUS), "");
	assert_string_equal(ask(bench, second, RELOAD), "");
	shutdown(second, SHUT_WR);
	assert_string_equal(ask(bench, join(bench), STATUS), STATUS_REPLY);
	server_answer_reload(bench->server, 1, json_object_new_string("one"));
	assert_string_equal(ask(bench, first, ""), "\"one\"\n" STATUS_REPLY);
	assert_string_equal(ask(bench, second, ""), "");
	server_answer_reload(bench->server, 2, json_object_new_string("two"));
	assert_string_equal(ask(bench, second, ""), "\"two\"\n");
}

static void a_listener_may_ask_for_the_present_state(void **state)
{
	assert_string_equal(
		ask(*state, join(*state), "{\"command\": \"events\", \"state\": true}\n"),
		"{\"ok\":true}\n{\"event\":\"host\"}\n");
}

static void what_follows_a_play_request_is_sound(void **state)
{
	struct bench *bench = *state;

	assert_string_equal(
		ask(bench, join(bench),
		    "{\"command\": \"play\", \"rate\": 8000, \"channels\": 1}\n" STATUS),
		"{\"ok\":true}\n");
	assert_int_equal(bench->headset.clip_bytes, strlen(STATUS));
	assert_int_equal(close(bench->headset.clip_fd), 0);
}

static void an_endless_line_is_refused(void **state)
{
	char line[PROTOCOL_READ_BYTES + 1] = "";
	int fd = join(*state);

	memset(line, ' ', sizeof(line) - 1);
	for (int i = 1; i < PROTOCOL_MAX_REQUEST_BYTES / PROTOCOL_READ_BYTES; i++)
		assert_string_equal(ask(*state, fd, line), "");
	assert_contains(ask(*state, fd, line), "at most 64 KiB");
	assert_true(was_dropped(fd));
	assert_string_equal(ask(*state, join(*state), STATUS), STATUS_REPLY);
}

static void a_client_may_leave_before_its_reply(void **state)
{
	struct bench *bench = *state;
	const char *request = "{\"command\": \"press\", \"button\": \"hook\"}\n";
	int fd = join(bench);

	assert_int_equal(send(fd, request, strlen(request), 0), strlen(request));
	shutdown(fd, SHUT_RDWR);
	assert_string_equal(ask(bench, join(bench), STATUS), STATUS_REPLY);
	assert_int_equal(bench->headset.presses, 1);
}

static void a_flood_is_dropped_and_delays_nobody(void **state)
{
	int flooder = join(*state), other = join(*state);

	for (int round = 0; round < 5000; round++) {
		if (send(flooder, STATUS STATUS STATUS STATUS, 4 * strlen(STATUS), MSG_NOSIGNAL) <
		    0)
			break;
		assert_string_equal(ask(*state, other, STATUS), STATUS_REPLY);
	}
	assert_true(was_dropped(flooder));
}

static void a_stuck_listener_is_dropped_and_the_others_miss_nothing(void **state)
{
	struct bench *bench = *state;
	int stuck = join(bench), reader = join(bench), bystander = join(bench);

	ask(bench, stuck, EVENTS);
	assert_string_equal(ask(bench, reader, EVENTS), "{\"ok\":true}\n");
	for (int i = 0; i < 20000; i++) {
		server_publish(bench->server, protocol_event("tick"));
		assert_string_equal(ask(bench, reader, ""), "{\"event\":\"tick\"}\n");
	}
	assert_true(was_dropped(stuck));
	assert_string_equal(ask(bench, bystander, STATUS), STATUS_REPLY);
}

static void a_crowd_cannot_lock_out_status_or_evict_a_listener(void **state)
{
	struct bench *bench = *state;
	int listener = join(bench);

	ask(bench, listener, EVENTS);
	for (int i = 0; i < 50; i++)
		ask(bench, join(bench), EVENTS);
	assert_contains(bench->received, "too many clients");
	for (int i = 0; i < 50; i++)
		join(bench);
	assert_string_equal(ask(bench, join(bench), STATUS), STATUS_REPLY);
	server_publish(bench->server, protocol_event("tick"));
	assert_contains(ask(bench, listener, ""), "tick");
}

static void a_path_that_cannot_be_used_is_named(void **state)
{
	struct bench *bench = *state;
	struct error error;
	char path[96];

	snprintf(path, sizeof(path), "%s/absent/socket", (char *)bench->directory);
	assert_null(server_new(EV_DEFAULT, path, "", &bench->headset.host, &error));
	assert_contains(error.text, "absent/socket: No such file");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(others_have_no_access),
		TEST(lines_may_arrive_in_pieces_or_together),
		TEST(a_reload_holds_up_only_the_client_that_asked_for_it),
		TEST(a_listener_may_ask_for_the_present_state),
		TEST(what_follows_a_play_request_is_sound),
		TEST(an_endless_line_is_refused),
		TEST(a_client_may_leave_before_its_reply),
		TEST(a_flood_is_dropped_and_delays_nobody),
		TEST(a_stuck_listener_is_dropped_and_the_others_miss_nothing),
		TEST(a_crowd_cannot_lock_out_status_or_evict_a_listener),
		TEST(a_path_that_cannot_be_used_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
