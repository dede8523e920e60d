// SPDX-License-Identifier: MIT
#include "daemon/buttons/inputs.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <limits.h>
#include <linux/input.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/log.h"
#include "support/clock.h"
#include "support/files.h"

#define INPUT_DIRECTORY "/dev/input"
#define INPUT_CLASS "/sys/class/input"
#define MAX_DEVICES 32
#define WORD_BITS (CHAR_BIT * sizeof(long))
#define KEY_REPEATED 2

struct input_device {
	ev_io events;
	struct inputs *inputs;
	dev_t number;
	char node[16];
	uint32_t held; /* A bit for each binding. */
};

_Static_assert(MAX_BINDINGS <= 32, "`held` has a bit for each binding");

struct inputs {
	struct keypad_driver *driver;
	const struct config *config;
	ev_io changes;
	int parent_watch;
	struct input_device devices[MAX_DEVICES];
};

static void let_go(struct input_device *device)
{
	for (unsigned int i = 0; i < MAX_BINDINGS; i++)
		if (device->held >> i & 1)
			keypad_lose_input(&device->inputs->driver->keypad, i, clock_now_s());
	device->held = 0;
}

static void close_device(struct input_device *device)
{
	ev_io_stop(device->inputs->driver->loop, &device->events);
	close(device->events.fd);
	let_go(device);
}

static bool has_bit(const unsigned long *bits, unsigned int code)
{
	return bits[code / WORD_BITS] >> code % WORD_BITS & 1;
}

/* A bit for each binding. */
static uint32_t mapped_keys(int fd, const struct bindings *keys)
{
	uint32_t found = 0;

	for (unsigned int i = 0; i < keys->count; i++) {
		unsigned long bits[DIV_ROUND_UP(KEY_CNT, WORD_BITS)] = { 0 };

		ioctl(fd, EVIOCGBIT(keys->items[i].type, sizeof(bits)), bits);
		found |= (uint32_t)has_bit(bits, keys->items[i].code) << i;
	}
	return found;
}

static void move_key(struct input_device *device, unsigned int binding, int value)
{
	bool is_axis = device->inputs->config->buttons.keys.items[binding].type == EV_REL;

	device->held &= ~(1u << binding);
	device->held |= (uint32_t)(!is_axis && value) << binding;
	keypad_input(&device->inputs->driver->keypad, binding, value, clock_now_s());
}

/* A switch sends no event for where it stood before we looked. */
static void read_latches(struct input_device *device)
{
	const struct bindings *keys = &device->inputs->config->buttons.keys;
	uint32_t ours = mapped_keys(device->events.fd, keys);

	for (unsigned int i = 0; i < keys->count; i++) {
		unsigned long bits[DIV_ROUND_UP(KEY_CNT, WORD_BITS)] = { 0 };

		if (ours >> i & 1 && binding_latch(keys, i) &&
		    ioctl(device->events.fd,
			  keys->items[i].type == EV_SW ? EVIOCGSW(sizeof(bits)) :
							 EVIOCGKEY(sizeof(bits)),
			  bits) >= 0)
			move_key(device, i, has_bit(bits, keys->items[i].code));
	}
}

static void dispatch(struct input_device *device, const struct input_event *event)
{
	const struct bindings *keys = &device->inputs->config->buttons.keys;

	/* A release may be among the events that were lost. */
	if (event->type == EV_SYN && event->code == SYN_DROPPED) {
		let_go(device);
		read_latches(device);
	}
	if (event->type == EV_KEY && event->value == KEY_REPEATED)
		return;
	for (unsigned int i = 0; i < keys->count; i++)
		if (keys->items[i].type == event->type && keys->items[i].code == event->code)
			move_key(device, i, event->value);
}

static void on_events(struct ev_loop *loop, ev_io *watcher, int revents)
{
	struct input_device *device = container_of(watcher, struct input_device, events);
	struct input_event events[32];
	ssize_t length = read(watcher->fd, events, sizeof(events));

	(void)loop, (void)revents;
	if (!length || (length < 0 && errno != EAGAIN && errno != EINTR))
		close_device(device);
	for (ssize_t i = 0; i < length / (ssize_t)sizeof(events[0]); i++)
		dispatch(device, &events[i]);
	device->inputs->driver->touched(device->inputs->driver);
}

static unsigned long read_id(const char *node, const char *which)
{
	char text[16] = "";

	file_read_line(text, sizeof(text), INPUT_CLASS "/%s/device/id/%s", node, which);
	return strtoul(text, NULL, 16);
}

/* Asks sysfs, because merely opening a USB device can hold us up for tens of milliseconds. */
static bool is_candidate(const char *node, const struct config *config)
{
	const struct text_list *patterns = &config->buttons.devices;
	char name[256] = "";

	/* A board that is its own host sees this headset's keys, and would press them for ever. */
	if (read_id(node, "bustype") == BUS_USB &&
	    read_id(node, "vendor") == config->device.vendor_id &&
	    read_id(node, "product") == config->device.product_id)
		return false;
	file_read_line(name, sizeof(name), INPUT_CLASS "/%s/device/name", node);
	for (unsigned int i = 0; i < patterns->count; i++)
		if (!fnmatch(patterns->items[i], name, 0))
			return true;
	return !patterns->count;
}

