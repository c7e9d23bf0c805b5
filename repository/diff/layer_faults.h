/* The usual mistakes in a layer. The last entry of a search path is the base, and is not judged. */
#ifndef REPOSITORY_DIFF_LAYER_FAULTS_H
#define REPOSITORY_DIFF_LAYER_FAULTS_H

#include "repository/database/inventory.h"

/*
 * The files, below the top of a layer, that are no part of a package version, template or class.
 * Plain files at the top, such as a README, and pkgconf/ are not listed.
 */
struct words layer_unread_files(const struct database_file *layer, struct diagnostics *diagnostics);

/* Warns of unread files, and of each target that hides another but lacks some of its packages. */
void warn_of_layer_faults(const struct inventory *inventory, struct diagnostics *diagnostics);

#endif
