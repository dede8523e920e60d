// SPDX-License-Identifier: MIT
/* The ways around dwc2's guesses, on pipes whose requests the test completes itself. */
#include <errno.h>

#include "daemon/usb/functionfs/dwc2.h"
#include "tests/lib/unit.h"

#define MAX_DEPTH 32

struct bench {
	struct pipe speaker, feedback;
	struct iocb *requests[2 * MAX_DEPTH];
	struct batch batch;
};

/* Each packet gets a request of its own, so that it can be finished by itself. */
static void refill(struct bench *bench, struct pipe *pipe)
{
	while (pipe_has_room(pipe)) {
		pipe_add(pipe, &bench->batch, 0);
		pipe_flush(pipe, &bench->batch);
	}
}

static void bench_start(struct bench *bench, unsigned int depth, unsigned int wake_every)
{
	bench->batch = (struct batch){ -1, bench->requests, 0 };
	assert_true(pipe_init(&bench->speaker, false, MAX_DEPTH, 4));
	assert_true(pipe_init(&bench->feedback, true, 2, 4));
	pipe_start(&bench->speaker, -1, depth, wake_every);
	pipe_start(&bench->feedback, -1, 2, 0);
	refill(bench, &bench->speaker);
}

static void bench_end(struct bench *bench)
{
	pipe_release(&bench->speaker);
	pipe_release(&bench->feedback);
}

/* Completes and takes the oldest request, and returns whether it was a waking one. */
static bool finish(struct pipe *pipe, long result)
{
	struct pipe_slot *slot = &pipe->slots[pipe->head];

	/* The module writes a read's result into its record, and gives a bit for a missed write. */
	if (!pipe->to_host)
		((int32_t *)pipe_buffer(pipe, slot))[-1] = (int32_t)result;
	pipe_complete(&slot->request, pipe->to_host && result < 0);
	return pipe_take(pipe)->wakes;
}

static void pass_packets(struct bench *bench, unsigned int count, long result)
{
	while (count--) {
		finish(&bench->speaker, result);
		bench->batch.count = 0;
		refill(bench, &bench->speaker);
	}
}

static void the_packets_of_one_wake_up_share_a_request(void **state)
{
	struct pipe pipe;
	struct iocb *requests[MAX_DEPTH];
	struct batch batch = { -1, requests, 0 };
	unsigned int submitted = 0, taken = 0;

	assert_true(pipe_init(&pipe, true, 6, 96));
	pipe_start(&pipe, -1, 5, 5);
	for (int block = 0; block < 18; block++) {
		const struct pipe_slot *slot;

		while (pipe_has_room(&pipe))
			pipe_add(&pipe, &batch, 90);
		for (unsigned int i = 0; i < batch.count; i++)
			pipe_complete(requests[i],
				      i ? 0 : 1); /* The block's first packet was missed. */
		for (int i = 0; (slot = pipe_take(&pipe)); i++, taken++) {
			assert_int_equal(slot->result, i ? 90 : -EIO);
			assert_int_equal(slot->wakes, i == 4);
		}
		submitted += batch.count;
		batch.count = 0;
	}
	assert_int_equal(taken, 18 * 5);
	assert_int_equal(submitted, 18 + 1); /* The ring's end splits one. */
	pipe_release(&pipe);
}

static void only_an_unbroken_run_of_misses_is_out_of_step(void **state)
{
	struct bench bench;

	(void)state;
	bench_start(&bench, 8, 2);
	/* A pause costs one request at its start, and the whole queue at its end. */
	for (int pause = 0; pause < 3; pause++) {
		pass_packets(&bench, 1 + 8, -ENODATA);
		assert_false(dwc2_is_out_of_step(&bench.speaker));
		pass_packets(&bench, 1, 192);
	}
	pass_packets(&bench, 100, -EOVERFLOW);
	assert_false(dwc2_is_out_of_step(&bench.speaker));
	pass_packets(&bench, 16, -ENODATA);
	assert_true(dwc2_is_out_of_step(&bench.speaker));

	assert_false(pipe_restart_endpoint(&bench.speaker));
	assert_true(dwc2_is_out_of_step(&bench.speaker));
	pipe_start(&bench.speaker, -1, 8, 2);
	assert_false(dwc2_is_out_of_step(&bench.speaker));
	bench_end(&bench);
}

