/* Which files go into the image, or into the libraries. */
#include "builder/image/sbom/maker.h"

#include "builder/image/inventory.h"
#include "builder/jobs/recorded_reads.h"
#include "support/c/lexer.h"
#include "support/files.h"
#include "support/path.h"

/* NULL for a file that is generated. */
static struct bill_file *add_file(struct maker *maker, struct component *component,
                                  struct bill_file file)
{
    if (file.contribution > component->contribution)
        component->contribution = file.contribution;
    struct bill_file *known = file.path ? table_get(&maker->files, file.path) : NULL;
    if (known && file.contribution > known->contribution)
        known->contribution = file.contribution;
    if (known || !file.path)
        return known;
    known = arena_copy_bytes(maker->arena, &file, sizeof file);
    table_put(maker->arena, &maker->files, file.path, known);
    vector_push(maker->arena, &component->files, known);
    return known;
}

static struct bill_file *add_source(struct maker *maker, const struct source_file *file,
                                    enum contribution contribution)
{
    if (!file || (!file->package && file->kind != OWNER_APPLICATION))
        return NULL;
    return add_file(maker,
                    file->package ? table_get(&maker->packages, file->package->name)
                                  : maker->bill->program,
                    (struct bill_file){file->name, file->path, contribution, .is_listed = true});
}

/* Jobs also read what the build has generated, and files of the tools, such as gcc's specs. */
static bool is_part_of_product(const struct source_index *sources, const struct source_file *file)
{
    if (!file || file->kind != OWNER_APPLICATION)
        return file && file->package;
    struct arena *arena = sources->arena;
    const char *path = path_collapse(arena, file->path);
    return !path_is_within(path, path_collapse(arena, sources->plan->build_tree)) &&
           (path_is_within(path, path_collapse(arena, sources->application->directory)) ||
            file_is_preprocessed(file->name));
}

static void add_recorded_reads(struct maker *maker, struct source_index *sources,
                               struct words products)
{
    struct recorded_reads reads = recorded_reads_of(maker->arena, sources->plan, products);
    FOR_EACH (read, reads) {
        const struct source_file *source = source_at(sources, read->path);
        struct bill_file *file = is_part_of_product(sources, source)
                                     ? add_source(maker, source, CONTRIBUTES_HEADERS)
                                     : NULL;
        if (file && read->sha256)
            vector_push(maker->arena, &file->built_from, read->sha256);
    }
}

/* The build's records know every header. Debug information knows those that give code. */
static void gather_from_image(struct maker *maker, struct inventory *inventory)
{
    struct source_index *sources = &inventory->sources;
    const struct source_file *script = source_of_linker_script(sources);
    struct words products = {0};
    struct table seen = {0};
    FOR_EACH (item, inventory->items) {
        const struct source_file *file = item->file;
        add_source(maker, file, CONTRIBUTES_BYTES);
        if (file->object && table_add(maker->arena, &seen, file->object))
            vector_push(maker->arena, &products, file->object);
    }
    add_source(maker, script, CONTRIBUTES_HEADERS);
    if (script)
        vector_push(maker->arena, &products, script->object);
    FOR_EACH (header, inventory->image.headers)
        add_source(maker, source_at(sources, header->path),
                   header->has_code ? CONTRIBUTES_INLINE : CONTRIBUTES_HEADERS);
    add_recorded_reads(maker, sources, products);
}

static void add_library_file(struct maker *maker, const struct plan_package *package,
                             const char *name, bool is_listed)
{
    name = path_tidy(maker->arena, name);
    const char *path = path_join(maker->arena, package->sources, name);
    if (file_is_regular(path))
        add_file(maker, table_get(&maker->packages, package->name),
                 (struct bill_file){name, path, CONTRIBUTES_BYTES, .is_listed = is_listed});
}

/* Start-up code and linker scripts reach the image through custom steps. */
static void gather_from_plan(struct maker *maker, const struct plan *plan)
{
    FOR_EACH (compilation, plan->compilations)
        add_library_file(maker, compilation->package, compilation->source, true);
    FOR_EACH (step, plan->steps) {
        struct words names = step_sources(maker->arena, step);
        FOR_EACH (name, names)
            add_library_file(maker, step->package, *name, true);
    }
    FOR_EACH (package, plan->packages)
        FOR_EACH (export, plan->exports)
            if (path_is_within(export->source, (*package)->sources))
                add_library_file(maker, *package, export->source + strlen((*package)->sources) + 1,
                                 false);
    FOR_EACH (component, maker->bill->components)
        (*component)->contribution = CONTRIBUTES_BYTES;
}

void gather_files(struct maker *maker)
{
    if (maker->request->inventory)
        gather_from_image(maker, maker->request->inventory);
    else
        gather_from_plan(maker, maker->request->plan);
}
