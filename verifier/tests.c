// SPDX-License-Identifier: MIT
/*
 * Every test. The numbered ones are those of USB-IF's compliance specification for Class 3.
 * Those under D read descriptors, those under L drive a device, and the rest are hosts' rules.
 */
#include "verifier/checks/checks.h"
#include "verifier/control.h"

#define ENTITIES(kinds) CLASS_FULL, PARTLY_LIVE, check_class3_entities, kinds
#define CONTROLS(class, kinds) class, LIVE, check_controls, kinds, TOPIC_OWN
#define ACROSS(class, topic) class, LIVE, check_controls, ANY_ENTITY, topic
#define NOKIA(classes, flags, check) classes, (flags) | ON_REQUEST, check, .host = HOST_NOKIA
#define MACOS(classes, flags, check) classes, flags, check, .host = HOST_MACOS
#define WINDOWS(classes, flags, check) classes, flags, check, .host = HOST_WINDOWS
#define LINUX(classes, flags, check) classes, (flags) | ON_REQUEST, check, .host = HOST_LINUX
#define ANDROID(classes, flags, check) classes, (flags) | ON_REQUEST, check, .host = HOST_ANDROID
#define HOSTS(classes, flags, check) \
	classes, flags, check, .host = HOST_MACOS | HOST_WINDOWS | HOST_LINUX | HOST_ANDROID

