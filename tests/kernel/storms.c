// SPDX-License-Identifier: MIT
/*
 * storms SECONDS SEED: throws all that can disturb a stream at flowing ones, from several threads.
 * It checks what must always hold and never how long anything takes, since it runs in real time.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "tests/kernel/traffic.h"

/* Each has an interface, and an endpoint of the next higher number. */
enum {
	STATUS,
	SPEAKER,
	MICROPHONE,
	FLOWS
};

enum {
	STORMS_IN_A_PLUG = 4,
	UPSETS_IN_A_STORM = 12,
	PACKETS_OF_PROOF = 16,
	OVERLONG_BYTES = 64,
	STALL_S = 5, /* Over two turns of the controller's frame counter. */
	PATIENCE_S = 60 /* What has not happened by then never will. */
};

struct run {
	unsigned int seed;
	struct tally tally;
	unsigned long settings, suspends, overlong_requests, unbinds, arrivals, stalls;
};

/* All that lasts from one binding of the gadget to its unbinding. */
struct plug {
	struct run *run;
	bool high_speed;
	struct function function;
	struct flow flows[FLOWS];
	struct flow_host host;
};

static unsigned int draw(struct run *run, unsigned int choices)
{
	return rand_r(&run->seed) % choices;
}

static struct bytes describe(bool high_speed)
{
	struct bytes bytes = { 0 };
	uint8_t interval = high_speed ? 4 : 1;

	ADD(&bytes, USB_DT_INTERFACE, STATUS, 0, 1, USB_CLASS_VENDOR_SPEC, 0, 0, 0);
	ADD(&bytes, USB_DT_ENDPOINT, USB_DIR_IN | 1, USB_ENDPOINT_XFER_INT, LE16(FLOW_PACKET_BYTES),
	    interval + 1);
	for (int interface = SPEAKER; interface <= MICROPHONE; interface++) {
		ADD(&bytes, USB_DT_INTERFACE, interface, 0, 0, USB_CLASS_VENDOR_SPEC, 0, 0, 0);
		ADD(&bytes, USB_DT_INTERFACE, interface, 1, 1, USB_CLASS_VENDOR_SPEC, 0, 0, 0);
		ADD(&bytes, USB_DT_ENDPOINT, interface == SPEAKER ? 2 : USB_DIR_IN | 3,
		    USB_ENDPOINT_XFER_ISOC, LE16(FLOW_PACKET_BYTES), interval);
	}
	return bytes;
}

static void learn_addresses(struct plug *plug)
{
	uint8_t descriptors[256];
	ssize_t length = read(plug->host.device, descriptors, sizeof(descriptors));
	int found = 0;

	for (ssize_t at = 0; at < length && found < FLOWS; at += descriptors[at])
		if (descriptors[at + 1] == USB_DT_ENDPOINT)
			plug->flows[found++].address = descriptors[at + 2];
	assert_int_equal(found, FLOWS);
}

static void plug_in(struct plug *plug)
{
	static const char *const names[FLOWS] = { "status", "speaker", "microphone" };
	struct bytes full = describe(false), high = describe(true);

	gadget_create();
	function_create(&plug->function, "storms");
	assert_int_equal(function_describe(&plug->function, FLAG_AUDIO, &full, &high), 0);
	assert_int_equal(function_start(&plug->function, 1), FLOWS);
	for (int configuration = 1; configuration <= 2; configuration++)
		function_link(&plug->function, configuration);
	assert_int_equal(gadget_bind(plug->high_speed ? "high-speed" : "full-speed"), 0);
	plug->host = (struct flow_host){ .device = host_open(),
					 .flows = plug->flows,
					 .flow_count = FLOWS };
	learn_addresses(plug);
	for (int i = 0; i < FLOWS; i++) {
		plug->flows[i].name = names[i];
		plug->flows[i].file = plug->function.ep[i + 1];
		plug->flows[i].isochronous = i != STATUS;
		plug->flows[i].tally = &plug->run->tally;
		plug->flows[i].seed = draw(plug->run, RAND_MAX);
		flow_start(&plug->flows[i]);
	}
	flow_host_start(&plug->host);
}

static void await_event(struct plug *plug, int type)
{
	struct usb_functionfs_event event;

	do
		assert_true(function_event(&plug->function, &event, PATIENCE_S * 1000));
	while (event.type != type);
}

static void choose_setting(struct plug *plug, int interface, int setting)
{
	assert_int_equal(host_set_interface(plug->host.device, interface, setting), 0);
	await_event(plug, EVENT_SET_ALT);
	plug->run->settings++;
}

static void suspend(struct plug *plug)
{
	bus_set("asleep", true);
	await_event(plug, FUNCTIONFS_SUSPEND);
	usleep(draw(plug->run, 30000));
	plug->run->suspends++;
}

static void resume(struct plug *plug)
{
	bus_set("asleep", false);
	await_event(plug, FUNCTIONFS_RESUME);
}

static void *send_request(void *device)
{
	uint8_t data[OVERLONG_BYTES];

	memset(data, 0x5a, sizeof(data));
	assert_int_equal(host_control(*(int *)device, USB_TYPE_CLASS | USB_RECIP_INTERFACE, 1, 0,
				      STATUS, data, sizeof(data)),
			 sizeof(data));
	return NULL;
}

