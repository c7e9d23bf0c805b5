/* The sources, tests, headers and pages that CDL names, sought as a build would seek them. */
#include "cdl/lint/auditor.h"

#include "support/files.h"
#include "support/nearest.h"
#include "support/path.h"

static bool exists_in(struct auditor *auditor, const char *directory, const char *file)
{
    return file_exists(path_join(auditor->arena, directory, file));
}

/* In the package's `folder`, or at its top. */
static bool has_file(struct auditor *auditor, const char *folder, const char *file)
{
    const char *top = auditor->subject->version->path;
    return exists_in(auditor, path_join(auditor->arena, top, folder), file) ||
           exists_in(auditor, top, file);
}

/* A recipe may write more than its target, so any mention of the name counts. */
static bool may_be_generated(const struct package_definition *package, const char *file)
{
    const char *name = path_name(file);
    FOR_EACH (entity, package->entities) {
        FOR_EACH (action, (*entity)->actions) {
            if (!action->step)
                continue;
            if (strstr(action->step->target, name))
                return true;
            FOR_EACH (command, action->step->recipe)
                if (strstr(*command, name))
                    return true;
        }
    }
    return false;
}

static const char *nearest_source(struct auditor *auditor, const char *file)
{
    struct arena *arena = auditor->arena;
    const char *folder = arena_copy_part(arena, file, (size_t)(path_name(file) - file));
    struct directory_entries entries = {0};
    struct nearest nearest = {.wanted = path_name(file)};
    if (directory_list(arena,
                       text_concatenate(arena, auditor->subject->version->path, "/src/", folder),
                       &entries))
        FOR_EACH (entry, entries)
            nearest_offer(&nearest, entry->name);
    return nearest.best ? text_concatenate(arena, folder, nearest.best) : NULL;
}

static void check_sources(struct auditor *auditor, const struct action *action,
                          struct table *reported)
{
    FOR_EACH (file, action->words) {
        if (has_file(auditor, "src", *file) || may_be_generated(auditor->subject->package, *file) ||
            !table_add(auditor->arena, reported, *file))
            continue;
        audit_add(auditor, LINT_MISSING_SOURCE, SEVERITY_ERROR, action->place, *file,
                  "the source file %s is missing", *file);
        audit_suggest(auditor, nearest_source(auditor, *file));
    }
}

bool audit_has_test(struct auditor *auditor, const char *name)
{
    static const char *const suffixes[] = {".c", ".cxx", ".cpp", ".S"};
    for (size_t i = 0; i < COUNT_OF(suffixes); i++)
        if (text_ends_with(name, suffixes[i]))
            name = text_without_end(auditor->arena, name, suffixes[i]);
    for (size_t i = 0; i < COUNT_OF(suffixes); i++)
        if (exists_in(auditor, auditor->subject->version->path,
                      text_concatenate(auditor->arena, name, suffixes[i])))
            return true;
    return may_be_generated(auditor->subject->package, name);
}

static void check_tests(struct auditor *auditor)
{
    const struct subject *subject = auditor->subject;
    const struct definition *option =
        audit_own(subject->package,
                  text_concatenate(auditor->arena, subject->version->package->name, "_TESTS"));
    const struct rule *rule =
        option && flavor_has_data(option->flavor) ? audit_default_rule(option) : NULL;
    struct words tests =
        rule ? audit_possible_words(auditor->arena, rule->formula.root) : (struct words){0};
    /* A 0 switches a booldata option off. */
    FOR_EACH (test, tests)
        if (!(option->flavor == FLAVOR_BOOLDATA && text_equal(*test, "0")) &&
            !audit_has_test(auditor, *test))
            audit_add(auditor, LINT_MISSING_TEST, SEVERITY_ERROR, rule->place, *test,
                      "the test %s has no source", *test);
}

/* A name such as ref/kernel.html is a page of the eCos manual, which is built apart, if at all. */
static bool has_page(struct auditor *auditor, const char *page)
{
    const char *folder = arena_copy_part(auditor->arena, page, strcspn(page, "/"));
    const char *manual = path_join(auditor->arena, auditor->subject->version->root, "../doc/html");
    if (has_file(auditor, "doc", page) || exists_in(auditor, manual, page))
        return true;
    return strchr(page, '/') && !text_equal(folder, "doc") && !has_file(auditor, "doc", folder) &&
           !exists_in(auditor, manual, folder);
}

static void check_doc(struct auditor *auditor, const struct definition *entity,
                      struct table *reported)
{
    const char *page = arena_copy_part(auditor->arena, entity->doc, strcspn(entity->doc, "#"));
    if (!strchr(page, ':') && !has_page(auditor, page) && table_add(auditor->arena, reported, page))
        audit_add(auditor, LINT_MISSING_DOC, SEVERITY_WARNING, entity->place, page,
                  "the `doc` file %s of %s is missing", page, entity->name->text);
}

/* `requires 0` marks what is not there yet. */
static bool is_forbidden(struct arena *arena, const struct definition *entity)
{
    struct value value;
    FOR_EACH (rule, entity->rules)
        if (rule->kind == RULE_REQUIRES && audit_constant(arena, rule->formula.root, &value) &&
            !value_is_true(value))
            return true;
    return false;
}

void audit_files(struct auditor *auditor)
{
    const struct package_definition *package = auditor->subject->package;
    struct table reported = {0};
    FOR_EACH (header, package->include_files)
        if (!has_file(auditor, "include", *header))
            audit_add(auditor, LINT_MISSING_HEADER, SEVERITY_ERROR, package->entities.at[0]->place,
                      *header, "the header %s, named by `include_files`, is missing", *header);
    FOR_EACH (entity, package->entities) {
        if ((*entity)->doc)
            check_doc(auditor, *entity, &reported);
        FOR_EACH (action, (*entity)->actions)
            if (action->kind == ACTION_COMPILE && !is_forbidden(auditor->arena, *entity))
                check_sources(auditor, action, &reported);
    }
    check_tests(auditor);
}
