/* Which files go into the image, or into the libraries. */
#include "builder/image/sbom/maker.h"

#include "builder/image/inventory.h"
#include "support/files.h"
#include "support/path.h"

static void add_file(struct maker *maker, struct component *component, struct bill_file file)
{
    if (file.contribution > component->contribution)
        component->contribution = file.contribution;
    struct bill_file *known = file.path ? table_get(&maker->files, file.path) : NULL;
    if (known && file.contribution > known->contribution)
        known->contribution = file.contribution;
    if (known || !file.path)
        return;
    known = arena_copy_bytes(maker->arena, &file, sizeof file);
    table_put(maker->arena, &maker->files, file.path, known);
    vector_push(maker->arena, &component->files, known);
}

static void add_source(struct maker *maker, const struct source_file *file,
                       enum contribution contribution)
{
    if (file && (file->package || file->kind == OWNER_APPLICATION))
        add_file(maker,
                 file->package ? table_get(&maker->packages, file->package->name)
                               : maker->bill->program,
                 (struct bill_file){file->name, file->path, contribution, .is_listed = true});
}

/* The build's records know every header. Debug information knows those that give code. */
static bool gather_from_image(struct maker *maker, struct inventory *inventory)
{
    struct source_index *sources = &inventory->sources;
    FOR_EACH (item, inventory->items)
        add_source(maker, item->file, CONTRIBUTES_BYTES);
    FOR_EACH (header, inventory->image.headers)
        add_source(maker, source_at(sources, header->path),
                   header->has_code ? CONTRIBUTES_INLINE : CONTRIBUTES_HEADERS);
    return true;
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

bool gather_files(struct maker *maker)
{
    if (maker->request->inventory)
        return gather_from_image(maker, maker->request->inventory);
    gather_from_plan(maker, maker->request->plan);
    return true;
}
