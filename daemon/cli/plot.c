// SPDX-License-Identifier: MIT
#include "daemon/cli/plot.h"

#include <math.h>
#include <string.h>

#include "daemon/dsp/filter/parametric.h"

#define LOWEST_HZ 20.0
#define HIGHEST_HZ 20000.0
#define POINTS 720
#define MAX_SPAN_DB 60 /* A notch filter is infinitely deep, so the plot needs a limit. */

/* In pixels. */
#define LEFT 60
#define TOP 40
#define WIDTH 720
#define HEIGHT 320
#define ROW 20

/* Okabe and Ito's, which people with a colour blindness can tell apart. */
static const char *const colours[MAX_PRESETS] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7",
						  "#e69f00", "#56b4e9", "#000000", "#999999" };

struct trace {
	unsigned int preset;
	enum eq_ear ear;
	struct parametric_curve curve;
};

struct plot {
	const struct config *config;
	FILE *to;
	double highest_hz;
	int low_db, high_db, step_db;
	size_t count;
	struct trace traces[EARS * MAX_PRESETS];
};

static void add_traces(struct plot *plot, unsigned int preset)
{
	const struct parametric_params params = parametric_params_of(plot->config, SPEAKER, preset);
	const struct eq_config *eq = config_eq(plot->config, preset);
	const unsigned int ears =
		parametric_ears_differ(eq, &params) ? MIN(params.channels, EARS) : 1;

	for (unsigned int ear = 0; ear < ears; ear++) {
		struct trace *trace = &plot->traces[plot->count++];

		trace->preset = preset;
		trace->ear = ears == 1 ? EAR_BOTH : ear;
		parametric_design(&trace->curve, eq, &params, ear);
	}
}

static double hz_of(const struct plot *plot, int point)
{
	return LOWEST_HZ * pow(plot->highest_hz / LOWEST_HZ, (double)point / POINTS);
}

static double gain_db_at(const struct plot *plot, const struct trace *trace, int point)
{
	return parametric_gain_db(&trace->curve, hz_of(plot, point), plot->config->codec.rate_hz);
}

static void choose_scale(struct plot *plot)
{
	double low_db = -3, high_db = 0;

	for (const struct trace *trace = plot->traces; trace < plot->traces + plot->count; trace++)
		for (int point = 0; point <= POINTS; point++) {
			double gain_db = gain_db_at(plot, trace, point);

			low_db = fmin(low_db, gain_db);
			high_db = fmax(high_db, gain_db);
		}
	low_db = fmax(low_db, -MAX_SPAN_DB);
	plot->step_db = 3 * (int)ceil((high_db - low_db) / 30);
	plot->low_db = plot->step_db * (int)floor(low_db / plot->step_db);
	plot->high_db = plot->step_db * (int)ceil((high_db + 0.5) / plot->step_db);
}

static double x_of(const struct plot *plot, double hz)
{
	return LEFT + WIDTH * log(hz / LOWEST_HZ) / log(plot->highest_hz / LOWEST_HZ);
}

static double y_of(const struct plot *plot, double gain_db)
{
	return TOP + HEIGHT * (plot->high_db - fmax(gain_db, plot->low_db)) /
			     (plot->high_db - plot->low_db);
}

static void draw_axes(const struct plot *plot)
{
	static const int marks_hz[] = { 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000 };

	for (int db = plot->low_db; db <= plot->high_db; db += plot->step_db)
		fprintf(plot->to,
			"<path d=\"M%d %.1fh%d\" stroke=\"%s\"/>"
			"<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%d dB</text>\n",
			LEFT, y_of(plot, db), WIDTH, db ? "#ddd" : "#888", LEFT - 6,
			y_of(plot, db) + 4, db);
	for (const int *hz = marks_hz;
	     hz < marks_hz + ARRAY_SIZE(marks_hz) && *hz <= plot->highest_hz; hz++)
		fprintf(plot->to,
			"<path d=\"M%.1f %dv%d\" stroke=\"#ddd\"/>"
			"<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%d %s</text>\n",
			x_of(plot, *hz), TOP, HEIGHT, x_of(plot, *hz), TOP + HEIGHT + ROW,
			*hz < 1000 ? *hz : *hz / 1000, *hz < 1000 ? "Hz" : "kHz");
}

