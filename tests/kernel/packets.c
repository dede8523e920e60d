// SPDX-License-Identifier: MIT
/* With FUNCTIONFS_AUDIO: asynchronous transfers, and every way in which they can end. */
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tests/kernel/headset.h"

enum {
	PAGE = 4096,
	QUEUED = 2,
	URBS = 4,
	URB_PACKETS = 100,
	PACKETS = URBS * URB_PACKETS
};

/* Every length from none to a full packet occurs. */
static size_t packet_length(int packet)
{
	return packet * 7 % (PACKET_BYTES + 1);
}

static void fill_packet(uint8_t *data, int packet)
{
	for (size_t i = 0; i < packet_length(packet); i++)
		data[i] = packet + 3 * i;
}

static void expect_packet(const uint8_t *data, long length, int packet)
{
	uint8_t expected[PACKET_BYTES];

	fill_packet(expected, packet);
	assert_int_equal(length, packet_length(packet));
	assert_memory_equal(data, expected, length);
}

static void *map(size_t length, int flags)
{
	void *memory = mmap(NULL, length, PROT_READ | PROT_WRITE, flags | MAP_ANONYMOUS, -1, 0);

	assert_ptr_not_equal(memory, MAP_FAILED);
	return memory;
}

static void submit_urb(int host, int file, int first_packet)
{
	struct usbdevfs_urb *urb = host_urb_new(URB_PACKETS, PACKET_BYTES);
	uint8_t *data = urb->buffer;

	urb->type = USBDEVFS_URB_TYPE_ISO;
	urb->endpoint = host_numbering.address[file];
	urb->flags = USBDEVFS_URB_ISO_ASAP;
	urb->number_of_packets = URB_PACKETS;
	for (int i = 0; i < URB_PACKETS; i++) {
		size_t length = file == EP_SPEAKER ? packet_length(first_packet + i) : PACKET_BYTES;

		if (file == EP_SPEAKER)
			fill_packet(data + urb->buffer_length, first_packet + i);
		urb->iso_frame_desc[i].length = length;
		urb->buffer_length += length;
	}
	assert_return_code(ioctl(host, USBDEVFS_SUBMITURB, urb), errno);
}

static void reap_urbs(int host)
{
	int packet = 0;

	for (int i = 0; i < 2 * URBS; i++) {
		struct usbdevfs_urb *urb;

		assert_return_code(ioctl(host, USBDEVFS_REAPURB, &urb), errno);
		for (int j = 0; urb->endpoint & USB_DIR_IN && j < URB_PACKETS; j++)
			expect_packet((uint8_t *)urb->buffer + j * PACKET_BYTES,
				      urb->iso_frame_desc[j].actual_length, packet++);
		host_urb_free(urb);
	}
	assert_int_equal(packet, PACKETS);
}

static pid_t start_busy_loop(void)
{
	pid_t pid = fork();

	assert_return_code(pid, errno);
	if (pid)
		return pid;
	/* If the test fails, this process must not keep the gadget in use. */
	close_range(3, ~0U, 0);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;;)
		;
}

static void kill_and_wait(pid_t pid)
{
	assert_return_code(kill(pid, SIGKILL), errno);
	assert_int_equal(waitpid(pid, NULL, 0), pid);
}

static void set_priority(int policy, int priority)
{
	assert_return_code(sched_setscheduler(0, policy, &(struct sched_param){ priority }), errno);
}

