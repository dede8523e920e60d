// SPDX-License-Identifier: GPL-2.0
/* Puts the model where a Pi's device tree would put the controller. The module cannot be unloaded.
 */
#include <linux/dma-mapping.h>
#include <linux/module.h>
#include <linux/property.h>

#include "controller.h"
#include "driver.h"
#include "driver/debug.h"
#include "host.h"

#define NAME "vboard_dwc2"

/* The driver's switching of roles is not built, nor its debugfs, which reads registers directly. */
int dwc2_drd_init(struct dwc2_hsotg *hsotg)
{
	return 0;
}

void dwc2_drd_suspend(struct dwc2_hsotg *hsotg)
{
}

void dwc2_drd_resume(struct dwc2_hsotg *hsotg)
{
}

void dwc2_drd_exit(struct dwc2_hsotg *hsotg)
{
}

#ifdef CONFIG_DEBUG_FS
int dwc2_debugfs_init(struct dwc2_hsotg *hsotg)
{
	return 0;
}

void dwc2_debugfs_exit(struct dwc2_hsotg *hsotg)
{
}
#endif

/* In words, as Raspberry Pi's dwc2 overlay has them. */
static const u32 transmit_fifo_sizes[ENDPOINTS - 1] = { 512, 512, 512, 512, 512, 256, 256 };
static const struct property_entry properties[] = {
	PROPERTY_ENTRY_STRING("dr_mode", "peripheral"),
	PROPERTY_ENTRY_U32("g-rx-fifo-size", 558),
	PROPERTY_ENTRY_U32("g-np-tx-fifo-size", 32),
	PROPERTY_ENTRY_U32_ARRAY("g-tx-fifo-size", transmit_fifo_sizes),
	{},
};

static int add_controller(int irq)
{
	const struct resource resource = DEFINE_RES_IRQ(irq);
	const struct platform_device_info device = {
		.name = NAME,
		.res = &resource,
		.num_res = 1,
		.dma_mask = DMA_BIT_MASK(32),
		.properties = properties,
	};

	/* It must not take a real controller, nor the name of the kernel's own driver. */
	dwc2_driver->driver.name = NAME;
	dwc2_driver->driver.of_match_table = NULL;
	dwc2_driver->driver.acpi_match_table = NULL;
	return platform_driver_register(dwc2_driver) ?:
		       PTR_ERR_OR_ZERO(platform_device_register_full(&device));
}

static int __init device_init(void)
{
	int irq = irq_line_init();

	if (irq < 0)
		return irq;
	registers_init();
	frames_init();
	return add_controller(irq) ?: host_init();
}
module_init(device_init);

MODULE_DESCRIPTION("Virtual board: the dwc2 driver over a model of a Raspberry Pi's controller");
MODULE_LICENSE("GPL");
