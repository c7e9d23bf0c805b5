/*
 * The user's values are written first. Then each value that still differs is pinned with a line,
 * until none does. Last, every line that the user did not choose, or that is for an inactive
 * option, is dropped if the result stays the same without it.
 */
#include "cdl/workspace/project/convert.h"

#include "cdl/config/word_edits.h"
#include "support/process.h"

struct converter {
    struct workspace *workspace;
    struct arena *arena;
    const struct config *wanted;
    struct project_lines lines;
    size_t first_value, first_pin; /* where the user's values start, and those that are pinned */
    struct table pinned;
};

static void add_line(struct converter *converter, enum line_kind kind, struct words words)
{
    struct project_line line = {.kind = kind};
    FOR_EACH (word, words)
        vector_push(converter->arena, &line.words, arena_copy(converter->arena, *word));
    vector_push(converter->arena, &converter->lines, line);
}

static struct config *try_lines(const struct converter *converter, bool infers)
{
    return workspace_try_lines(converter->workspace, converter->lines, infers, NULL);
}

static void add_target_and_template(struct converter *converter)
{
    const struct config *wanted = converter->wanted;
    struct repository *repository = converter->workspace->repository;
    if (repository_find_target(repository, wanted->target))
        add_line(converter, LINE_TARGET, WORDS(wanted->target));
    add_line(
        converter, LINE_TEMPLATE,
        WORDS(repository_template(repository, wanted->template_name) ? wanted->template_name : ""));
}

/*
 * The packages of `base` that can stay loaded. The order of loading shows in system.h and in the
 * libraries, so one that is out of turn is removed and added again. The target's stay in any case,
 * or they would not go with a change of target.
 */
static struct table packages_in_turn(const struct converter *converter, const struct config *base)
{
    const struct target_record *target =
        repository_find_target(converter->workspace->repository, base->target);
    struct table staying = {0};
    size_t next = 0;
    FOR_EACH (package, converter->wanted->packages) {
        const char *name = (*package)->name;
        bool is_hardware = target && words_contain(target->packages, name);
        while (!is_hardware && next < base->packages.count &&
               !text_equal(base->packages.at[next]->name, name))
            next++;
        if (is_hardware || next < base->packages.count)
            table_add(converter->arena, &staying, name);
    }
    return staying;
}

static bool add_packages(struct converter *converter)
{
    struct config *base = try_lines(converter, false);
    if (!base)
        return false;
    struct table staying = packages_in_turn(converter, base);
    FOR_EACH (package, base->packages)
        if (!table_get(&staying, (*package)->name))
            add_line(converter, LINE_REMOVE, WORDS((*package)->name));
    FOR_EACH (package, converter->wanted->packages) {
        const struct package_version *version = (*package)->version;
        const struct loaded_package *loaded = table_get(&staying, (*package)->name)
                                                  ? config_find_package(base, (*package)->name)
                                                  : NULL;
        if (!loaded)
            add_line(converter, LINE_ADD, WORDS((*package)->name));
        if (version != (loaded ? loaded->version : package_find_version(version->package, NULL)))
            add_line(converter, LINE_VERSION, WORDS(version->name, (*package)->name));
    }
    config_free(base);
    return true;
}

static bool have_one_setting(const struct entity *a, const struct entity *b)
{
    return settings_print_alike(a->definition->flavor, *entity_setting(a), *entity_setting(b));
}

static void add_user_value(struct converter *converter, const struct entity *entity)
{
    const struct word_edits *edits = entity->state.word_edits;
    if (!edits || entity->state.source != SOURCE_USER) {
        variant_add_value_lines(converter->arena, &converter->lines, entity);
        return;
    }
    FOR_EACH (edit, *edits)
        add_line(converter, edit->adds ? LINE_ADD_WORDS : LINE_DROP_WORDS,
                 WORDS(entity->name, edit->phrase));
}

