// SPDX-License-Identifier: GPL-2.0
/*
 * Stands in for a board's machine driver: simple-audio-card, which needs a device tree, or a
 * vendor's. The parameters say what that would do. vboard/sound_boards.py fills them in.
 */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <sound/soc.h>
#include <sound/wm8960.h>

#include "asoc.h"

#define MAX_CHIPS 2
#define MAX_NAMES 32

static char *name, *chips[MAX_CHIPS], *dais[MAX_CHIPS];
static char *widgets[MAX_NAMES], *routes[MAX_NAMES], *switches[MAX_NAMES], *choices[MAX_NAMES];
static int chip_count, widget_count, route_count, switch_count, choice_count;
static int addresses[MAX_CHIPS], format, mclk_hz, sysclk_id, pll_id, wake_ms;

module_param(name, charp, 0);
module_param_array(chips, charp, &chip_count, 0); /* As their drivers know them. */
module_param_array(addresses, int, NULL, 0); /* On I2C; 0 for a chip that has no registers. */
module_param_array(dais, charp, NULL, 0);
module_param_array(widgets, charp, &widget_count, 0); /* A type and a name for each. */
module_param_array(routes, charp, &route_count, 0); /* A sink and a source for each. */
module_param_array(switches, charp, &switch_count, 0); /* The widgets that have one. */
module_param_array(choices, charp, &choice_count, 0); /* A control, and two items for each. */
module_param(format, int, 0); /* SND_SOC_DAIFMT_* */
module_param(mclk_hz, int, 0);
module_param(sysclk_id, int, 0);
module_param(pll_id, int, 0); /* If given, this PLL runs at 2048 times 48 or 44.1 kHz. */
module_param(wake_ms, int, 0); /* The card sleeps for so long after a stream has powered up. */

static int link_init(struct snd_soc_pcm_runtime *link)
{
	return mclk_hz ? snd_soc_dai_set_sysclk(snd_soc_rtd_to_codec(link, 0), sysclk_id, mclk_hz,
						SND_SOC_CLOCK_IN) :
			 0;
}

static int link_hw_params(struct snd_pcm_substream *pcm, struct snd_pcm_hw_params *params)
{
	struct snd_soc_dai *codec = snd_soc_rtd_to_codec(snd_soc_substream_to_rtd(pcm), 0);

	return pll_id ? snd_soc_dai_set_pll(codec, 0, pll_id, 0,
					    2048 * (params_rate(params) % 8000 ? 44100 : 48000)) :
			0;
}

static int sleep_after_power_up(struct snd_soc_dapm_widget *widget, struct snd_kcontrol *control,
				int event)
{
	if (event == SND_SOC_DAPM_POST_PMU && wake_ms)
		msleep(wake_ms);
	return 0;
}

static struct snd_soc_dai_link_component cpu = { .dai_name = I2S_DAI_NAME }, platform,
					 codecs[MAX_CHIPS];
static const struct snd_soc_ops link_ops = { .hw_params = link_hw_params };
static struct snd_soc_dai_link link = {
	.name = "I2S",
	.stream_name = "I2S",
	.cpus = &cpu,
	.num_cpus = 1,
	.platforms = &platform,
	.num_platforms = 1,
	.codecs = codecs,
	.init = link_init,
	.ops = &link_ops,
};
static struct snd_soc_card card = { .owner = THIS_MODULE, .dai_link = &link, .num_links = 1 };

static int add_chip(struct i2c_adapter *bus, int index)
{
	/* As the overlay has them. The driver reads them from here where there is no device tree.
	 */
	static struct wm8960_data wm8960 = { .shared_lrclk = true, .gpio_cfg = { 1, 0 } };
	struct i2c_board_info info = { .addr = addresses[index] };
	struct platform_device *plain;
	struct i2c_client *client;

	codecs[index].dai_name = dais[index];
	if (!info.addr) {
		plain = platform_device_register_simple(chips[index], -1, NULL, 0);
		codecs[index].name = IS_ERR(plain) ? NULL : dev_name(&plain->dev);
		return PTR_ERR_OR_ZERO(plain);
	}
	strscpy(info.type, chips[index], sizeof(info.type));
	if (!strcmp(info.type, "wm8960")) {
		info.platform_data = &wm8960;
		clk_hw_register_clkdev(clk_hw_register_fixed_rate(NULL, "mclk", NULL, 0, mclk_hz),
				       "mclk", NULL);
	}
	client = i2c_new_client_device(bus, &info);
	if (IS_ERR(client))
		return PTR_ERR(client);
	if (client->dev.driver)
		codecs[index].name = kasprintf(GFP_KERNEL, "%s.%s", client->dev.driver->name,
					       dev_name(&client->dev));
	return 0;
}

