// SPDX-License-Identifier: GPL-2.0
/*
 * musb loads an interrupt endpoint's first request into its FIFO at once, and leaves it there when
 * the request is dequeued. iso_bus.sed includes this file in the distribution's dummy_hcd.
 */
enum {
	FIFO_DROPS,
	FIFO_KEEPS_UNTIL_FLUSHED, /* musb */
	FIFO_KEEPS, /* Any controller, if the packet was already on its way. */
};
static uint keep_dequeued = FIFO_DROPS;
module_param(keep_dequeued, uint, 0644);

static struct kept_packet {
	struct dummy_request request;
	u8 bytes[FIFO_SIZE];
} kept_packets[DUMMY_ENDPOINTS];

static struct kept_packet *kept_packet(struct dummy_ep *ep)
{
	return &kept_packets[ep - ep_to_dummy(ep)->ep];
}

/* Puts a copy in the place of a request that is about to be dequeued. */
static void fifo_keep(struct dummy_ep *ep, struct dummy_request *req)
{
	struct kept_packet *kept = kept_packet(ep);

	if (keep_dequeued == FIFO_DROPS || !ep->desc || !usb_endpoint_is_int_in(ep->desc) ||
	    !list_is_first(&req->queue, &ep->queue) || req->req.length > FIFO_SIZE)
		return;
	kept->request.req = (struct usb_request){
		.buf = memcpy(kept->bytes, req->req.buf, req->req.length),
		.length = req->req.length,
		.status = -EINPROGRESS,
		.complete = fifo_complete,
	};
	list_add(&kept->request.queue, &ep->queue);
}

static void fifo_flush(struct usb_ep *_ep)
{
	struct dummy_ep *ep = usb_ep_to_dummy_ep(_ep);
	struct list_head *kept = &kept_packet(ep)->request.queue;
	unsigned long flags;

	spin_lock_irqsave(&ep_to_dummy(ep)->lock, flags);
	if (keep_dequeued != FIFO_KEEPS && ep->queue.next == kept)
		list_del_init(kept);
	spin_unlock_irqrestore(&ep_to_dummy(ep)->lock, flags);
}