static bool add_user_values(struct converter *converter)
{
    struct config *base = try_lines(converter, false);
    converter->first_value = converter->lines.count;
    for (struct entity *entity = NULL;
         base && (entity = config_next_entity(converter->wanted, entity));) {
        const struct entity *given = config_find(base, entity->name);
        if (definition_is_settable(entity->definition) && entity->state.source > SOURCE_INFERRED &&
            !(given->state.source > SOURCE_INFERRED && have_one_setting(entity, given)))
            add_user_value(converter, entity);
    }
    converter->first_pin = converter->lines.count;
    config_free(base);
    return base != NULL;
}

static bool has_same_effect(const struct entity *a, const struct entity *b)
{
    return a->state.active == b->state.active && (!a->state.active || have_one_setting(a, b));
}

static bool is_as_wanted(const struct converter *converter, const struct config *config)
{
    for (struct entity *entity = NULL; (entity = config_next_entity(converter->wanted, entity));)
        if (!has_same_effect(entity, config_find(config, entity->name)))
            return false;
    return true;
}

/* A default differs only because something else does, so at first those are left to follow. */
static bool pin_differences(struct converter *converter, const struct config *config,
                            bool even_defaults)
{
    size_t before = converter->lines.count;
    for (struct entity *entity = NULL; (entity = config_next_entity(converter->wanted, entity));) {
        const struct entity *reached = config_find(config, entity->name);
        bool is_default =
            entity->state.source == SOURCE_DEFAULT && reached->state.source == SOURCE_DEFAULT;
        if (!definition_is_settable(entity->definition) || have_one_setting(entity, reached) ||
            (is_default && !even_defaults) ||
            !table_add(converter->arena, &converter->pinned, entity->name))
            continue;
        if (entity->state.word_edits)
            add_line(converter, LINE_RESET, WORDS(entity->name));
        variant_add_value_lines(converter->arena, &converter->lines, entity);
    }
    return converter->lines.count > before;
}

static bool pin_until_equal(struct converter *converter)
{
    for (;;) {
        struct config *config = try_lines(converter, true);
        bool is_equal = config && is_as_wanted(converter, config);
        bool goes_on =
            config && !is_equal &&
            (pin_differences(converter, config, false) || pin_differences(converter, config, true));
        config_free(config);
        if (!goes_on)
            return is_equal;
    }
}

static bool can_do_without(const struct converter *converter, size_t index)
{
    struct converter shorter = *converter;
    shorter.lines = (struct project_lines){0};
    for (size_t i = 0; i < converter->lines.count; i++)
        if (i != index)
            vector_push(converter->arena, &shorter.lines, converter->lines.at[i]);
    struct config *config = try_lines(&shorter, true);
    bool can = config && is_as_wanted(converter, config);
    config_free(config);
    return can;
}

static void drop_needless_lines(struct converter *converter, struct project_lines *idle)
{
    for (size_t i = converter->first_value, number = i; i < converter->lines.count; number++) {
        struct project_line line = converter->lines.at[i];
        bool is_users = number < converter->first_pin;
        if ((is_users && config_find(converter->wanted, line.words.at[0])->state.active) ||
            !can_do_without(converter, i)) {
            i++;
            continue;
        }
        if (is_users)
            vector_push(converter->arena, idle, line);
        vector_remove(&converter->lines, i);
    }
}

bool convert_config(struct workspace *workspace, const struct config *config,
                    struct conversion *conversion)
{
    struct converter converter = {
        .workspace = workspace, .arena = &workspace->arena, .wanted = config};
    *conversion = (struct conversion){0};
    add_target_and_template(&converter);
    if (!add_packages(&converter) || !add_user_values(&converter) || !pin_until_equal(&converter)) {
        report_error(workspace->diagnostics, IN_FILE(workspace->path),
                     "found no lines that give the same values as this savefile");
        return report_hint(workspace->diagnostics,
                           "write " PROJECT_FILE " by hand, with the line `import %s`",
                           workspace->path);
    }
    drop_needless_lines(&converter, &conversion->idle);
    conversion->lines = converter.lines;
    return true;
}
