// SPDX-License-Identifier: GPL-2.0
/*
 * Isochronous transfers for dummy_hcd, which has none. iso_bus.sed includes this file in the
 * distribution's driver. A frame timer, `sof_ppm` away from the system clock, moves one packet per
 * service interval whether or not the gadget has a request waiting: as on a wire, a late gadget
 * loses the packet.
 */
#include "bus.h"
#include "late.h"

static int sof_ppm;
module_param(sof_ppm, int, 0644);
static uint missed_out, missed_in; /* Packets that found no request waiting. */
module_param(missed_out, uint, 0644);
module_param(missed_in, uint, 0644);

/* Faults for the next so many OUT packets. No host driver can be made to cause them. */
static uint oversize_out, lose_out;
module_param(oversize_out, uint, 0644);
module_param(lose_out, uint, 0644);

/* The mean wait between a packet's moment on the wire and its completion to the gadget. */
static uint late_us, late_seed;
module_param(late_us, uint, 0644);
module_param(late_seed, uint, 0644);

static struct hrtimer sof_timer, late_timer;
static struct dummy_hcd *sof_hcd;
static u32 microframe; /* The timer's next stop, */
static u64 microframe_ps; /* and its time. */

static int link_set(const char *value, const struct kernel_param *param)
{
	int err = param_set_bool(value, param);

	return err || !sof_hcd ? err : dummy_pullup(&sof_hcd->dum->gadget, sof_hcd->dum->pullup);
}
/* As on a board that cannot sense VBUS, a replug shows as a suspend, then a reset. */
module_param_call(cable, link_set, param_get_bool, &cable, 0644);
/* Frames stop and the gadget is suspended, whatever the host's drivers are doing. */
module_param_call(asleep, link_set, param_get_bool, &asleep, 0644);

static void receive_packet(struct usb_request *req, const u8 *data, u32 bytes)
{
	req->actual = min(bytes, req->length);
	req->status = bytes > req->length ? -EOVERFLOW : 0;
	memcpy(req->buf, data, req->actual);
	if (oversize_out) {
		oversize_out--;
		memset(req->buf + req->actual, 0x55, req->length - req->actual);
		req->actual = req->length;
		req->status = -EOVERFLOW;
	} else if (lose_out) {
		lose_out--;
		req->actual = 0;
		req->status = -ENODATA; /* How dwc2 reports a missed frame. */
	}
}

/* A request whose packet has moved stays in the queue, with its status, until the interrupt. */
static struct dummy_request *waiting_request(struct dummy_ep *ep)
{
	struct dummy_request *req;

	list_for_each_entry(req, &ep->queue, queue)
		if (req->req.status == -EINPROGRESS)
			return req;
	return NULL;
}

static void complete_moved_requests(struct dummy *dum, struct dummy_ep *ep)
{
	struct dummy_request *req;

	while ((req = list_first_entry_or_null(&ep->queue, struct dummy_request, queue)) &&
	       req->req.status != -EINPROGRESS) {
		list_del_init(&req->queue);
		dummy_giveback(dum, &ep->ep, req);
	}
}

static enum hrtimer_restart late_interrupt(struct hrtimer *timer)
{
	struct dummy *dum = sof_hcd->dum;
	unsigned long flags;

	spin_lock_irqsave(&dum->lock, flags);
	for (struct dummy_ep *ep = dum->ep; ep < dum->ep + DUMMY_ENDPOINTS; ep++)
		if (ep->desc && usb_endpoint_xfer_isoc(ep->desc))
			complete_moved_requests(dum, ep);
	spin_unlock_irqrestore(&dum->lock, flags);
	return HRTIMER_NORESTART;
}

/* There is one interrupt line, so a packet that finds it raised shares the wait. */
static void raise_interrupt(struct dummy *dum, struct dummy_ep *ep)
{
	if (hrtimer_is_queued(&late_timer))
		return;
	if (late_us)
		hrtimer_start(&late_timer, late_draw_ns(&late_seed, late_us),
			      HRTIMER_MODE_REL_SOFT);
	else
		complete_moved_requests(dum, ep);
}

static void move_packet(struct dummy *dum, struct urb *urb,
			struct usb_iso_packet_descriptor *packet)
{
	struct dummy_ep *ep = find_endpoint(dum, urb->ep->desc.bEndpointAddress);
	u8 *data = urb->transfer_buffer + packet->offset;
	struct dummy_request *req = ep ? waiting_request(ep) : NULL;
	bool in = usb_urb_dir_in(urb);

