// SPDX-License-Identifier: MIT
/* Packet sizes, the identity, and what must hold for the descriptors of any configuration. */
#include <glob.h>

#include "descriptors/device.h"
#include "tests/lib/rig.h"

/* Table 5 of Apple's TN2274. Windows wants a spare frame of a synchronous endpoint too. */
static void packets_have_apples_worked_sizes(void **state)
{
	static const struct {
		const char *speed;
		unsigned int rate_hz, bits, channels, synchronous_bytes, other_bytes;
	} examples[] = {
		{ "full", 48000, 24, 2, 288, 294 },
		{ "full", 44100, 16, 8, 720, 720 },
		{ "high", 192000, 32, 10, 960, 1000 },
	};
	static const char *const syncs[] = { "synchronous", "adaptive", "asynchronous" };
	struct rig rig;
	char json[256];

	(void)state;
	for (size_t i = 0; i < COUNT(examples); i++) {
		for (size_t sync = 0; sync < COUNT(syncs); sync++) {
			struct cursor at;

			snprintf(json, sizeof(json),
				 "{'class': 'uac2', 'device': {'speed': '%s'}, 'speaker': "
				 "{'rates': %u, 'bits': %u, 'channels': %u, 'sync': '%s'}}",
				 examples[i].speed, examples[i].rate_hz, examples[i].bits,
				 examples[i].channels, syncs[sync]);
			rig_start(&rig, json);
			at = cursor_find(&rig.writer, "Audio endpoint", "bEndpointAddress", 0x01);
			assert_int_equal(cursor_get(&at, "wMaxPacketSize"),
					 examples[i].other_bytes);
			assert_int_equal(cursor_get(&at, "bInterval"), 1);
			if (sync)
				continue;
			rig.config.device.spare_frame = false;
			rig_plug(&rig, 0, config_speed(&rig.config));
			at = cursor_find(&rig.writer, "Audio endpoint", "bEndpointAddress", 0x01);
			assert_int_equal(cursor_get(&at, "wMaxPacketSize"),
					 examples[i].synchronous_bytes);
		}
	}
}

static void the_default_headset_has_what_hosts_look_for(void **state)
{
	struct cursor at;
	struct rig rig;

	(void)state;
	rig_start(&rig, "{'device': {'speed': 'high', 'product': 'Ours'}}");
	at = cursor_find(&rig.writer, "Audio endpoint", "bEndpointAddress", 0x01);
	assert_int_equal(cursor_get(&at, "bInterval"), 4);
	assert_int_equal(cursor_get(&at, "wMaxPacketSize"), 49 * 4);
	at = cursor_find(&rig.writer, "Output terminal", "wTerminalType", 0x0402);
	assert_int_equal(cursor_get(&at, "bAssocTerminal"), 4);
	at = cursor_find(&rig.writer, "Audio control interface", "bInterfaceNumber", 0);
	assert_string_equal(rig.model.strings[cursor_get(&at, "iInterface") - 4], "Ours");
	at = cursor_find(&rig.writer, "Feature unit", "bUnitID", 7);
	assert_string_equal(rig.model.strings[cursor_get(&at, "iFeature") - 4], "Sidetone");
}

static void a_full_speed_port_gets_the_formats_that_fit(void **state)
{
	struct rig rig;
	const struct stream_model *speaker = &rig.model.streams[SPEAKER];

	(void)state;
	unit_config(&rig.config, "{'class': 'uac2', 'speaker': {'channels': 8,"
				 " 'rates': [192000, 48000], 'bits': [32, 16]}}");
	rig_plug(&rig, 0, SPEED_FULL);
	assert_int_equal(speaker->rates.count, 1);
	assert_int_equal(speaker->rates.items[0], 48000);
	assert_int_equal(speaker->setting_count, 2);
	assert_int_equal(speaker->settings[0].sample_bytes, 2);
	assert_int_equal(speaker->settings[1].cluster.channels, 2);
}

