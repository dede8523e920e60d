// SPDX-License-Identifier: GPL-2.0
/* An I2C bus on which every address has 256 registers that keep what is written to them. */
#include <linux/module.h>

#include "asoc.h"

static struct chip {
	u8 registers[256], next;
} chips[128];

static unsigned short write_only;

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	for (struct i2c_msg *message = messages; message < messages + count; message++) {
		struct chip *chip = &chips[message->addr % ARRAY_SIZE(chips)];
		bool reads = message->flags & I2C_M_RD;

		if (reads && message->addr == write_only)
			return -ENXIO;
		for (int i = 0; i < message->len; i++) {
			if (reads)
				message->buf[i] = chip->registers[chip->next++];
			else if (i)
				chip->registers[chip->next++] = message->buf[i];
			else
				chip->next = message->buf[i];
		}
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

struct i2c_adapter *asoc_add_i2c(unsigned short write_only_address)
{
	static const struct i2c_algorithm algorithm = {
		.master_xfer = transfer,
		.functionality = functionality,
	};
	static struct i2c_adapter adapter = {
		.owner = THIS_MODULE,
		.algo = &algorithm,
		.name = "vboard",
	};
	int err = i2c_add_adapter(&adapter);

	write_only = write_only_address;
	return err ? ERR_PTR(err) : &adapter;
}