static void two_queued_requests_lose_no_packet_under_load(void **state)
{
	struct headset *headset = *state;
	const int *ep = headset->uac1.ep;
	struct iocb reads[QUEUED], writes[QUEUED];
	uint8_t *pages = map(2 * PAGE, MAP_PRIVATE), out[PACKET_BYTES];
	/* The second lies across two pages, and is longer than a packet. */
	uint8_t *in[QUEUED] = { pages, pages + PAGE - 50 };
	io_context_t writing = NULL;
	pid_t loops[3];

	headset_select(headset, SPEAKER, 1);
	headset_select(headset, MICROPHONE, 1);
	assert_int_equal(io_setup(QUEUED, &writing), 0);
	for (size_t i = 0; i < COUNT(loops); i++)
		loops[i] = start_busy_loop();
	set_priority(SCHED_FIFO, 50);

	for (int packet = 0; packet < PACKETS + QUEUED; packet++) {
		int slot = packet % QUEUED, done = packet - QUEUED;

		for (int i = 0; done == 0 && i < URBS; i++) {
			submit_urb(headset->host, EP_SPEAKER, i * URB_PACKETS);
			submit_urb(headset->host, EP_MICROPHONE, i * URB_PACKETS);
		}
		if (done >= 0) {
			expect_packet(in[slot], aio_finish(headset->aio, &reads[slot]), done);
			assert_int_equal(aio_finish(writing, &writes[slot]), packet_length(done));
		}
		if (packet < PACKETS) {
			aio_start(headset->aio, &reads[slot], ep[EP_SPEAKER], false, in[slot],
				  (slot + 1) * PACKET_BYTES);
			fill_packet(out, packet);
			aio_start(writing, &writes[slot], ep[EP_MICROPHONE], true, out,
				  packet_length(packet));
		}
	}

	reap_urbs(headset->host);
	for (size_t i = 0; i < COUNT(loops); i++)
		kill_and_wait(loops[i]);
	set_priority(SCHED_OTHER, 0);
	io_destroy(writing);
	munmap(pages, 2 * PAGE);
}

static long transfer(struct headset *headset, int file, bool write, void *data, size_t length)
{
	struct iocb iocb;

	aio_start(headset->aio, &iocb, headset->uac1.ep[file], write, data, length);
	return aio_finish(headset->aio, &iocb);
}

static void a_wrong_request_fails_at_once(void **state)
{
	struct headset *headset = *state;
	uint8_t data[2 * PACKET_BYTES] = { 0 }, *shared = map(PAGE, MAP_SHARED);

	assert_int_equal(transfer(headset, EP_SPEAKER, false, data, PACKET_BYTES), -EAGAIN);
	assert_int_equal(transfer(headset, EP_MICROPHONE, true, data, PACKET_BYTES), -EAGAIN);
	headset_select(headset, SPEAKER, 2);
	headset_select(headset, MICROPHONE, 1);
	assert_int_equal(transfer(headset, EP_SPEAKER, false, data, PACKET_BYTES), -EINVAL);
	assert_int_equal(transfer(headset, EP_SPEAKER, false, data, 0), -EINVAL);
	assert_int_equal(transfer(headset, EP_SPEAKER, true, data, 1), -EINVAL);
	assert_int_equal(transfer(headset, EP_MICROPHONE, true, data, PACKET_BYTES + 1), -EINVAL);
	assert_int_equal(transfer(headset, EP_MICROPHONE, false, data, PACKET_BYTES), -EINVAL);
	assert_int_equal(transfer(headset, EP_SPEAKER, false, shared, sizeof(data)), -EINVAL);
	munmap(shared, PAGE);
	assert_int_equal(transfer(headset, EP_SPEAKER, false, shared, sizeof(data)), -EFAULT);
	assert_int_equal(transfer(headset, EP_MICROPHONE, true, shared, 1), -EFAULT);
}

