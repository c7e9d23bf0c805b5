#include "cdl/workspace/project/variant.h"

#include "cdl/config/conflict.h"
#include "cdl/infer/infer.h"
#include "cdl/query/explain.h"
#include "cdl/query/needs.h"
#include "cdl/query/search.h"
#include "cdl/workspace/edit.h"
#include "cdl/workspace/packages.h"
#include "repository/database/version.h"
#include "support/capture.h"

enum { MOST_PASSES = 20 };

/* What is left of the lines about one option, once later ones have overruled earlier ones. */
struct wish {
    const char *name;
    struct entity *entity; /* NULL if it is not loaded */
    bool is_reset;
    bool cancels_lines; /* by a `reset`, which then needs no option of that name */
    const struct project_line *option;
    const struct project_line *flag;
    VECTOR(const struct project_line *) word_edits;
};

struct wishes {
    VECTOR_OF(struct wish *);
};

struct evaluation {
    struct config *config;
    struct arena *arena;
    struct repository *repository;
    const struct variant_request *request;
    struct project_lines lines;
    struct capture capture;
    bool has_failed;
};

struct project_lines variant_lines(struct arena *arena, const struct repository *repository,
                                   struct project_lines lines)
{
    const struct project_line *target = lines_last(lines, LINE_TARGET);
    return lines_for_target(
        arena, lines, target ? repository_find_target(repository, target->words.at[0]) : NULL);
}

/*
 * The changes that lines ask for are made by the code behind the commands, which knows of no line.
 * So its messages are held back from begin_line to end_line, and given the line's place.
 */
static void begin_line(struct evaluation *evaluation)
{
    capture_begin(&evaluation->capture, evaluation->arena, evaluation->config->diagnostics);
}

static bool end_line(struct evaluation *evaluation, const struct project_line *line, bool succeeded)
{
    struct diagnostics *diagnostics = evaluation->config->diagnostics;
    struct diagnostic_list list = capture_end(&evaluation->capture);
    bool is_cited = false;
    FOR_EACH (message, list) {
        if (message->severity <= SEVERITY_WARNING &&
            (!message->place.file || line_gives_value(line->kind))) {
            message->place = line->place;
            is_cited = true;
        }
    }
    capture_replay(list, diagnostics, SEVERITY_ERROR);
    /* A fault in a package of the target or the template is not that line's. */
    if (!succeeded && !is_cited && line->kind != LINE_TARGET && line->kind != LINE_TEMPLATE)
        report(diagnostics, SEVERITY_ERROR, line->place, "this `%s` line cannot be followed",
               line_keyword(line->kind));
    evaluation->has_failed |= !succeeded;
    return succeeded;
}

static bool list_as_dead(struct evaluation *evaluation, const struct project_line *line,
                         const char *name)
{
    if (evaluation->request->dead)
        vector_push(evaluation->arena, evaluation->request->dead, (struct dead_name){*line, name});
    return evaluation->request->dead != NULL;
}

/* Packages */

static struct loaded_package *find_loaded(const struct evaluation *evaluation, const char *name)
{
    const struct package *package = repository_find_package(evaluation->repository, name);
    return package ? config_find_package(evaluation->config, package->name) : NULL;
}

static const char *optional_word(const struct project_line *line, size_t index)
{
    return line && index < line->words.count ? line->words.at[index] : NULL;
}

static bool load_target_and_template(struct evaluation *evaluation)
{
    struct config *config = evaluation->config;
    const struct project_line *target = lines_last(evaluation->lines, LINE_TARGET);
    const struct project_line *template = lines_last(evaluation->lines, LINE_TEMPLATE);
    if (target) {
        begin_line(evaluation);
        if (!end_line(evaluation, target,
                      lookup_target(evaluation->repository, target->words.at[0])))
            return false;
    } else if (!template) {
        return true;
    }
    const char *name = template ? template->words.at[0] : "default";
    const char *version = optional_word(template, 1);
    begin_line(evaluation);
    return end_line(evaluation, template ? template : target,
                    !target  ? !*name || packages_set_template(config, name, version)
                    : !*name ? packages_set_target(config, target->words.at[0])
                             : packages_start(config, target->words.at[0], name, version));
}

