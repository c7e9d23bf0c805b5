#include "admin/ecosconfig/commands.h"

/* clang-format off */
const struct command commands[] = {
    {"list", "", 0, 0, run_list, 0, true,
     "list the repository's packages, targets and templates"},
    {"new", "TARGET [TEMPLATE [VERSION]]", 1, 3, run_new, LOCKS, true,
     "start a configuration"},
    {"target", "TARGET", 1, 1, run_target, CHANGES, true,
     "change the hardware"},
    {"template", "TEMPLATE [VERSION]", 1, 2, run_template, CHANGES, true,
     "change the template"},
    {"add", "PACKAGE...", 1, ANY_NUMBER, run_add, CHANGES, true,
     "load packages"},
    {"remove", "PACKAGE...", 1, ANY_NUMBER, run_remove, CHANGES, true,
     "unload packages"},
    {"version", "VERSION PACKAGE...", 2, ANY_NUMBER, run_version, CHANGES, true,
     "use another version of packages"},
    {"export", "FILE", 1, 1, run_export, LOADS, true,
     "write the packages and stored values to a fragment"},
    {"import", "FILE", 1, 1, run_import, CHANGES, true,
     "read a fragment on top of the configuration"},
    {"check", "", 0, 0, run_check, CHANGES, true,
     "report the packages that differ, and the conflicts"},
    {"resolve", "", 0, 0, run_resolve, CHANGES, true,
     "infer values that settle conflicts"},
    {"tree", "", 0, 0, run_tree, CHANGES, true,
     "generate the build tree and the configuration headers"},
    {"build", "[GOAL | NAME=VALUE]...", 0, ANY_NUMBER, run_build, CHANGES, false,
     "generate the trees, and build"},
    {"providers", "[INTERFACE]", 0, 1, run_providers, 0, false,
     "list what implements an interface, in the whole repository"},
    {"test", "[PATTERN...]", 0, ANY_NUMBER, run_test, CHANGES, false,
     "build the packages' tests, and run them"},
};
/* clang-format on */

const size_t command_count = COUNT_OF(commands);
