#include "builder/image/sources.h"

#include "builder/plan/variables.h"
#include "support/files.h"
#include "support/path.h"

static const char *owner_kind_name(enum owner_kind kind)
{
    static const char *const names[] = {"package", "application", "toolchain", "padding",
                                        "unknown"};
    return names[kind];
}

const char *source_owner(const struct source_file *file)
{
    return file->package ? file->package->name : owner_kind_name(file->kind);
}

/* A file of the application may be reached by several names, so its path tells it. */
static struct source_file *intern(struct source_index *index, struct source_file file)
{
    const char *name =
        file.path && !file.package ? path_collapse(index->arena, file.path) : file.name;
    const char *key = text_concatenate(index->arena, source_owner(&file), " ", name);
    struct source_file *known = table_get(&index->files, key);
    if (!known) {
        known = arena_copy_bytes(index->arena, &file, sizeof file);
        table_put(index->arena, &index->files, key, known);
    }
    return known;
}

const struct source_file *source_named(struct source_index *index, enum owner_kind kind,
                                       const char *name)
{
    return intern(index, (struct source_file){.kind = kind, .name = name});
}

static struct source_file *package_file(struct source_index *index,
                                        const struct loaded_package *package, const char *name,
                                        bool is_generated)
{
    name = path_tidy(index->arena, name);
    const char *path = is_generated ? NULL : path_join(index->arena, package->version->path, name);
    return intern(index, (struct source_file){OWNER_PACKAGE, package, name, path, NULL});
}

static const char *below(const char *path, const char *directory)
{
    size_t length = strlen(directory);
    return text_starts_with(path, directory) && path[length] == '/' ? path + length + 1 : NULL;
}

/*
 * Paths are compared without "NAME/..", since a repository or a source may be named from the side.
 * A link could make that wrong, but a mapped path cannot be looked up.
 */
static const char *collapsed_below(struct arena *arena, const char *path, const char *directory)
{
    return below(path_collapse(arena, path), path_collapse(arena, directory));
}

/* A package's directory of sources, or its build directory. */
struct package_folder {
    const struct loaded_package *package;
    bool is_generated;
};

static void add_folder(struct source_index *index, const char *root, struct package_folder folder)
{
    table_put(index->arena, &index->packages,
              path_collapse(index->arena,
                            path_join(index->arena, root, folder.package->version->directory)),
              arena_copy_bytes(index->arena, &folder, sizeof folder));
}

/* Gives the innermost folder that holds the path, and the name below it. */
static const struct package_folder *folder_of(const struct source_index *index, const char *path,
                                              const char **name)
{
    path = path_collapse(index->arena, path);
    for (size_t length = strlen(path); length-- > 1;) {
        const struct package_folder *folder =
            path[length] == '/' ? table_get_span(&index->packages, (struct span){path, length})
                                : NULL;
        if (folder) {
            *name = path + length + 1;
            return folder;
        }
    }
    return NULL;
}

/* A source such as ../shared/crc.c keeps that name, which is the same on every machine. */
static struct source_file *application_file(struct source_index *index, const char *path)
{
    struct arena *arena = index->arena;
    const char *top = index->application->directory;
    const char *name = collapsed_below(arena, path, top);
    if (!name && !folder_of(index, path, &name))
        name = path_collapse(arena, below(path, top) ? below(path, top) : path);
    return intern(index, (struct source_file){OWNER_APPLICATION, NULL, name, path, NULL});
}

const struct source_file *source_in_application(struct source_index *index, const char *path)
{
    return application_file(index, path);
}

struct words step_sources(struct arena *arena, const struct plan_step *step)
{
    static const char own[] = "$(REPOSITORY)/$(PACKAGE)/";
    struct words sources = {0};
    struct words prerequisites = words_split(arena, step->prerequisites);
    FOR_EACH (word, prerequisites) {
        bool is_own = text_starts_with(*word, own);
        const char *name = path_tidy(arena, is_own ? *word + strlen(own) : *word);
        if ((is_own || step->makes_object) &&
            file_is_regular(path_join(arena, step->package->sources, name)))
            vector_push(arena, &sources, name);
    }
    return sources;
}

static const char *member_key(struct arena *arena, const char *member)
{
    return text_concatenate(arena, "(", path_name(member), ")");
}

static struct source_file *step_file(struct source_index *index, const struct plan_step *step,
                                     const char *product)
{
    struct words sources = step_sources(index->arena, step);
    const struct loaded_package *package = config_find_package(index->config, step->package->name);
    return package_file(index, package, sources.count ? sources.at[0] : path_name(product),
                        !sources.count);
}