static const struct package_version *choose_version(const struct evaluation *evaluation,
                                                    const struct package *package,
                                                    const char *pattern)
{
    const struct lock *lock = evaluation->request->lock;
    const struct package_version *usual = package_find_version(package, NULL);
    if (!pattern)
        return usual;
    const struct pin *pin = lock ? lock_choose(lock, package->name, pattern) : NULL;
    if (pin && package_find_version(package, pin->qualifier))
        return package_find_version(package, pin->qualifier);
    if (version_matches(usual->name, pattern))
        return usual;
    FOR_EACH (version, package->versions)
        if (version_matches((*version)->name, pattern))
            return *version;
    return NULL;
}

static bool load_with_needs(struct evaluation *evaluation, const struct project_line *line,
                            const struct package_version *version)
{
    struct config *config = evaluation->config;
    struct loaded_package *loaded = config_load(config, version);
    struct needs needs = {0};
    if (!loaded || !config_settle(config) || !needs_of(config->catalog, version, &needs))
        return false;
    loaded->entities.at[0].origin = line->place;
    FOR_EACH (need, needs) {
        const struct package *package = repository_package(evaluation->repository, need->package);
        const struct package_version *needed =
            package ? choose_version(evaluation, package, need->pattern) : NULL;
        if (needed && !config_find_package(config, package->name) &&
            !load_with_needs(evaluation, line, needed))
            return false;
    }
    return true;
}

static bool load_required(struct evaluation *evaluation, const struct project_line *line)
{
    struct config *config = evaluation->config;
    const char *name = line->words.at[0], *pattern = optional_word(line, 1);
    const struct package *package = repository_find_package(evaluation->repository, name);
    const struct package_version *version =
        package ? choose_version(evaluation, package, pattern) : NULL;
    if (!version) {
        report_error(config->diagnostics, NOWHERE, "%s%s%s has not been fetched", name,
                     pattern ? " " : "", pattern ? pattern : "");
        return report_hint(config->diagnostics, "run `ecosconfig fetch`");
    }
    const struct loaded_package *loaded = find_loaded(evaluation, name);
    if (!loaded)
        return load_with_needs(evaluation, line, version);
    return !pattern || version_matches(loaded->version->name, pattern) ||
           packages_set_version(config, name, version->name);
}

/* Whether a later line about the same package leaves this one with nothing to say. */
static bool is_overruled(const struct evaluation *evaluation, const struct project_line *line,
                         const char *name, enum line_kind by)
{
    const struct package *package = repository_find_package(evaluation->repository, name);
    const struct project_line *end = evaluation->lines.at + evaluation->lines.count;
    for (const struct project_line *later = line + 1; later < end; later++) {
        struct words names = later->kind == by ? line_names(later) : (struct words){0};
        FOR_EACH (other, names)
            if (package ? repository_find_package(evaluation->repository, *other) == package
                        : text_equal(*other, name))
                return true;
    }
    return false;
}

static bool add_package(struct evaluation *evaluation, const struct project_line *line,
                        const char *name)
{
    if (find_loaded(evaluation, name) || (!repository_find_package(evaluation->repository, name) &&
                                          list_as_dead(evaluation, line, name)))
        return true;
    if (!packages_add(evaluation->config, name))
        return false;
    find_loaded(evaluation, name)->entities.at[0].origin = line->place;
    return true;
}

static bool pass_over_unloaded(struct evaluation *evaluation, const struct project_line *line,
                               const char *name)
{
    if (list_as_dead(evaluation, line, name))
        return true;
    if (!lookup_package(evaluation->repository, name))
        return false;
    report_warning(evaluation->config->diagnostics, NOWHERE,
                   "`%s` has no effect on %s, which is not loaded", line_keyword(line->kind), name);
    return true;
}