static void an_interrupt_reaches_the_host_from_an_untouched_page(void **state)
{
	struct headset *headset = *state;
	uint8_t *untouched = map(PAGE, MAP_PRIVATE), status[2] = { 1, 1 };
	struct usbdevfs_bulktransfer poll = { host_numbering.address[EP_STATUS], 2, 100, status };
	int signal = eventfd(0, EFD_NONBLOCK);
	struct iocb iocb;
	eventfd_t count;

	io_prep_pwrite(&iocb, headset->uac1.ep[EP_STATUS], untouched, 2, 0);
	io_set_eventfd(&iocb, signal);
	assert_int_equal(io_submit(headset->aio, 1, (struct iocb *[]){ &iocb }), 1);
	assert_int_equal(ioctl(headset->host, USBDEVFS_BULK, &poll), 2);
	assert_memory_equal(status, untouched, 2);
	assert_int_equal(aio_finish(headset->aio, &iocb), 2);
	assert_return_code(eventfd_read(signal, &count), errno);
	assert_int_equal(count, 1);
	close(signal);
	munmap(untouched, PAGE);
}

static void a_write_is_gathered_from_its_segments(void **state)
{
	struct headset *headset = *state;
	uint8_t first = 7, second = 9, status[2] = { 0 };
	struct usbdevfs_bulktransfer poll = { host_numbering.address[EP_STATUS], 2, 100, status };
	struct iovec segments[] = { { &first, 1 }, { &second, 1 } };
	struct iocb iocb;

	io_prep_pwritev(&iocb, headset->uac1.ep[EP_STATUS], segments, COUNT(segments), 0);
	assert_int_equal(io_submit(headset->aio, 1, (struct iocb *[]){ &iocb }), 1);
	first = second = 0;
	assert_int_equal(ioctl(headset->host, USBDEVFS_BULK, &poll), 2);
	assert_memory_equal(status, ((uint8_t[]){ 7, 9 }), 2);
	assert_int_equal(aio_finish(headset->aio, &iocb), 2);
}

/* Has the host send packets to the speaker, from number `packet` on, and reads the first. */
static long receive(struct headset *headset, uint8_t *data, int packet)
{
	struct usbdevfs_urb *urb;
	struct iocb iocb;

	aio_start(headset->aio, &iocb, headset->uac1.ep[EP_SPEAKER], false, data, PACKET_BYTES);
	submit_urb(headset->host, EP_SPEAKER, packet);
	assert_return_code(ioctl(headset->host, USBDEVFS_REAPURB, &urb), errno);
	host_urb_free(urb);
	return aio_finish(headset->aio, &iocb);
}

/* MADV_FREE makes the page clean, and reclaim drops it unless the read has dirtied it since. */
static void what_a_read_wrote_survives_reclaim(void **state)
{
	struct headset *headset = *state;
	uint8_t *page = map(PAGE, MAP_PRIVATE);

	headset_select(headset, SPEAKER, 1);
	memset(page, 0xff, PAGE);
	assert_return_code(madvise(page, PAGE, MADV_FREE), errno);
	long length = receive(headset, page, 20);

	assert_return_code(madvise(page, PAGE, MADV_PAGEOUT), errno);
	expect_packet(page, length, 20);
	munmap(page, PAGE);
}

static void a_request_that_the_controller_fails_completes_once(void **state)
{
	struct headset *headset = *state;
	uint8_t data[PACKET_BYTES] = { 0 };

	headset_select(headset, SPEAKER, 1);
	headset_select(headset, MICROPHONE, 1);
	for (enum queue_failure failure = QUEUE_REFUSES; failure <= QUEUE_KEEPS; failure++) {
		for (int write = 0; write < 2; write++) {
			bus_set("fail_queue", failure);
			assert_int_equal(transfer(headset, write ? EP_MICROPHONE : EP_SPEAKER,
						  write, data, sizeof(data)),
					 failure == QUEUE_REFUSES ? -EIO : -ECONNRESET);
			assert_true(aio_is_quiet(headset->aio));
		}
		expect_packet(data, receive(headset, data, 20), 20);
	}
}

/* Requests on both streams that the host will never serve. */
struct backlog {
	struct iocb reads[QUEUED], writes[QUEUED];
	uint8_t data[PACKET_BYTES];
};

