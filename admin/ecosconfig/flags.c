#include "admin/ecosconfig/options.h"

#include <stddef.h>

#define SETS(name) .member = offsetof(struct options, name)

/* clang-format off */
const struct flag flags[] = {
    {"config", .value = "FILE", SETS(config), .is_original = true,
     .summary = "the savefile (default: ecos.ecc)"},
    {"prefix", .value = "DIRECTORY", SETS(prefix), .is_original = true,
     .summary = "the install tree (default: install)"},
    {"srcdir", .value = "DIRECTORY", SETS(srcdir), .is_original = true,
     .summary = "the repository, or several joined by colons"},
    {"no-resolve", SETS(no_resolve), .is_original = true,
     .summary = "infer no values"},
    {"quiet", 'q', SETS(verbosity), .setting = VERBOSITY_QUIET, .is_original = true,
     .summary = "do not list inferred values"},
    {"verbose", 'v', SETS(verbosity), .setting = VERBOSITY_VERBOSE, .is_original = true,
     .summary = "say more, such as how to settle each conflict"},
    {"ignore-errors", 'i', SETS(ignore_errors), .is_original = true,
     .summary = "carry on although conflicts remain"},
    {"no-updates", 'n', SETS(no_updates), .is_original = true,
     .summary = "write no file"},
    {"enable-debug", SETS(debug), .setting = DEBUG_ENABLE, .is_original = true,
     .summary = "switch CYGPKG_INFRA_DEBUG on"},
    {"disable-debug", SETS(debug), .setting = DEBUG_DISABLE, .is_original = true,
     .summary = "switch CYGPKG_INFRA_DEBUG off"},
    {"trust-scripts", SETS(trust_scripts),
     .summary = "give CDL and savefiles all of Tcl, with no sandbox"},
    {"builddir", .value = "DIRECTORY", SETS(builddir), .commands = "tree build test",
     .summary = "the build tree (default: the current directory)"},
    {"generator", .value = "NAME", SETS(generator), .commands = "tree build test",
     .summary = "make or ninja (default: the one that the tree has, or make)"},
    {"jobs", 'j', .value = "NUMBER", SETS(jobs), .commands = "build test",
     .summary = "run so many jobs at once (default: one for each core)"},
    {"keep-going", 'k', SETS(keep_going), .commands = "build",
     .summary = "carry on with all that does not depend on a failure"},
    {"runner", .value = "COMMAND", SETS(runner), .commands = "test",
     .summary = "run each program with this shell command, as its last word or at {}"},
    {"timeout", .value = "NUMBER", SETS(timeout), .commands = "test",
     .summary = "stop a program after so many seconds (default: 60)"},
    {"junit", .value = "FILE", SETS(junit), .commands = "test",
     .summary = "also write the results as JUnit XML"},
    {"all", SETS(all), .commands = "search diff",
     .summary = "also packages that are not loaded, or differences with no effect"},
    {"dot", SETS(dot), .commands = "why",
     .summary = "write a graph for Graphviz"},
    {"exit-code", SETS(exit_code), .commands = "diff",
     .summary = "give the status 1 if the configurations differ"},
    {"target", .value = "TARGET", SETS(target), .commands = "migrate",
     .summary = "the board to move to"},
    {"newest", SETS(newest), .commands = "migrate",
     .summary = "move every package to its newest version"},
    {"json", SETS(json),
     .summary = "report as one JSON document"},
    {"version", SETS(version), .is_original = true,
     .summary = "print the version"},
    {"help", SETS(help),
     .summary = "print this help, or that of the command"},
};
/* clang-format on */

const size_t flag_count = COUNT_OF(flags);
