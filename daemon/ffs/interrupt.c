// SPDX-License-Identifier: MIT
#include "daemon/ffs/interrupt.h"

#include <errno.h>
#include <libaio.h>
#include <linux/usb/functionfs.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MAX_WAITING 64

struct message {
	uint8_t length, bytes[INTERRUPT_MAX_BYTES];
};

struct interrupt {
	struct ev_loop *loop;
	ev_io completions;
	io_context_t context;
	int endpoint_fd;
	struct iocb request;
	struct message sending, waiting[MAX_WAITING];
	unsigned int waiting_count;
	bool busy;
	void (*sent)(void *context, bool delivered);
	void *sent_context;
};

static void send_next(struct interrupt *interrupt)
{
	struct iocb *request = &interrupt->request;

	if (interrupt->busy || !interrupt->waiting_count)
		return;
	interrupt->sending = interrupt->waiting[0];
	memmove(interrupt->waiting, interrupt->waiting + 1,
		--interrupt->waiting_count * sizeof(struct message));
	io_prep_pwrite(request, interrupt->endpoint_fd, interrupt->sending.bytes,
		       interrupt->sending.length, 0);
	io_set_eventfd(request, interrupt->completions.fd);
	interrupt->busy = io_submit(interrupt->context, 1, &request) == 1;
}

bool interrupt_collect(struct interrupt *interrupt)
{
	struct io_event event;

	if (io_getevents(interrupt->context, 0, 1, &event, &(struct timespec){ 0 }) != 1)
		return false;
	interrupt->busy = false;
	/* musb leaves a withdrawn message in its FIFO, and would still send it. */
	if ((long)event.res == -ECONNRESET)
		ioctl(interrupt->request.aio_fildes, FUNCTIONFS_FIFO_FLUSH);
	if (interrupt->sent)
		interrupt->sent(interrupt->sent_context, (long)event.res > 0);
	return true;
}

static void on_completion(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct interrupt *interrupt = container_of(watcher, struct interrupt, completions);
	eventfd_t count;

	(void)loop, (void)events;
	eventfd_read(watcher->fd, &count);
	interrupt_collect(interrupt);
	send_next(interrupt);
}

struct interrupt *interrupt_new(struct ev_loop *loop, struct error *error)
{
	struct interrupt *interrupt = calloc(1, sizeof(*interrupt));
	int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	int status = interrupt && fd >= 0 ? -io_setup(1, &interrupt->context) : errno;

	if (!interrupt || fd < 0 || status) {
		error_set(error, "cannot set up asynchronous I/O: %s", strerror(status));
		close(fd);
		free(interrupt);
		return NULL;
	}
	interrupt->loop = loop;
	interrupt->endpoint_fd = -1;
	ev_io_init(&interrupt->completions, on_completion, fd, EV_READ);
	ev_io_start(loop, &interrupt->completions);
	return interrupt;
}

void interrupt_free(struct interrupt *interrupt)
{
	if (!interrupt)
		return;
	ev_io_stop(interrupt->loop, &interrupt->completions);
	io_destroy(interrupt->context);
	close(interrupt->completions.fd);
	free(interrupt);
}

void interrupt_attach(struct interrupt *interrupt, int endpoint_fd)
{
	interrupt->endpoint_fd = endpoint_fd;
	interrupt->waiting_count = 0;
}

void interrupt_send(struct interrupt *interrupt, const void *message, size_t length)
{
	struct message next = { .length = length };

	memcpy(next.bytes, message, length);
	for (unsigned int i = 0; i < interrupt->waiting_count; i++)
		if (!memcmp(&interrupt->waiting[i], &next, sizeof(next)))
			return;
	if (interrupt->endpoint_fd >= 0 && interrupt->waiting_count < MAX_WAITING)
		interrupt->waiting[interrupt->waiting_count++] = next;
	send_next(interrupt);
}

void interrupt_watch(struct interrupt *interrupt, void (*sent)(void *context, bool delivered),
		     void *context)
{
	interrupt->sent = sent;
	interrupt->sent_context = context;
}

bool interrupt_is_busy(const struct interrupt *interrupt)
{
	return interrupt->busy;
}

void interrupt_withdraw(struct interrupt *interrupt)
{
	struct io_event unused;

	if (interrupt->busy)
		io_cancel(interrupt->context, &interrupt->request, &unused);
}
