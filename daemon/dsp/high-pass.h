/*
 * Removes a steady offset, and at a corner frequency, rumble too: 12 dB for each octave below it.
 * In place on interleaved floats, with no delay.
 */
#ifndef DSP_HIGH_PASS_H
#define DSP_HIGH_PASS_H

#include <stdbool.h>
#include <stddef.h>

#define HIGH_PASS_MAX_CHANNELS 16
#define HIGH_PASS_ONLY_DC (-1.0)

struct high_pass;

/* With a corner of 0 Hz it does nothing. Only this allocates. */
struct high_pass *high_pass_new(unsigned int channels, unsigned int rate_hz, double corner_hz);
void high_pass_free(struct high_pass *filter);

/* Goes on from where `old` is. Returns whether that leaves no step. */
bool high_pass_adopt(struct high_pass *filter, struct high_pass *old);

/* The next frames do not join the last. The offset is taken to be the same. */
void high_pass_reset(struct high_pass *filter);

/*
 * While it is not `wanted`, one that removes only the offset lets that return without a click, and
 * then leaves every sample as it is.
 */
void high_pass_process(struct high_pass *filter, float *samples, size_t frames, bool wanted);

#endif
