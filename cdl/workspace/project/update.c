#include "cdl/workspace/project/update.h"

#include "cdl/query/describe.h"
#include "cdl/workspace/project/pins.h"
#include "repository/patch/patched_version.h"
#include "support/files.h"
#include "support/path.h"

static const char *values_path(struct workspace *workspace)
{
    return path_join(&workspace->arena, workspace->project->build_tree,
                     VARIANT_STATE_FOLDER "/values");
}

/* A line "NAME VALUE" for each option and component. */
static const char *print_values(struct arena *arena, const struct config *config)
{
    struct buffer out = {0};
    struct arena scratch = {0};
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (entity->definition->kind == KIND_OPTION ||
                entity->definition->kind == KIND_COMPONENT)
                buffer_add_all(&out, entity->name, " ", describe_state(&scratch, entity), "\n");
    arena_free(&scratch);
    return buffer_finish(&out, arena);
}

void workspace_remember_values(struct workspace *workspace, const struct config *config)
{
    (void)file_replace(values_path(workspace), span_of(print_values(&workspace->arena, config)),
                       REGENERABLE);
}

struct values {
    struct words names;
    struct table by_name;
};

static struct values parse_values(struct arena *arena, const char *text)
{
    struct values values = {0};
    struct words lines = words_split_at(arena, text, '\n');
    FOR_EACH (line, lines) {
        const char *blank = strchr(*line, ' ');
        if (!blank)
            continue;
        const char *name = arena_copy_part(arena, *line, (size_t)(blank - *line));
        vector_push(arena, &values.names, name);
        table_put(arena, &values.by_name, name, blank + 1);
    }
    return values;
}

static void compare_values(struct arena *arena, const char *variant, const char *old_text,
                           const char *new_text, struct update *update)
{
    struct values before = parse_values(arena, old_text), after = parse_values(arena, new_text);
    FOR_EACH (name, after.names) {
        const char *old = table_get(&before.by_name, *name),
                   *fresh = table_get(&after.by_name, *name);
        if (!old || !text_equal(old, fresh))
            vector_push(arena, &update->values, (struct value_change){variant, *name, old, fresh});
    }
    FOR_EACH (name, before.names)
        if (!table_get(&after.by_name, *name))
            vector_push(
                arena, &update->values,
                (struct value_change){variant, *name, table_get(&before.by_name, *name), NULL});
}

/* The state of one run of `fetch` or `update`. */
struct relocking {
    struct workspace *workspace;
    struct arena *arena;
    struct words packages; /* as the user names them */
    struct table known;    /* those of them that some variant loads */
    struct lock kept;      /* the pins that still hold */
    struct lock fresh;
    struct table old_values; /* by variant */
    struct update *update;   /* NULL for `fetch` */
};

static void drop_pins(struct lock *lock, enum pin_kind kind, const char *name)
{
    for (size_t i = lock->pins.count; i-- > 0;)
        if (lock->pins.at[i].kind == kind && text_equal(lock->pins.at[i].name, name))
            vector_remove(&lock->pins, i);
}

/* A git repository has one commit, so its packages move together. */
static void unpin_git_layer(struct relocking *relocking, const struct sibling *sibling,
                            const struct package_version *version)
{
    FOR_EACH (layer, sibling->workspace.project->layers) {
        if (!layer->pin.name || !path_is_within(version_original_path(version), layer->root))
            continue;
        drop_pins(&relocking->kept, PIN_GIT, layer->pin.name);
        FOR_EACH (other, sibling->config->packages)
            if (path_is_within(version_original_path((*other)->version), layer->root))
                drop_pins(&relocking->kept, PIN_PACKAGE, (*other)->name);
    }
}

static void unpin_named(struct relocking *relocking, const struct sibling *sibling)
{
    struct repository *repository = sibling->workspace.repository;
    FOR_EACH (name, relocking->packages) {
        const struct package *package =
            repository ? repository_find_package(repository, *name) : NULL;
        const char *real_name = package ? package->name : *name;
        const struct loaded_package *loaded =
            sibling->config ? config_find_package(sibling->config, real_name) : NULL;
        size_t before = relocking->kept.pins.count;
        drop_pins(&relocking->kept, PIN_PACKAGE, real_name);
        if (loaded && sibling->workspace.project)
            unpin_git_layer(relocking, sibling, loaded->version);
        if (loaded || relocking->kept.pins.count < before)
            table_add(relocking->arena, &relocking->known, *name);
    }
}