static bool follow_package_line(struct evaluation *evaluation, const struct project_line *line)
{
    if (line->kind == LINE_IMPORT)
        return packages_import(evaluation->config,
                               line_path(evaluation->arena, line, line->words.at[0]));
    if (line->kind == LINE_REQUIRE)
        return is_overruled(evaluation, line, line->words.at[0], LINE_REQUIRE) ||
               load_required(evaluation, line);
    FOR_EACH (name, line->words) {
        if (!(line->kind == LINE_ADD           ? add_package(evaluation, line, *name)
              : find_loaded(evaluation, *name) ? packages_remove(evaluation->config, *name)
                                               : pass_over_unloaded(evaluation, line, *name)))
            return false;
    }
    return true;
}

static bool follow_version(struct evaluation *evaluation, const struct project_line *line,
                           const char *name, bool is_last_chance)
{
    const struct loaded_package *loaded = find_loaded(evaluation, name);
    const char *version = line->words.at[0];
    if (!loaded)
        return !is_last_chance || is_overruled(evaluation, line, name, LINE_REMOVE) ||
               pass_over_unloaded(evaluation, line, name);
    if (text_equal(loaded->version->name, version) ||
        is_overruled(evaluation, line, name, LINE_VERSION))
        return true;
    if (evaluation->request->dead && !package_find_version(loaded->version->package, version))
        return !is_last_chance || list_as_dead(evaluation, line, name);
    struct place origin = loaded->entities.at[0].origin;
    if (!packages_set_version(evaluation->config, name, version))
        return false;
    find_loaded(evaluation, name)->entities.at[0].origin = origin;
    return true;
}

/* A `version` line takes effect as soon as its package is loaded, wherever the line stands. */
static bool follow_versions(struct evaluation *evaluation, bool is_last_chance)
{
    FOR_EACH (line, evaluation->lines) {
        struct words names = line->kind == LINE_VERSION ? line_names(line) : (struct words){0};
        FOR_EACH (name, names) {
            begin_line(evaluation);
            if (!end_line(evaluation, line,
                          follow_version(evaluation, line, *name, is_last_chance)))
                return false;
        }
    }
    return true;
}

static bool load_packages(struct evaluation *evaluation)
{
    if (!load_target_and_template(evaluation))
        return false;
    FOR_EACH (line, evaluation->lines) {
        if (line->kind != LINE_REQUIRE && line->kind != LINE_ADD && line->kind != LINE_REMOVE &&
            line->kind != LINE_IMPORT)
            continue;
        if (!follow_versions(evaluation, false))
            return false;
        begin_line(evaluation);
        if (!end_line(evaluation, line, follow_package_line(evaluation, line)))
            return false;
    }
    return follow_versions(evaluation, true);
}

/* Values */

/* NULL if the wish is only to reset. */
static const struct project_line *deciding_line(const struct wish *wish)
{
    return wish->word_edits.count ? wish->word_edits.at[wish->word_edits.count - 1]
           : wish->flag           ? wish->flag
                                  : wish->option;
}

static void take_wish(struct arena *arena, struct wish *wish, const struct project_line *line)
{
    if (line->kind == LINE_RESET) {
        *wish = (struct wish){.name = wish->name,
                              .is_reset = true,
                              .cancels_lines = wish->cancels_lines || deciding_line(wish)};
    } else if (line->kind == LINE_OPTION) {
        wish->option = line;
        wish->flag = NULL;
    } else if (line->kind == LINE_ENABLE || line->kind == LINE_DISABLE) {
        wish->flag = line;
    } else {
        vector_push(arena, &wish->word_edits, line);
    }
}

static struct wishes gather_wishes(struct arena *arena, struct project_lines lines)
{
    struct wishes wishes = {0};
    struct table by_name = {0};
    FOR_EACH (line, lines) {
        struct words names = line_gives_value(line->kind) ? line_names(line) : (struct words){0};
        FOR_EACH (name, names) {
            struct wish *wish = table_get(&by_name, *name);
            if (!wish) {
                wish = arena_new(arena, struct wish);
                wish->name = *name;
                table_put(arena, &by_name, *name, wish);
                vector_push(arena, &wishes, wish);
            }
            take_wish(arena, wish, line);
        }
    }
    return wishes;
}

static const struct project_line *last_line_about(struct project_lines lines, const char *name)
{
    size_t i = lines.count - 1;
    while (!line_gives_value(lines.at[i].kind) || !words_contain(line_names(&lines.at[i]), name))
        i--;
    return &lines.at[i];
}

