// SPDX-License-Identifier: MIT
/* Where each class version keeps the fields of each entity. */
#include "verifier/entity.h"

#include <stdio.h>

/* Offsets are those of a descriptor with no input pins; a negative one counts from the end. */
struct layout {
	enum audio_class classes;
	uint8_t subtype;
	enum kind kind;
	uint8_t length;
	uint8_t pins, source, clock, channels, matrix, control_size, string;
	int controls;
};

// clang-format off
static const struct layout layouts[] = {
	{ CLASS_1, 0x02, INPUT_TERMINAL, 12, .channels = 7 },
	{ CLASS_1, 0x03, OUTPUT_TERMINAL, 9, .source = 7 },
	{ CLASS_1, 0x04, MIXER, 10, .pins = 4, .channels = 5, .matrix = 9 },
	{ CLASS_1, 0x05, SELECTOR, 6, .pins = 4 },
	{ CLASS_1, 0x06, FEATURE, 7, .source = 4, .controls = 6 },
	{ CLASS_1, 0x07, PROCESS, 13, .pins = 6, .channels = 7, .controls = 12, .string = 12 },
	{ CLASS_1, 0x08, EXTENSION, 13, .pins = 6, .channels = 7, .controls = 12 },

	{ CLASS_2, 0x02, INPUT_TERMINAL, 17, .clock = 7, .channels = 8, .controls = 14,
	  .control_size = 2 },
	{ CLASS_2, 0x03, OUTPUT_TERMINAL, 12, .source = 7, .clock = 8, .controls = 9,
	  .control_size = 2 },
	{ CLASS_2, 0x04, MIXER, 13, .pins = 4, .channels = 5, .matrix = 11, .controls = -2,
	  .control_size = 1 },
	{ CLASS_2, 0x05, SELECTOR, 7, .pins = 4, .controls = 5, .control_size = 1 },
	{ CLASS_2, 0x06, FEATURE, 6, .source = 4, .controls = 5, .control_size = 4 },
	{ CLASS_2, 0x07, EFFECT, 8, .source = 6, .controls = 7, .control_size = 4 },
	{ CLASS_2, 0x08, PROCESS, 16, .pins = 6, .channels = 7, .controls = 13, .control_size = 2,
	  .string = 15 },
	{ CLASS_2, 0x09, EXTENSION, 15, .pins = 6, .channels = 7, .controls = 13,
	  .control_size = 1 },
	{ CLASS_2, 0x0a, CLOCK_SOURCE, 8, .controls = 5, .control_size = 1 },
	{ CLASS_2, 0x0b, CLOCK_SELECTOR, 7, .pins = 4, .controls = 5, .control_size = 1 },
	{ CLASS_2, 0x0c, CLOCK_MULTIPLIER, 7, .clock = 4, .controls = 5, .control_size = 1 },
	{ CLASS_2, 0x0d, RATE_CONVERTER, 8, .source = 4, .clock = 5 },

	{ CLASS_3, 0x02, INPUT_TERMINAL, 20, .clock = 7, .controls = 8, .channels = 12 },
	{ CLASS_3, 0x03, OUTPUT_TERMINAL, 19, .source = 7, .clock = 8, .controls = 9 },
	{ CLASS_3, 0x05, MIXER, 13, .pins = 4, .channels = 5, .matrix = 7, .controls = -6 },
	{ CLASS_3, 0x06, SELECTOR, 11, .pins = 4, .controls = 5 },
	{ CLASS_3, 0x07, FEATURE, 7, .source = 4, .controls = 5 },
	{ CLASS_3, 0x08, EFFECT, 9, .source = 6, .controls = 7 },
	{ CLASS_3, 0x09, PROCESS, 13, .pins = 6, .string = 7, .controls = 9 },
	{ CLASS_3, 0x0a, EXTENSION, 15, .pins = 6, .string = 7, .controls = 9, .channels = 13 },
	{ CLASS_3, 0x0b, CLOCK_SOURCE, 12, .controls = 5 },
	{ CLASS_3, 0x0c, CLOCK_SELECTOR, 11, .pins = 4, .controls = 5 },
	{ CLASS_3, 0x0d, CLOCK_MULTIPLIER, 11, .clock = 4, .controls = 5 },
	{ CLASS_3, 0x0e, RATE_CONVERTER, 9, .source = 4, .clock = 5 },
	{ CLASS_3, 0x10, POWER_DOMAIN, 11 },
};
// clang-format on

/* What wEffectType and wProcessType make of a unit. */
static const struct {
	enum audio_class classes;
	enum kind family;
	unsigned type;
	enum kind kind;
} variants[] = {
	{ CLASS_ANY, EFFECT, 1, EQUALIZER_SECTION },
	{ CLASS_ANY, EFFECT, 2, REVERBERATION },
	{ CLASS_ANY, EFFECT, 3, MODULATION_DELAY },
	{ CLASS_ANY, EFFECT, 4, COMPRESSOR },
	{ CLASS_ANY, PROCESS, 1, UP_DOWN_MIX },
	{ CLASS_LEGACY, PROCESS, 2, UP_DOWN_MIX }, /* Dolby Prologic has the same fields */
	{ CLASS_LEGACY, PROCESS, 3, STEREO_EXTENDER },
	{ CLASS_3, PROCESS, 2, STEREO_EXTENDER },
	{ CLASS_3, PROCESS, 3, MULTI_FUNCTION },
};