static struct snd_soc_dapm_widget widget_of(const char *type, const char *label)
{
	if (!strcmp(type, "Headphone"))
		return SND_SOC_DAPM_HP(label, NULL);
	if (!strcmp(type, "Speaker"))
		return SND_SOC_DAPM_SPK(label, NULL);
	return strcmp(type, "Line") ? SND_SOC_DAPM_MIC(label, NULL) :
				      SND_SOC_DAPM_LINE(label, NULL);
}

static unsigned int chosen[MAX_NAMES];

static int choice_info(struct snd_kcontrol *control, struct snd_ctl_elem_info *info)
{
	return snd_ctl_enum_info(info, 1, 2,
				 (const char *const *)choices + control->private_value + 1);
}

static int choice_get(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	value->value.enumerated.item[0] = chosen[control->private_value];
	return 0;
}

static int choice_put(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	chosen[control->private_value] = !!value->value.enumerated.item[0];
	return 1;
}

static void describe_wiring(void)
{
	static struct snd_soc_dapm_widget card_widgets[MAX_NAMES];
	static struct snd_soc_dapm_route card_routes[MAX_NAMES];
	static struct snd_kcontrol_new controls[2 * MAX_NAMES];

	for (int i = 0; i + 1 < widget_count; i += 2)
		card_widgets[card.num_dapm_widgets++] = widget_of(widgets[i], widgets[i + 1]);
	card_widgets[card.num_dapm_widgets++] = SND_SOC_DAPM_POST("Sleep", sleep_after_power_up);
	for (int i = 0; i + 1 < route_count; i += 2)
		card_routes[card.num_dapm_routes++] =
			(struct snd_soc_dapm_route){ routes[i], NULL, routes[i + 1] };
	for (int i = 0; i < switch_count; i++) {
		controls[i] = (struct snd_kcontrol_new)SOC_DAPM_PIN_SWITCH("");
		controls[i].name = kasprintf(GFP_KERNEL, "%s Switch", switches[i]);
		controls[i].private_value = (unsigned long)switches[i];
	}
	card.num_controls = switch_count;
	for (int i = 0; i + 2 < choice_count; i += 3)
		controls[card.num_controls++] = (struct snd_kcontrol_new){
			.iface = SNDRV_CTL_ELEM_IFACE_MIXER,
			.name = choices[i],
			.info = choice_info,
			.get = choice_get,
			.put = choice_put,
			.private_value = i,
		};
	card.dapm_widgets = card_widgets;
	card.dapm_routes = card_routes;
	card.controls = controls;
}

/* As on a board, a chip without a driver leaves the system with no card. */
static int __init card_init(void)
{
	/* ASoC names its parts after their drivers, so each needs one. */
	static struct platform_driver drivers[] = { { .driver.name = I2S_DAI_NAME },
						    { .driver.name = "vboard-card" } };
	struct platform_device *port = platform_device_register_simple(I2S_DAI_NAME, -1, NULL, 0);
	struct platform_device *board = platform_device_register_simple("vboard-card", -1, NULL, 0);
	struct i2c_adapter *bus;
	int err;

	if (IS_ERR(port) || IS_ERR(board) || !chip_count || platform_driver_register(&drivers[0]) ||
	    platform_driver_register(&drivers[1]))
		return -EINVAL;
	bus = asoc_add_i2c(strcmp(chips[0], "wm8960") ? 0 : addresses[0]);
	err = PTR_ERR_OR_ZERO(bus) ?: asoc_add_i2s(&port->dev);
	for (int i = 0; !err && i < chip_count; i++)
		err = add_chip(bus, i);
	if (err || !codecs[0].name)
		return err;
	platform.name = dev_name(&port->dev);
	link.num_codecs = chip_count;
	link.dai_fmt = format;
	card.name = name;
	card.dev = &board->dev;
	describe_wiring();
	err = snd_soc_register_card(&card);
	if (err)
		pr_err("vboard_asoc: no card: %d\n", err);
	return 0;
}
module_init(card_init);

MODULE_DESCRIPTION("Virtual board: a sound board around a real codec driver");
MODULE_LICENSE("GPL");
