/* abi check and abi transition */
#include "admin/ecosadmin/context.h"

#include "repository/meta/abi.h"

static void put_abi(struct arena *arena, json_t *object, const struct meta *host,
                    const struct abi *abi)
{
    json_put_text(object, "name", abi->name);
    json_put_text(object, "package", host->package);
    json_put_text(object, "version", host->version);
    json_put_text(object, "header", abi->fault ? NULL : abi_number_text(arena, abi->number));
    json_put_text(object, "recorded",
                  abi->is_recorded ? abi_number_text(arena, abi->recorded) : NULL);
    json_put_text(object, "since", abi->since);
    json_put_bool(object, "agrees", abi_is_as_recorded(abi));
    json_put_place(object, abi->declared.place);
}

static void print_abi(struct arena *arena, const struct meta *host, const struct abi *abi)
{
    printf("%s %s: %s ", host->package, host->version, abi->name);
    if (abi_is_as_recorded(abi)) {
        printf("%s, as recorded\n", abi_number_text(arena, abi->number));
        return;
    }
    puts("is not as recorded");
    puts(words_join(arena, abi_diff(arena, abi), "\n"));
    printf("If the header is right: ecosadmin abi record %s --version %s\n", host->package,
           host->version);
}

static bool check_version(struct context *context, const struct package_version *version,
                          json_t *array)
{
    const struct meta *meta = repository_meta(context->repository, version);
    bool fine = !meta->fault;
    FOR_EACH (abi, meta->abis) {
        fine &= abi_is_as_recorded(abi);
        if (abi->fault)
            abi_check_one(context->repository_context.arena, meta, abi,
                          context->repository_context.diagnostics);
        if (array)
            put_abi(context->repository_context.arena, json_add_object(array), meta, abi);
        else if (!abi->fault)
            print_abi(context->repository_context.arena, meta, abi);
    }
    return fine;
}

static bool run_abi_check(struct context *context, struct words operands)
{
    const char *only = flag_value(context->line, &version_flag);
    if (!context_open_repository(context))
        return false;
    const struct package_version *named =
        operands.count ? context_find_version(context, operands.at[0]) : NULL;
    if (operands.count && !named)
        return false;
    struct packages packages = {0};
    if (named)
        vector_push(context->repository_context.arena, &packages, named->package);
    else
        packages = repository_packages(context->repository);
    json_t *array = context->json ? json_put_array(context->json, "abis") : NULL;
    bool fine = true;
    bool has_any = false;
    FOR_EACH (package, packages) {
        FOR_EACH (version, (*package)->versions) {
            if (only && !text_equal(only, (*version)->name))
                continue;
            fine &= check_version(context, *version, array);
            has_any |= repository_meta(context->repository, *version)->abis.count > 0;
        }
    }
    if (fine && !has_any && (named || only))
        report_warning(context->repository_context.diagnostics, NOWHERE,
                       "nothing was checked: no version that was named declares an ABI");
    return fine;
}

const struct command abi_check_command = {
    .name = "abi check",
    .usage = "[PACKAGE]",
    .summary = "compare ABI numbers in headers with those recorded",
    .description = "Checks every version of the package, or of all packages. Where a header and\n"
                   "package.meta disagree, it prints both numbers and the status is 1.",
    .run = run_abi_check,
    .operands = {0, 1},
    .flags = FLAGS(&version_flag, &json_flag),
};

enum standing { GOOD, BAD, UNKNOWN, STANDING_COUNT };

static const char *const standing_names[] = {"good", "bad", "unknown"};

struct transition {
    const char *abi;
    unsigned old_major;
    unsigned new_major;
    size_t totals[STANDING_COUNT];
    json_t *array; /* NULL without --json */
};

/* A minor number may follow, and means nothing here. */
static bool take_major(struct context *context, const char *text, unsigned *major)
{
    const char *at = text;
    unsigned minor;
    bool fine = text_take_number(&at, major) &&
                (!*at || (*at++ == '.' && text_take_number(&at, &minor) && !*at));
    return fine || report_error(context->repository_context.diagnostics, NOWHERE,
                                "`%s` is not the major number of an ABI", text);
}

static void judge_driver(struct transition *transition, const struct meta *driver,
                         const struct abi_use *use)
{
    enum standing standing = UNKNOWN;
    if (use->is_filled_in && use->major == transition->new_major)
        standing = GOOD;
    else if (use->is_filled_in && use->major == transition->old_major)
        standing = BAD;
    transition->totals[standing]++;
    if (!transition->array) {
        printf("%-7s %s %s (%s)\n", standing_names[standing], driver->package, driver->version,
               driver->maintainer ? driver->maintainer : "no maintainer");
        return;
    }
    json_t *object = json_add_object(transition->array);
    json_put_text(object, "name", driver->package);
    json_put_text(object, "version", driver->version);
    json_put_text(object, "state", standing_names[standing]);
    json_object_set_new(object, "major",
                        use->is_filled_in ? json_integer(use->major) : json_null());
    json_put_text(object, "maintainer", driver->maintainer);
}

static void print_totals(json_t *json, const size_t *totals)
{
    if (json)
        json_object_set_new(json, "totals",
                            json_pack("{sI sI sI}", "good", (json_int_t)totals[GOOD], "bad",
                                      (json_int_t)totals[BAD], "unknown",
                                      (json_int_t)totals[UNKNOWN]));
    else
        printf("%zu good, %zu bad, %zu unknown\n", totals[GOOD], totals[BAD], totals[UNKNOWN]);
}

static bool run_abi_transition(struct context *context, struct words operands)
{
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    struct transition transition = {.abi = operands.at[0]};
    if (!take_major(context, operands.at[1], &transition.old_major) ||
        !take_major(context, operands.at[2], &transition.new_major) ||
        !context_open_repository(context))
        return false;
    if (transition.old_major == transition.new_major)
        return report_error(diagnostics, NOWHERE, "a transition is between two different majors");
    transition.array = context->json ? json_put_array(context->json, "packages") : NULL;
    bool is_known = false;
    struct packages packages = repository_packages(context->repository);
    FOR_EACH (package, packages) {
        const struct meta *newest =
            repository_meta(context->repository, (*package)->versions.at[0]);
        const struct abi_use *use = meta_find_abi_use(newest, transition.abi);
        if (use)
            judge_driver(&transition, newest, use);
        is_known |= use || meta_find_abi(newest, transition.abi);
    }
    if (!is_known)
        return report_error(diagnostics, NOWHERE, "no package has or uses an ABI named %s",
                            transition.abi);
    print_totals(context->json, transition.totals);
    return !transition.totals[BAD] && !diagnostics->errors;
}

const struct command abi_transition_command = {
    .name = "abi transition",
    .usage = "NAME OLD NEW",
    .summary = "list the drivers that a new major of an ABI affects",
    .description = "Each package that uses the ABI is good if its newest version needs the major\n"
                   "NEW, bad if it needs OLD, and else unknown. The status is 1 while any is bad.",
    .run = run_abi_transition,
    .operands = {3, 3},
    .flags = FLAGS(&json_flag),
};