/* The host announces two bytes, and sends a whole packet. */
static void send_overlong_request(struct plug *plug)
{
	uint8_t data[OVERLONG_BYTES] = { 0 };
	pthread_t sender;

	bus_set("overlong_requests", 1);
	assert_int_equal(pthread_create(&sender, NULL, send_request, &plug->host.device), 0);
	await_event(plug, FUNCTIONFS_SETUP);
	assert_int_equal(read(plug->function.ep[0], data, 2), -1);
	assert_int_equal(errno, EOVERFLOW);
	assert_memory_equal(data, ((uint8_t[sizeof(data)]){ 0 }), sizeof(data));
	assert_int_equal(pthread_join(sender, NULL), 0);
	plug->run->overlong_requests++;
}

static void set_stormy(struct plug *plug, bool stormy)
{
	for (int i = 0; i < FLOWS; i++)
		plug->flows[i].stormy = stormy;
}

static void storm(struct plug *plug)
{
	set_stormy(plug, true);
	for (int i = 0; i < UPSETS_IN_A_STORM; i++) {
		int choice = (int)draw(plug->run, 8), interface = (int)draw(plug->run, FLOWS);

		if (choice == 0) {
			suspend(plug);
			resume(plug);
		} else if (choice <= 2) {
			if (choice == 1)
				choose_setting(plug, interface, 0);
			choose_setting(plug, interface, interface != STATUS);
		} else if (choice == 3) {
			send_overlong_request(plug);
		}
		usleep(draw(plug->run, 60000));
	}
}

static bool grows_within(const atomic_ulong *count, int seconds)
{
	time_t deadline = time(NULL) + seconds;

	for (unsigned long enough = *count + PACKETS_OF_PROOF; *count < enough; usleep(2000))
		if (time(NULL) > deadline)
			return false;
	return true;
}

/*
 * At high speed dwc2 may wait in the wrong microframe, and then stall for good as its frame counter
 * wraps. The daemon restarts the endpoint for either, so it is enough that packets have their
 * turns, after one restart at most.
 */
static bool has_turns(struct plug *plug, struct flow *flow)
{
	if (grows_within(&flow->turns, STALL_S))
		return true;
	if (flow->isochronous) {
		assert_return_code(ioctl(flow->file, ENDPOINT_RESTART), errno);
		plug->run->stalls++;
	}
	return grows_within(&flow->turns, PATIENCE_S);
}

/* At full speed, every stream moves again with no help. */
static void expect_calm(struct plug *plug)
{
	set_stormy(plug, false);
	for (struct flow *flow = plug->flows; flow < plug->flows + FLOWS; flow++)
		if (plug->high_speed ? !has_turns(plug, flow) :
				       !grows_within(&flow->arrivals, PATIENCE_S))
			fail_msg("the %s's stream stays silent at %s speed", flow->name,
				 plug->high_speed ? "high" : "full");
}

static void stop_flows(struct plug *plug)
{
	for (int i = 0; i < FLOWS; i++) {
		flow_stop(&plug->flows[i]);
		plug->run->arrivals += plug->flows[i].arrivals;
	}
}

/* In mid-storm, awake or asleep, either the gadget is unbound or its program ends. */
static void pull_out(struct plug *plug)
{
	bool unbind_first = draw(plug->run, 2);

	set_stormy(plug, true);
	usleep(draw(plug->run, 30000));
	if (!draw(plug->run, 3))
		suspend(plug);
	if (unbind_first)
		gadget_unbind();
	stop_flows(plug);
	function_close(&plug->function);
	gadget_unbind();
	bus_set("asleep", false);
	flow_host_wait(&plug->host);
	close(plug->host.device);
	function_destroy(&plug->function);
	gadget_destroy();
	plug->run->unbinds++;
}

int main(int argc, char **argv)
{
	assert_int_equal(argc, 3);
	struct run run = { .seed = strtoul(argv[2], NULL, 10) };
	time_t end = time(NULL) + strtol(argv[1], NULL, 10);

	do {
		struct plug plug = { .run = &run, .high_speed = run.unbinds % 4 == 3 };

		/* This ends the program if a thread hangs in the kernel. */
		alarm((STORMS_IN_A_PLUG + 1) * PATIENCE_S);
		plug_in(&plug);
		choose_setting(&plug, SPEAKER, 1);
		choose_setting(&plug, MICROPHONE, 1);
		for (int i = 0; i < STORMS_IN_A_PLUG; i++) {
			storm(&plug);
			expect_calm(&plug);
		}
		pull_out(&plug);
	} while (time(NULL) < end);

	printf("%lu requests, %lu packets that arrived, %lu restarts, %lu cancels, %lu queries,\n"
	       "%lu contexts, %lu settings, %lu suspends, %lu overlong requests, %lu unbinds,\n"
	       "%lu stalls of dwc2\n",
	       run.tally.requests, run.arrivals, run.tally.restarts, run.tally.cancels,
	       run.tally.queries, run.tally.contexts, run.settings, run.suspends,
	       run.overlong_requests, run.unbinds, run.stalls);
	assert_true(run.tally.restarts && run.tally.cancels && run.tally.queries);
	return 0;
}
