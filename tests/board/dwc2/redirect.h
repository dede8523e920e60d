/* SPDX-License-Identifier: GPL-2.0 */
/* Comes before each of the driver's files, which are otherwise compiled as they are. */
#ifndef DWC2_REDIRECT_H
#define DWC2_REDIRECT_H

#undef CONFIG_USB_DWC2_HOST
#undef CONFIG_USB_DWC2_DUAL_ROLE
#undef CONFIG_USB_DWC2_PERIPHERAL
#define CONFIG_USB_DWC2_PERIPHERAL 1

#include <linux/io.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/usb/gadget.h>

#include "driver.h"

/* The registers begin at address 0, and every access goes to the model. */
#define devm_platform_ioremap_resource(device, index) NULL
#define devm_platform_get_and_ioremap_resource(device, index, found) \
	(*(found) = (device)->resource, NULL)
#undef readl
#undef writel
#undef ioread32
#define readl(address) registers_read((uintptr_t)(address))
#define writel(value, address) registers_write((uintptr_t)(address), value)
#define ioread32(address) readl(address)

/* The driver drops its lock to give a request back, which is another core's chance. */
#define usb_gadget_unmap_request(gadget, request, in)             \
	(misuse_note_unmapped((request)->dma, (request)->status), \
	 usb_gadget_unmap_request(gadget, request, in))
#define usb_gadget_giveback_request(endpoint, request) \
	(irq_line_dawdle(), usb_gadget_giveback_request(endpoint, request), irq_line_dawdle())

/* What a Pi's device tree would select. */
#define device_get_match_data(device) dwc2_set_bcm_params
#define devm_regulator_bulk_get(device, count, supplies) 0
#define regulator_bulk_enable(count, supplies) 0
#define regulator_bulk_disable(count, supplies) ({ 0; })

/* The kernel may have a dwc2 of its own. This one exports nothing, and device.c registers it. */
#undef EXPORT_SYMBOL_GPL
#undef MODULE_DEVICE_TABLE
#undef module_platform_driver
#define EXPORT_SYMBOL_GPL(symbol)
#define MODULE_DEVICE_TABLE(type, table)
#define module_platform_driver(driver) struct platform_driver *const dwc2_driver = &driver

#endif