static void meet_unloaded(struct evaluation *evaluation, const struct wish *wish)
{
    struct config *config = evaluation->config;
    const struct project_line *line = last_line_about(evaluation->lines, wish->name);
    if ((wish->cancels_lines && !deciding_line(wish)) || list_as_dead(evaluation, line, wish->name))
        return;
    struct definitions definers = search_unloaded(config, wish->name, evaluation->arena);
    if (definers.count && !line->variant && evaluation->request->has_siblings) {
        report_warning(config->diagnostics, line->place,
                       "the value of %s has no effect in this variant, which does not load %s",
                       wish->name, definers_text(evaluation->arena, definers));
        report_hint(config->diagnostics, "move the line into a `variant` or a `when_target`");
        return;
    }
    evaluation->has_failed = true;
    report_error(config->diagnostics, line->place, "%s is not an option of any loaded package",
                 wish->name);
    if (definers.count)
        report_hint(config->diagnostics, "write an `add` line for %s, or delete this line",
                    definers_text(evaluation->arena, definers));
    else if (!config_hint_near_name(config, wish->name))
        report_hint(config->diagnostics, "no package defines it: delete this line");
}

static void make_edit(struct evaluation *evaluation, const struct wish *wish,
                      const struct project_line *line, enum edit_kind kind, const char *text)
{
    begin_line(evaluation);
    bool made = edit_store(evaluation->config, (struct edit){kind, wish->entity, text});
    if (!made && list_as_dead(evaluation, line, wish->name))
        capture_end(&evaluation->capture);
    else if (end_line(evaluation, line, made))
        wish->entity->origin = line->place;
}

static void give_value(struct evaluation *evaluation, struct wish *wish)
{
    wish->entity = config_find(evaluation->config, wish->name);
    if (!wish->entity) {
        meet_unloaded(evaluation, wish);
        return;
    }
    while (wish->is_reset && definition_is_settable(wish->entity->definition) &&
           entity_highest_source(wish->entity) != SOURCE_DEFAULT) {
        config_forget(evaluation->config, wish->entity, entity_highest_source(wish->entity));
        wish->entity->origin = NOWHERE;
    }
    if (wish->option)
        make_edit(evaluation, wish, wish->option, EDIT_SET, wish->option->words.at[1]);
}

static void give_flags(struct evaluation *evaluation, struct wishes wishes, bool with_data)
{
    FOR_EACH (each, wishes) {
        const struct wish *wish = *each;
        if (wish->entity && wish->flag &&
            flavor_has_data(wish->entity->definition->flavor) == with_data)
            make_edit(evaluation, wish, wish->flag,
                      wish->flag->kind == LINE_ENABLE ? EDIT_ENABLE : EDIT_DISABLE, NULL);
    }
}

struct words variant_phrases(struct arena *arena, const struct project_line *line)
{
    struct words words = line->words, phrases = {0};
    for (size_t i = 1; i < words.count; i++) {
        const char *phrase = words.at[i];
        if (*phrase == '-' && i + 1 < words.count && *words.at[i + 1] != '-')
            phrase = text_concatenate(arena, phrase, " ", words.at[++i]);
        vector_push(arena, &phrases, text_on_one_line(arena, phrase));
    }
    return phrases;
}

static void edit_words(struct evaluation *evaluation, const struct wish *wish,
                       const struct project_line *line)
{
    struct words phrases = variant_phrases(evaluation->arena, line);
    FOR_EACH (phrase, phrases)
        make_edit(evaluation, wish, line,
                  line->kind == LINE_ADD_WORDS ? EDIT_ADD_WORDS : EDIT_DROP_WORDS, *phrase);
}

static bool settle_and_infer(struct evaluation *evaluation)
{
    if (evaluation->has_failed || !config_settle(evaluation->config))
        return false;
    if (evaluation->request->infers)
        infer_repeatedly(evaluation->config, MOST_PASSES);
    return true;
}

