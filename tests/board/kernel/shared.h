/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The memory that the guest shares with the harness, which reads and writes it while the guest is
 * frozen, so at no cost in guest time. vboard/machine.py has the same layout. SHARED_ADDRESS and
 * SHARED_BYTES depend on the board, and come from vboard/models.py.
 */
#ifndef VBOARD_SHARED_H
#define VBOARD_SHARED_H

#define MAILBOX_OFFSET 0
#define MAILBOX_BYTES (16 << 20)

/* What each ADC hears. */
#define SOURCE_OFFSET MAILBOX_BYTES
#define SOURCE_BYTES (32 << 20)
#define SOURCE_COUNT 2

#define TAP_OFFSET (SOURCE_OFFSET + SOURCE_COUNT * SOURCE_BYTES)
#define TAP_BYTES (SHARED_BYTES - TAP_OFFSET)

#endif
