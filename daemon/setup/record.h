/* SPDX-License-Identifier: MIT */
/* What setup has changed on a system, over all its runs, so that it can be taken back. */
#ifndef SETUP_RECORD_H
#define SETUP_RECORD_H

#include "daemon/setup/changes.h"

/* Not in the daemon's own folder: the service must not be able to say what root writes where. */
#define RECORD_FOLDER "/var/lib/usb-headset-setup"
#define RECORD_PATH RECORD_FOLDER "/record.json"

/* Adds the changes that are gathered so far to the record, as one more change. */
bool plan_record(struct changes *changes, struct error *error);

/*
 * A file that is as setup left it becomes what it was, and its backups go. In one that has been
 * edited since, only setup's own lines are taken back.
 */
bool plan_undo(struct changes *changes, const struct warnings *warnings, struct error *error);

#endif
