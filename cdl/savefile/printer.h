/* What the two halves of savefile writing share. Private to cdl/savefile. */
#ifndef CDL_SAVEFILE_PRINTER_H
#define CDL_SAVEFILE_PRINTER_H

#include "cdl/savefile/savefile.h"

struct printer {
    struct config *config;
    struct buffer *out;
    struct buffer scratch;
};

/* write.c */
void print_setting(struct buffer *out, enum flavor flavor, struct setting setting);
void print_stored_line(struct buffer *out, const struct entity *entity, enum source source);
void print_block_start(struct buffer *out, const struct entity *entity);
void print_block_end(struct buffer *out, const struct entity *entity);

/* commentary.c */
void print_conflicts_part(struct printer *printer);
void print_contents_part(struct printer *printer);

#endif
