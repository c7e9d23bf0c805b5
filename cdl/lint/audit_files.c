/* The sources, headers and pages that CDL names, sought as a build would seek them. */
#include "cdl/lint/audit.h"

#include "support/files.h"
#include "support/path.h"

struct search {
    struct arena arena;
    struct diagnostics *diagnostics;
    const struct package_definition *package;
    struct table reported;
};

static bool exists_in(struct search *search, const char *directory, const char *file)
{
    return file_exists(path_join(&search->arena, directory, file));
}

/* In the package's `folder`, or at its top. */
static bool has_file(struct search *search, const char *folder, const char *file)
{
    const char *top = search->package->version->path;
    return exists_in(search, path_join(&search->arena, top, folder), file) ||
           exists_in(search, top, file);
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

static void check_sources(struct search *search, const struct action *action)
{
    FOR_EACH (file, action->words)
        if (!has_file(search, "src", *file) && !may_be_generated(search->package, *file) &&
            table_add(&search->arena, &search->reported, *file))
            report_error(search->diagnostics, action->place, "the source file %s is missing",
                         *file);
}

/* A name such as ref/kernel.html is a page of the eCos manual, which is built apart, if at all. */
static bool has_page(struct search *search, const char *page)
{
    const char *folder = arena_copy_part(&search->arena, page, strcspn(page, "/"));
    const char *manual = path_join(&search->arena, search->package->version->root, "../doc/html");
    if (has_file(search, "doc", page) || exists_in(search, manual, page))
        return true;
    return strchr(page, '/') && !text_equal(folder, "doc") && !has_file(search, "doc", folder) &&
           !exists_in(search, manual, folder);
}

static void check_doc(struct search *search, const struct definition *entity)
{
    const char *page = arena_copy_part(&search->arena, entity->doc, strcspn(entity->doc, "#"));
    if (!strchr(page, ':') && !has_page(search, page) &&
        table_add(&search->arena, &search->reported, page))
        report_warning(search->diagnostics, entity->place, "the `doc` file %s of %s is missing",
                       page, entity->name->text);
}

void audit_files(struct catalog *catalog, const struct package_definition *package)
{
    struct search search = {.diagnostics = catalog->diagnostics, .package = package};
    FOR_EACH (header, package->include_files)
        if (!has_file(&search, "include", *header))
            report_error(search.diagnostics, package->entities.at[0]->place,
                         "the header %s, named by `include_files`, is missing", *header);
    FOR_EACH (entity, package->entities) {
        if ((*entity)->doc)
            check_doc(&search, *entity);
        FOR_EACH (action, (*entity)->actions)
            if (action->kind == ACTION_COMPILE)
                check_sources(&search, action);
    }
    arena_free(&search.arena);
}
