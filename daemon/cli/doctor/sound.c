// SPDX-License-Identifier: MIT
/* Checks that the codec suits the configuration, and that no other program has it. */
#include <glob.h>
#include <limits.h>

#include "daemon/alsa/cards.h"
#include "daemon/alsa/codec.h"
#include "daemon/alsa/mixer.h"
#include "daemon/cli/doctor/doctor.h"
#include "support/clock.h"
#include "support/files.h"

#define SLOW_WAKE_MS 200
#define SLOW_RATE_CHANGE_MS 50

static const struct {
	const char *program, *remedy;
} sound_servers[] = {
	{ "pipewire",
	  "`systemctl --global mask pipewire.socket pipewire wireplumber`, and reboot" },
	{ "pulseaudio", "`systemctl --global mask pulseaudio.socket pulseaudio`, and reboot" },
	{ "jackd", "stop it, or give it another card" },
	{ "jackdbus", "`jack_control exit`, or give it another card" },
};

static const char *server_remedy(const char *program)
{
	for (size_t i = 0; i < ARRAY_SIZE(sound_servers); i++)
		if (!strcmp(program, sound_servers[i].program))
			return sound_servers[i].remedy;
	return NULL;
}

/* Adds to a finding that is otherwise good. */
static enum verdict judge_wake(const struct config *config, double wake_ms, struct error *finding)
{
	bool changes_rate = config_follows_rate(config) && config->streams[SPEAKER].rates.count > 1;

	if (changes_rate && wake_ms >= SLOW_RATE_CHANGE_MS) {
		error_append(
			finding,
			"; it takes %.0f ms to wake at another rate, so that much of a track is "
			"lost when the rate changes. Leave codec.follow_rate out",
			wake_ms);
		return VERDICT_WARNING;
	}
	if (wake_ms < SLOW_WAKE_MS || config->codec.keep_clock)
		return VERDICT_OK;
	error_append(
		finding,
		"; it takes %.0f ms to wake, so the start of a sound after a pause is lost. Set "
		"\"codec\": {\"keep_clock\": true} to keep it awake",
		wake_ms);
	return VERDICT_WARNING;
}

static enum verdict ask_about_codec(const struct patient *patient, struct error *finding)
{
	struct json_object *codec = json_object_object_get(patient->status, "codec");

	if (!codec)
		return conclude(VERDICT_SKIPPED, finding, "left to the running headset");
	if (status_text(codec, "problem")[0])
		return conclude(VERDICT_FAILED, finding, "%s", status_text(codec, "problem"));
	error_set(finding, "%s, says the running headset", status_text(codec, "state"));
	return judge_wake(patient->config,
			  json_object_get_double(json_object_object_get(codec, "wake_ms")),
			  finding);
}

/* As `run` does, but with no change to the mixer. */
static bool start_codecs(struct codec codecs[DIRECTIONS], const struct config *config,
			 struct error *error)
{
	struct mixer *mixers[DIRECTIONS] = { NULL };
	bool started = true;

	for (enum direction d = 0; started && d < DIRECTIONS; d++)
		started = !cards_direction_needed(config, d) ||
			  (codec_open(&codecs[d], config, d, config->codec.rate_hz, error) ==
				   PCM_OK &&
			   (mixers[d] = mixer_open(codecs[d].pcm.card, config, d, error)) &&
			   codec_start(&codecs[d], error));
	started = started && mixers_have_controls(mixers, config, error);
	for (enum direction d = 0; d < DIRECTIONS; d++)
		mixer_close(mixers[d]);
	return started;
}

/* Not the default, since many boards have the control and no wire to it. */
static void offer_jack(const struct codec *codec, const struct config *config,
		       struct error *finding)
{
	snd_ctl_t *ctl = element_open_card(codec->pcm.card);
	struct element jack;

	if (config->audio_class != CLASS_UAC1 && !config->streams[SPEAKER].jack[0] &&
	    element_find(&jack, ctl, "Headphone Jack"))
		error_append(finding,
			     " (to report its jack, set speaker.jack to \"Headphone Jack\")");
	if (ctl)
		snd_ctl_close(ctl);
}

static enum verdict judge_mixer(const struct patient *patient, const struct mixer *mixer,
				enum direction direction, struct error *finding)
{
	struct error names;

	if (mixer_differs(mixer, patient->config, &names))
		return conclude(patient->running ? VERDICT_FAILED : VERDICT_WARNING, finding,
				patient->running ? MIXER_DIFFERS :
						   "the codec's %s is not as codec.mixer says; the "
						   "headset sets that as it starts",
				names.text);
	if (direction == PLAYBACK && mixer_outputs_are_off(mixer, &names))
		return conclude(VERDICT_FAILED, finding, MIXER_IS_OFF, names.text);
	return conclude(VERDICT_OK, finding, "as the configuration says");
}

/* A name or a value that does not suit the codec is the codec's finding. */
enum verdict doctor_mixer(const struct patient *patient, struct error *finding)
{
	enum verdict verdict = conclude(VERDICT_SKIPPED, finding, "no card's mixer can be read");
	char device[TEXT_BYTES];
	struct error unused;

	for (enum direction d = 0; d < DIRECTIONS && verdict <= VERDICT_SKIPPED; d++) {
		struct mixer *mixer = NULL;

		if (cards_direction_needed(patient->config, d) &&
		    cards_choose(device, patient->config, d, &unused) == PCM_OK &&
		    cards_number(device) >= 0)
			mixer = mixer_open(cards_number(device), patient->config, d, &unused);
		if (mixer)
			verdict = judge_mixer(patient, mixer, d, finding);
		mixer_close(mixer);
	}
	return verdict;
}