static void badd_takes_the_profile_of_its_shape(void **state)
{
	static const struct {
		const char *json;
		unsigned int profile;
	} cases[] = {
		{ "{'class': 'uac3', 'sidetone': false}", 0x20 },
		{ "{'class': 'uac3', 'microphone': false}", 0x21 },
		{ "{'class': 'uac3', 'microphone': false, 'speaker': {'channels': 1}}", 0x22 },
		{ "{'class': 'uac3', 'speaker': false}", 0x23 },
		{ "{'class': 'uac3'}", 0x24 },
		{ "{'class': 'uac3', 'sidetone': false, 'speaker': {'channels': 1}}", 0x26 },
	};
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		rig_start(&rig, cases[i].json);
		cursor_find(&rig.writer, "Interface association", "bFunctionSubClass",
			    cases[i].profile);
	}
}

static void assert_streams_fit(const struct model *model)
{
	for (enum stream_id id = 0; id < STREAMS; id++) {
		const struct stream_model *stream = &model->streams[id];

		assert_int_equal(stream->setting_count > 0, model->config->streams[id].present);
		assert_int_equal(stream->rates.count > 0, model->config->streams[id].present);
		for (unsigned int i = 0; i < stream->setting_count; i++) {
			const struct setting *setting = &stream->settings[i];
			double frames =
				number_list_max(&stream->rates) / 1e3 / setting->packet.per_ms;

			assert_between(setting->packet.bytes,
				       ceil(frames) * stream->settings[i].cluster.channels *
					       setting->sample_bytes,
				       model->speed == SPEED_FULL ? 1023 : 1024);
			assert_true(setting->packet.per_ms == 1 || model->speed == SPEED_HIGH);
		}
	}
}

/* Every ID and string that a field refers to exists. */
static void assert_references(const struct rig *rig, const struct cursor *at)
{
	static const char *const ids[] = { "bSourceID", "baSourceID", "bCSourceID", "bTerminalLink",
					   "bAssocTerminal" };
	static const char *const strings[] = { "iInterface", "iTerminal", "iFeature" };
	int64_t value;

	for (size_t i = 0; i < COUNT(ids); i++)
		for (unsigned int n = 0; (value = cursor_nth(at, ids[i], n)) >= 0; n++)
			assert_true(model_entity(&rig->model, value) ||
				    (!value && i == COUNT(ids) - 1));
	for (size_t i = 0; i < COUNT(strings); i++)
		if (cursor_nth(at, "bInterfaceClass", 0) <= USB_CLASS_AUDIO)
			assert_true(cursor_nth(at, strings[i], 0) <=
				    DEVICE_STRINGS + rig->model.string_count);
}

static void assert_well_formed(const struct rig *rig)
{
	const struct writer *writer = &rig->writer;
	unsigned int interfaces = 0, endpoints_due = 0;
	struct cursor at = { writer };
	size_t offset = 0;

	while (cursor_next(&at)) {
		unsigned int type = cursor_get(&at, "bDescriptorType");

		assert_int_equal(writer->fields[at.first].offset, offset);
		offset += cursor_get(&at, "bLength");
		if (type == USB_DT_INTERFACE) {
			assert_int_equal(endpoints_due, 0);
			endpoints_due = cursor_get(&at, "bNumEndpoints");
			interfaces += !cursor_get(&at, "bAlternateSetting");
			assert_int_equal(cursor_get(&at, "bInterfaceNumber"), interfaces - 1);
		}
		endpoints_due -= type == USB_DT_ENDPOINT;
		assert_references(rig, &at);
	}
	assert_int_equal(endpoints_due, 0);
	assert_int_equal(offset, writer->length);
	at = cursor_find(writer, "Configuration", "wTotalLength", writer->length);
	assert_int_equal(cursor_get(&at, "bNumInterfaces"), interfaces);
	assert_in_range(rig->model.entity_count, 3, MAX_ENTITIES);
	assert_in_range(rig->model.string_count, 0, MAX_STRINGS);
	assert_in_range(rig->config.controls.count, 1, MAX_CONTROLS);
	assert_streams_fit(&rig->model);
}

