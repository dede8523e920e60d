// SPDX-License-Identifier: GPL-2.0
/*
 * Turns the host's URBs into tokens. A periodic endpoint gets one in each service interval. Control
 * and bulk endpoints are tried every 125 µs, which is far more patient than a real host.
 */
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/slab.h>

#include "bus.h"
#include "host.h"
#include "wire.h"

/* From the start of a frame to the end of a typical audio packet, when all its tokens take effect.
 */
#define FULL_SPEED_TOKEN_NS 135000
#define HIGH_SPEED_TOKEN_NS 10000
#define PACKETS_PER_TRY 8

static int sof_ppm;
module_param(sof_ppm, int, 0644);

/* So many isochronous packets are left out, or in the case of `oversize_out` arrive unreadable. */
static uint lose_out, lose_in, oversize_out;
module_param(lose_out, uint, 0644);
module_param(lose_in, uint, 0644);
module_param(oversize_out, uint, 0644);

/* So many class requests get no further than their SETUP. */
static uint abandon_requests;
module_param(abandon_requests, uint, 0644);

/* So many class requests to the device announce only the first two bytes of their data. */
static uint overlong_requests;
module_param(overlong_requests, uint, 0644);

enum stage {
	STAGE_SETUP,
	STAGE_DATA,
	STAGE_STATUS,
	STAGE_ABANDONED,
};

struct transfer {
	struct list_head link;
	struct urb *urb;
	enum stage stage; /* Of a control transfer. */
	int packets_done; /* Of an isochronous one. */
};

static struct usb_hcd *host;
static LIST_HEAD(transfers);
static struct hrtimer timer;
static u32 microframe; /* The timer's next stop, */
static u64 microframe_ps; /* and when that begins. */

static bool use_up(uint *count)
{
	return *count && (*count)--;
}

/* Each of these returns the URB's status, which is -EINPROGRESS until it is done. */

static int move_isochronous(struct transfer *transfer, bool alive)
{
	struct urb *urb = transfer->urb;
	struct usb_iso_packet_descriptor *packet = &urb->iso_frame_desc[transfer->packets_done++];
	unsigned int number = usb_pipeendpoint(urb->pipe);
	u8 *data = urb->transfer_buffer + packet->offset;
	int result = packet->length;

	if (usb_urb_dir_in(urb))
		result = alive && !use_up(&lose_in) ? wire_in(number, data, result) : 0;
	else if (alive && !use_up(&lose_out) && !use_up(&oversize_out))
		wire_out(number, data, result);
	packet->status = min(result, 0);
	packet->actual_length = max(result, 0);
	urb->actual_length += packet->actual_length;
	urb->error_count += result < 0;
	tap_packet(urb, div_u64(microframe_ps, 1000), data, packet->actual_length);
	return transfer->packets_done < urb->number_of_packets ? -EINPROGRESS : 0;
}

static int move_data(struct urb *urb, unsigned int packets)
{
	unsigned int number = usb_pipeendpoint(urb->pipe);
	u32 max_packet = usb_endpoint_maxp(&urb->ep->desc);
	bool in = usb_urb_dir_in(urb);

	while (packets--) {
		u32 bytes = min(urb->transfer_buffer_length - urb->actual_length, max_packet);
		u8 *data = urb->transfer_buffer + urb->actual_length;
		int moved = in ? wire_in(number, data, bytes) : wire_out(number, data, bytes);

		if (moved < 0)
			return moved == WIRE_NAK ? -EINPROGRESS : moved;
		urb->actual_length += moved;
		if (moved < max_packet || (urb->actual_length == urb->transfer_buffer_length &&
					   (in || !(urb->transfer_flags & URB_ZERO_PACKET))))
			return 0;
	}
	return -EINPROGRESS;
}

static void send_setup(struct transfer *transfer)
{
	struct usb_ctrlrequest setup = *(struct usb_ctrlrequest *)transfer->urb->setup_packet;
	bool is_class = (setup.bRequestType & USB_TYPE_MASK) == USB_TYPE_CLASS;

	if (is_class && usb_urb_dir_out(transfer->urb) && le16_to_cpu(setup.wLength) > 2 &&
	    use_up(&overlong_requests))
		setup.wLength = cpu_to_le16(2);
	wire_setup(&setup);
	transfer->stage = setup.wLength ? STAGE_DATA : STAGE_STATUS;
	if (is_class && use_up(&abandon_requests))
		transfer->stage = STAGE_ABANDONED;
}

static int move_control(struct transfer *transfer)
{
	struct urb *urb = transfer->urb;
	int status;

	switch (transfer->stage) {
	case STAGE_SETUP:
		send_setup(transfer);
		return -EINPROGRESS;
	case STAGE_DATA:
		status = move_data(urb, PACKETS_PER_TRY);
		if (status)
			return status;
		transfer->stage = STAGE_STATUS;
		return -EINPROGRESS;
	case STAGE_STATUS:
		status = usb_urb_dir_in(urb) ? wire_out(0, NULL, 0) : wire_in(0, NULL, 0);
		return status == WIRE_NAK ? -EINPROGRESS : status;
	default:
		return -EINPROGRESS;
	}
}

