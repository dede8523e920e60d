// SPDX-License-Identifier: MIT
#include "support/library.h"

#include <dlfcn.h>
#include <string.h>

void *library_load(const char *file, const struct library_symbol *symbols, struct error *error)
{
	void *library = dlopen(file, RTLD_NOW), *address = library;

	for (const struct library_symbol *symbol = symbols; address && symbol->name; symbol++) {
		address = dlsym(library, symbol->name);
		memcpy(symbol->pointer, &address, sizeof(address));
	}
	if (address)
		return library;
	error_set(error, "%s", dlerror());
	if (library)
		dlclose(library);
	return NULL;
}