	packet->status = 0;
	packet->actual_length = in ? 0 : packet->length;
	if (!req) {
		++*(in ? &missed_in : &missed_out);
	} else if (in) {
		req->req.actual = min(packet->length, req->req.length);
		req->req.status = 0;
		memcpy(data, req->req.buf, req->req.actual);
		packet->actual_length = req->req.actual;
		if (req->req.length > packet->length)
			packet->status = -EOVERFLOW;
	} else {
		receive_packet(&req->req, data, packet->length);
	}
	urb->actual_length += packet->actual_length;
	tap_packet(urb, div_u64(microframe_ps, 1000), data, packet->actual_length);
	if (req)
		raise_interrupt(dum, ep);
}

static struct urbp *next_due(struct dummy_hcd *hcd, u32 served)
{
	struct urbp *urbp;

	if (hcd->rh_state != DUMMY_RH_RUNNING || asleep)
		return NULL;
	list_for_each_entry(urbp, &hcd->urbp_list, urbp_list) {
		struct urb *urb = urbp->urb;

		if (usb_pipeisoc(urb->pipe) && !urb->unlinked &&
		    !(served & BIT(endpoint_number(urb))) &&
		    microframe % interval_microframes(urb) == 0)
			return urbp;
	}
	return NULL;
}

/* The timer stops between frames only while some endpoint needs it to. */
static u32 microframes_to_next_stop(struct dummy_hcd *hcd)
{
	u32 step = MICROFRAMES_PER_FRAME;
	struct urbp *urbp;

	list_for_each_entry(urbp, &hcd->urbp_list, urbp_list)
		if (usb_pipeisoc(urbp->urb->pipe))
			step = min(step, interval_microframes(urbp->urb));
	return step - microframe % step;
}

static enum hrtimer_restart iso_frame(struct hrtimer *timer)
{
	struct usb_hcd *hcd = dummy_hcd_to_hcd(sof_hcd);
	struct dummy *dum = sof_hcd->dum;
	unsigned long flags;
	struct urbp *urbp;
	u32 served = 0, step;

	spin_lock_irqsave(&dum->lock, flags);
	while ((urbp = next_due(sof_hcd, served))) {
		struct urb *urb = urbp->urb;

		served |= BIT(endpoint_number(urb));
		move_packet(dum, urb, &urb->iso_frame_desc[urbp->iso_done++]);
		if (urbp->iso_done < urb->number_of_packets || urb->unlinked)
			continue;
		if (sof_hcd->next_frame_urbp == urbp)
			sof_hcd->next_frame_urbp = NULL;
		list_del(&urbp->urbp_list);
		kfree(urbp);
		usb_hcd_unlink_urb_from_ep(hcd, urb);
		spin_unlock(&dum->lock);
		usb_hcd_giveback_urb(hcd, urb, 0);
		spin_lock(&dum->lock);
	}
	step = microframes_to_next_stop(sof_hcd);
	spin_unlock_irqrestore(&dum->lock, flags);

	microframe += step;
	microframe_ps += microframes_ps(step, sof_ppm);
	hrtimer_set_expires(timer, div_u64(microframe_ps, 1000));
	return HRTIMER_RESTART;
}

/* From this, snd-usb-audio tells how much of what it has queued is still to be played. */
static int iso_frame_number(void)
{
	bool is_due = ktime_get_ns() * 1000 + 1000 > microframe_ps;

	return (microframe - !is_due) / MICROFRAMES_PER_FRAME % 2048;
}

/* The host looks at an interrupt endpoint once per interval. */
static bool interrupt_poll_due(struct urb *urb)
{
	static u32 last_poll[32];
	u32 *last = &last_poll[endpoint_number(urb)];
	u32 poll = rounddown(microframe, interval_microframes(urb));
	bool due = poll != *last;

	*last = poll;
	return due;
}

/* Waiting interrupt and isochronous URBs need no look every microframe. */
static ktime_t iso_poll_interval(struct dummy_hcd *hcd)
{
	struct urbp *urbp;

	list_for_each_entry(urbp, &hcd->urbp_list, urbp_list)
		if (usb_pipecontrol(urbp->urb->pipe) || usb_pipebulk(urbp->urb->pipe))
			return DUMMY_TIMER_INT_NSECS;
	return NSEC_PER_MSEC;
}

static void iso_start(struct dummy_hcd *hcd)
{
	ktime_t now = ktime_get();

	sof_hcd = hcd;
	microframe_ps = ktime_to_ns(now) * 1000;
	hrtimer_setup(&late_timer, late_interrupt, CLOCK_MONOTONIC, HRTIMER_MODE_REL_SOFT);
	hrtimer_setup(&sof_timer, iso_frame, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	hrtimer_start(&sof_timer, now, HRTIMER_MODE_ABS_SOFT);
}
