// SPDX-License-Identifier: MIT
/* Two sound cards. Their mixers are alsa-lib plugins, so the service's own code reads them. */
#include "daemon/alsa/cards.h"

#include <alsa/control_external.h>
#include <sys/eventfd.h>

#include "daemon/alsa/element.h"
#include "support/clock.h"
#include "tests/daemon/service/fakes/board.h"

#define RING_FRAMES 2048
#define FRAMES_PER_MS (BOARD_RATE_HZ / 1000)
#define MAX_HANDLES 16

static const struct {
	const char *name;
	snd_ctl_elem_type_t type;
	long max, initial;
} controls[CARD_CONTROLS] = {
	{ "Master Playback Volume", SND_CTL_ELEM_TYPE_INTEGER, CARD_UNITY, CARD_UNITY },
	{ "Headphone Playback Volume", SND_CTL_ELEM_TYPE_INTEGER, CARD_UNITY, CARD_UNITY },
	{ "Mic Capture Volume", SND_CTL_ELEM_TYPE_INTEGER, CARD_UNITY + 30, CARD_UNITY },
	{ "Headphone Playback Switch", SND_CTL_ELEM_TYPE_BOOLEAN, 1, 1 },
	{ "Output Route", SND_CTL_ELEM_TYPE_ENUMERATED, 1, 0 },
};

struct handle {
	snd_ctl_ext_t ext;
	struct card *card;
	bool is_stale; /* Its card has gone, even if another has come. */
};

static struct handle *handles[MAX_HANDLES];

static struct converter {
	struct pcm *pcm;
	bool runs, is_stale;
	int64_t position;
	double position_s;
	int32_t ring[RING_FRAMES][EARS];
} converters[BOARD_CARDS][DIRECTIONS];

/* The mixer */

static struct handle *handle_of(snd_ctl_ext_t *ext)
{
	return ext->private_data;
}

static void tell_watchers(const struct card *card)
{
	for (size_t i = 0; i < MAX_HANDLES; i++)
		if (handles[i] && handles[i]->card == card && handles[i]->ext.subscribed)
			eventfd_write(handles[i]->ext.poll_fd, 1);
}

void card_write(unsigned int card, enum card_control control, long value)
{
	board.cards[card].values[control] = value;
	tell_watchers(&board.cards[card]);
}

void cards_reset(void)
{
	for (unsigned int card = 0; card < BOARD_CARDS; card++)
		for (enum card_control control = 0; control < CARD_CONTROLS; control++)
			card_write(card, control, controls[control].initial);
}

void card_set_absent(unsigned int card, bool absent)
{
	board.cards[card].absent = absent;
	if (!absent)
		return;
	for (size_t i = 0; i < MAX_HANDLES; i++)
		if (handles[i] && handles[i]->card == &board.cards[card])
			handles[i]->is_stale = true;
	for (enum direction d = 0; d < DIRECTIONS; d++)
		converters[card][d].is_stale = true;
	for (enum card_control control = 0; control < CARD_CONTROLS; control++)
		card_write(card, control, controls[control].initial);
}

static void close_handle(snd_ctl_ext_t *ext)
{
	UNOBSERVED;

	for (size_t i = 0; i < MAX_HANDLES; i++)
		if (handles[i] == handle_of(ext))
			handles[i] = NULL;
	close(ext->poll_fd);
	free(handle_of(ext));
}

static int count_controls(snd_ctl_ext_t *ext)
{
	return CARD_CONTROLS;
}

static int list_control(snd_ctl_ext_t *ext, unsigned int offset, snd_ctl_elem_id_t *id)
{
	snd_ctl_elem_id_set_interface(id, SND_CTL_ELEM_IFACE_MIXER);
	snd_ctl_elem_id_set_name(id, controls[offset].name);
	return 0;
}

static snd_ctl_ext_key_t find_control(snd_ctl_ext_t *ext, const snd_ctl_elem_id_t *id)
{
	UNOBSERVED;

	if (handle_of(ext)->is_stale)
		return SND_CTL_EXT_KEY_NOT_FOUND;
	for (enum card_control control = 0; control < CARD_CONTROLS; control++)
		if (snd_ctl_elem_id_get_numid(id) == control + 1 ||
		    !strcmp(snd_ctl_elem_id_get_name(id), controls[control].name))
			return control;
	return SND_CTL_EXT_KEY_NOT_FOUND;
}

