// SPDX-License-Identifier: MIT
#include "daemon/service/codec-check.h"

#include "daemon/alsa/cards.h"
#include "daemon/alsa/codec.h"
#include "daemon/alsa/mixer.h"

bool codec_stays(const struct config *present, const struct config *next, enum direction direction)
{
	return cards_direction_needed(present, direction) &&
	       !strcmp(config_codec_device(present, direction),
		       config_codec_device(next, direction));
}

static int card_of(const char *device)
{
	return cards_number(device) < 0 ? CARD_UNKNOWN : cards_number(device);
}

/* A device that the present configuration cannot have either is not the new one's fault. */
static bool find_card(const struct config *present, const struct config *next,
		      enum direction direction, const int used[DIRECTIONS], int *card,
		      struct error *error)
{
	bool stays = codec_stays(present, next, direction);
	char device[TEXT_BYTES];
	enum pcm_result result;
	struct codec codec;

	*card = used[direction];
	if (stays && *card != CARD_UNKNOWN)
		return true;
	result = cards_choose(device, next, direction, error);
	*card = result == PCM_OK ? card_of(device) : CARD_UNKNOWN;
	if (stays || result != PCM_OK)
		return stays;
	if (*card != CARD_UNKNOWN && (*card == used[PLAYBACK] || *card == used[CAPTURE]))
		return true;
	result = codec_open(&codec, next, direction, next->codec.rate_hz, error);
	if (result == PCM_OK)
		*card = codec.pcm.card;
	codec_close(&codec);
	/* It may be ourselves that keep it busy, under another name. */
	return result == PCM_OK || result == PCM_BUSY;
}

bool codec_check(const struct config *present, const struct config *next, int cards[DIRECTIONS],
		 struct error *error)
{
	const int used[DIRECTIONS] = { cards[PLAYBACK], cards[CAPTURE] };
	struct mixer *mixers[DIRECTIONS] = { NULL };
	bool suits = true;

	for (enum direction d = 0; suits && d < DIRECTIONS; d++) {
		cards[d] = CARD_UNKNOWN;
		if (cards_direction_needed(next, d))
			suits = find_card(present, next, d, used, &cards[d], error);
		if (suits && cards[d] != CARD_UNKNOWN) {
			mixers[d] = mixer_open(cards[d], next, d, error);
			suits = mixers[d];
		}
	}
	suits = suits && mixers_have_controls(mixers, next, error);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		mixer_close(mixers[d]);
	return suits;
}
