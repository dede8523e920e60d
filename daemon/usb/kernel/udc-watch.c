// SPDX-License-Identifier: MIT
#include "daemon/usb/kernel/udc-watch.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "gadget-config/gadget/udc.h"
#include "support/files.h"

static bool is_suspended(const char *udc)
{
	char path[PATH_MAX], value[8];

	return udc_find_in_gadget(path, udc, "suspended") &&
	       file_read_line(value, sizeof(value), "%s", path) && value[0] == '1';
}

void udc_watch_look(struct udc_watch *watch)
{
	enum host_state host = HOST_ABSENT;
	char state[32] = "";

	if (!ev_is_active(&watch->changes))
		return;
	if (pread(watch->state_fd, state, sizeof(state) - 1, 0) > 0 &&
	    (!strcmp(state, "configured\n") || !strcmp(state, "suspended\n")))
		host = state[0] == 's' || is_suspended(watch->udc) ? HOST_SUSPENDED :
								     HOST_CONNECTED;
	watch->owner->host_changed(watch->owner, host);
}

static void on_change(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct epoll_event event;

	(void)loop, (void)events;
	epoll_wait(watcher->fd, &event, 1, 0);
	udc_watch_look(container_of(watcher, struct udc_watch, changes));
}

void udc_watch_start(struct udc_watch *watch, struct transport_owner *owner, const char *udc)
{
	/* sysfs signals with POLLPRI, which libev cannot wait for; a nested epoll can. */
	int epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	char path[256];

	snprintf(path, sizeof(path), UDCS_PATH "/%s/state", udc);
	*watch = (struct udc_watch){
		.owner = owner,
		.udc = udc,
		.state_fd = open(path, O_RDONLY | O_CLOEXEC),
	};
	if (epoll_ctl(epoll_fd, EPOLL_CTL_ADD, watch->state_fd,
		      &(struct epoll_event){ .events = EPOLLPRI | EPOLLET })) {
		close(watch->state_fd);
		close(epoll_fd);
		return;
	}
	ev_io_init(&watch->changes, on_change, epoll_fd, EV_READ);
	ev_io_start(owner->context->loop, &watch->changes);
	udc_watch_look(watch);
}

void udc_watch_stop(struct udc_watch *watch)
{
	if (!ev_is_active(&watch->changes))
		return;
	ev_io_stop(watch->owner->context->loop, &watch->changes);
	close(watch->changes.fd);
	close(watch->state_fd);
	watch->owner->host_changed(watch->owner, HOST_ABSENT);
}
