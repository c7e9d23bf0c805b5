/* Getting a driver into the image although nothing refers to it. */
#ifndef CDL_POLICY_BOOT_IMAGE_H
#define CDL_POLICY_BOOT_IMAGE_H

#include "repository/database/database_file.h"

/*
 * Rewrites the CDL files of a version directory, so that all of the package's objects go to
 * libextras.a. `script` is the name of the top one. It is for a copy: a failure may leave it half
 * done.
 */
bool boot_image_edit_cdl(struct repository_context context, const char *directory,
                         const char *script);

#endif
