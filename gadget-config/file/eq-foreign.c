// SPDX-License-Identifier: MIT
#include "gadget-config/file/eq-foreign.h"

#include <string.h>

#include "support/macros.h"

#define FROM_REW "in REW, choose the Generic equaliser and use \"Export filter settings as text\""
#define COEFFICIENTS "has coefficients, which suit only one sample rate; " FROM_REW

static const struct {
	const char *marks[2], *advice;
} kinds[] = {
	{ { "\"equalizer", "\"band0\"" },
	  "is a preset of EasyEffects; in its Equalizer, use \"Export Preset\" for APO" },
	{ { "filters:", "parameters:" },
	  "is a configuration of CamillaDSP, which exports nothing else; use the filters that it "
	  "was made from, as REW exports them as text or as AutoEq's ParametricEQ.txt" },
	{ { "[Frequencies]", "Frequency1=" },
	  "is a file of Peace; choose it in Peace, and use the peace.txt that this writes to "
	  "Equalizer APO's config folder" },
	{ { "biquad1", "b0=" }, COEFFICIENTS },
	{ { "RIFF", "" }, "is a sound file; name it in speaker.convolution" },
};

const char *eq_foreign_advice(const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (strstr(text, kinds[i].marks[0]) && strstr(text, kinds[i].marks[1]))
			return kinds[i].advice;
	return strchr(text, '.') && !text[strspn(text, "+-.,eE0123456789 \t\n")] ? COEFFICIENTS :
										   NULL;
}
