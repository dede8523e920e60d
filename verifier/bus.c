// SPDX-License-Identifier: MIT
/* Lists and chooses devices from what the kernel already knows, which needs no permission. */
#include "verifier/bus.h"

#include <json.h>
#include <string.h>

#include "verifier/input/input.h"
#include "verifier/memory.h"
#include "verifier/text.h"

static bool parse_number(const char **text, bool decimal, char end, unsigned *value)
{
	size_t digits = strspn(*text, decimal ? "0123456789" : "0123456789abcdefABCDEF");

	if (!digits || digits > 4 || (*text)[digits] != end)
		return false;
	*value = strtoul(*text, NULL, decimal ? 10 : 16);
	*text += digits + 1;
	return true;
}

bool target_parse(struct target *target, const char *text)
{
	bool decimal = target->by_address = strchr(text, '/');

	return parse_number(&text, decimal, decimal ? '/' : ':', &target->first) &&
	       parse_number(&text, decimal, '\0', &target->second);
}

static bool matches(libusb_device *device, struct target target)
{
	struct libusb_device_descriptor d;

	if (target.by_address)
		return libusb_get_bus_number(device) == target.first &&
		       libusb_get_device_address(device) == target.second;
	return !libusb_get_device_descriptor(device, &d) && d.idVendor == target.first &&
	       d.idProduct == target.second;
}

static libusb_device **list_devices(libusb_context *context)
{
	libusb_device **list;
	ssize_t count = libusb_get_device_list(context, &list);

	if (count < 0)
		fprintf(stderr, "uac-verify: cannot list USB devices: %s\n",
			libusb_strerror(count));
	return count < 0 ? NULL : list;
}

libusb_device *bus_find(libusb_context *context, struct target target)
{
	libusb_device **list = list_devices(context), *found = NULL;
	unsigned count = 0;

	if (!list)
		return NULL;
	for (libusb_device **device = list; *device; device++)
		if (matches(*device, target)) {
			found = *device;
			count++;
		}
	found = count == 1 ? libusb_ref_device(found) : NULL;
	libusb_free_device_list(list, true);
	if (!found)
		fprintf(stderr, "uac-verify: %s; run uac-verify with no argument for a list\n",
			count ? "several devices have that ID, so name one as BUS/ADDRESS" :
				"no such device");
	return found;
}

char *bus_sysfs_path(libusb_device *device)
{
	uint8_t ports[7];
	int depth = libusb_get_port_numbers(device, ports, sizeof(ports));
	char path[96];
	int used = snprintf(path, sizeof(path), "/sys/bus/usb/devices/%s%u", depth > 0 ? "" : "usb",
			    libusb_get_bus_number(device));

	for (int i = 0; i < depth; i++)
		used += snprintf(path + used, sizeof(path) - used, "%c%u", i ? '.' : '-', ports[i]);
	return must(strdup(path));
}

static char *read_product(const char *folder)
{
	char path[128], line[512] = "";
	FILE *file;

	snprintf(path, sizeof(path), "%s/product", folder);
	file = fopen(path, "r");
	if (file) {
		if (fgets(line, sizeof(line), file))
			line[strcspn(line, "\n")] = '\0';
		fclose(file);
	}
	return text_printable(line);
}

static void describe(libusb_device *device, const struct model *model, const char *product,
		     FILE *out, json_object *array)
{
	json_object *item, *functions;
	char id[16], address[16];

	snprintf(id, sizeof(id), "%04x:%04x", DEVICE(&model->device, idVendor),
		 DEVICE(&model->device, idProduct));
	snprintf(address, sizeof(address), "%03u/%03u", libusb_get_bus_number(device),
		 libusb_get_device_address(device));
	if (!array) {
		fprintf(out, "%s  %s  %s\n", id, address, product);
		for_each_function(f, model)
			fprintf(out, "    %s\n", f->name);
		return;
	}
	item = must(json_object_new_object());
	functions = must(json_object_new_array());
	json_object_object_add(item, "id", json_object_new_string(id));
	json_object_object_add(item, "address", json_object_new_string(address));
	json_object_object_add(item, "product", json_object_new_string(product));
	for_each_function(f, model)
		json_object_array_add(functions, json_object_new_string(f->name));
	json_object_object_add(item, "functions", functions);
	json_object_array_add(array, item);
}

static bool list_one(libusb_device *device, FILE *out, json_object *array)
{
	char *folder = bus_sysfs_path(device), *product = read_product(folder), path[128];
	struct model *model;
	struct input input;
	bool audio;

	snprintf(path, sizeof(path), "%s/descriptors", folder);
	model = input_read(&input, path) ? dump_model(input.dumps, SPEED_UNKNOWN) : NULL;
	audio = model && model->function_count;
	if (audio)
		describe(device, model, product, out, array);
	if (model)
		model_free(model);
	input_release(&input);
	free(product);
	free(folder);
	return audio;
}

bool bus_list(libusb_context *context, FILE *out, bool json)
{
	libusb_device **list = list_devices(context);
	json_object *array;
	bool any = false;

	if (!list)
		return false;
	array = json ? must(json_object_new_array()) : NULL;
	for (libusb_device **device = list; *device; device++)
		any |= list_one(*device, out, array);
	libusb_free_device_list(list, true);
	if (json)
		fprintf(out, "%s\n",
			json_object_to_json_string_ext(array, JSON_C_TO_STRING_NOSLASHESCAPE));
	else if (!any)
		fputs("No USB audio devices.\n", out);
	json_object_put(array);
	return true;
}
