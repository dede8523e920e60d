// SPDX-License-Identifier: MIT
#include "tests/daemon/service/asked.h"

#define SIDETONE_GAIN 0.1

/* The first and the last are equally loud: one by its volume, and one by its preamp. */
static const struct preset day = { "day", -7, -15, false }, night = { "night", -51, 0, true },
			   renamed = { "nacht", -51, 0, true }, even = { "even", -22, 0, false };
static const struct preset *const preset_lists[][2] = {
	{ NULL }, { &day, &night }, { &day, &renamed }, { &night }, { &even, &day },
};

struct file file_plain(void)
{
	return (struct file){ .has_microphone = true, .default_db = -12 };
}

static void vary_one_key(struct file *file, uint64_t *random)
{
	bool *const switches[] = { &file->is_renamed,	    &file->per_channel,
				   &file->is_quick,	    &file->has_switch,
				   &file->speaker_in_codec, &file->microphone_in_codec };
	unsigned int key = unit_random(random, COUNT(switches) + 8), pick = unit_random(random, 60);

	if (key < COUNT(switches))
		*switches[key] ^= 1;
	else if ((key -= COUNT(switches)) == 0)
		file->has_microphone = pick % 4;
	else if (key == 1)
		file->card = pick % BOARD_CARDS;
	else if (key == 2)
		file->presets = pick % COUNT(preset_lists);
	else if (key == 3)
		file->default_db = -12 * (int)(pick % 4);
	else if (key == 4)
		file->max_db = pick % 3 ? 0 : -30;
	else if (key == 5)
		file->preamp_db = pick % 2 ? 0 : -30;
	else if (key == 6)
		file->master_db = -20 * (int)(pick % 2);
	else
		file->headphone_db = -15 * (int)(pick % 2);
}

struct file file_vary(const struct file *file, uint64_t *random)
{
	struct file next = *file;

	for (unsigned int count = 1 + unit_random(random, 3); count; count--)
		vary_one_key(&next, random);
	next.fault = unit_random(random, 3) ? FILE_IS_GOOD : unit_random(random, FILE_FAULTS);
	return next;
}

const struct preset *file_preset(const struct file *file, unsigned int index)
{
	return preset_lists[file->presets][index];
}

bool file_has_preset(const struct file *file, const struct preset *preset)
{
	return preset && (preset == file_preset(file, 0) || preset == file_preset(file, 1));
}

static const char *word(bool value)
{
	return value ? "true" : "false";
}

static void write_presets(FILE *text, const struct file *file)
{
	for (unsigned int i = 0; i < 2 && file_preset(file, i); i++) {
		const struct preset *preset = file_preset(file, i);

		fprintf(text, "%s'%s': {'parametric_eq': ['Preamp: %d dB'], 'controls': {",
			i ? "," : "'presets': {", preset->name, preset->preamp_db);
		if (file->has_microphone)
			fprintf(text, "'microphone.mute': %s, ", word(preset->mutes));
		fprintf(text, "'speaker.volume': %d}}", MIN(preset->volume_db, file->max_db));
	}
	fputs(file_preset(file, 0) ? "}, " : "", text);
}

void file_write(const struct file *file)
{
	FILE *text = fmemopen(board.config, sizeof(board.config), "w");

	fprintf(text, "{%s'device': {'product': '%s'}, 'latency': %d, ",
		file->fault == FAULT_KEY ? "'speakr': {}, " : "", file->is_renamed ? "New" : "Old",
		file->is_quick ? 4 : 8);
	fprintf(text,
		"'codec': {'device': 'hw:%c', 'rate': %d, 'mixer': {'Headphone Playback Volume': "
		"%d, "
		"'Master Playback Volume': %d, %s'Output Route': '%s'}}, ",
		file->fault == FAULT_DEVICE ? 'Z' : 'A' + file->card,
		file->fault == FAULT_RATE ? 2 * BOARD_RATE_HZ : BOARD_RATE_HZ,
		CARD_UNITY + file->headphone_db, CARD_UNITY + file->master_db,
		file->fault == FAULT_CONTROL ? "'No Such': 1, " : "",
		file->fault == FAULT_VALUE ? "Typo" : "DAC");
	fprintf(text,
		"'speaker': {'parametric_eq': ['Preamp: %d dB'], 'volume': {'default_db': %d, "
		"'max_db': %d, 'per_channel': %s%s}}, ",
		file->preamp_db, MIN(file->default_db, file->max_db), file->max_db,
		word(file->per_channel), file->speaker_in_codec ? ", 'control': 'Headphone'" : "");
	if (file->has_microphone)
		fprintf(text, "'microphone': {'volume': {'max_db': 30%s}}, ",
			file->microphone_in_codec ? ", 'control': 'Mic'" : "");
	else
		fputs("'microphone': false, ", text);
	write_presets(text, file);
	fprintf(text, "'buttons': {'cues': %s, 'keys': {'KEY_MICMUTE': 'mute'%s}}}",
		word(file->has_cues),
		file->has_switch && file->has_microphone ?
			", 'SW_MUTE_DEVICE': {'set': 'microphone.mute'}" :
			"");
	fclose(text);
}

