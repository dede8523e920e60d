/* SPDX-License-Identifier: MIT */
/*
 * A board for the whole service to run on, in simulated time. The files of this folder are linked
 * in place of those that reach Linux: the threads, the sound cards, the gadget, the keys and the
 * disk. The socket and the event loop are the real ones.
 */
#ifndef TESTS_FAKE_BOARD_H
#define TESTS_FAKE_BOARD_H

#include "daemon/service/headset.h"
#include "daemon/usb/transport.h"
#include "tests/daemon/engine/fake-port.h"

#define BOARD_RATE_HZ 16000
#define BOARD_CARDS 2 /* hw:A and hw:B. */
#define MUSIC_PEAK 0.1 /* What the host plays. */
#define VOICE_PEAK 0.03 /* What the microphone hears. */

/* The three volumes are in dB, offset by CARD_UNITY. */
enum card_control {
	CARD_MASTER,
	CARD_HEADPHONE,
	CARD_MICROPHONE,
	CARD_SWITCH,
	CARD_ROUTE,
	CARD_CONTROLS
};
#define CARD_UNITY 60

enum board_key {
	KEY_OF_MUTE,
	KEY_OF_SWITCH,
	KEY_OF_VOLUME_DOWN
};

struct card {
	bool absent;
	long values[CARD_CONTROLS];
	unsigned int writes;
};

struct board {
	/* What the test arranges. */
	char config[2048]; /* The file. In it, ' stands for ". */
	struct card cards[BOARD_CARDS];
	unsigned int wake_ms, mixer_ms, disk_ms; /* How long the slow things take. */
	unsigned int good_writes; /* While the mixer fails, it still takes so many. */
	bool mixer_fails, disk_fails, run_is_full, next_gadget_fails, switch_is_down;

	/* What it sees. The peaks are those of the last millisecond. */
	long now_ms;
	double ear_peaks[EARS], sent_peak;
	bool lamp;
	unsigned int gadgets; /* That have been bound. */
	unsigned int announcements; /* Of a control, to the host. */
	long unserved_ms; /* That the control thread has waited, between its start and its end. */
	struct json_object *reload_reply;
	bool is_reloading;

	void (*each_ms)(void); /* May be NULL. */
	struct ev_loop *loop;
	struct headset *headset;
	bool is_dead; /* The process was killed, and what it still does has no effect. */
};

extern struct board board;

/* With an empty disk, and no service running. */
void board_new(void);
void board_free(void);

/* False if the service refuses to start. */
bool board_start(void);
void board_stop(void);
void board_kill(void);
void board_cut_power(void);
void board_wait(unsigned int ms);

/* A request on the socket, in which ' stands for ". The reply is borrowed until the next. */
struct json_object *board_ask(const char *format, ...) PRINTF_LIKE(1);
void board_set(const char *control, const char *value);
double board_get(const char *control);
bool board_has_problem(const char *words);

/* Returns at once. `is_reloading` ends when `reload_reply` has come. */
void board_begin_reload(void);

/* Waits, and returns whether it was accepted. */
bool board_reload(void);

/* The same two for an edit, or any request. */
void board_begin(const char *request);
bool board_await(const char *request);

/* For a test that is told in steps: a new board, with the log kept. */
int board_set_up(void **state);
int board_tear_down(void **state);
#define BOARD_TEST(name) cmocka_unit_test_setup_teardown(name, board_set_up, board_tear_down)

/* Writes the file: card A, with these keys of `codec`, and these others. */
void board_configure(const char *codec_keys, const char *keys);

/* Starts the service if it is not running, and has a host open both streams. */
void board_call(void);

/* The louder ear's level against the host's music, and whether the microphone reaches the host. */
double board_ear_db(void);
bool board_sends_voice(void);

/* How often the log has these words. */
unsigned int board_logged(const char *words);

/* The host. Its state starts as HOST_ABSENT with each gadget. */
bool host_sees_gadget(void);
enum host_state host_state(void);
void host_set_state(enum host_state state);
void host_set_streaming(bool streaming);
bool host_is_streaming(void);
void host_write(enum unit unit, enum feature feature, unsigned int channel, int32_t value);
int32_t host_read(enum unit unit, enum feature feature, unsigned int channel);
void host_show_mute(bool lit);

/* The feature report, with its ID in front. Both fail unless the host is connected. */
bool host_write_report(const uint8_t *report, size_t bytes);
bool host_read_report(uint8_t report[HID_REMOTE_BYTES]);

/* A mixer program writes a control. */
void card_write(unsigned int card, enum card_control control, long value);
void card_set_absent(unsigned int card, bool absent);

void key_set(enum board_key key, bool down);

/* NULL if there is no such file. */
const char *disk_file(const char *path);
void disk_put(const char *path, const char *text);

/* Between the fakes. */
void threads_run(void);
void threads_run_audio(bool woken_by_packets);
void threads_sleep(unsigned int ms);
void board_tick_hardware(void);
void cards_tick(void);
void cards_reset(void);
bool host_tick(void);
void disk_forget(const char *prefix);

/* Hides the rest of a block from ThreadSanitizer, which is to see only the service's own order. */
int threads_hide(void);
void threads_show(const int *hidden);
#define UNOBSERVED const int hidden __attribute__((cleanup(threads_show), unused)) = threads_hide()

#endif
