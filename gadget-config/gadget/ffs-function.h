/* SPDX-License-Identifier: MIT */
/*
 * FunctionFS goes by two sets of names: those of our module from `kernel/build --beside`, and the
 * kernel's own, behind which may be the stock code or the patched.
 */
#ifndef GADGET_CONFIG_GADGET_FFS_FUNCTION_H
#define GADGET_CONFIG_GADGET_FFS_FUNCTION_H

struct ffs_names {
	const char *module, *function, *file_system;
};

extern const struct ffs_names ffs_names_beside, ffs_names_stock;

/*
 * Makes an instance in the gadget at this path in ConfigFS, from our module if the kernel can load
 * it. Returns the names that it took, or NULL with errno set.
 */
const struct ffs_names *ffs_function_create(const char *gadget, const char *instance);

/* The file system by which an instance that exists is mounted. */
const char *ffs_function_file_system(const char *instance);

#endif