void asked_init(struct asked *asked)
{
	*asked = (struct asked){ 0 };
}

const struct preset *asked_preset(const struct asked *asked, const struct file *file)
{
	return file_has_preset(file, asked->chosen) ? asked->chosen : file_preset(file, 0);
}

static struct level even_level(int source, const struct preset *preset, int volume_db)
{
	return (struct level){ source, preset, { volume_db, volume_db } };
}

/* A preset that nobody has chosen may lower what another gave, but never raise it. */
void asked_adopt(struct asked *asked, const struct file *file)
{
	const struct preset *preset = asked_preset(asked, file);
	struct level *volume = &asked->volume;
	int *ears_db = volume->ears_db;

	if (preset && (volume->source == BY_NOBODY ||
		       (volume->source == BY_PRESET &&
			(volume->preset == preset ||
			 MIN(preset->volume_db, file->max_db) <= MIN(ears_db[0], file->max_db)))))
		*volume = even_level(BY_PRESET, preset, preset->volume_db);
	else if (volume->source == BY_NOBODY)
		*volume = even_level(BY_NOBODY, NULL, file->default_db);
	if (!file->per_channel)
		ears_db[0] = ears_db[1] = MIN(ears_db[0], ears_db[1]);
	for (unsigned int ear = 0; ear < EARS; ear++)
		ears_db[ear] = MIN(ears_db[ear], file->max_db);
}

void asked_follow_switch(struct asked *asked, const struct file *file)
{
	if (file->has_switch && file->has_microphone && board.switch_is_down) {
		asked->muted = true;
		asked->host_muted = false;
	}
}

void asked_lose_power(struct asked *asked)
{
	*asked = (struct asked){ .volume = asked->saved.volume,
				 .chosen = asked->chosen,
				 .muted = asked->saved.muted,
				 .saved = asked->saved };
}

void asked_set_volume(struct asked *asked, int volume_db)
{
	asked->volume = asked->saved.volume = even_level(BY_BOARD, NULL, volume_db);
	asked->volume_is_fresh = true;
}

void asked_host_volume(struct asked *asked, unsigned int channel, int volume_db, bool greets)
{
	struct level next = asked->volume;
	bool raises = false, changes = false;

	for (unsigned int ear = 0; ear < EARS; ear++) {
		if (channel == ALL_CHANNELS || channel == ear)
			next.ears_db[ear] = volume_db;
		raises |= next.ears_db[ear] > asked->volume.ears_db[ear];
		changes |= next.ears_db[ear] != asked->volume.ears_db[ear];
	}
	if (!changes || (raises && greets && asked->volume_is_fresh))
		return;
	asked->volume = next;
	asked->volume.source = BY_HOST;
	asked->volume_is_fresh = false;
}

void asked_choose(struct asked *asked, const struct file *file, const struct preset *preset)
{
	asked->chosen = preset;
	asked->volume = asked->saved.volume =
		even_level(BY_PRESET, preset, MIN(preset->volume_db, file->max_db));
	asked->volume_is_fresh = true;
	if (!file->has_microphone)
		return;
	asked->muted |= preset->mutes;
	asked->saved.muted = preset->mutes;
	asked->host_muted = false;
}

/* A volume that the edit would raise is kept as if it had been set. */
void asked_pass_loud_preset(struct asked *asked, const struct file *file)
{
	static const struct preset loud = { "loud" };
	const struct preset *preset = asked_preset(asked, file);
	struct level *volume = &asked->volume;

	if (volume->source > BY_PRESET)
		return;
	if (volume->ears_db[0] == file->max_db)
		*volume = even_level(BY_PRESET, preset ? preset : &loud, file->max_db);
	else if (volume->source == BY_NOBODY || (preset && volume->preset == preset))
		asked_set_volume(asked, volume->ears_db[0]);
}

double asked_ear_peak(const struct asked *asked, const struct file *file, unsigned int ear)
{
	const struct preset *preset = asked_preset(asked, file);
	int gain_db = asked->volume.ears_db[ear] + file->master_db +
		      (file->speaker_in_codec ? 0 : file->headphone_db) +
		      (preset		       ? preset->preamp_db :
		       file->has_edited_preamp ? file->edited_preamp_db :
						 file->preamp_db);

	return asked->speaker_muted ?
		       0 :
		       (MUSIC_PEAK + SIDETONE_GAIN * VOICE_PEAK) * pow(10, gain_db / 20.0);
}
