// SPDX-License-Identifier: MIT
#include "daemon/control/describe.h"

#include "daemon/control/protocol.h"

static struct json_object *list_choices(const struct control *control)
{
	struct json_object *choices = json_object_new_array();

	for (int32_t value = control->min; value <= control->max; value++)
		json_object_array_add(choices, protocol_value(control, value));
	return choices;
}

static struct json_object *describe(const struct control_values *values,
				    const struct control *control, bool for_host)
{
	const int32_t max = for_host ? values_top_for_host(values, control) : control->max;
	const bool is_choice = control->quantity == QUANTITY_CHOICE;
	const bool is_number = !is_choice && control->quantity != QUANTITY_SWITCH;
	struct json_object *object = json_object_new_object();

	protocol_put_text(object, "kind", is_number ? "number" : is_choice ? "choice" : "switch");
	protocol_put_text(object, "unit", control_unit_symbol(control));
	protocol_put_number(object, "min", is_number, control_to_number(control, control->min), 3);
	protocol_put_number(object, "max", is_number, control_to_number(control, max), 3);
	protocol_put_number(object, "step", is_number, control_to_number(control, control->step),
			    3);
	json_object_object_add(object, "choices", is_choice ? list_choices(control) : NULL);
	json_object_object_add(object, "default",
			       control->read_only ?
				       NULL :
				       protocol_value(control, values_default(values, control)));
	protocol_put_bool(object, "read_only", control->read_only);
	return object;
}

struct json_object *describe_controls(const struct control_values *values,
				      const struct control *only, bool for_host)
{
	struct json_object *controls = json_object_new_object();

	for (unsigned int id = 0; id < values->table->count; id++) {
		const struct control *control = &values->table->rows[id];

		if (!only || only == control)
			json_object_object_add(controls, control->name,
					       describe(values, control, for_host));
	}
	return controls;
}
