#include "admin/lsp/analysis.h"

#include <stdlib.h>
#include <unistd.h>

#include "cdl/project/project.h"
#include "cdl/query/repository_index.h"
#include "cdl/query/search.h"
#include "cdl/xref/macros.h"
#include "support/path.h"
#include "support/source.h"

enum document_kind document_kind_of(const char *path)
{
    static const struct {
        const char *ending;
        enum document_kind kind;
    } endings[] = {{".cdl", DOCUMENT_CDL},         {"/ecos.db", DOCUMENT_DATABASE},
                   {".meta", DOCUMENT_META},       {"/ecos.site", DOCUMENT_SITE},
                   {".project", DOCUMENT_PROJECT}, {".ecc", DOCUMENT_SAVEFILE},
                   {".ecm", DOCUMENT_FRAGMENT},    {".ect", DOCUMENT_FRAGMENT}};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (text_ends_with(path, endings[i].ending))
            return endings[i].kind;
    return DOCUMENT_OTHER;
}

void analysis_start(struct analysis *analysis, const struct editor *editor, json_t *params)
{
    static struct arena arena;
    const char *uri;
    json_t *text;
    json_object_foreach(editor->documents, uri, text)
    {
        const char *path = uri_to_path(&arena, uri);
        if (path)
            file_overlay(path, (struct span){json_string_value(text), json_string_length(text)});
    }
    uri = json_get_text(json_object_get(params, "textDocument"), "uri");
    const char *path = uri_to_path(&arena, uri);
    *analysis = (struct analysis){.arena = &arena, .editor = editor, .params = params};
    analysis->last_catalog = editor->preload.catalog;
    analysis->path = path ? path : path_join(&arena, editor->root, "untitled");
    analysis->kind = document_kind_of(uri ? uri : "");
    analysis->text = uri ? json_get_text(editor->documents, uri) : "";
    if (!analysis->text) {
        struct buffer saved = {0};
        (void)file_read_at_most(analysis->path, &saved, (size_t)SOURCE_LIMIT_MIB << 20);
        analysis->text = buffer_finish(&saved, &arena);
    }
    analysis->cursor = position_find(analysis->text, json_object_get(params, "position"));
}

/* The nearest folder, from this one up, that has a file of that name; or NULL. */
static const char *folder_with(struct arena *arena, const char *folder, const char *name)
{
    while (!file_is_regular(path_join(arena, folder, name))) {
        const char *parent = path_directory(arena, folder);
        if (*parent != '/' || text_equal(parent, folder))
            return NULL;
        folder = parent;
    }
    return folder;
}

/* Where a command would find the nearest configuration, or NULL. */
static const char *configured_folder(struct arena *arena, const char *folder)
{
    const char *of_project = folder_with(arena, folder, PROJECT_FILE);
    const char *of_savefile = folder_with(arena, folder, "ecos.ecc");
    if (of_savefile && (!of_project || strlen(of_savefile) > strlen(of_project)))
        return of_savefile;
    return of_project ? folder : NULL;
}

/* The command line's choice, or the one nearest to the document, or that of the editor's folder. */
static struct workspace_request choose_configuration(struct analysis *analysis)
{
    struct arena *arena = analysis->arena;
    struct workspace_request given = analysis->editor->request;
    struct workspace_request request = {
        .savefile = analysis->kind == DOCUMENT_SAVEFILE ? analysis->path : given.savefile,
        .search_path = given.search_path ? path_list_absolute(arena, given.search_path) : NULL,
        .variant = given.variant,
        .is_read_only = true,
        .is_passive = true};
    const char *folder = path_directory(arena, analysis->path), *usual = getenv("ECOS_REPOSITORY");
    if (text_equal(path_name(analysis->path), PROJECT_FILE))
        request.savefile = NULL;
    if (request.savefile)
        return request;
    if (usual && *usual)
        setenv("ECOS_REPOSITORY", path_list_absolute(arena, usual), 1);
    const char *chosen =
        analysis->kind == DOCUMENT_SITE ? folder : configured_folder(arena, folder);
    chosen = chosen ? chosen : configured_folder(arena, analysis->editor->root);
    if (chdir(chosen ? chosen : path_absolute(arena, analysis->editor->root)) != 0)
        request.savefile = path_join(arena, folder, "ecos.ecc");
    return request;
}

static void open_workspace(struct analysis *analysis, struct workspace_request request)
{
    analysis->diagnostics = (struct diagnostics){0};
    capture_begin(&analysis->said, analysis->arena, &analysis->diagnostics);
    analysis->is_open = workspace_open(&analysis->workspace, request, &analysis->diagnostics);
    if (analysis->is_open && analysis->last_catalog) {
        catalog_inherit(analysis->workspace.catalog, analysis->last_catalog);
        analysis->last_catalog = analysis->workspace.catalog;
    }
}

static bool has_layer(const struct repository *repository, const char *root)
{
    FOR_EACH (each, repository->roots)
        if (file_is_within(*each, root) && file_is_within(root, *each))
            return true;
    return false;
}