static enum verdict examine_codec(const struct patient *patient, struct error *finding)
{
	struct codec codecs[DIRECTIONS] = { 0 };
	double start_s = clock_now_s(), wake_ms;
	bool started;

	if (patient->running)
		return ask_about_codec(patient, finding);
	if (!access("/dev/snd/timer", F_OK) && access("/dev/snd/timer", R_OK))
		return conclude(VERDICT_SKIPPED, finding, "needs root, or the group audio");
	started = start_codecs(codecs, patient->config, finding);
	wake_ms = 1e3 * (clock_now_s() - start_s);
	if (started)
		finding->text[0] = '\0';
	for (enum direction d = 0; d < DIRECTIONS; d++) {
		const struct pcm *pcm = &codecs[d].pcm;

		if (started && pcm->handle)
			error_append(finding, "%s%s on %s: %u Hz, %s, %u ch",
				     finding->text[0] ? "; " : "", direction_name(d),
				     codecs[d].name, pcm->device.rate_hz, pcm_format_name(pcm),
				     pcm->device.channels);
		if (started && pcm->device.delay_frames)
			error_append(finding, ", with a buffer of %.0f ms",
				     1e3 * (double)pcm->device.delay_frames / pcm->device.rate_hz);
		if (started && d == PLAYBACK)
			offer_jack(&codecs[d], patient->config, finding);
		codec_close(&codecs[d]);
	}
	return started ? judge_wake(patient->config, wake_ms, finding) : VERDICT_FAILED;
}

/* The overlay has announced a chip on I2C, but no driver has taken it. */
static bool find_unbound_codec(char name[TEXT_BYTES])
{
	static const char *const families[] = { "da72", "pcm", "tlv320", "wm8" };
	bool found = false;
	glob_t devices;

	if (glob("/sys/bus/i2c/devices/*-*", 0, NULL, &devices))
		return false;
	for (char **path = devices.gl_pathv; *path && !found; path++) {
		char driver[PATH_MAX];

		snprintf(driver, sizeof(driver), "%s/driver", *path);
		file_read_line(name, TEXT_BYTES, "%s/name", *path);
		for (size_t i = 0; i < ARRAY_SIZE(families); i++)
			found |= !strncmp(name, families[i], strlen(families[i])) &&
				 access(driver, F_OK);
	}
	globfree(&devices);
	return found;
}

enum verdict doctor_codec(const struct patient *patient, struct error *finding)
{
	enum verdict verdict = examine_codec(patient, finding);
	char chip[TEXT_BYTES];

	if (verdict == VERDICT_FAILED && find_unbound_codec(chip))
		error_append(
			finding,
			" (The %s on I2C has no driver. If `dmesg` names it, check that the sound "
			"board is seated, and is the profile's. If not, this kernel lacks the "
			"driver; "
			"./install builds the Audio Cape's.)",
			chip);
	return verdict;
}

/* Returns a process other than a headset that has one of the card's PCMs open, or 0. */
static long find_holder(int card, enum direction direction, char program[TEXT_BYTES])
{
	char pattern[64], status[256];
	long holder = 0;
	glob_t found;

	snprintf(pattern, sizeof(pattern), "/proc/asound/card%d/pcm*%c/sub*/status", card,
		 direction == PLAYBACK ? 'p' : 'c');
	if (glob(pattern, 0, NULL, &found))
		return 0;
	for (char **path = found.gl_pathv; *path && !holder; path++) {
		FILE *file = fopen(*path, "re");
		char name[TEXT_BYTES];
		long thread = 0;

		while (file && fgets(status, sizeof(status), file))
			if (!strncmp(status, "owner_pid", strlen("owner_pid")))
				thread = strtol(status + strcspn(status, "0123456789"), NULL, 10);
		if (file)
			fclose(file);
		/* The owner may be a thread with a name of its own, but it shares the arguments. */
		if (!file_read_line(name, sizeof(name), "/proc/%ld/cmdline", thread))
			continue;
		snprintf(program, TEXT_BYTES, "%s", basename(name));
		if (strcmp(program, "usb-headset") != 0)
			holder = thread;
	}
	globfree(&found);
	return holder;
}

static bool find_server(char program[TEXT_BYTES])
{
	bool found = false;
	glob_t names;

	if (glob("/proc/[0-9]*/comm", GLOB_NOSORT, NULL, &names))
		return false;
	for (char **path = names.gl_pathv; *path && !found; path++)
		found = file_read_line(program, TEXT_BYTES, "%s", *path) && server_remedy(program);
	globfree(&names);
	return found;
}

enum verdict doctor_sound_server(const struct patient *patient, struct error *finding)
{
	char device[TEXT_BYTES], program[TEXT_BYTES];
	bool needs_a_card = false;

	for (enum direction d = 0; d < DIRECTIONS; d++) {
		long holder;

		if (!cards_direction_needed(patient->config, d) ||
		    cards_choose(device, patient->config, d, finding) != PCM_OK)
			continue;
		/*
		 * Any other name is a plugin's, which may well share its card, or be that server.
		 */
		if (strncmp(device, "hw:", 3) != 0 && strncmp(device, "plughw:", 7) != 0)
			continue;
		needs_a_card = true;
		holder = find_holder(cards_number(device), d, program);
		if (holder)
			return conclude(VERDICT_FAILED, finding, "%s (process %ld) holds %s; %s",
					program, holder, device,
					server_remedy(program) ? server_remedy(program) :
								 "stop it");
	}
	if (needs_a_card && find_server(program))
		return conclude(VERDICT_WARNING, finding,
				"%s is running, and may take the codec while the host is idle; %s",
				program, server_remedy(program));
	return conclude(VERDICT_OK, finding, "no other program holds the codec");
}
