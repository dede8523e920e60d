/* SPDX-License-Identifier: MIT */
/* Small generic helpers. */
#ifndef SUPPORT_MACROS_H
#define SUPPORT_MACROS_H

#include <stddef.h>
#include <stdint.h>
#include <sys/param.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define SWAP(a, b)                           \
	do {                                 \
		__typeof__(a) swapped = (a); \
		(a) = (b);                   \
		(b) = swapped;               \
	} while (0)
#define DIV_ROUND_UP(n, d) (((n) + (d)-1) / (d))
#define container_of(pointer, type, member) \
	((type *)(void *)((char *)(pointer)-offsetof(type, member)))
/* Like lround, without a call into libm. */
#define NEAREST(value) ((int64_t)((value) + ((value) < 0 ? -0.5 : 0.5)))
/* The name that a macro stands for, as a string. */
#define NAME_OF(macro) QUOTE(macro)
#define QUOTE(name) #name
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

static inline size_t greatest_common_divisor(size_t a, size_t b)
{
	return b ? greatest_common_divisor(b, a % b) : a;
}

#endif
