/* Creating an OpenSC context. */
#include "reader/opensc.h"

#include <string.h>

int
opensc_open(const char *application, struct sc_card_driver *driver, sc_context_t **context)
{
	const sc_context_param_t parameters = { .app_name = application };
	int error;

	*context = NULL;
	if (strcmp(sc_get_version(), OPENSC_BUILT_FOR) != 0)
		return SC_ERROR_CANNOT_LOAD_MODULE;
	if ((error = sc_context_create(context, &parameters)) != SC_SUCCESS)
		return error;
	(*context)->forced_driver = driver;
	return SC_SUCCESS;
}
