// SPDX-License-Identifier: MIT
/* Writes an equaliser as the lines that eq-text.c reads. */
#include "gadget-config/file/eq-line.h"
#include "gadget-config/file/eq-text.h"

static void write_channel(enum eq_ear *ear, enum eq_ear next, FILE *to)
{
	static const char *const names[] = { "L", "R", "all" };

	if (*ear != next)
		fprintf(to, "Channel: %s\n", names[next]);
	*ear = next;
}

static void write_curve(const struct eq_config *eq, const struct eq_curve *curve, FILE *to)
{
	for (unsigned int i = 0; i < curve->count; i++) {
		fputs(i ? "; " : "GraphicEQ: ", to);
		eq_line_write_number(eq->points[curve->first + i].frequency_hz, to);
		fputc(' ', to);
		eq_line_write_number(eq->points[curve->first + i].gain_db, to);
	}
	fputc('\n', to);
}

void eq_text_write(const struct eq_config *eq, FILE *to)
{
	static const enum eq_ear order[] = { EAR_BOTH, EAR_LEFT, EAR_RIGHT };
	enum eq_ear ear = EAR_BOTH;

	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		if (eq->preamp_db[order[i]] == 0)
			continue;
		write_channel(&ear, order[i], to);
		fputs("Preamp: ", to);
		eq_line_write_number(eq->preamp_db[order[i]], to);
		fputs(" dB\n", to);
	}
	for (unsigned int i = 0; i < eq->count; i++) {
		write_channel(&ear, eq->filters[i].ear, to);
		fprintf(to, "Filter %u: ON ", i + 1);
		eq_line_write_filter(&eq->filters[i], to);
		fputc('\n', to);
	}
	for (unsigned int i = 0; i < eq->curve_count; i++) {
		write_channel(&ear, eq->curves[i].ear, to);
		write_curve(eq, &eq->curves[i], to);
	}
	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		if (!eq->files[order[i]][0])
			continue;
		write_channel(&ear, order[i], to);
		fprintf(to, "Convolution: %s\n", eq->files[order[i]]);
	}
}
