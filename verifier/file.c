// SPDX-License-Identifier: MIT
/* lsusb's text may hold a whole computer's devices. Those with audio are the ones meant. */
#include "verifier/file.h"

#include "verifier/memory.h"
#include "verifier/text.h"

static struct descriptor device_descriptor(const struct dump *dump)
{
	bool present = dump->size >= USB_DT_DEVICE_SIZE && dump->bytes[1] == USB_DT_DEVICE;

	return (struct descriptor){
		.bytes = dump->bytes,
		.length = present ? USB_DT_DEVICE_SIZE : 0,
	};
}

static bool is_target(const struct dump *dump, struct target target)
{
	struct descriptor d = device_descriptor(dump);

	if (target.by_address)
		return dump->bus == target.first && dump->address == target.second;
	return d.length && DEVICE(&d, idVendor) == target.first &&
	       DEVICE(&d, idProduct) == target.second;
}

static bool has_audio(const struct dump *dump)
{
	struct model *model = dump_model(dump, SPEED_UNKNOWN);
	bool audio = model->function_count;

	model_free(model);
	return audio;
}

/* Moves the chosen dumps to the front, in their order, and counts them. */
static unsigned choose(struct input *input, const struct options *options)
{
	unsigned count = 0;

	for (unsigned i = 0; i < input->count; i++) {
		struct dump dump = input->dumps[i];

		if (options->pick ? is_target(&dump, options->target) :
				    input->count == 1 || has_audio(&dump)) {
			input->dumps[i] = input->dumps[count];
			input->dumps[count++] = dump;
		}
	}
	return count;
}

static void list(const struct input *input, unsigned count)
{
	for (const struct dump *dump = input->dumps; dump < input->dumps + count; dump++) {
		struct descriptor d = device_descriptor(dump);
		char *name = text_printable(dump->name);

		if (name[0])
			fprintf(stderr, "  %03u/%03u  %s\n", dump->bus, dump->address, name);
		else if (d.length)
			fprintf(stderr, "  %04x:%04x\n", DEVICE(&d, idVendor),
				DEVICE(&d, idProduct));
		free(name);
	}
}

static unsigned refuse(const struct options *options, const char *reason)
{
	char *path = text_printable(options->file), *clean = text_printable(reason);

	fprintf(stderr, "uac-verify: cannot read %s: %s\n", path, clean);
	free(path);
	free(clean);
	return 0;
}

unsigned file_load(struct input *input, const struct options *options)
{
	unsigned count;

	if (!input_read(input, options->file))
		return refuse(options, input->error);
	count = choose(input, options);
	/* If none was chosen, the text may break off before the audio. */
	for (unsigned i = 0; i < (count || options->pick ? count : input->count); i++)
		if (input->dumps[i].error[0])
			return refuse(options, input->dumps[i].error);
	if (!count) {
		usage_error(options->pick ? "there is no such device in " :
					    "there is no audio device in ",
			    options->file, "");
		list(input, input->count);
	} else if (count > 1 && (options->json || options->graph)) {
		usage_error(options->json ? "--json" : "--graph", "",
			    " describes one device; choose one of these with --device");
		list(input, count);
		return 0;
	}
	return count;
}