static int describe_control(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, int *type,
			    unsigned int *access, unsigned int *count)
{
	*type = controls[key].type;
	*access = SND_CTL_EXT_ACCESS_READWRITE |
		  (*type == SND_CTL_ELEM_TYPE_INTEGER ? SND_CTL_EXT_ACCESS_TLV_READ : 0);
	*count = 1;
	return 0;
}

static int describe_range(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *min, long *max,
			  long *step)
{
	*min = *step = 0;
	*max = controls[key].max;
	return 0;
}

static int count_items(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned int *items)
{
	*items = 2;
	return 0;
}

static int name_item(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned int item, char *name,
		     size_t size)
{
	snprintf(name, size, "%s", item ? "Off" : "DAC");
	return 0;
}

static int read_integer(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *value)
{
	UNOBSERVED;

	*value = handle_of(ext)->card->values[key];
	return 0;
}

static int read_item(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned int *item)
{
	long value;

	read_integer(ext, key, &value);
	*item = value;
	return 0;
}

static int write_integer(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *value)
{
	UNOBSERVED;
	struct card *card = handle_of(ext)->card;

	if (*value == card->values[key])
		return 0;
	if (board.mixer_fails && !board.good_writes)
		return -EIO;
	board.good_writes -= board.mixer_fails;
	threads_sleep(board.mixer_ms);
	if (board.is_dead || handle_of(ext)->is_stale)
		return -ENODEV;
	card->writes++;
	card_write(card - board.cards, key, *value);
	return 1;
}

static int write_item(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, unsigned int *item)
{
	return write_integer(ext, key, &(long){ *item });
}

static int read_event(snd_ctl_ext_t *ext, snd_ctl_elem_id_t *id, unsigned int *mask)
{
	UNOBSERVED;
	eventfd_t count;

	*mask = SND_CTL_EVENT_MASK_VALUE;
	if (handle_of(ext)->is_stale)
		return -ENODEV;
	return eventfd_read(ext->poll_fd, &count) ? -EAGAIN : 1;
}

/* In place of alsa-lib's. */
int snd_ctl_open(snd_ctl_t **ctl, const char *name, int mode)
{
	static const unsigned int whole_decibels[] = { SND_CTL_TLVT_DB_SCALE, 8, -100 * CARD_UNITY,
						       100 };
	static const snd_ctl_ext_callback_t callbacks = {
		.close = close_handle,
		.elem_count = count_controls,
		.elem_list = list_control,
		.find_elem = find_control,
		.get_attribute = describe_control,
		.get_integer_info = describe_range,
		.get_enumerated_info = count_items,
		.get_enumerated_name = name_item,
		.read_integer = read_integer,
		.read_enumerated = read_item,
		.write_integer = write_integer,
		.write_enumerated = write_item,
		.read_event = read_event,
	};
	UNOBSERVED;
	struct card *card = &board.cards[name[strlen("hw:")] - '0'];
	size_t place = 0;

	if (card->absent)
		return -ENODEV;
	while (handles[place])
		assert_below(++place, MAX_HANDLES - 1);
	handles[place] = calloc(1, sizeof(struct handle));
	*handles[place] = (struct handle){
		.ext = { .version = SND_CTL_EXT_VERSION,
			 .poll_fd = eventfd(0, EFD_NONBLOCK),
			 .callback = &callbacks,
			 .private_data = handles[place],
			 .tlv.p = whole_decibels },
		.card = card,
	};
	assert_false(snd_ctl_ext_create(&handles[place]->ext, name, mode));
	*ctl = handles[place]->ext.handle;
	return 0;
}

/* The cards' names */

enum pcm_result cards_choose(char device[TEXT_BYTES], const struct config *config,
			     enum direction direction, struct error *error)
{
	snprintf(device, TEXT_BYTES, "%s", config_codec_device(config, direction));
	return PCM_OK;
}

int cards_number(const char *device)
{
	UNOBSERVED;
	int card = device[strlen("hw:")] - 'A';

	return card < 0 || card >= BOARD_CARDS || board.cards[card].absent ? -1 : card;
}

void cards_silence_library(void)
{
}

/* The converters */

static struct converter *converter_of(struct device *device)
{
	const struct pcm *pcm = container_of(device, struct pcm, device);

	return &converters[pcm->card][pcm->direction];
}

static void sync_position(struct device *device)
{
	device->hardware = converter_of(device)->position;
	device->failed |= converter_of(device)->is_stale;
}

