#include "admin/ecoscache/commands.h"

#include <stdio.h>

/* clang-format off */
const struct command commands[] = {
    {"diff", "A [B]", 1, 2, run_diff,
     "show one .siginfo, or what differs between two",
     "Shows all that went into a signature, or which options, flags, files and tools differ\n"
     "between two. Each is a .siginfo file, or a signature in the store, or the start of one."},
    {"stats", "", 0, 0, run_stats,
     "report what the store holds",
     "Reports where the store is, how many files of each kind it holds, and their size."},
    {"verify", "[--remove]", 0, 0, run_verify,
     "check every file of the store",
     "Unpacks and checks every entry, and reads every .siginfo and manifest. The status is 1\n"
     "if a damaged file remains. A build takes such a file for a miss."},
    {"prune", "--max-size SIZE", 0, 0, run_prune,
     "shrink the store, least recently used first",
     "Removes what was least recently used until the store is no larger than SIZE. It is safe\n"
     "while builds are running."},
    {"get", "DIRECTORY NAME...", 2, SIZE_MAX, run_get, NULL,
     "For `ecosconfig build` alone: fetches files from the store or its mirrors."},
    {"put", "DIRECTORY SIGNATURE...", 2, SIZE_MAX, run_put, NULL,
     "For `ecosconfig build` alone: adds entries to the store."},
    {0}
};

const struct flag_form flag_forms[FLAGS] = {
    [FLAG_MAX_SIZE] = {"--max-size", "SIZE", "prune", "in bytes, or with K, M, G or T: 500M, 1.5G"},
    [FLAG_REMOVE] = {"--remove", NULL, "verify", "remove the damaged files"},
    [FLAG_STORE] = {"--store", "DIRECTORY", NULL,
                    "the store (default: $ECOS_CACHE, that of ./ecos.site, or the user's)"},
    [FLAG_JSON] = {"--json", NULL, NULL, "print the result as JSON"},
    [FLAG_HELP] = {"--help", NULL, NULL, "print this help, or that of the command"},
    [FLAG_VERSION] = {"--version", NULL, NULL, "print the version"},
};
/* clang-format on */

static void print_row(const char *name, const char *more, const char *summary)
{
    enum { COLUMN = 23 };
    printf("  %s %-*s%s\n", name, COLUMN - (int)strlen(name), more ? more : "", summary);
}

void print_help(const struct command *command)
{
    if (command) {
        printf("Usage: ecoscache %s%s%s\n\n%s\n", command->name, *command->usage ? " " : "",
               command->usage, command->description);
    } else {
        puts("Usage: ecoscache COMMAND\n\n"
             "Looks after the store in which `ecosconfig build` keeps its results.\n\nCommands:");
        for (const struct command *each = commands; each->name; each++)
            if (each->summary)
                print_row(each->name, each->usage, each->summary);
    }
    puts("\nOptions:");
    for (const struct flag_form *flag = flag_forms; flag < flag_forms + FLAGS; flag++)
        if (!flag->command || (command && text_equal(flag->command, command->name)))
            print_row(flag->name, flag->value, flag->summary);
}
