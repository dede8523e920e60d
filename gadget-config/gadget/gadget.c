// SPDX-License-Identifier: MIT
#include "gadget-config/gadget/gadget.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <usbg/usbg.h>

#include "descriptors/device.h"
#include "descriptors/model.h"
#include "gadget-config/file/dwc2-advice.h"
#include "gadget-config/gadget/ffs-function.h"
#include "gadget-config/gadget/udc.h"
#include "support/files.h"

#define OURS GADGETS_PATH "/" GADGET_NAME
#define MAX_CONFIGURATIONS 2

struct gadget {
	const struct config *config;
	enum transport_kind transport;
	enum speed speed;
	char udc[TEXT_BYTES];
	usbg_state *state;
	usbg_gadget *gadget;
	usbg_config *configurations[MAX_CONFIGURATIONS];
	unsigned int configuration_count;
};

static bool check(int status, const char *what, struct error *error)
{
	return status >= 0 || fail(error, "cannot %s in ConfigFS: %s", what, usbg_strerror(status));
}

static bool describe(struct gadget *gadget, enum transport_kind transport, struct error *error)
{
	const struct device_config *device = &gadget->config->device;
	struct identity identity;
	int status;

	device_identity(&identity, gadget->config, transport,
			file_read_machine_id((char[MACHINE_ID_BYTES]){ 0 }));
	status = usbg_create_gadget(
		gadget->state, GADGET_NAME,
		&(struct usbg_gadget_attrs){
			.bcdUSB = DEVICE_USB_VERSION,
			.bDeviceClass = identity.class_code,
			.bDeviceSubClass = identity.subclass,
			.bDeviceProtocol = identity.protocol,
			.bMaxPacketSize0 = DEVICE_EP0_BYTES,
			.idVendor = device->vendor_id,
			.idProduct = device->product_id,
			.bcdDevice = identity.release,
		},
		&(struct usbg_gadget_strs){ .manufacturer = (char *)device->manufacturer,
					    .product = (char *)device->product,
					    .serial = identity.serial },
		&gadget->gadget);
	for (unsigned int i = 0; status >= 0 && i < gadget->configuration_count; i++) {
		status = usbg_create_config(gadget->gadget, (int)i + 1, "c", NULL, NULL,
					    &gadget->configurations[i]);
		if (status >= 0)
			status = usbg_set_config_bm_attrs(gadget->configurations[i],
							  (int)identity.attributes);
		if (status >= 0)
			status = usbg_set_config_max_power(gadget->configurations[i],
							   (int)device->max_power_ma);
	}
	return check(status, "describe the gadget", error);
}

struct gadget *gadget_create(const struct config *config, enum transport_kind transport,
			     const char *udc, struct error *error)
{
	struct gadget *gadget = calloc(1, sizeof(*gadget));
	int status;

	if (!gadget) {
		error_set(error, "out of memory");
		return NULL;
	}
	gadget->config = config;
	gadget->transport = transport;
	gadget->speed = transport == TRANSPORT_KERNEL ? SPEED_HIGH : config_speed(config);
	gadget->configuration_count =
		transport == TRANSPORT_KERNEL ? 1 : model_configurations(config);
	snprintf(gadget->udc, sizeof(gadget->udc), "%s", udc);
	gadget_remove();
	status = usbg_init(CONFIGFS_PATH, &gadget->state);
	if (status == USBG_ERROR_NOT_SUPPORTED)
		error_set(error, "another gadget in " GADGETS_PATH
				 " has a function that libusbgx does not "
				 "know, such as uac1; remove that gadget");
	else if (check(status, "read the gadgets", error) && describe(gadget, transport, error))
		return gadget;
	gadget_destroy(gadget);
	return NULL;
}

void gadget_destroy(struct gadget *gadget)
{
	if (gadget->state)
		usbg_cleanup(gadget->state);
	gadget_remove();
	free(gadget);
}

/* By hand, because libusbgx links only the types of function that it knows. */
static bool link_function(const struct gadget *gadget, const char *type, const char *instance,
			  unsigned int configurations, struct error *error)
{
	char function[128], link[128];

	snprintf(function, sizeof(function), OURS "/functions/%s.%s", type, instance);
	for (unsigned int i = 0; i < gadget->configuration_count; i++) {
		snprintf(link, sizeof(link), OURS "/configs/c.%u/%s.%s", i + 1, type, instance);
		if (configurations & 1u << i && symlink(function, link))
			return fail(error, "%s: %s", link, strerror(errno));
	}
	return true;
}

