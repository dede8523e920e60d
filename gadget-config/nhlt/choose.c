// SPDX-License-Identifier: MIT
/*
 * Which endpoints make the headset. Most laptops list the link to their Bluetooth radio, often
 * first, and not their loudspeakers, which are on HD Audio or SoundWire.
 */
#include "gadget-config/nhlt/table.h"

static int find_first(const struct nhlt_table *table, enum stream_id id, bool radios_too)
{
	for (unsigned int i = 0; i < table->count; i++)
		if (nhlt_could_be(&table->endpoints[i], id) &&
		    (radios_too || !nhlt_is_radio(&table->endpoints[i])))
			return (int)i;
	return NHLT_NONE;
}

bool nhlt_has_only_radios(const struct nhlt_table *table)
{
	return find_first(table, SPEAKER, false) < 0 && find_first(table, MICROPHONE, false) < 0;
}

int nhlt_choose(const struct nhlt_table *table, const int choices[MAIN_STREAMS], enum stream_id id)
{
	int partner = choices[!id], preferred = find_first(table, id, false);
	bool partner_named = partner >= 0 && (unsigned int)partner < table->count;

	if (choices[id] != NHLT_AUTO)
		return choices[id];
	/* A user who names one endpoint gets a partner for it, even if that is a radio's. */
	if (partner_named ? preferred < 0 || nhlt_is_radio(&table->endpoints[partner]) :
			    nhlt_has_only_radios(table))
		return find_first(table, id, true);
	return preferred;
}