static void queue_backlog(struct headset *headset, io_context_t context, struct backlog *backlog)
{
	const int *ep = headset->uac1.ep;

	headset_select(headset, SPEAKER, 1);
	headset_select(headset, MICROPHONE, 1);
	for (int i = 0; i < QUEUED; i++) {
		aio_start(context, &backlog->reads[i], ep[EP_SPEAKER], false, backlog->data,
			  PACKET_BYTES);
		aio_start(context, &backlog->writes[i], ep[EP_MICROPHONE], true, backlog->data, 1);
	}
	assert_true(aio_is_quiet(context));
}

static void expect_shutdown(io_context_t context, const struct iocb *iocbs)
{
	for (int i = 0; i < QUEUED; i++)
		assert_int_equal(aio_finish(context, &iocbs[i]), -ESHUTDOWN);
}

static void a_setting_ends_only_its_own_requests(void **state)
{
	struct headset *headset = *state;
	struct backlog backlog;

	queue_backlog(headset, headset->aio, &backlog);
	headset_select(headset, SPEAKER, 1);
	expect_shutdown(headset->aio, backlog.reads);
	headset_select(headset, CONTROL, 0);
	assert_true(aio_is_quiet(headset->aio));
	headset_select(headset, MICROPHONE, 0);
	expect_shutdown(headset->aio, backlog.writes);
}

static void a_restart_ends_only_its_own_requests(void **state)
{
	struct headset *headset = *state;
	const int *ep = headset->uac1.ep;
	struct usb_functionfs_event event;
	struct backlog backlog;

	assert_int_equal(ioctl(ep[EP_SPEAKER], ENDPOINT_RESTART), -1);
	assert_int_equal(errno, EAGAIN);
	queue_backlog(headset, headset->aio, &backlog);
	assert_return_code(ioctl(ep[EP_SPEAKER], ENDPOINT_RESTART), errno);
	expect_shutdown(headset->aio, backlog.reads);
	assert_true(aio_is_quiet(headset->aio));
	assert_false(function_event(&headset->uac1, &event, 0));
	expect_packet(backlog.data, receive(headset, backlog.data, 20), 20);
	assert_return_code(ioctl(ep[EP_MICROPHONE], ENDPOINT_RESTART), errno);
	expect_shutdown(headset->aio, backlog.writes);
}

static void expect_cancelled(io_context_t context, struct iocb *iocbs, int cancelled)
{
	assert_int_equal(io_cancel(context, &iocbs[cancelled], &(struct io_event){ 0 }),
			 -EINPROGRESS);
	for (int i = 0; i < QUEUED; i++)
		assert_int_equal(aio_finish(context, &iocbs[i]), -ECONNRESET);
	assert_true(aio_is_quiet(context));
}

static void cancelling_ends_only_that_endpoints_requests(void **state)
{
	struct headset *headset = *state;
	struct backlog backlog;

	queue_backlog(headset, headset->aio, &backlog);
	expect_cancelled(headset->aio, backlog.reads, 1);
	expect_cancelled(headset->aio, backlog.writes, 0);
	expect_packet(backlog.data, receive(headset, backlog.data, 20), 20);
}

static void set_asleep(struct headset *headset, bool asleep)
{
	bus_set("asleep", asleep);
	headset_expect_event(&headset->uac1, asleep ? FUNCTIONFS_SUSPEND : FUNCTIONFS_RESUME);
}

static void a_restart_waits_for_the_bus_to_resume(void **state)
{
	struct headset *headset = *state;
	struct backlog backlog;

	queue_backlog(headset, headset->aio, &backlog);
	set_asleep(headset, true);
	assert_int_equal(ioctl(headset->uac1.ep[EP_SPEAKER], ENDPOINT_RESTART), -1);
	assert_int_equal(errno, EAGAIN);
	assert_true(aio_is_quiet(headset->aio));
	set_asleep(headset, false);
	expect_shutdown(headset->aio, backlog.reads);
	expect_shutdown(headset->aio, backlog.writes);
	expect_packet(backlog.data, receive(headset, backlog.data, 20), 20);
}

