#include "admin/ecosconfig/options.h"

static const struct flag verbose_flag, disable_debug_flag;

static const struct flag config_flag = {
    "config", "FILE", .summary = "the savefile (default: ecos.ecc)", .is_original = true};
static const struct flag prefix_flag = {
    "prefix", "DIRECTORY", .summary = "the install tree (default: install)", .is_original = true};
static const struct flag srcdir_flag = {"srcdir", "DIRECTORY",
                                        .summary = "the repository, or several joined by colons",
                                        .is_original = true};
static const struct flag no_resolve_flag = {"no-resolve", .summary = "infer no values",
                                            .is_original = true};
static const struct flag quiet_flag = {"quiet", .summary = "do not list inferred values",
                                       .letter = 'q', .is_original = true,
                                       .opposite = &verbose_flag};
static const struct flag verbose_flag = {
    "verbose", .summary = "say more, such as how to settle each conflict", .letter = 'v',
    .is_original = true, .opposite = &quiet_flag};
static const struct flag ignore_errors_flag = {"ignore-errors",
                                               .summary = "carry on although conflicts remain",
                                               .letter = 'i', .is_original = true};
static const struct flag no_updates_flag = {"no-updates", .summary = "write no file", .letter = 'n',
                                            .is_original = true};
static const struct flag dry_run_flag = {"dry-run",
                                         .summary = "the same, and may follow the command"};
static const struct flag enable_debug_flag = {"enable-debug",
                                              .summary = "switch CYGPKG_INFRA_DEBUG on",
                                              .is_original = true, .opposite = &disable_debug_flag};
static const struct flag disable_debug_flag = {"disable-debug",
                                               .summary = "switch CYGPKG_INFRA_DEBUG off",
                                               .is_original = true, .opposite = &enable_debug_flag};
static const struct flag trust_scripts_flag = {
    "trust-scripts", .summary = "give CDL and savefiles all of Tcl, with no sandbox"};

static const struct flag variant_flag = {
    "variant", "VARIANT", .summary = "the variant of a project (default: its first)"};

const struct flag all_variants_flag = {"all-variants",
                                       .summary = "do so for every variant of the project"};
const struct flag locked_flag = {"locked",
                                 .summary = "fail rather than write the project's ecos.lock"};
const struct flag accept_license_flag = {
    "accept-license", .summary = "install required packages without asking about their licences"};

const struct flag *const qualifiers[] = {&variant_flag,
                                         &config_flag,
                                         &prefix_flag,
                                         &srcdir_flag,
                                         &no_resolve_flag,
                                         &quiet_flag,
                                         &verbose_flag,
                                         &ignore_errors_flag,
                                         &no_updates_flag,
                                         &dry_run_flag,
                                         &enable_debug_flag,
                                         &disable_debug_flag,
                                         &trust_scripts_flag,
                                         &json_flag,
                                         &program_version_flag,
                                         &help_flag,
                                         NULL};

static bool writes_nothing(const struct command_line *line)
{
    return flag_is_set(line, &no_updates_flag) || flag_is_set(line, &dry_run_flag);
}

struct options options_of(const struct command_line *line)
{
    return (struct options){
        .prefix = flag_value(line, &prefix_flag),
        .verbosity = flag_is_set(line, &quiet_flag)     ? VERBOSITY_QUIET
                     : flag_is_set(line, &verbose_flag) ? VERBOSITY_VERBOSE
                                                        : VERBOSITY_NORMAL,
        .debug = flag_is_set(line, &enable_debug_flag)    ? DEBUG_ENABLE
                 : flag_is_set(line, &disable_debug_flag) ? DEBUG_DISABLE
                                                          : DEBUG_AS_IS,
        .no_resolve = flag_is_set(line, &no_resolve_flag),
        .ignore_errors = flag_is_set(line, &ignore_errors_flag),
        .no_updates = writes_nothing(line),
    };
}

struct workspace_request workspace_request_of(const struct command_line *line)
{
    return (struct workspace_request){
        .savefile = flag_value(line, &config_flag),
        .search_path = flag_value(line, &srcdir_flag),
        .trusts_scripts = flag_is_set(line, &trust_scripts_flag),
        .is_read_only = writes_nothing(line),
        .variant = flag_value(line, &variant_flag),
        .infers_nothing = flag_is_set(line, &no_resolve_flag),
        .accepts_licenses = flag_is_set(line, &accept_license_flag),
        .keeps_lock = flag_is_set(line, &locked_flag),
    };
}
