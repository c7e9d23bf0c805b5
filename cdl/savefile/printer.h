/* What the parts of savefile writing share. Private to cdl/savefile. */
#ifndef CDL_SAVEFILE_PRINTER_H
#define CDL_SAVEFILE_PRINTER_H

#include "cdl/savefile/savefile.h"

#define COMMANDS_HEADING "# ---- commands --------------------------------------------------------"
#define TOPLEVEL_HEADING "# ---- toplevel --------------------------------------------------------"

enum { WIZARD_PROSE_LINES = 2 };

/* The paragraphs that never change, each in whole lines. */
struct prose {
    const char *commands;
    const char *toplevel;
    const char *package;
    const char *wizard;
};

struct printer {
    struct config *config;
    struct buffer *out;
    struct buffer scratch;
    struct prose prose;
};

/* prose.c: the wording that a file has, and ours for what it lacks. The path may be NULL. */
struct prose prose_of_file(struct arena *arena, const char *path);

/* write.c */
void print_setting(struct buffer *out, enum flavor flavor, struct setting setting);
void print_stored_line(struct buffer *out, const struct entity *entity, enum source source);
void print_block_start(struct buffer *out, const struct entity *entity);
void print_block_end(struct buffer *out, const struct entity *entity);

/* commentary.c */
void print_comment_end(struct buffer *out);
void escape_stray_braces(struct printer *printer, size_t start);
void print_conflicts_part(struct printer *printer);
void print_contents_part(struct printer *printer);

#endif
