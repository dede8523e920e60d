// SPDX-License-Identifier: MIT
#include "daemon/sound-libraries.h"

bool sndfile_functions_load(struct sndfile_functions *functions, struct error *error)
{
	const struct library_symbol symbols[] = {
		LIBRARY_SYMBOL(sf_, functions, open),
		LIBRARY_SYMBOL(sf_, functions, open_fd),
		LIBRARY_SYMBOL(sf_, functions, open_virtual),
		LIBRARY_SYMBOL(sf_, functions, close),
		LIBRARY_SYMBOL(sf_, functions, command),
		LIBRARY_SYMBOL(sf_, functions, readf_float),
		LIBRARY_SYMBOL(sf_, functions, writef_int),
		LIBRARY_SYMBOL(sf_, functions, error),
		LIBRARY_SYMBOL(sf_, functions, strerror),
		{ 0 },
	};

	functions->library = library_load("libsndfile.so.1", symbols, error);
	if (!functions->library)
		error_append(error, "; install libsndfile1");
	return functions->library;
}

bool mpg123_functions_load(struct mpg123_functions *functions, struct error *error)
{
	const struct library_symbol symbols[] = {
		LIBRARY_SYMBOL(mpg123_, functions, new),
		LIBRARY_SYMBOL(mpg123_, functions, delete),
		LIBRARY_SYMBOL(mpg123_, functions, param),
		LIBRARY_SYMBOL(mpg123_, functions, open_fd),
		LIBRARY_SYMBOL(mpg123_, functions, getformat),
		LIBRARY_SYMBOL(mpg123_, functions, format_none),
		LIBRARY_SYMBOL(mpg123_, functions, format),
		LIBRARY_SYMBOL(mpg123_, functions, read),
		LIBRARY_SYMBOL(mpg123_, functions, strerror),
		{ 0 },
	};

	if (library_load("libmpg123.so.0", symbols, error))
		return true;
	error_append(error, "; install libmpg123");
	return false;
}
