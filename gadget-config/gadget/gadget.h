/* SPDX-License-Identifier: MIT */
/*
 * The gadget in ConfigFS. Its functions take their interface numbers in the order they are added.
 */
#ifndef GADGET_CONFIG_GADGET_GADGET_H
#define GADGET_CONFIG_GADGET_GADGET_H

#include "descriptors/config.h"
#include "support/error.h"

#define EVERY_CONFIGURATION (~0u)

struct gadget;

struct attribute {
	const char *name;
	char value[TEXT_BYTES];
	bool optional; /* Older kernels lack it. */
};

/* First removes one that a killed instance left. `transport` is not TRANSPORT_AUTO. */
struct gadget *gadget_create(const struct config *config, enum transport_kind transport,
			     const char *udc, struct error *error);

/* Unbinds and removes it. Every FunctionFS instance must be closed by now. */
void gadget_destroy(struct gadget *gadget);

/* `configurations` has a bit for each index. The instance can then be mounted by this name. */
bool gadget_add_functionfs(struct gadget *gadget, const char *instance, unsigned int configurations,
			   struct error *error);

/* A function of the kernel's, such as "uac1", in every configuration. */
bool gadget_add_function(struct gadget *gadget, const char *type,
			 const struct attribute *attributes, size_t count, struct error *error);

/* The serial and network functions that the configuration asks for. */
bool gadget_add_companions(struct gadget *gadget, struct error *error);

bool gadget_bind(struct gadget *gadget, struct error *error);
bool gadget_is_bound(const struct gadget *gadget);
const char *gadget_udc(const struct gadget *gadget);

/* Mounts ConfigFS and loads libcomposite, if that is still to do. */
bool gadget_prepare_system(struct error *error);

/* Removes whatever is in ConfigFS under our name. */
void gadget_remove(void);

#endif