static bool give_values(struct evaluation *evaluation)
{
    struct wishes wishes = gather_wishes(evaluation->arena, evaluation->lines);
    FOR_EACH (wish, wishes)
        give_value(evaluation, *wish);
    /* Switching a booldata option keeps its data, whose default may follow from all the rest. */
    give_flags(evaluation, wishes, false);
    give_flags(evaluation, wishes, true);
    if (!settle_and_infer(evaluation))
        return false;
    bool has_word_edits = false;
    FOR_EACH (each, wishes) {
        const struct wish *wish = *each;
        for (size_t i = 0; wish->entity && i < wish->word_edits.count; i++) {
            edit_words(evaluation, wish, wish->word_edits.at[i]);
            has_word_edits = true;
        }
        /* Adding a word enables, but a later `disable` wins. */
        if (wish->entity && wish->word_edits.count && wish->flag &&
            wish->flag->kind == LINE_DISABLE &&
            wish->flag > wish->word_edits.at[wish->word_edits.count - 1])
            make_edit(evaluation, wish, wish->flag, EDIT_DISABLE, NULL);
    }
    return !has_word_edits || settle_and_infer(evaluation);
}

bool variant_configure(struct config *config, const struct variant_request *request)
{
    struct evaluation evaluation = {.config = config,
                                    .arena = &config->arena,
                                    .repository = config->catalog->repository,
                                    .request = request};
    evaluation.lines = variant_lines(evaluation.arena, evaluation.repository, request->lines);
    return load_packages(&evaluation) && give_values(&evaluation);
}

static bool has_illegal_value(struct conflicts conflicts, const struct entity *entity)
{
    FOR_EACH (conflict, conflicts)
        if (conflict->entity == entity && conflict->kind == CONFLICT_ILLEGAL_VALUE)
            return true;
    return false;
}

void variant_warn_of_values(struct config *config, struct project_lines lines)
{
    struct arena *arena = &config->arena;
    struct wishes wishes =
        gather_wishes(arena, variant_lines(arena, config->catalog->repository, lines));
    struct conflicts conflicts = config_rule_conflicts(config);
    FOR_EACH (wish, wishes) {
        const struct entity *entity = config_find(config, (*wish)->name);
        const struct project_line *line = deciding_line(*wish);
        if (!entity || !line)
            continue;
        if (has_illegal_value(conflicts, entity))
            report_warning(config->diagnostics, line->place, "%s is not a legal value of %s",
                           value_text(entity_value(entity)), entity->name);
        if (entity->state.active)
            continue;
        report_warning(config->diagnostics, line->place,
                       "%s is inactive, so its value has no effect", entity->name);
        explain_inactivity(config, entity, arena);
    }
}

static bool data_print_alike(struct setting a, struct setting b)
{
    return text_equal(value_text(a.data), value_text(b.data));
}

bool settings_print_alike(enum flavor flavor, struct setting a, struct setting b)
{
    return (!flavor_has_flag(flavor) || a.enabled == b.enabled) &&
           (!flavor_has_data(flavor) || (flavor_has_flag(flavor) && !a.enabled) ||
            data_print_alike(a, b));
}

static void add_line(struct arena *arena, struct project_lines *lines, enum line_kind kind,
                     const char *name, const char *value)
{
    struct project_line line = {.kind = kind};
    vector_push(arena, &line.words, arena_copy(arena, name));
    if (value)
        vector_push(arena, &line.words, arena_copy(arena, value));
    vector_push(arena, lines, line);
}

void variant_add_value_lines(struct arena *arena, struct project_lines *lines,
                             const struct entity *entity)
{
    enum flavor flavor = entity->definition->flavor;
    struct setting setting = *entity_setting(entity);
    bool is_off = flavor_has_flag(flavor) && !setting.enabled;
    /* The data of a disabled option is worth a line only if the user has chosen it. */
    bool has_own_data = value_is_true(setting.data) &&
                        !data_print_alike(setting, entity->state.settings[SOURCE_DEFAULT]);
    if (flavor_has_data(flavor) && (!is_off || has_own_data))
        add_line(arena, lines, LINE_OPTION, entity->name, value_text(setting.data));
    if (is_off || !flavor_has_data(flavor))
        add_line(arena, lines, is_off ? LINE_DISABLE : LINE_ENABLE, entity->name, NULL);
}
