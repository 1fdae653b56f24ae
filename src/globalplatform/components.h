/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/* The components of a CAP file, as they come out of its archive. */
#ifndef GLOBALPLATFORM_COMPONENTS_H
#define GLOBALPLATFORM_COMPONENTS_H

#include "globalplatform/cap.h"

/* In the order of loading. Descriptor and Debug stay off the card. */
enum component {
	COMPONENT_HEADER,
	COMPONENT_DIRECTORY,
	COMPONENT_IMPORT,
	COMPONENT_APPLET,
	COMPONENT_CLASS,
	COMPONENT_METHOD,
	COMPONENT_STATIC_FIELD,
	COMPONENT_EXPORT,
	COMPONENT_CONSTANT_POOL,
	COMPONENT_REF_LOCATION,
	COMPONENT_COUNT
};

/* The name that its file has in the archive, without ".cap". */
const char *component_name(enum component component);
/*
 * Finds them in an .ijc file, given an array of empty ones. False if the file is of another kind.
 */
bool components_split(struct cursor file, struct cursor components[COMPONENT_COUNT]);
/* Checks them and makes the load file. An absent one has no bytes. */
enum cap_error components_join(
    const struct cursor components[COMPONENT_COUNT], struct cap *cap, struct writer *why);

#endif