static const struct {
	enum kind kinds;
	const char *name;
} names[] = {
	{ INPUT_TERMINAL, "input terminal" },
	{ OUTPUT_TERMINAL, "output terminal" },
	{ MIXER, "mixer unit" },
	{ SELECTOR, "selector unit" },
	{ FEATURE, "feature unit" },
	{ RATE_CONVERTER, "rate converter" },
	{ EFFECT, "effect unit" },
	{ PROCESS, "processing unit" },
	{ EXTENSION, "extension unit" },
	{ CLOCK_SOURCE, "clock source" },
	{ CLOCK_SELECTOR, "clock selector" },
	{ CLOCK_MULTIPLIER, "clock multiplier" },
	{ POWER_DOMAIN, "power domain" },
};

const char *kind_name(enum kind kind)
{
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (names[i].kinds & kind)
			return names[i].name;
	return "stream";
}

static enum kind refine(enum kind family, unsigned type, enum audio_class class)
{
	if (family != EFFECT && family != PROCESS)
		return family;
	for (size_t i = 0; i < ARRAY_SIZE(variants); i++)
		if (variants[i].classes & class && variants[i].family == family &&
		    variants[i].type == type)
			return variants[i].kind;
	return family & (OTHER_EFFECT | OTHER_PROCESS);
}

static unsigned place(const struct descriptor *d, int at, unsigned pins)
{
	if (at < 0)
		return (int)d->length + at > 0 ? d->length + at : 0;
	return at ? at + pins : 0;
}

static void decode_controls(struct entity *e, const struct layout *layout, unsigned pins)
{
	const struct descriptor *d = e->descriptor;

	e->controls_at = place(d, layout->controls, pins);
	if (!e->controls_at)
		return;
	e->control_size = layout->classes == CLASS_3 ? 4 : layout->control_size;
	if (layout->classes == CLASS_1)
		e->control_size = byte_at(d, e->controls_at - 1);
	e->bitmap_count = 1;
	if (e->kind & (FEATURE | EFFECT)) {
		bool room = e->control_size && d->length > e->fixed_length;

		e->bitmap_count = room ? (d->length - e->fixed_length) / e->control_size : 0;
	} else if (layout->classes == CLASS_1) {
		e->fixed_length += e->control_size;
		e->string_at = e->fixed_length - 1;
	}
}

static void decode(struct entity *e, const struct layout *layout, enum audio_class class)
{
	const struct descriptor *d = e->descriptor;
	unsigned pins = layout->pins ? byte_at(d, layout->pins) : 0;

	e->id = byte_at(d, 3);
	e->type = layout->kind & (TERMINAL | EFFECT | PROCESS) ? word_at(d, 4) : 0;
	e->kind = refine(layout->kind, e->type, class);
	e->fixed_length = layout->length + pins;
	if (layout->source)
		e->sources = (struct id_list){ .at = layout->source, .count = 1 };
	if (layout->clock)
		e->clocks = (struct id_list){
			.at = layout->clock,
			.count = e->kind == RATE_CONVERTER ? 2 : 1,
		};
	if (layout->pins)
		*(e->kind == CLOCK_SELECTOR ? &e->clocks : &e->sources) =
			(struct id_list){ .at = layout->pins + 1, .count = pins };
	e->channels_at = place(d, layout->channels, pins);
	e->matrix_at = place(d, layout->matrix, pins);
	e->string_at = place(d, layout->string ? layout->string : class & CLASS_3 ? -2 : -1, pins);
	decode_controls(e, layout, pins);

	if (e->kind == UP_DOWN_MIX)
		e->modes_at = e->fixed_length++;
	if (e->kind == MULTI_FUNCTION) {
		e->channels_at = e->fixed_length;
		e->fixed_length += 6;
	}
	if (e->kind == POWER_DOMAIN)
		e->fixed_length += byte_at(d, DOMAIN_COUNT);
	if (e->kind & TERMINAL && class & CLASS_3) {
		e->extended_at = layout->length - 6;
		e->connectors_at = layout->length - 4;
	}
}

bool entity_decode(struct entity *entity, struct descriptor *descriptor, enum audio_class class)
{
	if (!descriptor)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		if (!(layouts[i].classes & class) ||
		    layouts[i].subtype != descriptor_subtype(descriptor))
			continue;
		*entity = (struct entity){ .descriptor = descriptor };
		decode(entity, &layouts[i], class);
		snprintf(descriptor->name, sizeof(descriptor->name), "%s %u",
			 kind_name(entity->kind), entity->id);
		return true;
	}
	return false;
}

unsigned entity_source(const struct entity *entity, unsigned pin)
{
	return pin < entity->sources.count ? byte_at(entity->descriptor, entity->sources.at + pin) :
					     0;
}

unsigned entity_clock(const struct entity *entity, unsigned pin)
{
	return pin < entity->clocks.count ? byte_at(entity->descriptor, entity->clocks.at + pin) :
					    0;
}

uint32_t entity_bitmap(const struct entity *entity, unsigned channel)
{
	if (channel >= entity->bitmap_count)
		return 0;
	return field(entity->descriptor, entity->controls_at + channel * entity->control_size,
		     entity->control_size);
}

bool entity_is_usb_terminal(const struct entity *entity)
{
	return entity->kind & TERMINAL && entity->type >> 8 == UAC_TERMINAL_STREAMING >> 8;
}

static bool is_transducer(const struct entity *entity, unsigned family)
{
	return entity->type >> 8 == family >> 8 ||
	       entity->type >> 8 == UAC_BIDIR_TERMINAL_UNDEFINED >> 8;
}

bool entity_is_microphone(const struct entity *entity)
{
	return entity->kind == INPUT_TERMINAL &&
	       is_transducer(entity, UAC_INPUT_TERMINAL_UNDEFINED);
}

bool entity_is_speaker(const struct entity *entity)
{
	return entity->kind == OUTPUT_TERMINAL &&
	       is_transducer(entity, UAC_OUTPUT_TERMINAL_UNDEFINED);
}