static void assert_always_well_formed(struct rig *rig)
{
	for (unsigned int index = 0; index < model_configurations(&rig->config); index++) {
		for (enum speed speed = SPEED_FULL; speed <= SPEED_HIGH; speed++) {
			rig_plug(rig, index, speed);
			assert_well_formed(rig);
		}
	}
}

static void every_profile_is_well_formed(void **state)
{
	struct rig rig;
	glob_t found;

	(void)state;
	assert_int_equal(glob(PROFILES "/*.json", 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		unit_profile(&rig.config, strrchr(found.gl_pathv[i], '/') + 1);
		assert_always_well_formed(&rig);
	}
	globfree(&found);
}

static void random_configurations_are_well_formed(void **state)
{
	struct rig rig;

	(void)state;
	for (unsigned int seed = 0; seed < 600; seed++) {
		unit_random_config(&rig.config, seed);
		assert_always_well_formed(&rig);
	}
}

static void the_largest_function_leaves_room_in_the_writer(void **state)
{
#define SIXTEEN(before)                                                                           \
	"['" before "00','" before "01','" before "02','" before "03','" before "04','" before    \
	"05','" before "06','" before "07','" before "08','" before "09','" before "10','" before \
	"11','" before "12','" before "13','" before "14','" before "15']"
#define LARGEST                                                                             \
	"{'channels': 16, 'bits': [16, 24, 32], 'sync': 'asynchronous', 'rates': " SIXTEEN( \
		"80") ", 'channel_names': " SIXTEEN("c") "}"
	struct rig rig;

	(void)state;
	unit_config(&rig.config, "{'speaker': " LARGEST ", 'microphone': " LARGEST ","
				 " 'auxiliary': {'slots': [0, 1]}, 'functions': {'serial': true}}");
	for (enum audio_class class = CLASS_UAC1; class <= CLASS_UAC2; class ++) {
		rig.config.audio_class = class;
		assert_always_well_formed(&rig);
		assert_in_range(rig.writer.length, 700, WRITER_BYTES * 3 / 4);
	}
}

static struct identity identity_of(const char *json, enum transport_kind transport)
{
	struct identity identity;
	struct config config;

	unit_config(&config, json);
	device_identity(&identity, &config, transport, "");
	return identity;
}

static void the_identity_changes_with_what_the_host_is_told(void **state)
{
	static const char *const variants[] = {
		"{}",
		"{'class': 'uac2'}",
		"{'class': 'uac2', 'speaker': {'rates': [48000, 32000, 8000]}}",
		"{'class': 'uac3'}",
		"{'device': {'product': 'Other'}}",
		"{'device': {'manufacturer': 'Other'}}",
		"{'device': {'max_power_ma': 500}}",
		"{'speaker': {'name': 'Other'}}",
		"{'speaker': {'rates': [48000]}}",
		"{'speaker': {'bits': [16, 24]}}",
		"{'speaker': {'sync': 'synchronous'}}",
		"{'speaker': {'effects': ['bass']}}",
		"{'microphone': {'channels': 2}}",
		"{'microphone': {'volume': false}}",
		"{'sidetone': false}",
		"{'functions': {'serial': true}}",
		"{'functions': {'network': 'ecm'}}",
		"{'functions': {'network': 'ncm'}}",
	};
	struct identity all[COUNT(variants) + 1];

	(void)state;
	for (size_t i = 0; i < COUNT(all); i++) {
		all[i] = i < COUNT(variants) ? identity_of(variants[i], TRANSPORT_FUNCTIONFS) :
					       identity_of("{}", TRANSPORT_KERNEL);
		for (int shift = 0; shift < 16; shift += 4)
			assert_in_range(all[i].release >> shift & 0xf, 0, 9);
		for (size_t j = 0; j < i; j++)
			assert_string_not_equal(all[i].serial, all[j].serial);
	}
	assert_int_not_equal(
		identity_of("{'device': {'serial': 'A'}}", TRANSPORT_FUNCTIONFS).release,
		identity_of("{'device': {'serial': 'A'}, 'sidetone': false}", TRANSPORT_FUNCTIONFS)
			.release);
}

static void the_identity_changes_with_nothing_else(void **state)
{
	static const char *const variants[] = {
		"// Again.\n{}",
		"{'transport': 'functionfs', 'device': {'udc': 'other'}, 'socket_group': 'other'}",
		"{'codec': {'device': 'hw:1', 'rate': 96000, 'mixer': {'Gain': 1}}}",
		"{'speaker': {'slots': [1, 0], 'limit_db': -6, 'volume': {'default_db': -1}}}",
		"{'microphone': {'noise_suppression': true}, 'sidetone': {'muted': true}}",
	};
	struct identity plain = identity_of("{}", TRANSPORT_FUNCTIONFS), other;

	(void)state;
	for (size_t i = 0; i < COUNT(variants); i++) {
		other = identity_of(variants[i], TRANSPORT_FUNCTIONFS);
		assert_string_equal(other.serial, plain.serial);
		assert_int_equal(other.release, plain.release);
	}
	other = identity_of("{'device': {'serial': 'A', 'release': 2}}", TRANSPORT_FUNCTIONFS);
	assert_string_equal(other.serial, "A");
	assert_int_equal(other.release, 2);
}

static void an_association_is_announced_in_the_device(void **state)
{
	static const char *const variants[] = { "{'class': 'uac2'}",
						"{'functions': {'serial': true}}" };
	struct rig rig;

	(void)state;
	assert_int_equal(identity_of("{}", TRANSPORT_FUNCTIONFS).class_code, 0);
	for (size_t i = 0; i < COUNT(variants); i++) {
		struct identity identity = identity_of(variants[i], TRANSPORT_FUNCTIONFS);

		assert_int_equal(identity.class_code << 16 | identity.subclass << 8 |
					 identity.protocol,
				 0xef0201);
		rig_start(&rig, variants[i]);
		cursor_find(&rig.writer, "Interface association", "bInterfaceCount", 3);
	}
}

static const struct entity *entity_of(struct rig *rig, const char *json, unsigned int id)
{
	rig_start(rig, json);
	return model_entity(&rig->model, id);
}

static void the_chat_is_the_headset_and_the_game_headphones(void **state)
{
	static const struct {
		const char *json;
		unsigned int game, chat, partner; /* The last is the microphone's. */
	} cases[] = {
		{ "{'chat': {}}", 0x0302, 0x0402, 0 },
		{ "{'chat': {}, 'class': 'uac2'}", 0x0302, 0x0402, ID_CHAT },
		{ "{'chat': {'terminal': 'headphones'}}", 0x0402, 0x0302, ID_SPEAKER },
		{ "{'chat': {}, 'include': 'speakerphone'}", 0x0405, 0x0302, ID_SPEAKER },
	};
	struct rig rig;

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		assert_int_equal(entity_of(&rig, cases[i].json, ID_SPEAKER)->terminal_type,
				 cases[i].game);
		assert_int_equal(model_entity(&rig.model, ID_CHAT)->terminal_type, cases[i].chat);
		assert_int_equal(model_entity(&rig.model, ID_MICROPHONE)->associated,
				 cases[i].partner);
	}
	assert_int_equal(
		entity_of(&rig, "{'chat': {}, 'microphone': false}", ID_CHAT)->terminal_type,
		0x0302);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(packets_have_apples_worked_sizes),
		cmocka_unit_test(the_default_headset_has_what_hosts_look_for),
		cmocka_unit_test(a_full_speed_port_gets_the_formats_that_fit),
		cmocka_unit_test(badd_takes_the_profile_of_its_shape),
		cmocka_unit_test(every_profile_is_well_formed),
		cmocka_unit_test(random_configurations_are_well_formed),
		cmocka_unit_test(the_largest_function_leaves_room_in_the_writer),
		cmocka_unit_test(the_identity_changes_with_what_the_host_is_told),
		cmocka_unit_test(the_identity_changes_with_nothing_else),
		cmocka_unit_test(the_chat_is_the_headset_and_the_game_headphones),
		cmocka_unit_test(an_association_is_announced_in_the_device),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
