/*
 * Working out where each byte of a program came from. Only ecosimage links this.
 *
 * No link map is needed. The sections of the objects are found again in the program, by their
 * symbols and their bytes, which also proves that the program was linked from those objects. The
 * debug information accounts for what is left.
 */
#ifndef BUILDER_IMAGE_ELF_ANALYSIS_H
#define BUILDER_IMAGE_ELF_ANALYSIS_H

#include "builder/image/image.h"

/* Appends the image, or why there is none, in the form that image_read takes. */
void analyse_program(const struct image_request *request, struct buffer *out);

#endif