/* Names are printable UTF-8, of which XML forbids only U+FFFE and U+FFFF. */
static void print_escaped(const char *text, FILE *to)
{
	for (; *text; text++) {
		if (!strncmp(text, "\xef\xbf\xbe", 3) || !strncmp(text, "\xef\xbf\xbf", 3)) {
			fputc('?', to);
			text += 2;
		} else if (strchr("<>&", *text)) {
			fprintf(to, "&#%d;", *text);
		} else {
			fputc(*text, to);
		}
	}
}

/* Presets that have the speaker's own equaliser and convolution share a line. */
static unsigned int first_alike(const struct config *config, unsigned int preset)
{
	unsigned int first = 0;

	while (config_eq(config, first) != config_eq(config, preset) ||
	       config_response(config, SPEAKER, first) != config_response(config, SPEAKER, preset))
		first++;
	return first;
}

static void draw_line(const struct plot *plot, const struct trace *trace)
{
	fputs("<polyline points=\"", plot->to);
	for (int point = 0; point <= POINTS; point++)
		fprintf(plot->to, "%s%.1f,%.1f", point ? " " : "", x_of(plot, hz_of(plot, point)),
			y_of(plot, gain_db_at(plot, trace, point)));
	fputs("\"/>\n", plot->to);
}

static void draw_trace(const struct plot *plot, size_t index)
{
	static const char *const ears[] = { ", left ear", ", right ear", "" };
	const struct trace *trace = &plot->traces[index];
	const char *name = plot->config->presets.items[trace->preset].name;
	const size_t legend_y = TOP + HEIGHT + (index + 2) * ROW;
	const unsigned int first = first_alike(plot->config, trace->preset);

	fprintf(plot->to, "<g fill=\"none\" stroke=\"%s\" stroke-width=\"2\"%s>\n", colours[first],
		trace->ear == EAR_RIGHT ? " stroke-dasharray=\"6 4\"" : "");
	if (first == trace->preset)
		draw_line(plot, trace);
	fprintf(plot->to, "<path d=\"M%d %zuh30\"/>\n</g>\n<text x=\"%d\" y=\"%zu\">", LEFT,
		legend_y, LEFT + 38, legend_y + 4);
	print_escaped(*name ? name : "speaker", plot->to);
	fprintf(plot->to, "%s</text>\n", ears[trace->ear]);
}

void plot_equalizers(const struct config *config, FILE *to)
{
	struct plot plot = {
		.config = config,
		.to = to,
		.highest_hz = fmin(HIGHEST_HZ, 0.499 * config->codec.rate_hz),
	};
	size_t height;

	for (unsigned int preset = 0; preset < config_eq_count(config); preset++)
		add_traces(&plot, preset);
	choose_scale(&plot);
	height = TOP + HEIGHT + (plot.count + 2) * ROW;
	fprintf(to,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
		"viewBox=\"0 0 %d %zu\" font-family=\"sans-serif\" font-size=\"12\">\n"
		"<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
		"<text x=\"%d\" y=\"%d\" font-size=\"14\">%s at %g kHz, with its "
		"preamp and headroom</text>\n",
		WIDTH + 2 * LEFT, height, WIDTH + 2 * LEFT, height, LEFT, TOP - 14,
		config_convolves(config) ? "Equaliser and convolution" : "Parametric equaliser",
		config->codec.rate_hz / 1000.0);
	draw_axes(&plot);
	for (size_t i = 0; i < plot.count; i++)
		draw_trace(&plot, i);
	fputs("</svg>\n", to);
}
