// SPDX-License-Identifier: GPL-2.0
/*
 * A write to /proc/vboard_gate freezes the whole machine until the harness lets it go on. Mapping
 * the file gives the mailbox.
 *
 * QEMU's debug console writes to a socket that holds fewer than GATE_BYTES, so the processor blocks
 * in the middle of an instruction. Pausing QEMU properly would not do: it takes a stopping
 * processor for an idle one, and moves the clock on to the next timer.
 */
#include <linux/io.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/proc_fs.h>

#include "shared.h"

#define GATE_BYTES 32 /* vboard/machine.py reads as many. */

#ifdef CONFIG_X86
#define DEBUG_PORT 0xe9

static void write_debug_console(void)
{
	outb(0, DEBUG_PORT);
}
#else
/* On ARM the debug console is reached by a semihosting call. */
#define SYS_WRITEC 3

static void write_debug_console(void)
{
	static const char byte;
	register unsigned long operation asm("r0") = SYS_WRITEC;
	register const char *argument asm("r1") = &byte;

#ifdef CONFIG_ARM64
	asm volatile("hlt 0xf000" : "+r"(operation) : "r"(argument) : "memory");
#else
	asm volatile("svc 0x123456" : "+r"(operation) : "r"(argument) : "memory");
#endif
}
#endif

static ssize_t gate_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	local_irq_disable();
	for (int i = 0; i < GATE_BYTES; i++)
		write_debug_console();
	local_irq_enable();
	return len;
}

static int gate_mmap(struct file *file, struct vm_area_struct *area)
{
	return vm_iomap_memory(area, SHARED_ADDRESS + MAILBOX_OFFSET, MAILBOX_BYTES);
}

static const struct proc_ops gate_ops = { .proc_write = gate_write, .proc_mmap = gate_mmap };

static int __init gate_init(void)
{
	return proc_create("vboard_gate", 0600, NULL, &gate_ops) ? 0 : -ENOMEM;
}
module_init(gate_init);

MODULE_DESCRIPTION("Virtual board: waits for the harness");
MODULE_LICENSE("GPL");
