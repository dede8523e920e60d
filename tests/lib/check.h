/* SPDX-License-Identifier: MIT */
/* cmocka, with assertions on measured values that print the value and fail on NaN. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_below(value, high) assert_between(value, -INFINITY, high)
#define assert_above(value, low) assert_between(value, low, INFINITY)
#define assert_near(value, wanted, margin) \
	assert_between(value, (wanted) - (margin), (wanted) + (margin))

static inline void check_between(double value, double low, double high, const char *name,
				 const char *file, int line)
{
	if (value >= low && value <= high)
		return;
	print_error("%s is %.9g, not from %.9g to %.9g\n", name, value, low, high);
	_fail(file, line);
}

/* Ends a test whose bound the product is known to miss. It fails once the bound is met. */
#define known_shortfall(is_met, ...)                                                  \
	do {                                                                          \
		assert_false(is_met); /* If it is, assert it in the place of this. */ \
		print_message("known shortfall: " __VA_ARGS__);                       \
		skip();                                                               \
	} while (0)

#endif