bool gadget_add_functionfs(struct gadget *gadget, const char *instance, unsigned int configurations,
			   struct error *error)
{
	const struct ffs_names *names = ffs_function_create(OURS, instance);

	if (!names)
		return fail(error,
			    "cannot create the gadget's FunctionFS: %s; is the module %s or %s "
			    "installed?",
			    strerror(errno), ffs_names_beside.module, ffs_names_stock.module);
	return link_function(gadget, names->function, instance, configurations, error);
}

bool gadget_add_function(struct gadget *gadget, const char *type,
			 const struct attribute *attributes, size_t count, struct error *error)
{
	char function[128];

	snprintf(function, sizeof(function), OURS "/functions/%s.0", type);
	if (mkdir(function, 0755))
		return fail(
			error,
			"cannot create the gadget's \"%s\" function: %s; is the kernel's module "
			"usb_f_%s installed?",
			type, strerror(errno), type);
	for (size_t i = 0; i < count; i++)
		if (!file_write_text(attributes[i].value, "%s/%s", function, attributes[i].name) &&
		    !attributes[i].optional)
			return fail(error, "%s/%s: %s", function, attributes[i].name,
				    strerror(errno));
	return link_function(gadget, type, "0", EVERY_CONFIGURATION, error);
}

/* Left to itself the kernel picks new addresses at each start, and hosts see a new adapter. */
static bool add_network(struct gadget *gadget, const char *type, struct error *error)
{
	struct attribute ends[] = { { "dev_addr", .optional = true },
				    { "host_addr", .optional = true } };
	char machine[MACHINE_ID_BYTES];
	uint32_t mixed = 0;

	for (const char *c = file_read_machine_id(machine); *c; c++)
		mixed = mixed * 1000003 + (unsigned char)*c;
	/* 02 marks an address as locally administered. */
	for (unsigned int i = 0; i < ARRAY_SIZE(ends); i++)
		snprintf(ends[i].value, sizeof(ends[i].value), "02:%02x:%02x:%02x:%02x:0%u",
			 mixed >> 24, mixed >> 16 & 0xff, mixed >> 8 & 0xff, mixed & 0xff, i + 1);
	return gadget_add_function(gadget, type, ends, ARRAY_SIZE(ends), error);
}

bool gadget_add_companions(struct gadget *gadget, struct error *error)
{
	const struct functions_config *functions = &gadget->config->functions;

	if (functions->serial && !gadget_add_function(gadget, "acm", NULL, 0, error))
		return false;
	return functions->network == NETWORK_NONE ||
	       add_network(gadget, functions->network == NETWORK_ECM ? "ecm" : "ncm", error);
}

static bool bind_at(const struct gadget *gadget, enum speed speed)
{
	return file_write_text(speed == SPEED_FULL ? "full-speed" : "high-speed",
			       OURS "/max_speed") &&
	       file_write_text(gadget->udc, OURS "/UDC");
}

bool gadget_bind(struct gadget *gadget, struct error *error)
{
	bool may_speed_up =
		gadget->speed == SPEED_FULL && gadget->config->device.speed == SPEED_AUTO;
	struct error shortage;
	int cause;

	if (bind_at(gadget, gadget->speed))
		return true;
	/* musb, the BeagleBone's controller, refuses a gadget that is limited to full speed. */
	if (may_speed_up && bind_at(gadget, SPEED_HIGH)) {
		gadget->speed = SPEED_HIGH;
		return true;
	}
	cause = errno;
	if (!udc_is_free(gadget->udc, error))
		return false;
	if (!dwc2_has_endpoints(gadget->config, gadget->transport, &shortage))
		return fail(error, "cannot bind the gadget to %s: %s; %s", gadget->udc,
			    strerror(cause), shortage.text);
	return fail(error, "cannot bind the gadget to %s: %s. %s", gadget->udc, strerror(cause),
		    gadget->config->device.speed == SPEED_FULL ?
			    "Some controllers refuse full speed: set device.speed to \"auto\"" :
			    "It may have too few endpoints, or too small ones; the kernel's log "
			    "says more");
}

bool gadget_is_bound(const struct gadget *gadget)
{
	char bound[TEXT_BYTES];

	return file_read_line(bound, sizeof(bound), OURS "/UDC") && !strcmp(bound, gadget->udc);
}

const char *gadget_udc(const struct gadget *gadget)
{
	return gadget->udc;
}
