// SPDX-License-Identifier: MIT
#include "gadget-config/gadget/ffs-function.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "gadget-config/gadget/udc.h"

const struct ffs_names ffs_names_beside = {
	.module = "usb_f_fs_audio",
	.function = "ffs_audio",
	.file_system = "functionfs_audio",
};
const struct ffs_names ffs_names_stock = {
	.module = "usb_f_fs",
	.function = "ffs",
	.file_system = "functionfs",
};

const struct ffs_names *ffs_function_create(const char *gadget, const char *instance)
{
	static const struct ffs_names *const choices[] = { &ffs_names_beside, &ffs_names_stock };

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "%s/functions/%s.%s", gadget, choices[i]->function,
			 instance);
		/* This has the kernel load the module. */
		if (!mkdir(path, 0755))
			return choices[i];
	}
	return NULL;
}

/* Trying each in turn would have the kernel look for a module, and complain if it is loaded. */
const char *ffs_function_file_system(const char *instance)
{
	char pattern[PATH_MAX];
	glob_t found;

	snprintf(pattern, sizeof(pattern), GADGETS_PATH "/*/functions/%s.%s",
		 ffs_names_beside.function, instance);
	if (glob(pattern, 0, NULL, &found))
		return ffs_names_stock.file_system;
	globfree(&found);
	return ffs_names_beside.file_system;
}
