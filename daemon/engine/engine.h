/* SPDX-License-Identifier: MIT */
/*
 * Moves audio between the host's ports and the codec's devices. It does no I/O of its own, and is
 * told the time.
 *
 * engine_run belongs to the audio thread, and everything else to one other. Whatever needs memory
 * is built on that other thread, swapped in between two runs, and freed there again. So when a call
 * returns, the engine has let go of what was replaced. It keeps no pointer to a configuration.
 */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "daemon/control/clip.h"
#include "daemon/control/mix.h"
#include "daemon/engine/device.h"
#include "daemon/engine/status.h"

#define ENGINE_NO_TIMEOUT (-1.0)
#define ENGINE_RAMP_S 0.02 /* A change of volume that takes this long does not click. */

/* Calls a function between two of the engine's runs, and returns when that has. */
struct engine_caller {
	void (*call)(struct engine_caller *caller, void (*function)(void *), void *argument);
};

struct engine_outcome {
	double timeout_s; /* The longest until the next run, if no packets come. */
	/* Packets started or stopped, something failed or dropped out, or a trim is due. */
	bool status_changed;
};

struct engine;

/* It borrows both. NULL if memory is short. */
struct engine *engine_new(struct engine_caller *caller, const struct stage_host *host);

/* It must have no ports, clips or devices left, and be run no more. */
void engine_free(struct engine *engine);

/* NULL takes it away. If memory is short, they do the same, and return false. */
bool engine_set_device(struct engine *engine, const struct config *config, enum direction direction,
		       struct device *device);
bool engine_set_port(struct engine *engine, const struct config *config, enum stream_id id,
		     struct port *port);
bool engine_set_clip(struct engine *engine, const struct config *config, unsigned int slot,
		     struct clip *clip);

/*
 * Changes to a configuration with the same streams, latency and devices, and at the same instant to
 * its mix, with no gap. If memory is short, it changes nothing.
 */
bool engine_reconfigure(struct engine *engine, const struct config *config, const struct mix *mix);

void engine_set_mix(struct engine *engine, const struct mix *mix, double ramp_s);
void engine_read_status(struct engine *engine, struct engine_status *status);

/* Moves all the audio that can be moved. The ports know of all packets up to `now_s`. */
struct engine_outcome engine_run(struct engine *engine, double now_s, bool woken_by_packets);

#endif
