// SPDX-License-Identifier: MIT
#include "daemon/alsa/cards.h"

#include "support/spelling.h"

#define MAX_CARDS 32

struct card {
	char id[32];
	int devices[DIRECTIONS]; /* -1 for none. */
};

/*
 * Cards that are no codec: HDMI, snd-aloop, a gadget's own card, and this very headset if the board
 * is plugged into itself.
 */
static bool is_decoy(const snd_ctl_card_info_t *info, const struct config *config)
{
	const char *names[] = { snd_ctl_card_info_get_id(info), snd_ctl_card_info_get_driver(info),
				snd_ctl_card_info_get_name(info) };
	char ours[16];

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (strcasestr(names[i], "hdmi") || strcasestr(names[i], "gadget") ||
		    !strcmp(names[i], "Loopback"))
			return true;
	snprintf(ours, sizeof(ours), "USB%04x:%04x", config->device.vendor_id,
		 config->device.product_id);
	return strstr(snd_ctl_card_info_get_components(info), ours);
}

static int first_device(snd_ctl_t *ctl, enum direction direction)
{
	snd_pcm_info_t *info;
	int device = -1;

	snd_pcm_info_alloca(&info);
	snd_pcm_info_set_stream(info, direction == PLAYBACK ? SND_PCM_STREAM_PLAYBACK :
							      SND_PCM_STREAM_CAPTURE);
	while (!snd_ctl_pcm_next_device(ctl, &device) && device >= 0) {
		snd_pcm_info_set_device(info, device);
		if (!snd_ctl_pcm_info(ctl, info))
			return device;
	}
	return -1;
}

static size_t list_cards(struct card cards[MAX_CARDS], const struct config *config)
{
	snd_ctl_card_info_t *info;
	size_t count = 0;

	snd_ctl_card_info_alloca(&info);
	for (int number = -1; count < MAX_CARDS && !snd_card_next(&number) && number >= 0;) {
		char name[16];
		snd_ctl_t *ctl;

		snprintf(name, sizeof(name), "hw:%d", number);
		if (snd_ctl_open(&ctl, name, 0))
			continue;
		if (!snd_ctl_card_info(ctl, info) && !is_decoy(info, config)) {
			snprintf(cards[count].id, sizeof(cards[count].id), "%s",
				 snd_ctl_card_info_get_id(info));
			for (enum direction d = 0; d < DIRECTIONS; d++)
				cards[count].devices[d] = first_device(ctl, d);
			count++;
		}
		snd_ctl_close(ctl);
	}
	return count;
}

static bool has_both(const struct card *card)
{
	return card->devices[PLAYBACK] >= 0 && card->devices[CAPTURE] >= 0;
}

/* `other` is a card that has only the other direction, or NULL. */
static void explain_absence(const struct card *other, enum direction direction, struct error *error)
{
	if (other)
		error_set(
			error,
			"the sound card hw:%s has no %s, and nor has any other; set \"%s\": false, "
			"or load the codec's overlay or driver",
			other->id, direction == CAPTURE ? "input" : "output",
			stream_name(direction_stream(direction)));
	else
		error_set(error,
			  "no sound card for %s, HDMI aside; is the codec's overlay or driver "
			  "loaded?",
			  direction_name(direction));
}

enum pcm_result cards_choose(char device[TEXT_BYTES], const struct config *config,
			     enum direction direction, struct error *error)
{
	struct card cards[MAX_CARDS];
	size_t count, fitting = 0;
	bool wants_both = false;

	snprintf(device, TEXT_BYTES, "%s", config_codec_device(config, direction));
	if (!spelling_equal(device, "auto"))
		return PCM_OK;
	count = list_cards(cards, config);
	/* A headset prefers a card with both directions to, say, a Pi's own headphone jack. */
	for (size_t i = 0; i < count; i++)
		wants_both |= has_both(&cards[i]) && cards_direction_needed(config, !direction);

	error_set(error, "codec.device: more than one sound card fits \"auto\"; choose one of");
	for (const struct card *card = cards; card < cards + count; card++) {
		if (card->devices[direction] < 0 || (wants_both && !has_both(card)))
			continue;
		snprintf(device, TEXT_BYTES, "hw:%.31s,%d", card->id, card->devices[direction]);
		error_append(error, "%s \"%s\"", fitting++ ? "," : "", device);
	}
	if (!fitting)
		explain_absence(count ? cards : NULL, direction, error);
	return !fitting ? PCM_UNAVAILABLE : fitting == 1 ? PCM_OK : PCM_UNSUITABLE;
}

int cards_number(const char *device)
{
	const char *keyed = strstr(device, "CARD="), *colon = strchr(device, ':');
	const char *start = keyed ? keyed + strlen("CARD=") : colon ? colon + 1 : "";
	char name[TEXT_BYTES];

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(start, ","), start);
	return name[0] ? snd_card_get_index(name) : -1;
}

static void ignore(const char *file, int line, const char *function, int status, const char *format,
		   ...)
{
	(void)file, (void)line, (void)function, (void)status, (void)format;
}

void cards_silence_library(void)
{
	snd_lib_error_set_handler(ignore);
}
