/* SPDX-License-Identifier: MIT */
/* Gadget JSON to a checked configuration, and back. */
#ifndef GADGET_CONFIG_FILE_CONFIG_FILE_H
#define GADGET_CONFIG_FILE_CONFIG_FILE_H

#include <stdio.h>

#include "descriptors/config.h"
#include "support/error.h"

#define CONFIG_FOLDER "/etc/usb-headset/"
#define CONFIG_DEFAULT_PATH "/etc/usb-headset/gadget.json"
#define CONFIG_STATE_DIRECTORY "/var/lib/usb-headset"

struct json_object;

/* From what layers.h has merged. */
bool config_from_json(struct config *config, struct json_object *merged, struct error *error);

/* The text may include profiles, but no files. */
bool config_parse(struct config *config, const char *text, size_t length, struct error *error);

/* The error starts with the path of the file at fault. */
bool config_load(struct config *config, const char *path, struct error *error);

/* The same, but "-" is standard input, and a name that no file has may be a profile's. */
bool config_load_named(struct config *config, const char *name, struct error *error);

/* These two also give what the layers merge to, which is the caller's to free; or NULL. */
struct json_object *config_read(struct config *config, const char *path, struct error *error);
struct json_object *config_read_named(struct config *config, const char *name, struct error *error);

/* Prints every setting, as JSON that gives the same configuration. */
void config_print(const struct config *config, FILE *to);

/* Any JSON, in the same layout. */
void config_print_json(struct json_object *root, FILE *to);

/* The rules that join several keys. If they hold, it makes the table of controls. */
bool config_validate(struct config *config, struct error *error);

/* Warns of settings that are valid, but that some host handles badly. */
void config_advise(const struct config *config, const struct warnings *warnings);

#endif
