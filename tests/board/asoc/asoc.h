/* SPDX-License-Identifier: GPL-2.0 */
/* What a codec's driver needs around it: an I2C bus, an I2S port, and a card that joins them. */
#ifndef VBOARD_ASOC_H
#define VBOARD_ASOC_H

#include <linux/i2c.h>

#define I2S_DAI_NAME "vboard-i2s"

/* A chip at `write_only_address` does not answer a read, as a WM8960 does not. */
struct i2c_adapter *asoc_add_i2c(unsigned short write_only_address);
int asoc_add_i2s(struct device *device);

#endif
