/* SPDX-License-Identifier: MIT */
/* The board's USB device controller, as sysfs and ConfigFS show it. */
#ifndef GADGET_CONFIG_GADGET_UDC_H
#define GADGET_CONFIG_GADGET_UDC_H

#include <limits.h>

#include "descriptors/config.h"
#include "support/error.h"

#define CONFIGFS_PATH "/sys/kernel/config"
#define GADGETS_PATH CONFIGFS_PATH "/usb_gadget"
#define UDCS_PATH "/sys/class/udc"
#define GADGET_NAME "usb-headset"

/* The configured controller, or else the first that is free. */
bool udc_choose(char udc[TEXT_BYTES], const struct config *config, struct error *error);

/* False if something other than this program holds it. The error says how to free it. */
bool udc_is_free(const char *udc, struct error *error);

/* The first match of a pattern in the sysfs folder of the gadget that is bound to it. */
bool udc_find_in_gadget(char path[PATH_MAX], const char *udc, const char *pattern);

/* The name of its driver. False if there is no such controller. */
bool udc_driver(char driver[TEXT_BYTES], const char *udc);

/* Whether that is the driver of a Raspberry Pi's controller. */
bool udc_is_dwc2(const char *udc);

/* The speed at which the host is connected now. */
enum speed udc_speed(const char *udc);

#endif