static void index_objects(struct source_index *index)
{
    struct arena *arena = index->arena;
    const struct plan *plan = index->plan;
    FOR_EACH (compilation, plan->compilations) {
        struct source_file *file =
            package_file(index, config_find_package(index->config, compilation->package->name),
                         compilation->source, compilation->is_generated);
        file->object = compilation_object(arena, compilation);
        table_put(arena, &index->objects, member_key(arena, compilation->object), file);
    }
    FOR_EACH (step, plan->steps) {
        const char *product = step_product(arena, plan, step);
        const char *path = path_tidy(arena, path_from(arena, plan->build_tree, product));
        if (!text_ends_with(path, ".o") && !text_ends_with(path, LINKER_SCRIPT))
            continue;
        struct source_file *file = step_file(index, step, product);
        file->object = product;
        table_put(arena, &index->objects, step->makes_object ? member_key(arena, path) : path,
                  file);
    }
    FOR_EACH (source, index->application->sources) {
        struct source_file *file = application_file(index, source->path);
        file->object = source->object;
        table_put(arena, &index->objects, source->object, file);
    }
}

void source_index_build(struct source_index *index)
{
    struct arena *arena = index->arena;
    const struct plan *plan = index->plan;
    FOR_EACH (package, index->config->packages) {
        add_folder(index, plan->build_tree, (struct package_folder){*package, true});
        add_folder(index, MAPPED_BUILD_TREE, (struct package_folder){*package, true});
        add_folder(index, (*package)->version->root, (struct package_folder){*package, false});
        add_folder(index, MAPPED_REPOSITORY, (struct package_folder){*package, false});
    }
    FOR_EACH (export, plan->exports)
        table_put(arena, &index->exports, export->destination, export->source);
    index_objects(index);
}

static bool is_of_toolchain(struct source_index *index, const char *path)
{
    FOR_EACH (folder, index->toolchain_folders)
        if (collapsed_below(index->arena, path, *folder))
            return true;
    /* These are where gcc keeps its headers, and where the sources of its libraries were. */
    path = path_collapse(index->arena, path);
    bool is_in_application = collapsed_below(index->arena, path, index->application->directory);
    return strstr(path, "/lib/gcc/") || strstr(path, "/include/c++/") ||
           (!is_in_application &&
            (strstr(path, "/libgcc/") || strstr(path, "/libsupc++/") || strstr(path, "/newlib/")));
}

const struct source_file *source_at(struct source_index *index, const char *path)
{
    struct arena *arena = index->arena;
    const struct application *application = index->application;
    if (application->alias && below(path, application->alias))
        path = path_join(arena, application->directory, below(path, application->alias));
    const char *installed = collapsed_below(arena, path, MAPPED_PREFIX);
    if (installed || (installed = collapsed_below(arena, path, index->plan->prefix))) {
        path = table_get(&index->exports, installed);
        if (!path)
            return NULL;
    }
    const char *name;
    const struct package_folder *folder = folder_of(index, path, &name);
    if (folder)
        return package_file(index, folder->package, name, folder->is_generated);
    return is_of_toolchain(index, path) ? source_named(index, OWNER_TOOLCHAIN, path_name(path))
                                        : application_file(index, path);
}

/* Two members of an archive may have one name, so the debug information is asked first. */
const struct source_file *source_of_object(struct source_index *index,
                                           const struct image_object *object)
{
    struct arena *arena = index->arena;
    const char *member = object->member ? member_key(arena, object->member) : "";
    const char *name = text_concatenate(arena, path_name(object->path), member);
    if (object->is_toolchain)
        return source_named(index, OWNER_TOOLCHAIN, name);
    const struct source_file *known = table_get(&index->objects, object->path);
    const struct source_file *named = object->source ? source_at(index, object->source) : NULL;
    if (known || (named && named->package))
        return known ? known : named;
    bool is_installed = below(object->path, index->plan->prefix);
    if (is_installed && (known = table_get(&index->objects, member)))
        return known;
    if (is_installed)
        return source_named(index, OWNER_UNKNOWN, name);
    return application_file(index, object->path);
}

const struct source_file *source_of_linker_script(struct source_index *index)
{
    return table_get(&index->objects, path_join(index->arena, index->plan->prefix, LINKER_SCRIPT));
}

bool source_is_of_other_package(const struct source_index *index, const char *path)
{
    const char *name;
    return below(path, MAPPED_REPOSITORY) && !folder_of(index, path, &name);
}