static bool last_position(struct device *device, int64_t *frame, double *time_s)
{
	*frame = converter_of(device)->position;
	*time_s = converter_of(device)->position_s;
	return true;
}

static size_t map(struct device *device, size_t frames, uint8_t **area)
{
	size_t offset = device->application % RING_FRAMES;
	int64_t room = device->hardware - device->application +
		       (converter_of(device)->pcm->direction == PLAYBACK ? RING_FRAMES : 0);

	*area = (uint8_t *)converter_of(device)->ring[offset];
	return MIN(MIN(frames, RING_FRAMES - offset), (size_t)MAX(room, 0));
}

static void forward(struct device *device, int64_t frames)
{
	device->application += frames;
}

static void commit(struct device *device, size_t frames)
{
	forward(device, (int64_t)frames);
}

enum pcm_result pcm_open(struct pcm *pcm, const struct pcm_params *params, struct error *error)
{
	static const struct device_ops ops = { .sync = sync_position,
					       .last_position = last_position,
					       .map = map,
					       .commit = commit,
					       .forward = forward };
	int card = cards_number(params->name);

	*pcm = (struct pcm){ .device = { .ops = &ops,
					 .format = SAMPLE_S32,
					 .channels = EARS,
					 .rate_hz = BOARD_RATE_HZ,
					 .period_frames = 8 * FRAMES_PER_MS,
					 .buffer_frames = RING_FRAMES,
					 .clock_id = card },
			     .card = card,
			     .direction = params->direction };
	UNOBSERVED;

	if (card < 0 || converters[card][pcm->direction].pcm) {
		error_set(error, "%s: is absent or busy", params->name);
		return card < 0 ? PCM_UNAVAILABLE : PCM_BUSY;
	}
	if (params->rate_hz != BOARD_RATE_HZ) {
		error_set(error, "%s: cannot run at %u Hz", params->name, params->rate_hz);
		return PCM_UNSUITABLE;
	}
	converters[card][pcm->direction] = (struct converter){ .pcm = pcm };
	pcm->handle = (snd_pcm_t *)pcm;
	if (!converters[card][!pcm->direction].runs)
		threads_sleep(board.wake_ms);
	return PCM_OK;
}

bool pcm_start(struct pcm *pcm, size_t wake_frames, struct error *error)
{
	UNOBSERVED;

	converter_of(&pcm->device)->runs = true;
	converter_of(&pcm->device)->position_s = clock_raw_s();
	return true;
}

void pcm_close(struct pcm *pcm)
{
	if (pcm->handle) {
		UNOBSERVED;

		*converter_of(&pcm->device) = (struct converter){ 0 };
	}
	pcm->handle = NULL;
}

static double card_gain(const struct card *card, enum direction direction)
{
	const long *values = card->values;

	if (direction == CAPTURE)
		return pow(10, (double)(values[CARD_MICROPHONE] - CARD_UNITY) / 20);
	if (!values[CARD_SWITCH] || values[CARD_ROUTE])
		return 0;
	return pow(10,
		   (double)(values[CARD_MASTER] + values[CARD_HEADPHONE] - 2 * CARD_UNITY) / 20);
}

/* The voice is a tone of 2 kHz, which has its crest in every millisecond. */
static void convert(struct converter *converter, double gain)
{
	static const double voice[] = { 0, M_SQRT1_2, 1, M_SQRT1_2, 0, -M_SQRT1_2, -1, -M_SQRT1_2 };

	for (int i = 0; i < FRAMES_PER_MS; i++, converter->position++) {
		int32_t *frame = converter->ring[converter->position % RING_FRAMES];

		for (int ear = 0; ear < EARS; ear++) {
			if (converter->pcm->direction == CAPTURE) {
				frame[ear] = (int32_t)(VOICE_PEAK * gain * voice[i % 8] * 0x1p31);
				continue;
			}
			board.ear_peaks[ear] =
				MAX(board.ear_peaks[ear], gain * fabs(frame[ear] * 0x1p-31));
			frame[ear] = 0;
		}
	}
	converter->position_s = clock_raw_s();
}

void cards_tick(void)
{
	UNOBSERVED;

	board.ear_peaks[0] = board.ear_peaks[1] = 0;
	for (unsigned int card = 0; card < BOARD_CARDS; card++)
		for (enum direction d = 0; d < DIRECTIONS; d++)
			if (converters[card][d].runs && !converters[card][d].is_stale)
				convert(&converters[card][d], card_gain(&board.cards[card], d));
}
