// SPDX-License-Identifier: MIT
/* Checks the configuration against what the controller's driver is known to do badly. */
#include <string.h>

#include "daemon/cli/doctor/doctor.h"
#include "gadget-config/file/dwc2-advice.h"
#include "gadget-config/gadget/udc.h"

static enum transport_kind expected_transport(const struct patient *patient)
{
	struct error unused;

	if (patient->status)
		return strcmp(status_text(patient->status, "transport"), "kernel") ?
			       TRANSPORT_FUNCTIONFS :
			       TRANSPORT_KERNEL;
	if (patient->config->transport == TRANSPORT_AUTO &&
	    doctor_patch(patient, &unused) == VERDICT_WARNING)
		return TRANSPORT_KERNEL;
	return patient->config->transport;
}

static void append_advice(void *context, const char *text)
{
	struct error *advice = context;

	error_append(advice, "%s%s", advice->text[0] ? ". Also, " : "", text);
}

enum verdict doctor_driver(const struct patient *patient, struct error *finding)
{
	char udc[TEXT_BYTES] = "", driver[TEXT_BYTES];
	enum transport_kind transport;
	struct error unused;

	/* This names a controller even if another gadget holds it. gadget.c reports that. */
	udc_choose(udc, patient->config, &unused);
	if (!udc_driver(driver, udc))
		return conclude(VERDICT_SKIPPED, finding, "needs a controller");
	if (!udc_is_dwc2(udc))
		return conclude(VERDICT_OK, finding, "%s", driver);
	transport = expected_transport(patient);
	if (!dwc2_has_endpoints(patient->config, transport, finding))
		return VERDICT_FAILED;
	dwc2_advise(patient->config, transport,
		    &(struct warnings){ .emit = append_advice, .context = finding });
	return finding->text[0] ? VERDICT_WARNING : conclude(VERDICT_OK, finding, "%s", driver);
}
