// SPDX-License-Identifier: MIT
/* Class 3's descriptors that are fetched by ID: clusters, extended terminals and connectors. */
#include "verifier/checks/checks.h"
#include "verifier/cluster.h"
#include "verifier/fetch.h"
#include "verifier/memory.h"

enum role {
	CLUSTER,
	EXTENDED_TERMINAL,
	CONNECTORS,
	ROLE_COUNT
};

static const struct {
	const char *title;
	unsigned type, subtype;
} roles[ROLE_COUNT] = {
	{ "cluster descriptor", CS_CLUSTER, 0 },
	{ "extended terminal descriptor", USB_DT_CS_INTERFACE, UAC3_EXTENDED_TERMINAL },
	{ "connectors descriptor", USB_DT_CS_INTERFACE, UAC3_CONNECTORS },
};

enum segment {
	COMMON_DESCRIPTION = 0x01,
	COMMON_VENDOR = 0x1f,
	CHANNEL_INFORMATION = 0x20,
	CHANNEL_AMBISONIC = 0x21,
	CHANNEL_DESCRIPTION = 0x22,
	CHANNEL_VENDOR = 0xfe,
	SEGMENT_END = 0xff,
};

#define SEGMENT_HEADER 3
#define WIDE_ID_COUNT (UINT16_MAX + 1)

/* A segment is `length` bytes long, plus any number of `step`. */
static const struct {
	enum role role;
	unsigned type, length, step;
} segment_lengths[] = {
	{ CLUSTER, COMMON_DESCRIPTION, 5 },
	{ CLUSTER, COMMON_VENDOR, 4, 1 },
	{ CLUSTER, CHANNEL_INFORMATION, 6 },
	{ CLUSTER, CHANNEL_AMBISONIC, 7 },
	{ CLUSTER, CHANNEL_DESCRIPTION, 5 },
	{ CLUSTER, CHANNEL_VENDOR, 3, 1 },
	{ CLUSTER, SEGMENT_END, 3 },
	{ EXTENDED_TERMINAL, COMMON_VENDOR, 3, 1 },
	{ EXTENDED_TERMINAL, 0x20, 11 }, /* bandwidth */
	{ EXTENDED_TERMINAL, 0x21, 3, 6 }, /* magnitude response */
	{ EXTENDED_TERMINAL, 0x22, 3, 8 }, /* magnitude and phase response */
	{ EXTENDED_TERMINAL, 0x23, 15 }, /* position, Cartesian */
	{ EXTENDED_TERMINAL, 0x24, 15 }, /* position, spherical */
	{ EXTENDED_TERMINAL, CHANNEL_VENDOR, 4, 1 },
	{ EXTENDED_TERMINAL, SEGMENT_END, 3 },
};

/* For each ID, the set of roles in which the function refers to it. */
static uint8_t *collect_ids(const struct function *f)
{
	uint8_t *ids = allocate(WIDE_ID_COUNT, 1);

	for_each_entity(e, f, ANY_ENTITY) {
		const struct descriptor *d = e->descriptor;

		if (e->channels_at)
			ids[word_at(d, e->channels_at)] |= 1 << CLUSTER;
		for (unsigned i = 0; e->modes_at && i < byte_at(d, e->modes_at); i++)
			ids[word_at(d, e->modes_at + 1 + 2 * i)] |= 1 << CLUSTER;
		if (e->kind & TERMINAL) {
			ids[word_at(d, e->extended_at)] |= 1 << EXTENDED_TERMINAL;
			ids[word_at(d, e->connectors_at)] |= 1 << CONNECTORS;
		}
	}
	for (unsigned i = 0; i < f->setting_count; i++)
		ids[word_at(f->settings[i]->general, GENERAL_3_CLUSTER)] |= 1 << CLUSTER;
	ids[0] = 0;
	return ids;
}

static bool judge_header(struct run *run, const struct descriptor *d, enum role role, unsigned id)
{
	expect_equal(run, d, "wLength", word_at(d, 0), d->length);
	expect_code(run, d, "wDescriptorID", word_at(d, WIDE_ID), id);
	return expect_code(run, d, "bDescriptorType", byte_at(d, WIDE_TYPE), roles[role].type) &&
	       expect_code(run, d, "bDescriptorSubtype", byte_at(d, WIDE_SUBTYPE),
			   roles[role].subtype);
}

