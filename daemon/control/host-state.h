/* SPDX-License-Identifier: MIT */
/* What the other end of the cable is doing. */
#ifndef CONTROL_HOST_STATE_H
#define CONTROL_HOST_STATE_H

enum host_state {
	HOST_ABSENT,
	HOST_CONNECTED,
	HOST_SUSPENDED
};

#endif