const struct test tests[] = {
	{ "D.1", "Lengths and totals", 0, 0, check_totals },
	{ "D.2", "Audio interfaces belong to a function", 0, 0, check_audio_interfaces },
	{ "D.3", "Interface collection", CLASS_LEGACY, 0, check_collection },
	{ "D.4", "Control header", CLASS_LEGACY, 0, check_header },
	{ "D.5", "Entity lengths and bitmaps", CLASS_LEGACY, 0, check_entity_lengths },
	{ "D.6", "Unique IDs", CLASS_LEGACY, 0, check_unique_ids },
	{ "D.7", "Sources exist and form no cycle", CLASS_DESCRIBED, 0, check_sources },
	{ "D.8", "Clocks exist and form no cycle", CLASS_2 | CLASS_FULL, 0, check_clocks },
	{ "D.9", "Terminal types and pairs", CLASS_LEGACY, 0, check_terminals },
	{ "D.10", "Terminal links", CLASS_LEGACY, 0, check_links },
	{ "D.11", "Alternate settings", CLASS_ANY, 0, check_settings },
	{ "D.12", "Formats", CLASS_LEGACY, 0, check_formats },
	{ "D.13", "Data and interrupt endpoints", CLASS_LEGACY, 0, check_endpoints },
	{ "D.14", "Packet sizes", CLASS_DESCRIBED, 0, check_packet_sizes },
	{ "D.15", "Feedback endpoints", CLASS_DESCRIBED, 0, check_feedback_endpoints },

	{ "3.2.1", "Device descriptor", CLASS_3, ONCE, check_class3_device },
	{ "3.2.2", "Interface association", CLASS_3, 0, check_class3_association },
	{ "3.2.3", "Standard interfaces", CLASS_3, 0, check_class3_interfaces },
	{ "3.2.4", "Standard endpoints", CLASS_FULL, 0, check_class3_endpoints },
	{ "3.2.5", "Configuration summary", CLASS_3, LIVE, check_summaries },
	{ "3.2.6", "Control header", CLASS_FULL, 0, check_class3_header },
	{ "3.2.7", "High-capability descriptors", CLASS_FULL, LIVE, check_high_capability },
	{ "3.2.8", "Clusters", CLASS_FULL, LIVE, check_clusters },
	{ "3.2.9", "Input terminals", ENTITIES(INPUT_TERMINAL) },
	{ "3.2.10", "Output terminals", ENTITIES(OUTPUT_TERMINAL) },
	{ "3.2.11", "Extended terminals", CLASS_FULL, LIVE, check_extended_terminals },
	{ "3.2.12", "Connectors", CLASS_FULL, LIVE, check_connectors },
	{ "3.2.13", "Mixer units", ENTITIES(MIXER) },
	{ "3.2.14", "Selector units", ENTITIES(SELECTOR) },
	{ "3.2.15", "Feature units", ENTITIES(FEATURE) },
	{ "3.2.16", "Rate converters", ENTITIES(RATE_CONVERTER) },
	{ "3.2.17", "Effect units", ENTITIES(EFFECT) },
	{ "3.2.18", "Processing units", ENTITIES(PROCESS) },
	{ "3.2.19", "Extension units", ENTITIES(EXTENSION) },
	{ "3.2.20", "Clock sources", ENTITIES(CLOCK_SOURCE) },
	{ "3.2.21", "Clock selectors", ENTITIES(CLOCK_SELECTOR) },
	{ "3.2.22", "Clock multipliers", ENTITIES(CLOCK_MULTIPLIER) },
	{ "3.2.23", "Power domains", ENTITIES(POWER_DOMAIN) },
	{ "3.2.24", "Streaming descriptors", CLASS_FULL, 0, check_class3_streaming },
	{ "3.2.25", "Audio endpoint descriptors", CLASS_FULL, 0, check_class3_audio_endpoints },
	{ "3.2.26", "Class strings", CLASS_FULL, LIVE, check_class_strings },
	{ "3.2.27", "Backward compatibility", CLASS_3, ONCE, check_compatibility },
	{ "3.2.28", "BADD interfaces", CLASS_BADD, 0, check_badd_interfaces },
	{ "3.2.29", "BADD endpoints", CLASS_BADD, 0, check_badd_endpoints },
	{ "3.2.30", "BADD insertion controls", ACROSS(CLASS_BADD, TOPIC_INSERTION) },
	{ "3.2.31", "BADD mixer controls", CONTROLS(CLASS_BADD, MIXER) },
	{ "3.2.32", "BADD feature controls", CONTROLS(CLASS_BADD, FEATURE) },
	{ "3.2.33", "BADD clock control", CONTROLS(CLASS_BADD, CLOCK_SOURCE) },
	{ "3.2.34", "BADD power domain controls", CLASS_BADD, LIVE, check_power_domains },
	{ "3.2.35", "Terminal types", CLASS_FULL, 0, check_terminals },
	{ "3.2.36", "Formats", CLASS_FULL, 0, check_class3_formats },
	{ "3.2.37", "Extended format packets", CLASS_FULL, LIVE, check_extended_packets },
	{ "3.2.38", "Enable controls", ACROSS(CLASS_FULL, TOPIC_ENABLE) },
	{ "3.2.39", "Underflow controls", ACROSS(CLASS_FULL, TOPIC_UNDERFLOW) },
	{ "3.2.40", "Overflow controls", ACROSS(CLASS_FULL, TOPIC_OVERFLOW) },
	{ "3.2.41", "Power domain controls", CLASS_FULL, LIVE, check_power_domains },
	{ "3.2.42", "Latency controls", ACROSS(CLASS_FULL, TOPIC_LATENCY) },
	{ "3.2.43", "Insertion controls", ACROSS(CLASS_FULL, TOPIC_INSERTION) },
	{ "3.2.44", "Overload controls", ACROSS(CLASS_FULL, TOPIC_OVERLOAD) },
	{ "3.2.45", "Mixer controls", CONTROLS(CLASS_FULL, MIXER) },
	{ "3.2.46", "Selector controls", CONTROLS(CLASS_FULL, SELECTOR) },
	{ "3.2.47", "Feature controls", CONTROLS(CLASS_FULL, FEATURE) },
	{ "3.2.48", "Parametric equalizer controls", CONTROLS(CLASS_FULL, EQUALIZER_SECTION) },
	{ "3.2.49", "Reverberation controls", CONTROLS(CLASS_FULL, REVERBERATION) },
	{ "3.2.50", "Modulation delay controls", CONTROLS(CLASS_FULL, MODULATION_DELAY) },
	{ "3.2.51", "Compressor controls", CONTROLS(CLASS_FULL, COMPRESSOR) },
	{ "3.2.52", "Up/down-mix controls", CONTROLS(CLASS_FULL, UP_DOWN_MIX) },
	{ "3.2.53", "Stereo extender controls", CONTROLS(CLASS_FULL, STEREO_EXTENDER) },
	{ "3.2.54", "Clock source controls", CLASS_FULL, LIVE, check_class3_clocks, CLOCK_SOURCE },
	{ "3.2.55", "Clock selector controls", CONTROLS(CLASS_FULL, CLOCK_SELECTOR) },
	{ "3.2.56", "Clock multiplier controls", CONTROLS(CLASS_FULL, CLOCK_MULTIPLIER) },
	{ "3.2.57", "Streaming interface controls", CONTROLS(CLASS_FULL, STREAMING_INTERFACE) },
	{ "3.2.58", "Endpoint controls", CONTROLS(CLASS_FULL, STREAMING_ENDPOINT) },
	{ "3.2.59", "Memory requests", CLASS_FULL, LIVE, check_memory_requests },
	{ "3.2.60", "String requests", CLASS_FULL, LIVE, check_string_requests },
	{ "3.2.61", "L1 and L2", CLASS_FULL, LIVE, check_link_power },
	{ "3.2.62", "Interrupt enables", CLASS_FULL, LIVE, check_interrupt_enables },
	{ "3.2.63", "BADD latency controls", ACROSS(CLASS_BADD, TOPIC_LATENCY) },
	{ "3.2.64", "BADD L1 and L2", CLASS_BADD, LIVE, check_link_power },

	{ "L.1", "Strings", CLASS_ANY, LIVE, check_strings },
	{ "L.2", "Advertised controls work", CLASS_LEGACY, LIVE, check_controls, ANY_KIND,
	  TOPIC_ALL },
	{ "L.3", "Other controls stall", CLASS_ANY, LIVE, check_unadvertised },
	{ "L.4", "Sampling rates", CLASS_ANY, LIVE, check_rates },
	{ "L.5", "Streams", CLASS_ANY, LIVE, check_streams },
	{ "L.6", "Feedback values", CLASS_ANY, LIVE, check_feedback_values },

	{ "macos.1", "Room for an extra frame",
	  MACOS(CLASS_LEGACY, PARTLY_LIVE, check_spare_frame) },
	{ "macos.2", "Supported endpoints", MACOS(CLASS_LEGACY, 0, check_macos_synchronisation) },
	{ "macos.3", "Volume and mute together", MACOS(CLASS_LEGACY, 0, check_macos_units) },
	{ "macos.4", "No sidetone on one engine",
	  MACOS(CLASS_LEGACY, PARTLY_LIVE, check_macos_engine) },
	{ "macos.5", "Status requests", MACOS(CLASS_1, LIVE, check_macos_status) },
	{ "macos.6", "Silence as a volume", MACOS(CLASS_LEGACY, LIVE, check_macos_silence) },
	{ "macos.7", "Serial number", MACOS(CLASS_ANY, ONCE | ON_REQUEST, check_macos_serial) },
	{ "macos.8", "Latency controls", MACOS(CLASS_2, ON_REQUEST, check_macos_latency) },

	{ "windows.1", "Interface associations", WINDOWS(CLASS_ANY, 0, check_windows_association) },
	{ "windows.2", "Class 1 packet interval", WINDOWS(CLASS_1, 0, check_windows_interval) },
	{ "windows.3", "Explicit feedback", WINDOWS(CLASS_LEGACY, 0, check_windows_feedback) },
	{ "windows.4", "Room for an extra frame",
	  WINDOWS(CLASS_2, PARTLY_LIVE, check_spare_frame) },
	{ "windows.5", "Array geometry", WINDOWS(CLASS_LEGACY, LIVE, check_windows_geometry) },
	{ "windows.6", "One configuration",
	  WINDOWS(CLASS_ANY, ONCE, check_windows_configurations) },

	{ "linux.1", "Microphone gain at 100 %", LINUX(CLASS_ANY, LIVE, check_linux_gain) },

	{ "android.1", "Headset terminals", ANDROID(CLASS_LEGACY, 0, check_android_terminals) },
	{ "android.2", "A button for calls", ANDROID(CLASS_LEGACY, LIVE, check_android_buttons) },
	{ "android.3", "Playback level", ANDROID(CLASS_ANY, LIVE, check_android_level) },

	{ "hosts.1", "Surround positions", HOSTS(CLASS_LEGACY, 0, check_surround_positions) },
	{ "hosts.2", "Stereo beside surround", HOSTS(CLASS_LEGACY, 0, check_surround_stereo) },

	{ "nokia.1", "Class 1 comes first", NOKIA(CLASS_ANY, ONCE, check_nokia_class) },
	{ "nokia.2", "Microphone stream", NOKIA(CLASS_1, 0, check_nokia_microphone) },
	{ "nokia.3", "Speaker stream", NOKIA(CLASS_1, 0, check_nokia_speaker) },
	{ "nokia.4", "Mute and volume", NOKIA(CLASS_1, 0, check_nokia_controls) },
	{ "nokia.5", "Current", NOKIA(CLASS_ANY, ONCE, check_nokia_power) },
	{ "nokia.6", "Buttons", NOKIA(CLASS_1, LIVE, check_nokia_buttons) },
};

const size_t test_count = ARRAY_SIZE(tests);
