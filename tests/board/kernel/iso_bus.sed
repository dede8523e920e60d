# SPDX-License-Identifier: GPL-2.0
# Hooks iso_bus.c into the distribution's dummy_hcd.c (6.1 and 6.12).

# As on dwc3, queueing may fail (1) also after the request was given back (2) or kept (3).
/^static int dummy_queue(/i\
static int fail_queue;\
module_param(fail_queue, int, 0644);
/^static int dummy_queue(/,/^}/s/^\tunsigned long\t*flags;/&\n\tint failure;/
/^static int dummy_queue(/,/^}/s/^\t_req->status = -EINPROGRESS;/\
	failure = ep->desc ? xchg(\&fail_queue, 0) : 0;\
	if (failure == 2) {\
		_req->status = -ECONNRESET;\
		usb_gadget_giveback_request(_ep, _req);\
	}\
	if (failure == 1 || failure == 2)\
		return -EIO;\
&/
/^static int dummy_queue(/,/^}/s/^\treturn 0;/\treturn failure ? -EIO : 0;/

# Endpoints as dwc2 and musb name them: ep1in, ep1out, ..., each of any type.
/EP_INFO("ep1in-bulk"/,/^#undef EP_INFO/c\
#define EP_PAIR(n) \\\
	EP_INFO("ep" #n "in", USB_EP_CAPS(USB_EP_CAPS_TYPE_ALL, USB_EP_CAPS_DIR_IN)), \\\
	EP_INFO("ep" #n "out", USB_EP_CAPS(USB_EP_CAPS_TYPE_ALL, USB_EP_CAPS_DIR_OUT))\
	EP_PAIR(1), EP_PAIR(2), EP_PAIR(3), EP_PAIR(4), EP_PAIR(5), EP_PAIR(6), EP_PAIR(7),

/^struct urbp {/i\
static bool cable = true, asleep, refuse_full_speed;\
module_param(refuse_full_speed, bool, 0644);
s/!dum->pullup ||/!cable || &/
s/if (dum_hcd->dum->pullup/& \&\& cable/
s/dum_hcd->active = 1;/dum_hcd->active = !asleep;/
s/else if (dum_hcd->rh_state != DUMMY_RH_RUNNING/& || asleep/

# musb will not start a gadget that is limited to full speed.
/^static int dummy_udc_start(struct usb_gadget \*g,$/,/^}/s/^\tswitch (g->speed) {/\
	if (refuse_full_speed \&\& driver->max_speed < USB_SPEED_HIGH)\
		return -EINVAL;\
&/

/^struct urbp {/a\
	int iso_done;
/urbp->miter_started = 0;/a\
	urbp->iso_done = 0;

# As on musb, the first endpoints hold only 512 bytes.
# As on dwc2, an isochronous request is one packet at most.
s/usb_ep_set_maxpacket_limit(&ep->ep, ~0)/usb_ep_set_maxpacket_limit(\&ep->ep, i <= 10 ? 512 : 1024)/
/max = usb_endpoint_maxp(desc);/a\
	if (max > _ep->maxpacket_limit)\
		return -EINVAL;
/^static int dummy_queue(/,/^}/s/^\tdum = ep_to_dummy(ep);/\
	if (ep->desc \&\& usb_endpoint_xfer_isoc(ep->desc) \&\&\
	    _req->length > usb_endpoint_maxp(ep->desc) * usb_endpoint_maxp_mult(ep->desc))\
		return -EINVAL;\
&/

# As on dwc2, nothing can be queued while the bus is suspended.
/^static int dummy_queue(/,/^}/s/^\tif (!dum->driver || !is_enabled(dum_hcd))/\
	if (dum->driver \&\& ep->desc \&\& !dum_hcd->active)\
		return -EAGAIN;\
&/

# As on musb, a dequeued interrupt packet may stay in the FIFO.
/^static int dummy_dequeue(/i\
#include "iso_bus_fifo.c"
/^static int dummy_dequeue(/,/^}/s/^\t\tlist_del_init(&iter->queue);/\t\tfifo_keep(ep, iter);\n&/
/^\t\.dequeue\t= dummy_dequeue,/a\
	.fifo_flush = fifo_flush,

# A short isochronous or interrupt IN request must wait for the host.
s/!dum->fifo_req_busy &&/& usb_endpoint_xfer_bulk(ep->desc) \&\&/

/^static enum hrtimer_restart dummy_timer/i\
#include "iso_bus.c"
/Used up this frame's bandwidth/i\
		if (usb_pipeisoc(urb->pipe) || (usb_pipeint(urb->pipe) && !interrupt_poll_due(urb)))\
			continue;
/want a 1 msec delay here/,/HRTIMER_MODE/s/ns_to_ktime(DUMMY_TIMER_INT_NSECS)/iso_poll_interval(dum_hcd)/
/^static int dummy_h_get_frame(/,/^}/s/dummy_g_get_frame(NULL)/iso_frame_number()/
/^static int dummy_start(/,/^}/s/^\thcd->uses_new_polling = 1;/&\n\tiso_start(dum_hcd);/
/^static void dummy_stop(/,/^}/s/^\thrtimer_cancel(&dum_hcd->timer);/&\n\thrtimer_cancel(\&sof_timer);\n\thrtimer_cancel(\&late_timer);/
