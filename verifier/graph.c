// SPDX-License-Identifier: MIT
/* Draws each function for Graphviz: audio flows along solid edges, and clocks along dashed ones. */
#include "verifier/control.h"
#include "verifier/format.h"
#include "verifier/report.h"

static void print_controls(FILE *out, const struct function *f, const struct entity *e)
{
	for (const struct control_row *row = control_rows; row < control_rows + control_row_count;
	     row++)
		if (control_row_applies(row, f, e->kind) && row->slot >= 0 &&
		    feature_has(f, e, row->selector))
			fprintf(out, "\\n%s", row->name);
}

static void print_entity(FILE *out, const struct function *f, unsigned index,
			 const struct entity *e)
{
	fprintf(out, "\t\tf%u_%u [shape=%s, label=\"%s", index, e->id,
		e->kind & TERMINAL ? "ellipse" :
		e->kind & UNIT	   ? "box" :
				     "octagon",
		e->descriptor->name);
	if (e->kind & TERMINAL)
		fprintf(out, "\\ntype 0x%04x", e->type);
	print_controls(out, f, e);
	fputs("\"];\n", out);
	for (unsigned pin = 0; pin < e->sources.count; pin++)
		fprintf(out, "\t\tf%u_%u -> f%u_%u;\n", index, entity_source(e, pin), index, e->id);
	for (unsigned pin = 0; pin < e->clocks.count; pin++)
		fprintf(out, "\t\tf%u_%u -> f%u_%u [style=dashed];\n", index, entity_clock(e, pin),
			index, e->id);
	for (unsigned i = 0; e->kind == POWER_DOMAIN && i < byte_at(e->descriptor, DOMAIN_COUNT);
	     i++)
		fprintf(out, "\t\tf%u_%u -> f%u_%u [style=dotted, arrowhead=none];\n", index, e->id,
			index, byte_at(e->descriptor, DOMAIN_MEMBERS + i));
}

static void print_stream(FILE *out, const struct function *f, unsigned index,
			 const struct setting *s)
{
	const struct entity *terminal = stream_terminal(f, s);

	fprintf(out, "\t\tf%u_i%u [shape=plaintext, label=\"interface %u\\n%s\"];\n", index,
		s->number, s->number, s->data->name);
	if (terminal && stream_is_input(s))
		fprintf(out, "\t\tf%u_%u -> f%u_i%u;\n", index, terminal->id, index, s->number);
	else if (terminal)
		fprintf(out, "\t\tf%u_i%u -> f%u_%u;\n", index, s->number, index, terminal->id);
}

void report_graph(FILE *out, const struct model *model)
{
	fputs("strict digraph audio {\n\trankdir=LR;\n", out);
	for_each_function(f, model) {
		unsigned index = f - model->functions;

		fprintf(out, "\tsubgraph cluster_%u {\n\t\tlabel=\"%s\";\n", index, f->name);
		for_each_entity(e, f, ANY_ENTITY)
			print_entity(out, f, index, e);
		for_each_stream(s, f)
			print_stream(out, f, index, s);
		fputs("\t}\n", out);
	}
	fputs("}\n", out);
}