static void queue_and_cancel_in_sleep(struct headset *headset)
{
	struct iocb iocbs[QUEUED];

	for (int i = 0; i < QUEUED; i++)
		aio_start(headset->aio, &iocbs[i], headset->uac1.ep[EP_STATUS], true,
			  (char[]){ "no" }, 2);
	set_asleep(headset, true);
	expect_cancelled(headset->aio, iocbs, 0);
}

static void what_is_cancelled_in_sleep_is_never_sent(void **state)
{
	struct headset *headset = *state;
	char status[2];
	struct usbdevfs_bulktransfer poll = { host_numbering.address[EP_STATUS], 2, 100, status };
	struct iocb iocb;

	queue_and_cancel_in_sleep(headset);
	assert_int_equal(transfer(headset, EP_STATUS, true, (char[]){ "no" }, 2), -EAGAIN);
	set_asleep(headset, false);
	assert_int_equal(ioctl(headset->host, USBDEVFS_BULK, &poll), -1);
	assert_int_equal(errno, ETIMEDOUT);
	aio_start(headset->aio, &iocb, headset->uac1.ep[EP_STATUS], true, (char[]){ "ok" }, 2);
	assert_int_equal(ioctl(headset->host, USBDEVFS_BULK, &poll), 2);
	assert_memory_equal(status, "ok", 2);
	assert_int_equal(aio_finish(headset->aio, &iocb), 2);

	/* The files can also close while the controller still has such packets. */
	queue_and_cancel_in_sleep(headset);
	function_close(&headset->uac1);
	bus_set("asleep", false);
}

static void only_so_many_packets_can_wait(void **state)
{
	static struct iocb iocbs[MAX_WAITING_PACKETS];
	struct headset *headset = *state;
	uint8_t data[PACKET_BYTES];

	headset_select(headset, SPEAKER, 1);
	for (int round = 0; round < 2; round++) {
		io_context_t context = NULL;

		assert_int_equal(io_setup(MAX_WAITING_PACKETS, &context), 0);
		for (size_t i = 0; i < COUNT(iocbs); i++)
			aio_start(context, &iocbs[i], headset->uac1.ep[EP_SPEAKER], false, data,
				  sizeof(data));
		assert_true(aio_is_quiet(context));
		assert_int_equal(transfer(headset, EP_SPEAKER, false, data, sizeof(data)),
				 -ENOBUFS);
		assert_int_equal(io_destroy(context), 0);
	}
}

struct record {
	int32_t length;
	uint8_t data[PACKET_BYTES];
};

static void use_records(struct headset *headset)
{
	for (int file = EP_SPEAKER; file <= EP_MICROPHONE; file += EP_MICROPHONE - EP_SPEAKER)
		assert_return_code(
			ioctl(headset->uac1.ep[file], ENDPOINT_RECORDS, sizeof(struct record)),
			errno);
	headset_select(headset, SPEAKER, 1);
	headset_select(headset, MICROPHONE, 1);
}

