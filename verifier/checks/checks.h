// SPDX-License-Identifier: MIT
/* The checks behind the table of tests, by the file that holds them. */
#pragma once

#include "verifier/run.h"

typedef void check(struct run *run);

/* structure.c */
check check_totals, check_audio_interfaces, check_collection, check_header, check_settings;
/* entities.c */
check check_entity_lengths, check_unique_ids, check_class3_entities;
/* topology.c */
check check_sources, check_clocks, check_terminals, check_links;
/* formats.c */
check check_formats, check_packet_sizes, check_class3_streaming, check_class3_formats;
/* endpoints.c */
check check_endpoints, check_feedback_endpoints, check_class3_endpoints,
	check_class3_audio_endpoints, check_badd_endpoints;
void expect_packet_each_ms(struct run *run, const struct setting *s);
/* class3-device.c */
check check_class3_device, check_class3_association, check_class3_interfaces, check_summaries,
	check_class3_header, check_compatibility, check_badd_interfaces;
/* high-capability.c */
check check_high_capability, check_clusters, check_extended_terminals, check_connectors;
/* strings.c */
check check_strings, check_class_strings, check_string_requests;
/* controls.c */
check check_controls, check_unadvertised, check_memory_requests, check_interrupt_enables;
/* power.c */
check check_power_domains, check_link_power;
/* streaming.c */
check check_rates, check_streams, check_feedback_values, check_class3_clocks;
/* extended-format.c */
check check_extended_packets;
/* nokia.c */
check check_nokia_class, check_nokia_microphone, check_nokia_speaker, check_nokia_controls,
	check_nokia_power, check_nokia_buttons;
/* hosts.c */
check check_spare_frame, check_surround_positions, check_surround_stereo;
/* macos.c */
check check_macos_synchronisation, check_macos_units, check_macos_engine, check_macos_status,
	check_macos_silence, check_macos_serial, check_macos_latency;
/* windows.c */
check check_windows_association, check_windows_interval, check_windows_feedback,
	check_windows_geometry, check_windows_configurations;
/* linux.c */
check check_linux_gain;
/* android.c */
check check_android_terminals, check_android_buttons, check_android_level;

/* Parts of checks that others share. */
void judge_header_total(struct run *run, unsigned at);
void judge_link(struct run *run, const struct setting *setting);
/* The interrupt endpoint must not report what the host itself has changed. */
void drain_interrupts(struct run *run);
void judge_no_interrupt(struct run *run, const char *after);
/* Whether a capability in the BOS descriptor matches. */
bool bos_has(struct run *run, bool (*matches)(const struct descriptor *, const void *),
	     const void *context);
