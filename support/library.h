/* SPDX-License-Identifier: MIT */
/* Loads a shared library when a feature first needs it, so that it costs nothing until then. */
#ifndef SUPPORT_LIBRARY_H
#define SUPPORT_LIBRARY_H

#include "support/error.h"

struct library_symbol {
	const char *name;
	void *pointer; /* The address of the pointer that is to get the symbol's address. */
};

/* For a struct that has a member for each function, named without the library's prefix. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member. */
#define LIBRARY_MEMBER(prefix, name) __typeof__(prefix##name) *(name)
#define LIBRARY_SYMBOL(prefix, functions, name) \
	((struct library_symbol){ NAME_OF(prefix##name), &(functions)->name })

/*
 * Finds every symbol of a list that ends with a nameless one. Returns the library for dlclose, or
 * NULL with the loader's reason.
 */
void *library_load(const char *file, const struct library_symbol *symbols, struct error *error);

#endif