static bool is_open(struct inputs *inputs, dev_t number)
{
	for (struct input_device *device = inputs->devices; device < inputs->devices + MAX_DEVICES;
	     device++)
		if (ev_is_active(&device->events) && device->number == number)
			return true;
	return false;
}

static void try_device(struct inputs *inputs, const char *path)
{
	struct input_device *device = inputs->devices;
	struct stat status;
	int fd;

	if (stat(path, &status) || is_open(inputs, status.st_rdev) ||
	    !is_candidate(strrchr(path, '/') + 1, inputs->config))
		return;
	fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0) {
		if (errno == EACCES || errno == EPERM)
			log_warning("%s: %s, so its keys press nothing", path, strerror(errno));
		return;
	}
	while (device < inputs->devices + MAX_DEVICES && ev_is_active(&device->events))
		device++;
	if (!mapped_keys(fd, &inputs->config->buttons.keys)) {
		close(fd);
	} else if (device == inputs->devices + MAX_DEVICES) {
		log_warning("%s: %d input devices are open already; narrow buttons.devices", path,
			    MAX_DEVICES);
		close(fd);
	} else {
		*device = (struct input_device){ .inputs = inputs, .number = status.st_rdev };
		snprintf(device->node, sizeof(device->node), "%s", strrchr(path, '/') + 1);
		ev_io_init(&device->events, on_events, fd, EV_READ);
		ev_io_start(inputs->driver->loop, &device->events);
		read_latches(device);
	}
}

static void scan(struct inputs *inputs)
{
	glob_t found;

	/* The directory itself comes with the first device, and goes with the last. */
	inotify_add_watch(inputs->changes.fd, INPUT_DIRECTORY, IN_CREATE | IN_ATTRIB);
	if (glob(INPUT_DIRECTORY "/event*", 0, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++)
		try_device(inputs, found.gl_pathv[i]);
	globfree(&found);
}

static void on_change(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct inputs *inputs = container_of(watcher, struct inputs, changes);
	_Alignas(struct inotify_event) char buffer[4096];
	ssize_t length = read(watcher->fd, buffer, sizeof(buffer));
	const struct inotify_event *change;
	bool relevant = false;

	(void)loop, (void)events;
	for (ssize_t at = 0; at < length; at += sizeof(*change) + change->len) {
		change = (const void *)(buffer + at);
		relevant |= change->wd != inputs->parent_watch || change->mask & IN_ISDIR;
	}
	if (!relevant)
		return;
	/* A new device can take the number of one whose going we have not read yet. */
	for (struct input_device *device = inputs->devices; device < inputs->devices + MAX_DEVICES;
	     device++)
		if (ev_is_active(&device->events) &&
		    ioctl(device->events.fd, EVIOCGID, &(struct input_id){ 0 }))
			close_device(device);
	scan(inputs);
	inputs->driver->touched(inputs->driver);
}

bool inputs_survey(const struct config *config, uint32_t *found)
{
	bool complete = true;
	glob_t paths;

	*found = 0;
	if (glob(INPUT_DIRECTORY "/event*", 0, NULL, &paths))
		return true;
	for (char **path = paths.gl_pathv; *path; path++) {
		int fd;

		if (!is_candidate(strrchr(*path, '/') + 1, config))
			continue;
		fd = open(*path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
		complete &= fd >= 0;
		*found |= mapped_keys(fd, &config->buttons.keys);
		close(fd);
	}
	globfree(&paths);
	return complete;
}

struct inputs *inputs_new(struct keypad_driver *driver, const struct config *config)
{
	struct inputs *inputs = calloc(1, sizeof(*inputs));

	if (inputs) {
		inputs->driver = driver;
		inputs->config = config;
	}
	return inputs;
}

static void watch(struct inputs *inputs)
{
	int fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);

	ev_io_init(&inputs->changes, on_change, fd, EV_READ);
	if (fd < 0) {
		log_warning("cannot watch " INPUT_DIRECTORY " (%s), so keys that appear later will "
			    "press nothing",
			    strerror(errno));
	} else {
		inputs->parent_watch = inotify_add_watch(fd, "/dev", IN_CREATE);
		ev_io_start(inputs->driver->loop, &inputs->changes);
	}
}

void inputs_start(struct inputs *inputs)
{
	const struct buttons_config *buttons = &inputs->config->buttons;

	for (struct input_device *device = inputs->devices; device < inputs->devices + MAX_DEVICES;
	     device++) {
		if (!ev_is_active(&device->events))
			continue;
		device->held = 0;
		if (buttons->present && is_candidate(device->node, inputs->config) &&
		    mapped_keys(device->events.fd, &buttons->keys))
			read_latches(device);
		else
			close_device(device);
	}
	if (!buttons->present || !buttons->keys.count)
		return inputs_stop(inputs);
	if (!ev_is_active(&inputs->changes))
		watch(inputs);
	scan(inputs);
}

void inputs_stop(struct inputs *inputs)
{
	for (struct input_device *device = inputs->devices; device < inputs->devices + MAX_DEVICES;
	     device++)
		if (ev_is_active(&device->events))
			close_device(device);
	if (ev_is_active(&inputs->changes)) {
		ev_io_stop(inputs->driver->loop, &inputs->changes);
		close(inputs->changes.fd);
	}
}
