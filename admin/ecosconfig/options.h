/* The command line, parsed. */
#ifndef ADMIN_ECOSCONFIG_OPTIONS_H
#define ADMIN_ECOSCONFIG_OPTIONS_H

#include <stdio.h>

#include "support/diagnostics.h"
#include "support/text.h"

enum verbosity { VERBOSITY_NORMAL, VERBOSITY_QUIET, VERBOSITY_VERBOSE };
enum debug_choice { DEBUG_AS_IS, DEBUG_ENABLE, DEBUG_DISABLE };

/* A flag sets an int, or a text that is NULL if not given. The table is in flags.c. */
struct options {
    const char *config;
    const char *srcdir;
    const char *prefix;
    const char *builddir;
    const char *generator;
    const char *jobs;
    const char *runner;
    const char *timeout;
    const char *junit;
    int keep_going;
    int no_cache;
    int explain;
    int dump_signatures;
    int no_resolve;
    int verbosity;
    int ignore_errors;
    int no_updates;
    int debug;
    int trust_scripts;
    int all;
    int dot;
    int exit_code;
    const char *target;
    int newest;
    int json;
    int apply;
    int strict;
    int check;
    int version;
    int help;

    const struct command *command; /* NULL if none was named */
    struct words arguments;
};

struct flag {
    const char *name;     /* without its dashes; NULL if there is only a letter */
    char letter;          /* or 0 */
    bool is_original;     /* after one of the original's commands it is a plain argument */
    int setting;          /* what an int member becomes; 0 stands for 1 */
    const char *value;    /* what to call its value in the help; NULL if it takes none */
    size_t member;        /* its offset in struct options */
    const char *commands; /* those that take it, between blanks; NULL for all */
    const char *summary;
};

extern const struct flag flags[];
extern const size_t flag_count;

bool flag_applies_to(const struct flag *flag, const struct command *command);

/* Reports what is wrong, if anything. The options are filled in as far as possible even so. */
bool options_parse(struct options *options, struct words words, struct arena *arena,
                   struct diagnostics *diagnostics);

/* The help for one command, or for all if it is NULL. */
void print_help(const struct command *command);

#endif