/* Where packages share a directory, a CDL file belongs to the one that names it as its script. */
static const struct package_version *find_version(struct analysis *analysis, const char *root)
{
    struct repository *repository = analysis->workspace.repository;
    const struct package_version *found = NULL;
    FOR_EACH (layer, repository->layers) {
        FOR_EACH (record, layer->database.packages) {
            const char *top =
                path_tidy(analysis->arena, path_join(analysis->arena, root, (*record)->directory));
            const struct package *package = path_is_within(analysis->path, top)
                                                ? repository_package(repository, (*record)->name)
                                                : NULL;
            for (size_t i = 0; package && i < package->versions.count; i++) {
                const struct package_version *version = package->versions.at[i];
                if (file_is_within(analysis->path, version->path) &&
                    (!found || analysis_is_document(analysis, version->script)))
                    found = version;
            }
        }
    }
    return found;
}

/* The repository that holds the document goes first on the search path, unless it is on it. */
bool analysis_open(struct analysis *analysis)
{
    struct arena *arena = analysis->arena;
    struct workspace_request request = choose_configuration(analysis);
    const char *root = folder_with(arena, path_directory(arena, analysis->path), "ecos.db");
    open_workspace(analysis, request);
    const struct repository *repository = analysis->workspace.repository;
    if (root && !(analysis->is_open && has_layer(repository, root))) {
        request.search_path =
            analysis->is_open ? text_concatenate(arena, root, ":", repository->search_path) : root;
        open_workspace(analysis, request);
    }
    analysis->version = analysis->is_open && root ? find_version(analysis, root) : NULL;
    return analysis->is_open;
}

json_t *answer_search_path(struct analysis *analysis)
{
    if (!analysis_open(analysis))
        return json_null();
    return json_text(
        path_list_absolute(analysis->arena, analysis->workspace.repository->search_path));
}

const struct package_definition *analysis_package(struct analysis *analysis)
{
    return analysis->version ? catalog_read(analysis->workspace.catalog, analysis->version) : NULL;
}

static bool load_leniently(struct analysis *analysis)
{
    if (!analysis_open(analysis) || (analysis->version && !analysis_package(analysis)))
        return false;
    struct workspace *workspace = &analysis->workspace;
    analysis->config = workspace_has_config(workspace)
                           ? workspace_load_leniently(workspace, &(struct misfits){0})
                           : workspace_new_config(workspace);
    return analysis->config != NULL;
}

bool analysis_load_somehow(struct analysis *analysis)
{
    if (load_leniently(analysis))
        return true;
    const char *start = line_start(analysis->text, analysis->cursor);
    const char *before =
        arena_copy_part(analysis->arena, analysis->text, (size_t)(start - analysis->text));
    file_overlay(analysis->path, span_of(text_concatenate(analysis->arena, before,
                                                          start + strcspn(start, "\r\n"))));
    if (load_leniently(analysis))
        return true;
    file_overlay(analysis->path, (struct span){0});
    if (!load_leniently(analysis) && analysis->is_open)
        analysis->config = workspace_new_config(&analysis->workspace);
    return analysis->is_open;
}

bool analysis_is_document(const struct analysis *analysis, const char *file)
{
    return file && text_equal(path_name(file), path_name(analysis->path)) &&
           file_is_within(file, analysis->path);
}

struct definitions analysis_definitions(struct analysis *analysis, const char *name)
{
    struct definitions found = {0};
    const struct package_definition *own = analysis_package(analysis);
    for (size_t i = 0; own && i < own->entities.count; i++)
        if (text_equal(own->entities.at[i]->name->text, name))
            vector_push(analysis->arena, &found, own->entities.at[i]);
    if (found.count || !*name)
        return found;

    /* In C, a word such as `kernel` is no package's alias. */
    bool is_c = analysis->kind == DOCUMENT_OTHER;
    const struct entity *entity =
        is_c ? config_find(analysis->config, name) : search_loaded(analysis->config, name);
    if (!entity && is_c) {
        struct table macros = macros_index(analysis->config, analysis->arena);
        const struct option_macro *macro = macros_find(&macros, span_of(name));
        entity = macro ? macro->entity : NULL;
    }
    if (entity)
        vector_push(analysis->arena, &found, entity->definition);
    else if (is_c)
        found = repository_index_definers(repository_index_of(analysis->workspace.catalog), name);
    else
        found = search_unloaded(analysis->config, name, analysis->arena);
    return found;
}

static const char *line_at(struct analysis *analysis, struct place place)
{
    const struct words *lines = lint_file_lines(&analysis->lines, place.file, analysis->arena);
    return place.line && place.line <= lines->count ? lines->at[place.line - 1] : "";
}

json_t *analysis_range(struct analysis *analysis, const struct lint_finding *mark)
{
    const char *line = line_at(analysis, mark->place), *at = line;
    for (unsigned column = 1; column < mark->column && *at; column++) {
        size_t length = utf8_sequence_length((const unsigned char *)at);
        at += length ? length : 1;
    }
    struct span part = {at, strnlen(at, strlen(mark->word ? mark->word : at))};
    return range_json(line, mark->place.line ? mark->place.line - 1 : 0, part);
}

json_t *analysis_location(struct analysis *analysis, const struct lint_finding *mark)
{
    return json_pack("{ss so}", "uri", path_to_uri(analysis->arena, mark->place.file), "range",
                     analysis_range(analysis, mark));
}
