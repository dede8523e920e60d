/* SPDX-License-Identifier: MIT */
/*
 * Keeps the codec's mixer as the configuration and the controls want it: its settings, the volumes
 * that it takes, the input, the analogue sidetone and the clock's trim. It knows a card from the
 * first opening until the card goes, also while the codec is released.
 *
 * A write can be slow, so the supervisor runs its jobs on the codec's worker. The functions are for
 * the control thread, unless they say otherwise.
 */
#ifndef SERVICE_CODEC_MIXER_H
#define SERVICE_CODEC_MIXER_H

#include "daemon/context.h"
#include "daemon/control/mix.h"

#define CARD_UNKNOWN (-2) /* -1 is a device that has no card. */

struct codec_mixer_owner {
	/*
	 * What codec_mixer_describe says has changed, and software should follow within `ramp_s`.
	 */
	void (*changed)(struct codec_mixer_owner *owner, double ramp_s);
};

struct codec_mixer;

/* `jobs_due` is started when there is work. NULL if memory is short. */
struct codec_mixer *codec_mixer_new(const struct context *context, struct codec_mixer_owner *owner,
				    ev_timer *jobs_due);
void codec_mixer_free(struct codec_mixer *mixer);

/* What the controls want. */
void codec_mixer_set_volume(struct codec_mixer *mixer, enum direction direction, double volume_db);
void codec_mixer_set_input(struct codec_mixer *mixer, int input);
void codec_mixer_set_sidetone(struct codec_mixer *mixer, double gain);
void codec_mixer_set_trim(struct codec_mixer *mixer, double trim);

/*
 * Fills in the codec's share of each volume, and the input. It hushes a direction that is not
 * ready.
 */
void codec_mixer_describe(const struct codec_mixer *mixer, struct mix_context *context);

/* For the supervisor, while its worker is idle */

/* The direction's PCM has started, or is to be closed. `delay_s` is buffered on the way to it. */
void codec_mixer_begin_audio(struct codec_mixer *mixer, enum direction direction, double delay_s);
void codec_mixer_end_audio(struct codec_mixer *mixer, enum direction direction);

/* Whether the mixer is as it should be for the direction's audio to pass. */
bool codec_mixer_is_ready(const struct codec_mixer *mixer, enum direction direction);
int codec_mixer_card(const struct codec_mixer *mixer, enum direction direction);

/* Watching ends before any job on the worker, since that may close what is watched. */
void codec_mixer_watch(struct codec_mixer *mixer, bool watches);

/* Chooses the most urgent job that is due. If there is none, lowers `due_s` to when one will be. */
bool codec_mixer_choose_job(struct codec_mixer *mixer, double now_s, double *due_s);
void codec_mixer_end_job(struct codec_mixer *mixer);

/* After codec_mixer_change. If it is not kept, no audio passes until a job has undone it. */
void codec_mixer_end_change(struct codec_mixer *mixer, bool keeps);

/* On the worker's thread */

void codec_mixer_do_job(struct codec_mixer *mixer);

/* Before a PCM on this card starts. A card that is new gets its settings. */
bool codec_mixer_attach(struct codec_mixer *mixer, const struct config *config,
			enum direction direction, int card, struct error *error);

/* Before the PCM is closed. */
void codec_mixer_rest(struct codec_mixer *mixer, enum direction direction);

/* Sets these cards for the next configuration, and notes what they were. No audio may pass. */
bool codec_mixer_change(struct codec_mixer *mixer, const struct config *next,
			const int cards[DIRECTIONS], struct error *error);

/* The first try at undoing a change. If it fails, the mixer's own jobs go on trying. */
void codec_mixer_undo(struct codec_mixer *mixer);

/* At the end: leaves no gain behind that a run with another configuration would not expect. */
void codec_mixer_leave(struct codec_mixer *mixer);

#endif
