// SPDX-License-Identifier: MIT
/*
 * Voice processing with WebRTC's audio processing library, version 0.3 or 1. Echo and noise each
 * have an instance of it, so that either can be switched while the other goes on.
 *
 * The library takes blocks of 10 ms and delays them by up to 15 ms more, which leaves no time to
 * work in. So it is told two thirds of the true rate: 48 kHz passes for 32. Its blocks and delays
 * shrink to two thirds, and it learns faster, for half as much work again.
 */
#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#if WEBRTC_MAJOR >= 1
#include <modules/audio_processing/include/audio_processing.h>
#else
#include <webrtc/modules/audio_processing/include/audio_processing.h>
#endif

#include "daemon/dsp/voice/library.h"

namespace
{
using webrtc::AudioProcessing;

constexpr unsigned int blocks_per_s = 150, resampled_blocks_per_s = 160, told_blocks_per_s = 100;

/* Each of the library's own rates is split into bands of at most 160 frames a block. */
constexpr size_t band_frames = 160;

/* The sizes of its own blocks; and in frames of a band, what its canceller delays and needs. */
#if WEBRTC_MAJOR >= 1
constexpr size_t own_blocks[] = { 160, 320 }, shortest_block = 1;
constexpr size_t canceller_delay = 128, canceller_lead = 48;

struct releaser {
	void operator()(AudioProcessing *processing) const
	{
		processing->Release();
	}
};
using instance = std::unique_ptr<AudioProcessing, releaser>;

instance make_instance(voice_job job)
{
	AudioProcessing *processing = webrtc::AudioProcessingBuilder().Create();
	AudioProcessing::Config config;

	if (!processing)
		return nullptr;
	processing->AddRef();
	config.pipeline.maximum_internal_processing_rate = 32000;
	config.pipeline.multi_channel_capture = true;
	config.echo_canceller.enabled = config.high_pass_filter.enabled = job == VOICE_ECHO;
	config.noise_suppression.enabled = job == VOICE_NOISE;
	config.noise_suppression.level = AudioProcessing::Config::NoiseSuppression::kHigh;
	config.gain_controller1.analog_gain_controller.enabled = false;
	config.residual_echo_detector.enabled = false;
	processing->ApplyConfig(config);
	return instance(processing);
}
#else
/* It would take shorter blocks for 8 kHz, at which its canceller removes far less. */
constexpr size_t own_blocks[] = { 160, 320, 480 }, shortest_block = 81;
constexpr size_t canceller_delay = 112, canceller_lead = 16;

using instance = std::unique_ptr<AudioProcessing>;

instance make_instance(voice_job job)
{
	webrtc::Config config;

	/* A filter long enough for a room, which finds the echo's delay by itself. */
	config.Set<webrtc::ExtendedFilter>(new webrtc::ExtendedFilter(true));
	config.Set<webrtc::DelayAgnostic>(new webrtc::DelayAgnostic(true));
	config.Set<webrtc::ExperimentalAgc>(new webrtc::ExperimentalAgc(false));

	instance processing(AudioProcessing::Create(config));

	if (!processing)
		return nullptr;
	processing->echo_cancellation()->set_suppression_level(
		webrtc::EchoCancellation::kModerateSuppression);
	processing->echo_cancellation()->Enable(job == VOICE_ECHO);
	processing->high_pass_filter()->Enable(job == VOICE_ECHO);
	processing->noise_suppression()->set_level(webrtc::NoiseSuppression::kHigh);
	processing->noise_suppression()->Enable(job == VOICE_NOISE);
	return processing;
}
#endif

struct stage {
	instance processing;
	webrtc::StreamConfig microphone, loudspeaker;
	std::vector<float> scratch;
};

/* What the library resamples a block to. */
size_t own_block(size_t frames)
{
	return *std::lower_bound(std::begin(own_blocks), std::end(own_blocks) - 1, frames);
}

/* Its resamplers add to the delay, and blocks that are shorter still make up for that. */
size_t block_frames(unsigned int rate_hz)
{
	const size_t frames = rate_hz / blocks_per_s;

	return own_block(frames) == frames ?
		       frames :
		       std::max<size_t>(rate_hz / resampled_blocks_per_s, shortest_block);
}

/* The canceller misses an echo that follows its reference too closely, as in a small case. */
size_t lead_frames(voice_job job, size_t frames)
{
	return job == VOICE_ECHO ? canceller_lead * frames / band_frames : 0;
}

/* The library does not tell its delay. The unit tests hold this against the truth. */
size_t delay_frames(voice_job job, size_t frames)
{
	constexpr double two_bands = 2.5, three_bands = 15.3, resampler = 16;
	const size_t own = own_block(frames), band = std::min(own, band_frames);
	double in_band = job == VOICE_ECHO ? canceller_delay : band * 3 / 5;

	if (own > band)
		in_band += own == 2 * band ? two_bands : three_bands;
	if (own == frames)
		return std::lround(in_band * frames / band);
	return std::lround(in_band * frames / band + resampler + resampler * frames / own);
}

bool run(stage &stage, float *const *channels, const float *reference)
{
	AudioProcessing &processing = *stage.processing;
	float *unused = stage.scratch.data();

	if (reference)
		processing.ProcessReverseStream(&reference, stage.loudspeaker, stage.loudspeaker,
						&unused);
	processing.set_stream_delay_ms(0);
	return processing.ProcessStream(channels, stage.microphone, stage.microphone, channels) ==
	       AudioProcessing::kNoError;
}

/*
 * The first block sets the format. At the first reference, version 0.3 queues silence before it,
 * for a sound card's buffers. Ours is already aligned, so a block without one uses that up.
 */
bool begin(stage &stage, voice_job job)
{
	std::vector<float> silence(stage.scratch.size());
	const std::vector<float *> channels(stage.microphone.num_channels(), silence.data());

	return run(stage, channels.data(), nullptr) &&
	       run(stage, channels.data(), job == VOICE_ECHO ? silence.data() : nullptr) &&
	       run(stage, channels.data(), nullptr);
}

bool open_stage(voice_stage &opened, voice_job job, const voice_format &format)
{
	const size_t frames = block_frames(format.rate_hz);
	const int told_hz = frames * told_blocks_per_s;
	auto *made = new stage{ make_instance(job), webrtc::StreamConfig(told_hz, format.channels),
				webrtc::StreamConfig(told_hz, 1), std::vector<float>(frames) };

	opened = { made, job, lead_frames(job, frames) + delay_frames(job, frames),
		   lead_frames(job, frames) };
	return made->processing && begin(*made, job);
}

bool open_stages(voice_stage stages[VOICE_MAX_STAGES], const voice_format *format)
try {
	for (voice_job job : { VOICE_ECHO, VOICE_NOISE })
		if ((format->jobs & job) && !open_stage(*stages++, job, *format))
			return false;
	return true;
} catch (const std::bad_alloc &) {
	return false;
}

void close_stage(void *state)
{
	delete static_cast<stage *>(state);
}

/* It can fail only for its format, which `begin` has tried. */
void process(void *state, unsigned int jobs, float *const *channels, const float *reference)
{
	run(*static_cast<stage *>(state), channels, jobs & VOICE_ECHO ? reference : nullptr);
}
} // namespace

const voice_library VOICE_WEBRTC = {
	"webrtc", 24.3, block_frames, open_stages, close_stage, process
};