static void a_pause_is_one_miss_and_then_nothing(void **state)
{
	struct bench bench;

	(void)state;
	bench_start(&bench, 8, 2);
	/* dwc2 misses the first packet of every stream. */
	pass_packets(&bench, 1, -ENODATA);
	assert_false(dwc2_is_paused(&bench.speaker));
	pass_packets(&bench, 4, 192);
	pass_packets(&bench, 1, -ENODATA);
	assert_false(dwc2_is_paused(&bench.speaker));
	bench.speaker.woke = false;
	assert_true(dwc2_is_paused(&bench.speaker));
	pass_packets(&bench, 1, -ENODATA);
	assert_false(dwc2_is_paused(&bench.speaker));
	bench_end(&bench);
}

static void a_stall_is_a_long_silence_in_a_stream_that_has_begun(void **state)
{
	struct bench bench;
	struct pipe *pipe = &bench.speaker;

	(void)state;
	bench_start(&bench, 8, 2);
	/* A host may open a stream long before it sends. */
	pipe->quiet_s = 5;
	assert_false(dwc2_is_stalled(pipe));
	for (int has_moved = 0; has_moved < 2; has_moved++) {
		pass_packets(&bench, 2, has_moved ? 192 : -ENODATA);
		pipe->quiet_s += 0.01;
		assert_false(dwc2_is_stalled(pipe));
		pipe->quiet_s += 0.09;
		assert_true(dwc2_is_stalled(pipe));
	}
	/* Packets that wait to be taken show that it is we who are late. */
	pipe_complete(&pipe->slots[pipe->head].request, 0);
	assert_false(dwc2_is_stalled(pipe));
	bench_end(&bench);
}

/* The longest wait for a value, in frames, from a host that asks in every eighth. */
static unsigned int longest_wait(unsigned int block, unsigned int depth, unsigned int phase)
{
	unsigned int offered_in = 0, delivered_in = 0, longest = 0;
	struct bench bench;

	bench_start(&bench, depth, block);
	bench.feedback.missed = 1;
	for (unsigned int frame = 1; frame < 3000; frame++) {
		bool asked = frame % 8 == phase;

		if (bench.feedback.queued && offered_in < frame) {
			finish(&bench.feedback, -ENODATA);
		} else if (bench.feedback.queued && asked) {
			finish(&bench.feedback, 3);
			delivered_in = frame;
		}
		longest = MAX(longest, frame - delivered_in);
		if (!finish(&bench.speaker, 192))
			continue;
		bench.batch.count = 0;
		refill(&bench, &bench.speaker);
		dwc2_aim_feedback(&bench.feedback, &bench.speaker, &bench.batch);
		if (!bench.feedback.queued)
			offered_in = frame + 1;
		refill(&bench, &bench.feedback);
	}
	bench_end(&bench);
	return longest;
}

static void feedback_finds_the_hosts_frame_at_any_latency(void **state)
{
	(void)state;
	for (unsigned int block = 1; block <= 10; block++)
		for (unsigned int slack = block; slack <= block + 1; slack++)
			for (unsigned int phase = 0; phase < 8; phase++)
				assert_in_range(longest_wait(block, block + slack + 4, phase), 1,
						block <= 2 ? 48 : 100 * block);
}

static void feedback_is_left_alone_while_it_arrives(void **state)
{
	struct bench bench;

	(void)state;
	bench_start(&bench, 8, 2);
	refill(&bench, &bench.feedback);
	finish(&bench.feedback, 3);
	dwc2_aim_feedback(&bench.feedback, &bench.speaker, &bench.batch);
	assert_int_equal(bench.feedback.depth, 2);
	assert_int_equal(bench.speaker.since_wake, 0);
	bench_end(&bench);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_packets_of_one_wake_up_share_a_request),
		cmocka_unit_test(only_an_unbroken_run_of_misses_is_out_of_step),
		cmocka_unit_test(a_pause_is_one_miss_and_then_nothing),
		cmocka_unit_test(a_stall_is_a_long_silence_in_a_stream_that_has_begun),
		cmocka_unit_test(feedback_finds_the_hosts_frame_at_any_latency),
		cmocka_unit_test(feedback_is_left_alone_while_it_arrives),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
