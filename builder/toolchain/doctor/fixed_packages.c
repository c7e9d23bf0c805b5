/* The copies of packages in which fixes substitute, and the package of the fixes' own files. */
#include "builder/toolchain/doctor/examination.h"

#include "repository/patch/package_copy.h"
#include "support/files.h"
#include "support/path.h"

#define OWN_PACKAGE "CYGPKG_TOOLCHAIN_FIXES"
#define OWN_SCRIPT "toolchain_fixes.cdl"

/* The catalog keeps a version that it has read, so these live as long as the repository. */
static struct arena *lasting_arena(struct examination *examination)
{
    return &examination->config->catalog->repository->arena;
}

/* Writes the files as a copy of the version, and returns the version that stands for the copy. */
static struct package_version *write_copy(struct examination *examination,
                                          const struct package_version *version,
                                          struct package_files files)
{
    struct arena *arena = lasting_arena(examination);
    const char *root = path_join(arena, examination->directory, version->package->name);
    struct package_copy copy = {root, version->directory, version->root, files};
    if (!package_copy_update(&copy, examination->config->diagnostics))
        return NULL;
    struct package_version *fixed = arena_copy_bytes(arena, version, sizeof *version);
    fixed->original = version->original ? version->original : version;
    fixed->root = root;
    fixed->path = path_join(arena, root, version->directory);
    FOR_EACH (file, files)
        vector_push(&examination->arena, &examination->inputs,
                    path_join(&examination->arena, fixed->path, file->name));
    return fixed;
}

static bool copy_package(struct examination *examination, struct loaded_package *package)
{
    struct arena *arena = &examination->arena;
    struct table edited = {0};
    FOR_EACH (file, examination->files)
        if (file->is_edited && file->version == package->version)
            table_put(arena, &edited, file->name, file->text);
    if (!edited.count)
        return true;
    struct package_files files = {0};
    if (!package_files_read(&files, package->version->path, &examination->inputs, arena,
                            examination->config->diagnostics))
        return false;
    FOR_EACH (file, files)
        if (table_get(&edited, file->name))
            file->content = span_of(table_get(&edited, file->name));
    const struct package_version *fixed = write_copy(examination, package->version, files);
    if (fixed)
        package->version = fixed;
    return fixed;
}

/* libextras.a is linked whole, so nothing needs to refer to these sources. */
static struct package_files own_files(struct examination *examination)
{
    struct arena *arena = &examination->arena;
    struct package_files files = {0};
    struct buffer cdl = {0};
    buffer_add(&cdl, "cdl_package " OWN_PACKAGE " {\n"
                     "    display \"Sources and headers of toolchain fixes\"\n"
                     "    no_define\n");
    FOR_EACH (file, examination->added_files) {
        vector_push(arena, &files, (struct package_file){file->name, span_of(file->text), false});
        if (text_starts_with(file->name, "src/"))
            buffer_add_all(&cdl, "    compile -library=libextras.a ", file->name, "\n");
    }
    buffer_add(&cdl, "}\n");
    vector_push(arena, &files,
                (struct package_file){OWN_SCRIPT, buffer_finish_span(&cdl, arena), false});
    return files;
}

static bool add_own_package(struct examination *examination)
{
    static const struct package_record record = {
        .name = OWN_PACKAGE, .directory = "toolchain_fixes", .script = OWN_SCRIPT};
    static const struct package package = {.name = OWN_PACKAGE, .record = &record};
    struct arena *arena = lasting_arena(examination);
    struct package_version blank = {
        .package = &package, .name = "current", .directory = "toolchain_fixes/current"};
    struct package_version *version = write_copy(examination, &blank, own_files(examination));
    if (!version)
        return false;
    version->original = NULL;
    version->script = path_join(arena, version->path, OWN_SCRIPT);
    return config_load(examination->fixed, version) && config_settle(examination->fixed);
}

bool examination_write_packages(struct examination *examination)
{
    FOR_EACH (package, examination->fixed->packages)
        if (!copy_package(examination, *package))
            return false;
    return !examination->added_files.count || add_own_package(examination);
}