static void look_back(struct relocking *relocking, const char *variant)
{
    const struct workspace *workspace = relocking->workspace;
    struct arena *arena = relocking->arena;
    struct diagnostics silent = {0};
    struct sibling sibling;
    struct pins pins = {0};
    bool is_loaded = sibling_open(&sibling, workspace, variant, &workspace->project->lock, &silent);
    bool is_as_locked = is_loaded && pins_in_use(&sibling.workspace, sibling.config, &pins) &&
                        pins_check(&sibling.workspace, pins);
    struct buffer remembered = {0};
    bool remembers = !is_as_locked && sibling.workspace.project &&
                     sibling.workspace.project->build_tree &&
                     file_read(values_path(&sibling.workspace), &remembered);
    const char *values = buffer_finish(&remembered, arena);
    if (remembers || is_loaded)
        table_put(arena, &relocking->old_values, variant,
                  remembers ? values : print_values(arena, sibling.config));
    if (!is_as_locked && !remembers && workspace->project->lock.exists)
        vector_push(arena, &relocking->update->uncompared, variant);
    unpin_named(relocking, &sibling);
    sibling_close(&sibling);
}

static bool relock_variant(struct relocking *relocking, const char *variant)
{
    struct workspace *workspace = relocking->workspace;
    struct sibling sibling;
    struct pins pins = {0};
    bool locked =
        sibling_open(&sibling, workspace, variant, &relocking->kept, workspace->diagnostics) &&
        pins_in_use(&sibling.workspace, sibling.config, &pins) &&
        pins_check_fetched(&sibling.workspace, sibling.config, pins, &workspace->project->lock) &&
        pins_check(&sibling.workspace, pins);
    if (locked) {
        pins_merge(&relocking->fresh, pins, NULL);
        /* The next variant gets the same commits, whatever is pushed meanwhile. */
        FOR_EACH (pin, relocking->fresh.pins)
            if (pin->kind == PIN_GIT)
                lock_put(&relocking->kept, *pin);
        const char *old_values = table_get(&relocking->old_values, variant);
        if (old_values)
            compare_values(relocking->arena, variant, old_values,
                           print_values(relocking->arena, sibling.config), relocking->update);
        if (relocking->update && !workspace->request.is_read_only)
            workspace_remember_values(&sibling.workspace, sibling.config);
    }
    sibling_close(&sibling);
    return locked;
}

static bool relock(struct relocking *relocking)
{
    struct workspace *workspace = relocking->workspace;
    const struct lock *old = &workspace->project->lock;
    relocking->fresh = (struct lock){.arena = relocking->arena, .path = old->path};
    FOR_EACH (variant, workspace->project->file.variants)
        if (!relock_variant(relocking, variant->name))
            return false;
    FOR_EACH (pin, old->pins) {
        if (pin->kind != PIN_COMPILER)
            continue;
        struct pin compiler = *pin;
        const char *version = relocking->update && !relocking->packages.count
                                  ? compiler_version(relocking->arena, pin->name)
                                  : NULL;
        compiler.value = version ? version : pin->value;
        lock_put(&relocking->fresh, compiler);
    }
    return pins_save(workspace, &relocking->fresh);
}

bool project_fetch(struct workspace *workspace)
{
    return relock(
        &(struct relocking){.workspace = workspace,
                            .arena = &workspace->arena,
                            .kept = lock_copy(&workspace->project->lock, &workspace->arena)});
}

/* The pin that `pin` has taken the place of: its own old self, or a version that has gone. */
static const struct pin *predecessor(const struct lock *old, const struct lock *fresh,
                                     const struct pin *pin)
{
    const struct pin *same = lock_find(old, pin);
    FOR_EACH (other, old->pins)
        if (!same && other->kind == pin->kind && text_equal(other->name, pin->name) &&
            !lock_find(fresh, other))
            return other;
    return same;
}

static void compare_locks(struct arena *arena, const struct lock *old, const struct lock *fresh,
                          struct update *update)
{
    FOR_EACH (pin, fresh->pins) {
        const struct pin *before = predecessor(old, fresh, pin);
        if (!before || !text_equal(before->value, pin->value) ||
            !text_equal(before->qualifier, pin->qualifier))
            vector_push(arena, &update->pins, (struct pin_change){pin, before, pin});
    }
    FOR_EACH (pin, old->pins) {
        bool is_listed = lock_find(fresh, pin) != NULL;
        FOR_EACH (change, update->pins)
            is_listed |= change->before == pin;
        if (!is_listed)
            vector_push(arena, &update->pins, (struct pin_change){pin, pin, NULL});
    }
}

bool project_update(struct workspace *workspace, struct words packages, struct update *update)
{
    struct arena *arena = &workspace->arena;
    const struct lock *old = &workspace->project->lock;
    struct relocking relocking = {workspace, arena, packages, .kept = lock_copy(old, arena),
                                  .update = update};
    *update = (struct update){0};
    FOR_EACH (variant, workspace->project->file.variants)
        look_back(&relocking, variant->name);
    FOR_EACH (name, packages)
        if (!table_get(&relocking.known, *name))
            return report_error(workspace->diagnostics, NOWHERE, "the project uses no package %s",
                                *name);
    if (!packages.count)
        relocking.kept.pins.count = 0;
    workspace->request.seeks_newer = true;
    if (!relock(&relocking))
        return false;
    compare_locks(arena, old, &relocking.fresh, update);
    return true;
}