static int move(struct transfer *transfer, bool alive)
{
	struct urb *urb = transfer->urb;

	if (usb_pipeisoc(urb->pipe))
		return move_isochronous(transfer, alive);
	if (!alive)
		return WIRE_SILENCE;
	if (usb_pipecontrol(urb->pipe))
		return move_control(transfer);
	return move_data(urb, usb_pipeint(urb->pipe) ? 1 : PACKETS_PER_TRY);
}

/* With HCD_BH, this only queues the URB's completion. */
static void give_back(struct transfer *transfer, int status)
{
	usb_hcd_unlink_urb_from_ep(host, transfer->urb);
	usb_hcd_giveback_urb(host, transfer->urb, status);
	list_del(&transfer->link);
	kfree(transfer);
}

static u32 microframes_between_tokens(const struct urb *urb)
{
	return usb_pipeisoc(urb->pipe) || usb_pipeint(urb->pipe) ? interval_microframes(urb) : 1;
}

/* Serves the oldest URB of each endpoint that is due. Returns the microframes to the next stop. */
static u32 serve_endpoints(bool alive)
{
	u32 served = 0, step = MICROFRAMES_PER_FRAME;
	struct transfer *transfer, *next;

	list_for_each_entry_safe(transfer, next, &transfers, link)
	{
		struct urb *urb = transfer->urb;
		u32 endpoint = usb_pipecontrol(urb->pipe) ? 1 : BIT(endpoint_number(urb));
		u32 interval = microframes_between_tokens(urb);
		int status;

		step = min(step, interval);
		if (served & endpoint || microframe % interval)
			continue;
		served |= endpoint;
		status = move(transfer, alive);
		if (status != -EINPROGRESS)
			give_back(transfer, status);
	}
	return step - microframe % step;
}

static enum hrtimer_restart on_frame(struct hrtimer *unused)
{
	u32 step = MICROFRAMES_PER_FRAME - microframe % MICROFRAMES_PER_FRAME;
	enum port_state port;
	bool has_news;

	spin_lock(&model_lock);
	wire_set_time(microframe, div_u64(microframe_ps, 1000), hrtimer_get_expires(&timer));
	has_news = step == MICROFRAMES_PER_FRAME && root_hub_tick();
	port = root_hub_port_state();
	if (port != PORT_QUIET)
		step = serve_endpoints(port != PORT_DEAD);
	spin_unlock(&model_lock);
	if (has_news)
		usb_hcd_poll_rh_status(host);

	microframe += step;
	microframe_ps += microframes_ps(step, sof_ppm);
	hrtimer_set_expires(&timer, div_u64(microframe_ps, 1000) + (port == PORT_FULL_SPEED ?
									    FULL_SPEED_TOKEN_NS :
									    HIGH_SPEED_TOKEN_NS));
	return HRTIMER_RESTART;
}

static int enqueue(struct usb_hcd *hcd, struct urb *urb, gfp_t memory_flags)
{
	struct transfer *transfer = kzalloc(sizeof(*transfer), memory_flags);
	unsigned long flags;
	int error;

	if (!transfer)
		return -ENOMEM;
	transfer->urb = urb;
	spin_lock_irqsave(&model_lock, flags);
	error = usb_hcd_link_urb_to_ep(hcd, urb);
	if (error) {
		kfree(transfer);
	} else {
		urb->hcpriv = transfer;
		list_add_tail(&transfer->link, &transfers);
	}
	spin_unlock_irqrestore(&model_lock, flags);
	return error;
}

static int dequeue(struct usb_hcd *hcd, struct urb *urb, int status)
{
	unsigned long flags;
	int error;

	spin_lock_irqsave(&model_lock, flags);
	error = usb_hcd_check_unlink_urb(hcd, urb, status);
	if (!error)
		give_back(urb->hcpriv, status);
	spin_unlock_irqrestore(&model_lock, flags);
	return error;
}

static int start(struct usb_hcd *hcd)
{
	ktime_t now = ktime_get();

	hcd->uses_new_polling = 1;
	microframe_ps = now * 1000;
	hrtimer_setup(&timer, on_frame, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	hrtimer_start(&timer, now, HRTIMER_MODE_ABS);
	return 0;
}

static void stop(struct usb_hcd *hcd)
{
	hrtimer_cancel(&timer);
}

static int frame_number(struct usb_hcd *hcd)
{
	return microframe / MICROFRAMES_PER_FRAME % 2048;
}

static const struct hc_driver driver = {
	.description = "vboard_host",
	.product_desc = "The virtual board's host",
	.flags = HCD_USB2 | HCD_BH,
	.start = start,
	.stop = stop,
	.urb_enqueue = enqueue,
	.urb_dequeue = dequeue,
	.get_frame_number = frame_number,
	.hub_status_data = root_hub_status,
	.hub_control = root_hub_control,
};

static int probe(struct platform_device *device)
{
	int error;

	host = usb_create_hcd(&driver, &device->dev, dev_name(&device->dev));
	if (!host)
		return -ENOMEM;
	host->has_tt = 1;
	error = usb_add_hcd(host, 0, 0);
	if (error)
		usb_put_hcd(host);
	else
		usb_disable_autosuspend(host->self.root_hub);
	return error;
}

int host_init(void)
{
	static struct platform_driver platform_driver = {
		.driver = { .name = "vboard_host", .suppress_bind_attrs = true },
		.probe = probe,
	};

	return platform_driver_register(&platform_driver) ?:
		       PTR_ERR_OR_ZERO(platform_device_register_simple("vboard_host", 0, NULL, 0));
}
