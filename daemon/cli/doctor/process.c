// SPDX-License-Identifier: MIT
/* Checks the running headset, its saved values, and the rights that its audio thread needs. */
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "daemon/cli/client.h"
#include "daemon/cli/doctor/doctor.h"
#include "daemon/control/protocol.h"
#include "daemon/service/rt-thread.h"
#include "daemon/service/state.h"
#include "support/clock.h"

#define STARTING_S 5.0
#define POLL_US 50000
#define REAL_TIME_REMEDY                                                                      \
	"so a busy board will cause dropouts. It needs CAP_SYS_NICE or LimitRTPRIO=%d, and, " \
	"with CONFIG_RT_GROUP_SCHED, a control group that has real-time budget"

/*
 * Reads the kernel's list of locks. Taking the lock to test it could make a headset fail that is
 * starting at this moment.
 */
static bool instance_is_locked(void)
{
	char line[256], file[64];
	struct stat directory;
	bool locked = false;
	FILE *locks;

	if (stat(RUNTIME_DIRECTORY, &directory))
		return false;
	snprintf(file, sizeof(file), " %02x:%02x:%llu ", major(directory.st_dev),
		 minor(directory.st_dev), (unsigned long long)directory.st_ino);
	locks = fopen("/proc/locks", "re");
	if (!locks)
		return false;
	while (!locked && fgets(line, sizeof(line), locks))
		locked = strstr(line, file);
	fclose(locks);
	return locked;
}

/* A headset that is starting takes its lock before it opens its socket. */
void patient_ask_daemon(struct patient *patient)
{
	double deadline_s = clock_now_s() + STARTING_S;

	while ((patient->running = instance_is_locked())) {
		patient->status = client_status(NULL);
		if (patient->status || clock_now_s() > deadline_s ||
		    (access(SOCKET_PATH, W_OK) && errno == EACCES))
			return;
		usleep(POLL_US);
	}
}

enum verdict doctor_saved(const struct patient *patient, struct error *finding)
{
	struct wishes wishes;

	state_peek(patient->config, &wishes);
	if (!wishes_explain(wishes_saved(&wishes), patient->config, finding))
		error_set(finding, "none differs from the configuration");
	wishes_release(&wishes);
	return VERDICT_OK;
}

enum verdict doctor_edits(const struct patient *patient, struct error *finding)
{
	const struct edited *edited = patient->edited;
	const char *separator = "", *troubled = NULL;

	if (!json_object_object_length(edited->edits))
		return conclude(VERDICT_OK, finding, "none lies over the file");
	error_set(finding, "these win over the file:");
	json_object_object_foreach(edited->edits, key, value) {
		const char *trouble = !json_object_object_get_ex(edited->used, key, NULL) ?
					      " (not used, as it does not suit the file)" :
				      edited_hides_newer(edited, key) ?
					      " (hides a newer value in the file)" :
					      "";

		(void)value;
		error_append(finding, "%s %s%s", separator, key, trouble);
		separator = ",";
		if (*trouble)
			troubled = key;
	}
	if (troubled)
		error_append(finding, ". To drop one: `usb-headset config unset %s`", troubled);
	else
		error_append(finding, ". `usb-headset config get --edits` has their values");
	return troubled ? VERDICT_WARNING : VERDICT_OK;
}

enum verdict doctor_daemon(const struct patient *patient, struct error *finding)
{
	const char *host = status_text(patient->status, "host");

	if (!patient->running)
		return conclude(VERDICT_OK, finding,
				"not running; `systemctl start usb-headset` starts it");
	if (access(SOCKET_PATH, W_OK) && errno == EACCES)
		return conclude(VERDICT_SKIPPED, finding,
				"running; to ask it needs root, or the group %s",
				patient->config->socket_group);
	if (!patient->status)
		return conclude(VERDICT_FAILED, finding,
				"running, but it does not answer; `systemctl restart usb-headset`");
	return conclude(VERDICT_OK, finding, "running on the %s transport; host %s",
			status_text(patient->status, "transport"), host);
}

enum verdict doctor_real_time(const struct patient *patient, struct error *finding)
{
	if (patient->status) {
		if (json_object_get_boolean(json_object_object_get(patient->status, "real_time")))
			return conclude(VERDICT_OK, finding, "the headset has SCHED_FIFO");
		return conclude(VERDICT_WARNING, finding,
				"the headset was refused SCHED_FIFO, " REAL_TIME_REMEDY,
				RT_THREAD_PRIORITY);
	}
	if (geteuid())
		return conclude(VERDICT_SKIPPED, finding, "needs root, as the headset does");
	if (sched_setscheduler(0, SCHED_FIFO,
			       &(struct sched_param){ .sched_priority = RT_THREAD_PRIORITY }))
		return conclude(VERDICT_WARNING, finding,
				"SCHED_FIFO is refused, " REAL_TIME_REMEDY, RT_THREAD_PRIORITY);
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){ 0 });
	if (mlockall(MCL_CURRENT | MCL_ONFAULT))
		return conclude(VERDICT_WARNING, finding,
				"memory cannot be locked, so paging will cause dropouts. It needs "
				"CAP_IPC_LOCK or LimitMEMLOCK=infinity");
	munlockall();
	return conclude(VERDICT_OK, finding, "SCHED_FIFO and locked memory are allowed");
}
