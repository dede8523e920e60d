/* SPDX-License-Identifier: GPL-2.0 */
/* All that the driver and the model know of each other. */
#ifndef DWC2_DRIVER_H
#define DWC2_DRIVER_H

#include <linux/platform_device.h>

extern struct platform_driver *const dwc2_driver;

u32 registers_read(u32 offset);
void registers_write(u32 offset, u32 value);
void misuse_note_unmapped(u32 address, int status);
void irq_line_dawdle(void);

#endif