static void records_carry_several_packets_and_show_their_progress(void **state)
{
	enum {
		RUN = 15,
		RUNS = PACKETS / RUN + 1
	};
	static struct record in[RUNS][RUN], out[RUNS][RUN];
	struct headset *headset = *state;
	const int *ep = headset->uac1.ep;
	struct iocb reads[RUNS], writes[RUNS];
	io_context_t reading = NULL, writing = NULL;
	struct progress progress = { RUNS - 1 };

	assert_int_equal(io_setup(RUNS, &reading) | io_setup(RUNS, &writing), 0);
	use_records(headset);
	for (int packet = 0; packet < RUNS * RUN; packet++) {
		out[packet / RUN][packet % RUN].length = (int32_t)packet_length(packet);
		fill_packet(out[packet / RUN][packet % RUN].data, packet);
	}
	for (int run = 0; run < RUNS; run++) {
		io_prep_pread(&reads[run], ep[EP_SPEAKER], in[run], sizeof(in[run]), run);
		io_prep_pwrite(&writes[run], ep[EP_MICROPHONE], out[run], sizeof(out[run]), run);
		assert_int_equal(io_submit(reading, 1, (struct iocb *[]){ &reads[run] }), 1);
		assert_int_equal(io_submit(writing, 1, (struct iocb *[]){ &writes[run] }), 1);
	}
	for (int i = 0; i < URBS; i++) {
		submit_urb(headset->host, EP_SPEAKER, i * URB_PACKETS);
		submit_urb(headset->host, EP_MICROPHONE, i * URB_PACKETS);
	}
	reap_urbs(headset->host);
	for (int run = 0; run < RUNS - 1; run++)
		assert_int_equal(
			aio_finish(reading, &reads[run]) | aio_finish(writing, &writes[run]), 0);

	/* The last of each is still waiting for packets. */
	assert_true(aio_is_quiet(reading) && aio_is_quiet(writing));
	for (int file = EP_SPEAKER; file <= EP_MICROPHONE; file += EP_MICROPHONE - EP_SPEAKER) {
		assert_return_code(ioctl(ep[file], ENDPOINT_PROGRESS, &progress), errno);
		assert_int_equal(progress.done, (1 << PACKETS % RUN) - 1);
		assert_int_equal(progress.missed, 0);
	}
	for (int packet = 0; packet < PACKETS; packet++)
		expect_packet(in[packet / RUN][packet % RUN].data,
			      in[packet / RUN][packet % RUN].length, packet);
	assert_int_equal(io_cancel(reading, &reads[RUNS - 1], &(struct io_event){ 0 }),
			 -EINPROGRESS);
	assert_int_equal(aio_finish(reading, &reads[RUNS - 1]), -ECONNRESET);
	headset_select(headset, MICROPHONE, 0);
	assert_int_equal(aio_finish(writing, &writes[RUNS - 1]), -ESHUTDOWN);
	assert_int_equal(ioctl(ep[EP_SPEAKER], ENDPOINT_PROGRESS, &progress), -1);
	assert_int_equal(errno, ENOENT);
	io_destroy(reading);
	io_destroy(writing);
}

static void wrong_records_are_refused(void **state)
{
	static struct record records[17];
	struct headset *headset = *state;

	assert_int_equal(ioctl(headset->uac1.ep[EP_SPEAKER], ENDPOINT_RECORDS, 198), -1);
	use_records(headset);
	assert_int_equal(transfer(headset, EP_SPEAKER, false, records, sizeof(records)), -EINVAL);
	assert_int_equal(transfer(headset, EP_SPEAKER, false, records, PACKET_BYTES), -EINVAL);
	records[0].length = -1;
	assert_int_equal(transfer(headset, EP_MICROPHONE, true, records, 2 * sizeof(*records)),
			 -EINVAL);
	bus_set("fail_queue", QUEUE_REFUSES);
	assert_int_equal(transfer(headset, EP_SPEAKER, false, records, 2 * sizeof(*records)), -EIO);
	assert_true(aio_is_quiet(headset->aio));
}

/* A request that was not cancelled would block either of these for ever. */
static void a_context_or_a_process_can_end_with_requests_queued(void **state)
{
	struct headset *headset = *state;
	io_context_t context = NULL;
	struct backlog backlog;
	int status;

	assert_int_equal(io_setup(8, &context), 0);
	queue_backlog(headset, context, &backlog);
	assert_int_equal(io_destroy(context), 0);

	pid_t pid = fork();

	if (!pid) {
		context = NULL;
		io_setup(8, &context);
		queue_backlog(headset, context, &backlog);
		raise(SIGKILL);
	}
	assert_int_equal(waitpid(pid, &status, 0), pid);
	assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
	two_queued_requests_lose_no_packet_under_load(state);
}

