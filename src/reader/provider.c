#include "reader/provider.h"

#include <string.h>

const char *
provider_library(sc_context_t *context)
{
	const scconf_block *const block = sc_get_conf_block(context, "reader_driver", "pcsc", 1);
	const char *const library = scconf_get_str(block, "provider_library", NULL);

	return library != NULL && strcmp(library, "libpcsclite.so.1") != 0 ? library : NULL;
}
