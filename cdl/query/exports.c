#include "cdl/query/exports.h"

#include "support/path.h"

enum { DEEPEST_DIRECTORY = 32 }; /* ends a walk through links that form a loop */

struct exporter {
    struct arena *arena;
    const struct directory_lister *lister;
    const char *top;
    bool is_flat; /* the package has no include directory */
    struct exported_headers headers;
};

static struct directory_entries list(const struct exporter *exporter, const char *directory)
{
    if (exporter->lister)
        return exporter->lister->list(exporter->lister->data, directory);
    struct directory_entries entries = {0};
    directory_list(exporter->arena, directory, &entries);
    return entries;
}

/* Goes by listings, so that the lister learns of every directory. NULL if there is no such file. */
static const struct directory_entry *find(const struct exporter *exporter, const char *path)
{
    static const struct directory_entry parent = {"..", .is_directory = true};
    const struct directory_entry *found = &parent;
    const char *directory = exporter->top;
    struct words names = words_split_at(exporter->arena, path, '/');
    FOR_EACH (name, names) {
        if (!found || !found->is_directory)
            return NULL;
        struct directory_entries entries = list(exporter, directory);
        found = text_equal(*name, parent.name) ? &parent : NULL;
        FOR_EACH (entry, entries)
            if (text_equal(entry->name, *name))
                found = entry;
        directory = path_join(exporter->arena, directory, *name);
    }
    return found;
}

static void add(struct exporter *exporter, const char *source, const char *name)
{
    vector_push(exporter->arena, &exporter->headers,
                (struct exported_header){source, path_tidy(exporter->arena, name)});
}

static bool is_exported(const struct exporter *exporter, const char *name)
{
    if (!exporter->is_flat)
        return !text_ends_with(name, "~");
    return text_ends_with(name, ".h") || text_ends_with(name, ".hxx") ||
           text_ends_with(name, ".inl") || text_ends_with(name, ".inc");
}

static bool is_searched(const struct exporter *exporter, const char *name, int depth)
{
    return !text_equal(name, "CVS") && !text_equal(name, "cvs") && depth < DEEPEST_DIRECTORY &&
           (exporter->is_flat || depth > 0 || !text_equal(name, "pkgconf"));
}

static void export_directory(struct exporter *exporter, const char *from, const char *to, int depth)
{
    struct directory_entries entries = list(exporter, from);
    FOR_EACH (entry, entries) {
        if (*entry->name == '.')
            continue;
        const char *source = path_join(exporter->arena, from, entry->name);
        const char *name = path_join(exporter->arena, to, entry->name);
        if (entry->is_directory && is_searched(exporter, entry->name, depth))
            export_directory(exporter, source, name, depth + 1);
        else if (!entry->is_directory && is_exported(exporter, entry->name))
            add(exporter, source, name);
    }
}

static void export_named(struct exporter *exporter, const char *to, const char *name)
{
    const char *path = path_join(exporter->arena, "include", name);
    if (!find(exporter, path))
        path = name;
    const char *relative = text_starts_with(path, "include/") ? path + strlen("include/") : path;
    add(exporter, path_join(exporter->arena, exporter->top, path),
        path_join(exporter->arena, to, relative));
}

static void export_memory_layouts(struct exporter *exporter)
{
    if (!find(exporter, "include/pkgconf"))
        return;
    const char *directory = path_join(exporter->arena, exporter->top, "include/pkgconf");
    struct directory_entries entries = list(exporter, directory);
    FOR_EACH (entry, entries)
        if (text_starts_with(entry->name, "mlt") && !entry->is_directory &&
            (text_ends_with(entry->name, ".h") || text_ends_with(entry->name, ".ldi")))
            add(exporter, path_join(exporter->arena, directory, entry->name),
                path_join(exporter->arena, "pkgconf", entry->name));
}

struct exported_headers package_exports(const struct package_definition *package,
                                        const struct directory_lister *lister, struct arena *arena)
{
    struct exporter exporter = {.arena = arena, .lister = lister, .top = package->version->path};
    const struct directory_entry *include = find(&exporter, "include");
    const char *to = package->include_dir ? package->include_dir : "";
    to += strspn(to, "/");
    exporter.is_flat = !include || !include->is_directory;
    FOR_EACH (name, package->include_files)
        if (**name)
            export_named(&exporter, to, path_tidy(arena, *name));
    if (!package->has_include_files)
        export_directory(
            &exporter, exporter.is_flat ? exporter.top : path_join(arena, exporter.top, "include"),
            to, 0);
    export_memory_layouts(&exporter);
    return exporter.headers;
}

bool headers_differ(const char *a, const char *b)
{
    struct buffer content = {0};
    bool differ = file_read(a, &content) && !file_has_content(b, buffer_span(&content));
    buffer_free(&content);
    return differ;
}