/* Returns how many requests have completed, and marks each as idle. */
static int reap_all(io_context_t context, long timeout_ns)
{
	struct timespec timeout = { .tv_nsec = timeout_ns };
	struct io_event event;
	int count = 0;

	for (; io_getevents(context, 1, 1, &event, &timeout) == 1; count++) {
		assert_non_null(event.obj->data);
		event.obj->data = NULL;
	}
	return count;
}

static void every_request_completes_once_whatever_meets_it(void **state)
{
	enum {
		STEPS = 3000,
		REQUESTS = 8
	};
	struct headset *headset = *state;
	struct iocb iocbs[REQUESTS] = { 0 };
	uint8_t data[PACKET_BYTES] = { 0 };
	unsigned int seed = 1;
	struct io_event unused;
	struct usbdevfs_urb *urb;
	int pending = 0;

	for (int step = 0; step < STEPS; step++) {
		struct iocb *iocb = &iocbs[rand_r(&seed) % REQUESTS];
		bool write = rand_r(&seed) % 2;
		int file = write ? EP_MICROPHONE : EP_SPEAKER;

		if (rand_r(&seed) % 50 == 0) {
			headset_select(headset, write ? MICROPHONE : SPEAKER, 1);
			submit_urb(headset->host, file, 0);
		} else if (iocb->data) {
			io_cancel(headset->aio, iocb, &unused);
		} else {
			aio_start(headset->aio, iocb, headset->uac1.ep[file], write, data,
				  sizeof(data));
			iocb->data = iocb;
			pending++;
		}
		usleep(rand_r(&seed) % 300);
		pending -= reap_all(headset->aio, 0);
	}
	headset_select(headset, SPEAKER, 0);
	headset_select(headset, MICROPHONE, 0);
	assert_int_equal(reap_all(headset->aio, 10000000), pending);
	while (!ioctl(headset->host, USBDEVFS_REAPURBNDELAY, &urb))
		host_urb_free(urb);
}

static void files_can_close_and_the_gadget_go_with_requests_queued(void **state)
{
	struct headset *headset = *state;
	struct backlog backlog;

	queue_backlog(headset, headset->aio, &backlog);
	function_close(&headset->uac1);
	gadget_unbind();
	expect_shutdown(headset->aio, backlog.reads);
	expect_shutdown(headset->aio, backlog.writes);
}

#define AT(speed, test) \
	cmocka_unit_test_setup_teardown(test, headset_plug_##speed##_speed, headset_unplug)

int main(void)
{
	const struct CMUnitTest tests[] = {
		AT(full, two_queued_requests_lose_no_packet_under_load),
		AT(full, a_wrong_request_fails_at_once),
		AT(full, an_interrupt_reaches_the_host_from_an_untouched_page),
		AT(full, a_write_is_gathered_from_its_segments),
		AT(full, what_a_read_wrote_survives_reclaim),
		AT(full, a_request_that_the_controller_fails_completes_once),
		AT(full, a_restart_ends_only_its_own_requests),
		AT(full, a_setting_ends_only_its_own_requests),
		AT(full, cancelling_ends_only_that_endpoints_requests),
		AT(full, a_restart_waits_for_the_bus_to_resume),
		AT(full, what_is_cancelled_in_sleep_is_never_sent),
		AT(full, only_so_many_packets_can_wait),
		AT(full, records_carry_several_packets_and_show_their_progress),
		AT(full, wrong_records_are_refused),
		AT(high, a_context_or_a_process_can_end_with_requests_queued),
		AT(full, every_request_completes_once_whatever_meets_it),
		AT(high, files_can_close_and_the_gadget_go_with_requests_queued),
	};

	return cmocka_run_group_tests_name("packets", tests, NULL, NULL);
}
