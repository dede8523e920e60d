// SPDX-License-Identifier: MIT
#include "daemon/setup/plan.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/setup/overlay-files.h"
#include "daemon/setup/pins.h"
#include "gadget-config/file/dwc2-advice.h"
#include "support/files.h"

#define MODEL_PATH "/sys/firmware/devicetree/base/model"

static const char *const board_names[BOARD_KINDS] = { "Raspberry Pi", "BeagleBone" };

/* The first that exists counts. */
static const struct boot_file boot_files[] = {
	{ "/boot/firmware", "config.txt", BOARD_RASPBERRY_PI, config_txt_edit },
	{ "/boot", "config.txt", BOARD_RASPBERRY_PI, config_txt_edit },
	{ "/boot", "uEnv.txt", BOARD_BEAGLEBONE, uenv_edit },
};

bool plan_edit(struct changes *changes, const char *folder, const char *name,
	       boot_text_edit *editor, const struct boot_request *request, struct error *error)
{
	struct edit edit = { 0 };
	char path[PATH_MAX], *text;
	bool ok;

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	if (!changes_read_text(changes, path, &text, error))
		return false;
	if (!text)
		return true;
	ok = editor(text, request, &edit, error);
	if (!ok)
		error_prefix(error, path);
	ok = ok && changes_write(changes, path, edit.text, strlen(edit.text), edit.log, error);
	free(text);
	free(edit.text);
	free(edit.log);
	return ok;
}

static bool starts_with(const struct changes *changes, const struct boot_file *file,
			const char *start)
{
	char line[64];

	file_read_line(line, sizeof(line), "%s%s/%s", changes_root(changes), file->folder,
		       file->name);
	return !strncmp(line, start, strlen(start));
}

const struct boot_file *boot_file_find(const struct changes *changes)
{
	for (const struct boot_file *file = boot_files; file < boot_files + ARRAY_SIZE(boot_files);
	     file++)
		if (changes_exists(changes, file->folder, file->name))
			return file;
	return NULL;
}

/* The kind of board that the sound board's overlay is for, `preferred` first; or BOARD_KINDS. */
static enum board_kind board_wanted(const struct overlays *overlays, enum board_kind preferred)
{
	enum board_kind board = 0;

	if (overlays->has_codec[preferred])
		return preferred;
	while (board < BOARD_KINDS && !overlays->has_codec[board])
		board++;
	return board;
}

bool plan_check_board(const struct changes *changes, const struct outcome *outcome,
		      struct error *error)
{
	const struct boot_file *file = boot_file_find(changes);
	enum board_kind kind = file ? file->board : board_wanted(&outcome->overlays, 0);
	const struct config *config = &outcome->config;

	if (kind == BOARD_BEAGLEBONE && config->device.speed == SPEED_FULL)
		return fail(error,
			    "device.speed: a BeagleBone's controller refuses \"full\"; leave "
			    "out the profile that has it, or set it to \"auto\"");
	return kind != BOARD_RASPBERRY_PI ||
	       (dwc2_has_endpoints(config, config->transport, error) &&
		pins_check(&outcome->fit.board, &outcome->overlays, error));
}

/*
 * On a card it is most likely a partition that is not mounted; a running board may be of any kind.
 */
static bool do_without_boot_file(const struct changes *changes, const struct overlays *overlays,
				 const struct warnings *warnings, struct error *error)
{
	const char *root = changes_root(changes);

	if (*root && changes_exists(changes, "", "config.txt"))
		return fail(
			error,
			"%s is a card's boot partition. Mount its other partition, give that to "
			"--root, and mount this one at boot/firmware in it",
			root);
	if (*root && board_wanted(overlays, 0) != BOARD_KINDS)
		return fail(
			error,
			"%s has no boot/firmware/config.txt, boot/config.txt or boot/uEnv.txt for "
			"the overlays. Is the card's boot partition mounted in it?",
			root);
	warnings_add(warnings,
		     "%s/boot has no config.txt or uEnv.txt, so the device tree is left to you: it "
		     "needs the codec, and the USB port as a device",
		     root);
	return true;
}

/* Its kernel has neither the overlays nor the sound drivers, and its trees give I2S no pins. */
static bool do_without_debians_file(const struct overlays *overlays,
				    const struct warnings *warnings, struct error *error)
{
	if (overlays->has_codec[BOARD_RASPBERRY_PI])
		return fail(
			error,
			"this is Debian's own image, whose config.txt is written anew with each "
			"kernel, and whose kernel cannot take the sound board's overlay; start "
			"from Raspberry Pi OS Lite");
	warnings_add(
		warnings,
		"Debian writes config.txt anew with each kernel, so the device tree is left to "
		"you, with any overlays. Lasting lines go in /etc/default/raspi-firmware-custom");
	return true;
}

static void name_unused(const struct overlays *overlays, enum board_kind kind,
			const struct warnings *warnings)
{
	for (enum board_kind other = 0; other < BOARD_KINDS; other++)
		for (unsigned int i = 0; other != kind && !overlays->has_codec[other] &&
					 i < overlays->boards[other].count;
		     i++)
			warnings_add(
				warnings,
				"overlays: %s is for a %s, so on this %s that part is left to you "
				"to wire",
				overlays->boards[other].items[i], board_names[other],
				board_names[kind]);
}

bool plan_overlays(struct changes *changes, const struct outcome *outcome, bool prunes,
		   const struct warnings *warnings, struct error *error)
{
	const struct boot_file *file = boot_file_find(changes);
	const struct overlays *overlays = &outcome->overlays;
	const char *root = changes_root(changes);
	struct boot_request request;
	enum board_kind wanted;
	char model[TEXT_BYTES];

	if (!file)
		return do_without_boot_file(changes, overlays, warnings, error);
	/* Since Debian 12, Raspberry Pi OS leaves a note at /boot/config.txt. */
	if (starts_with(changes, file, "DO NOT EDIT THIS FILE"))
		return fail(error,
			    "%s%s/%s is only a note; mount the boot partition at %s/boot/firmware",
			    root, file->folder, file->name, root);
	wanted = board_wanted(overlays, file->board);
	if (wanted != file->board && wanted != BOARD_KINDS)
		return fail(error, "the profiles are for a %s, but %s%s/%s is a %s's",
			    board_names[wanted], root, file->folder, file->name,
			    board_names[file->board]);
	if (file->board == BOARD_RASPBERRY_PI &&
	    starts_with(changes, file, "# Do not modify this file!"))
		return do_without_debians_file(overlays, warnings, error);
	name_unused(overlays, file->board, warnings);
	file_read_line(model, sizeof(model), "%s" MODEL_PATH, root);
	request = (struct boot_request){
		.overlays = &overlays->boards[file->board],
		.compute_module = strstr(model, "Compute Module"),
		.prunes = prunes,
		.has_codec = overlays->has_codec[file->board],
		.board_gpios = sound_board_gpios(&outcome->fit.board, overlays),
		.warnings = warnings,
	};
	return plan_overlay_files(changes, file->board, file->folder, request.overlays, warnings,
				  error) &&
	       plan_edit(changes, file->folder, file->name, file->edit, &request, error);
}