typedef void body_judge(struct run *run, const struct descriptor *d, enum role role);

static unsigned visit(struct run *run, enum role role, body_judge *judge)
{
	uint8_t *ids = collect_ids(run->function);
	unsigned count = 0;

	for (unsigned id = 1; id < WIDE_ID_COUNT; id++) {
		struct fetched fetched;

		if (!(ids[id] & 1 << role) || run_stopped(run))
			continue;
		count++;
		if (!fetch_descriptor(run, &fetched, REQUEST_HIGH_CAPABILITY, id,
				      roles[role].title))
			continue;
		if (judge_header(run, &fetched.descriptor, role, id) && judge)
			judge(run, &fetched.descriptor, role);
		fetched_release(&fetched);
	}
	free(ids);
	return count;
}

void check_high_capability(struct run *run)
{
	const struct function *f = run->function;
	struct request request = {
		.setup = { .type = CLASS_GET,
			   .request = REQUEST_HIGH_CAPABILITY,
			   .value = 0,
			   .index = f->control->number,
			   .length = 2 },
		.subject = "an ID that nothing refers to",
	};
	uint8_t *ids = collect_ids(f);
	unsigned used = 0, unused = WIDE_ID_COUNT - 1;

	for_each_descriptor(d, f->control)
		if (descriptor_type(d) == CS_CLUSTER ||
		    (descriptor_type(d) == USB_DT_CS_INTERFACE &&
		     (descriptor_subtype(d) == UAC3_EXTENDED_TERMINAL ||
		      descriptor_subtype(d) == UAC3_CONNECTORS)))
			fail_at(run, d,
				"expected it only on request, found it in the configuration");
	for (enum role role = 0; role < ROLE_COUNT; role++)
		visit(run, role, NULL);
	while (unused && ids[unused])
		unused--;
	while (used < unused && !ids[used])
		used++;
	free(ids);
	request.setup.value = unused;
	request_must_stall(run, request, 0);
	request.setup.value = used;
	request.setup.index = unused_interface(f);
	request.subject = "an interface that does not exist";
	request_must_stall(run, request, 0);
}

static bool judge_segment_length(struct run *run, const struct descriptor *d, enum role role,
				 unsigned at)
{
	unsigned length = word_at(d, at), type = byte_at(d, at + 2);

	if (length < SEGMENT_HEADER || length > d->length - at) {
		fail_at(run, d, "expected a segment within its length at byte %u, found wLength %u",
			at, length);
		return false;
	}
	for (size_t i = 0; i < ARRAY_SIZE(segment_lengths); i++) {
		unsigned least = segment_lengths[i].length, step = segment_lengths[i].step;

		if (segment_lengths[i].role != role || segment_lengths[i].type != type)
			continue;
		if (!step && length != least)
			fail_at(run, d,
				"expected segment 0x%02x at byte %u to be %u bytes, found %u", type,
				at, least, length);
		else if (step && (length < least || (length - least) % step))
			fail_at(run, d,
				"expected segment 0x%02x at byte %u to be %u bytes "
				"plus a multiple of %u, found %u",
				type, at, least, step, length);
		return true;
	}
	fail_at(run, d, "expected a known segment type at byte %u, found 0x%02x", at, type);
	return true;
}

static bool is_relationship(unsigned code)
{
	return code <= 0x04 || (code >= 0x20 && code <= 0x25) || (code >= 0x80 && code <= 0xbc);
}

/* `first` is the offset of the cluster's first ambisonic segment, once there has been one. */
static void judge_channel(struct run *run, const struct descriptor *d, unsigned at, unsigned *first)
{
	enum {
		PURPOSE = 3,
		RELATIONSHIP,
		ORDERING = 3,
		NUMBER,
		NORMALISATION,
		GROUP
	};

	if (byte_at(d, at + 2) == CHANNEL_INFORMATION) {
		if (byte_at(d, at + PURPOSE) != 0xff) /* not audio */
			expect_within(run, d, "bChPurpose", byte_at(d, at + PURPOSE), 0, 7);
		if (!is_relationship(byte_at(d, at + RELATIONSHIP)))
			fail_at(run, d, "expected a defined bChRelationship, found 0x%02x",
				byte_at(d, at + RELATIONSHIP));
		return;
	}
	*first = *first ? *first : at;
	expect_within(run, d, "bCompOrdering", byte_at(d, at + ORDERING), 0, 3);
	expect_within(run, d, "bAmbNorm", byte_at(d, at + NORMALISATION), 0, 5);
	expect_within(run, d, "bACN", byte_at(d, at + NUMBER), 0, byte_at(d, WIDE_COUNT) - 1);
	if (byte_at(d, at + GROUP) != byte_at(d, *first + GROUP))
		return;
	expect_equal(run, d, "the group's bCompOrdering", byte_at(d, at + ORDERING),
		     byte_at(d, *first + ORDERING));
	expect_equal(run, d, "the group's bAmbNorm", byte_at(d, at + NORMALISATION),
		     byte_at(d, *first + NORMALISATION));
}

