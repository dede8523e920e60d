// SPDX-License-Identifier: MIT
/*
 * The harness's hands in the guest. It carries out the command in the shared mailbox, then freezes
 * the whole machine (kernel/gate.c) until the next one is there. So no guest time
 * passes while the harness thinks. vboard/machine.py is the other end.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tests/board/kernel/shared.h"

#define NS_PER_S 1000000000

enum command {
	NONE,
	SPAWN,
	WAIT,
	KILL,
	SLEEP,
	READ,
	WRITE,
	EXISTS,
	HALT,
	COMMAND_COUNT
};

struct mailbox {
	int64_t command;
	int64_t arguments[3];
	int64_t result; /* Negative: an errno. */
	int64_t now_ns;
	char path[4048];
	char data[MAILBOX_BYTES - 4096];
};

static struct timespec to_timespec(int64_t ns)
{
	return (struct timespec){ ns / NS_PER_S, ns % NS_PER_S };
}

/* Starts the shell command in `data`, in a process group of its own, with its output in `path`. */
static int64_t do_spawn(struct mailbox *box)
{
	int output = open(box->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644);
	pid_t pid;

	if (output < 0)
		return -errno;
	/* The mailbox must not change before exec has copied the command out of it. */
	pid = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork) */
	if (pid == 0) {
		/* NOLINTBEGIN(clang-analyzer-unix.Vfork): plain system calls are safe on Linux. */
		setpgid(0, 0);
		dup2(output, STDOUT_FILENO);
		dup2(output, STDERR_FILENO);
		/* NOLINTEND(clang-analyzer-unix.Vfork) */
		execl("/bin/sh", "sh", "-c", box->data, NULL);
		_exit(127);
	}
	close(output);
	return pid < 0 ? -errno : pid;
}

/* Arguments: process, timeout in nanoseconds. Returns the wait status. */
static int64_t do_wait(struct mailbox *box)
{
	pid_t pid = box->arguments[0];
	struct pollfd process = { syscall(SYS_pidfd_open, pid, 0), POLLIN };
	struct timespec timeout = to_timespec(box->arguments[1]);
	int status;

	if (process.fd < 0)
		return -errno;
	ppoll(&process, 1, &timeout, NULL);
	close(process.fd);
	return waitpid(pid, &status, WNOHANG) > 0 ? status : -ETIMEDOUT;
}

/* Arguments: process, signal. */
static int64_t do_kill(struct mailbox *box)
{
	return kill(box->arguments[0], box->arguments[1]) ? -errno : 0;
}

/* Arguments: nanoseconds. */
static int64_t do_sleep(struct mailbox *box)
{
	struct timespec duration = to_timespec(box->arguments[0]);

	return nanosleep(&duration, NULL) ? -errno : 0;
}

/* Arguments: offset. Returns the number of bytes in `data`. */
static int64_t do_read(struct mailbox *box)
{
	int fd = open(box->path, O_RDONLY | O_NONBLOCK);
	int64_t total = 0, got;

	if (fd < 0)
		return -errno;
	lseek(fd, box->arguments[0], SEEK_SET);
	do {
		/* Files in /proc/sys allocate as much as is asked for. */
		size_t room = sizeof(box->data) - total;

		got = read(fd, box->data + total, room < 65536 ? room : 65536);
		total += got > 0 ? got : 0;
	} while (got > 0);
	if (got < 0 && errno != EAGAIN)
		total = -errno;
	close(fd);
	return total;
}

static void make_parents(char *path)
{
	for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		mkdir(path, 0755);
		*slash = '/';
	}
}

/* Arguments: length, whether to append, mode. */
static int64_t do_write(struct mailbox *box)
{
	int flags = O_WRONLY | O_CREAT | (box->arguments[1] ? O_APPEND : O_TRUNC);
	int64_t written;
	int fd;

	make_parents(box->path);
	fd = open(box->path, flags, (mode_t)box->arguments[2]);
	if (fd < 0)
		return -errno;
	written = write(fd, box->data, box->arguments[0]);
	if (written < 0)
		written = -errno;
	close(fd);
	return written;
}

static int64_t do_exists(struct mailbox *box)
{
	return access(box->path, F_OK) == 0;
}

/*
 * Runs on while the harness takes a snapshot, and sets the result to say that it may. A machine
 * that wakes from the snapshot has an empty mailbox.
 */
static int64_t do_halt(struct mailbox *box)
{
	const struct timespec long_ago = { 0, 1 };
	volatile struct mailbox *shared = box;

	shared->result = 1;
	while (shared->command == HALT)
		;
	/* QEMU does not save the Raspberry Pi's timer. An overdue alarm has Linux set it again. */
	return -clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &long_ago, NULL);
}

int main(void)
{
	static int64_t (*const handlers[COMMAND_COUNT])(struct mailbox *) = {
		[SPAWN] = do_spawn, [WAIT] = do_wait,	[KILL] = do_kill,     [SLEEP] = do_sleep,
		[READ] = do_read,   [WRITE] = do_write, [EXISTS] = do_exists, [HALT] = do_halt,
	};
	int gate = open("/proc/vboard_gate", O_RDWR | O_CLOEXEC);
	struct mailbox *box = mmap(NULL, sizeof(*box), PROT_READ | PROT_WRITE, MAP_SHARED, gate, 0);

	if (gate < 0 || box == MAP_FAILED || !freopen("/dev/null", "r", stdin))
		err(1, "cannot reach the harness");
	for (;;) {
		struct timespec now;

		if (box->command > NONE && box->command < COMMAND_COUNT)
			box->result = handlers[box->command](box);
		clock_gettime(CLOCK_MONOTONIC, &now);
		box->now_ns = (int64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
		box->command = NONE;
		if (write(gate, "", 1) != 1)
			err(1, "cannot freeze the machine");
	}
}
