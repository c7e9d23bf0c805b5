#include "admin/ecosadmin/commands.h"

#include <stdint.h>

#define TARGET_OPTIONS (WITH(KEEP_TARGETS) | WITH(REMOVE_TARGETS))

const struct command commands[] = {
    {
        .name = "list",
        .usage = "",
        .summary = "list packages",
        .description = "Prints each package with its versions, newest first.",
        .run = run_list,
        .options = WITH(JSON),
        .is_original = true,
    },
    {
        .name = "check",
        .usage = "",
        .summary = "check database",
        .description =
            "Reports faulty records, missing packages, and targets that do not agree with\n"
            "their packages. It changes nothing.",
        .run = run_check,
        .options = WITH(DEEP) | WITH(TARGETS) | WITH(JSON),
        .is_original = true,
    },
    {
        .name = "add",
        .usage = "FILE",
        .summary = "add packages",
        .description =
            "Installs a distribution (.epk), whole or not at all. A new target that names\n"
            "an unknown package is dropped, unless --keep_targets is given.",
        .run = run_add,
        .operands = {1, 1},
        .options = WITH(ACCEPT_LICENSE) | WITH(EXTRACT_LICENSE) | TARGET_OPTIONS | WITH(FORCE) |
                   WITH(DRY_RUN),
        .is_original = true,
    },
    {
        .name = "remove",
        .usage = "PACKAGE",
        .summary = "remove a package",
        .description =
            "Removes a package, given by name or alias, or with --version one version of\n"
            "it. Targets lose the package but stay, unless --remove_targets is given.",
        .run = run_remove,
        .operands = {1, 1},
        .options = WITH(VERSION) | TARGET_OPTIONS | WITH(DRY_RUN),
        .is_original = true,
    },
    {
        .name = "merge",
        .usage = "DIR",
        .summary = "copy what another repository has and this one lacks",
        .description = "Takes over the records, versions, templates and top-level files of the\n"
                       "repository DIR. No file is ever replaced.",
        .run = run_merge,
        .operands = {1, 1},
        .options = WITH(DRY_RUN),
        .is_original = true,
    },
    {
        .name = "clean",
        .usage = "",
        .summary = "take unknown packages out of the targets",
        .description = "Takes every name that has no package record out of the targets.",
        .run = run_clean,
        .options = TARGET_OPTIONS | WITH(DRY_RUN),
        .is_original = true,
    },
    {
        .name = "pack",
        .usage = "PACKAGE... --version VERSION -o FILE.epk",
        .summary = "make a distribution",
        .description =
            "Packs one version of each package under the name VERSION, with their records\n"
            "and every target that names one. The same input gives the same bytes.",
        .run = run_pack,
        .operands = {1, SIZE_MAX},
        .options = WITH(VERSION) | WITH(OUTPUT) | WITH(FROM) | WITH(TEMPLATE) | WITH(LICENSE) |
                   WITH(AGAINST),
        .required = WITH(VERSION) | WITH(OUTPUT),
    },
    {
        .name = "inspect",
        .usage = "FILE.epk",
        .summary = "show what a distribution holds, and check it",
        .description =
            "Lists a distribution's packages, versions, targets, templates and licence, and\n"
            "every rule that it breaks. The status is 1 if `add` would refuse it.",
        .run = run_inspect,
        .operands = {1, 1},
        .options = WITH(JSON),
    },
    {
        .name = "init",
        .usage = "DIR",
        .summary = "make a repository",
        .description = "Makes DIR a copy of the starter repository, or an empty repository to put\n"
                       "first on a search path.",
        .run = run_init,
        .operands = {1, 1},
        .options = WITH(EMPTY),
    },
    {
        .name = "create",
        .usage = "NAME DIRECTORY",
        .summary = "start a new package",
        .description =
            "Starts the package NAME, such as CYGPKG_LAMP, in DIRECTORY of the repository,\n"
            "with CDL, a header, a source, a test and a page of documentation. Its version\n"
            "is `current`, unless --version names another.",
        .run = run_create,
        .operands = {2, 2},
        .options = WITH(VERSION) | WITH(DRY_RUN),
    },
    {
        .name = "register",
        .usage = "DIR",
        .summary = "make a directory of packages usable on the search path",
        .description = "Creates or updates DIR/ecos.db from DIR/pkgadd.db. No file is copied.",
        .run = run_register,
        .operands = {1, 1},
        .options = WITH(DRY_RUN),
    },
    {
        .name = "compare",
        .usage = "A B",
        .summary = "compare two version names",
        .description =
            "Prints > if version A is newer than B, < if it is older, and = if they tie.",
        .run = run_compare,
        .operands = {2, 2},
    },
    {
        .name = "layers",
        .usage = "",
        .summary = "show what each entry of the search path supplies",
        .description =
            "Lists the package versions, targets, templates and classes that each entry\n"
            "supplies, and the later entries whose own it hides.",
        .run = run_layers,
        .options = WITH(JSON),
    },
    {
        .name = "abi check",
        .usage = "[PACKAGE]",
        .summary = "compare ABI numbers in headers with those recorded",
        .description =
            "Checks every version of the package, or of all packages. Where a header and\n"
            "package.meta disagree, it prints both numbers and the status is 1.",
        .run = run_abi_check,
        .operands = {0, 1},
        .options = WITH(VERSION) | WITH(JSON),
    },
    {
        .name = "abi record",
        .usage = "PACKAGE",
        .summary = "record a header's ABI numbers in package.meta",
        .description =
            "Brings the `abi` lines of the newest version up to date. A new number is taken\n"
            "to have come with that version, unless --since names another.",
        .run = run_abi_record,
        .operands = {1, 1},
        .options = WITH(VERSION) | WITH(SINCE) | WITH(DRY_RUN) | WITH(JSON),
    },
    {
        .name = "abi transition",
        .usage = "NAME OLD NEW",
        .summary = "list the drivers that a new major of an ABI affects",
        .description =
            "Each package that uses the ABI is good if its newest version needs the major\n"
            "NEW, bad if it needs OLD, and else unknown. The status is 1 while any is bad.",
        .run = run_abi_transition,
        .operands = {3, 3},
        .options = WITH(JSON),
    },
    {
        .name = "license record",
        .usage = "PACKAGE",
        .summary = "write the checksums of a package's licence files",
        .description =
            "Writes or refreshes the sums on the `license_file` lines of the newest version.\n"
            "Read the licence first: the sums are there to make you notice a change.",
        .run = run_license_record,
        .operands = {1, 1},
        .options = WITH(VERSION) | WITH(DRY_RUN) | WITH(JSON),
    },
    {
        .name = "backport list",
        .usage = "DIR",
        .summary = "show a backport's tags",
        .description = "Prints each tag with its aliases, its source and its patches.",
        .run = run_backport_list,
        .operands = {1, 1},
        .options = WITH(JSON),
    },
    {
        .name = "backport check",
        .usage = "DIR",
        .summary = "try every tag of a backport",
        .description = "Patches a temporary copy for each tag. The status is 1 if any fails.",
        .run = run_backport_check,
        .operands = {1, 1},
        .options = WITH(JSON),
    },
    {
        .name = "backport apply",
        .usage = "DIR TAG OUT",
        .summary = "write a backport's patched source",
        .description =
            "Writes the source for one tag to the new directory OUT, whole or not at all.",
        .run = run_backport_apply,
        .operands = {3, 3},
    },
    {
        .name = "backport pack",
        .usage = "DIR TAG --version VERSION -o FILE.epk",
        .summary = "make a distribution from a backport",
        .description =
            "Packs the source for one tag, which must have a pkgadd.db with one package.\n"
            "With ramFS, its objects go to libextras.a.",
        .run = run_backport_pack,
        .operands = {2, 2},
        .options = WITH(VERSION) | WITH(OUTPUT) | WITH(AGAINST),
        .required = WITH(VERSION) | WITH(OUTPUT),
    },
    {0},
};