/* An optional common block, then a block for each channel, all with the same layout. */
static void judge_segments(struct run *run, const struct descriptor *d, enum role role)
{
	unsigned blocks = 0, identities = 0, ambisonic = 0, first_block = 0, model = 0;
	bool common = byte_at(d, WIDE_BODY + 2) <= COMMON_VENDOR, open = false;

	for (unsigned at = WIDE_BODY; at < d->length; at += word_at(d, at)) {
		unsigned type = byte_at(d, at + 2);

		if (!judge_segment_length(run, d, role, at))
			return;
		if (common && (type <= COMMON_VENDOR || type == SEGMENT_END)) {
			common = type != SEGMENT_END;
			continue;
		}
		common = false;
		if (type <= COMMON_VENDOR)
			fail_at(run, d, "expected common segments first, found one at byte %u", at);
		first_block = first_block ? first_block : at;
		model = open ? model + word_at(d, model) : first_block;
		if (byte_at(d, model + 2) != type)
			(role == CLUSTER ? fail_at : warn_at)(
				run, d,
				"expected segment 0x%02x at byte %u as in channel 1, found 0x%02x",
				byte_at(d, model + 2), at, type);
		if (role == CLUSTER && (type == CHANNEL_INFORMATION || type == CHANNEL_AMBISONIC)) {
			identities++;
			judge_channel(run, d, at, &ambisonic);
		}
		open = type != SEGMENT_END;
		if (open)
			continue;
		blocks++;
		if (role == CLUSTER && identities != 1)
			fail_at(run, d,
				"expected one information or ambisonic segment for channel %u, "
				"found %u",
				blocks, identities);
		identities = 0;
	}
	if (open)
		fail_at(run, d, "expected an end segment last, found none");
	else
		expect_equal(run, d, "bNrChannels", byte_at(d, WIDE_COUNT), blocks);
}

static void judge_connectors(struct run *run, const struct descriptor *d, enum role role)
{
	unsigned count = byte_at(d, WIDE_COUNT);
	bool seen[ID_COUNT] = { 0 };

	(void)role;
	if (!expect_equal(run, d, "wLength", d->length, WIDE_BODY + count * CONNECTOR_SIZE))
		return;
	for (unsigned at = WIDE_BODY; at < d->length; at += CONNECTOR_SIZE) {
		unsigned id = byte_at(d, at + CONNECTOR_ID),
			 cluster = word_at(d, at + CONNECTOR_CLUSTER);

		if (seen[id])
			fail_at(run, d, "expected each baConID once, found %u again", id);
		seen[id] = true;
		if (!cluster_channels(run, cluster))
			fail_at(run, d,
				"expected a cluster for connector %u, found none with ID 0x%04x",
				id, cluster);
		if (byte_at(d, at + CONNECTOR_TYPE) != 0xff) /* "other" */
			expect_within(run, d, "baConType", byte_at(d, at + CONNECTOR_TYPE), 0,
				      0x23);
		expect_within(run, d, "a connector's gender",
			      byte_at(d, at + CONNECTOR_ATTRIBUTES) & 3, 0, 2);
		expect_within(run, d, "the top byte of daConColor",
			      byte_at(d, at + CONNECTOR_COLOUR + 3), 0, 1);
	}
}

static void check_role(struct run *run, enum role role, body_judge *judge)
{
	if (!visit(run, role, judge))
		skip_test(run, "the function refers to no %s", roles[role].title);
}

void check_clusters(struct run *run)
{
	check_role(run, CLUSTER, judge_segments);
}

void check_extended_terminals(struct run *run)
{
	check_role(run, EXTENDED_TERMINAL, judge_segments);
}

void check_connectors(struct run *run)
{
	check_role(run, CONNECTORS, judge_connectors);
}
