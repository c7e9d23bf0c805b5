#include "cdl/workspace/project/record.h"

#include "cdl/config/renames.h"
#include "cdl/config/word_edits.h"
#include "cdl/project/project_edit.h"
#include "cdl/query/compare.h"
#include "cdl/workspace/project/variant.h"
#include "support/process.h"

/* Sets of line kinds. */
#define KIND(kind) (1U << (kind))
enum {
    LOADING = KIND(LINE_ADD) | KIND(LINE_REQUIRE),
    ABOUT_PACKAGE = LOADING | KIND(LINE_REMOVE) | KIND(LINE_VERSION),
    FLAGS = KIND(LINE_ENABLE) | KIND(LINE_DISABLE),
    WORD_EDITS = KIND(LINE_ADD_WORDS) | KIND(LINE_DROP_WORDS),
    GIVING = KIND(LINE_OPTION) | FLAGS | WORD_EDITS,
    ABOUT_VALUE = GIVING | KIND(LINE_RESET),
};

/* One package, option, or line such as `target`, and where changes of it are written. */
struct subject {
    struct workspace *workspace;
    struct project *project;
    const char *scope; /* a variant, or NULL for the top level */
    const char *name;  /* NULL stands for any */
    unsigned kinds;    /* those of the lines that can be about it */
};

static struct subject subject_of(struct workspace *workspace, enum line_kind kind, const char *name)
{
    return (struct subject){workspace, &workspace->project->file, workspace->project->scope, name,
                            line_gives_value(kind)       ? ABOUT_VALUE
                            : KIND(kind) & ABOUT_PACKAGE ? ABOUT_PACKAGE
                                                         : KIND(kind)};
}

static bool is_named_by(const struct subject *subject, const char *word)
{
    const struct package *package =
        subject->kinds == ABOUT_PACKAGE
            ? repository_find_package(subject->workspace->repository, word)
            : NULL;
    return text_equal(package ? package->name : word, subject->name);
}

static bool is_about(const struct subject *subject, const struct project_line *line, unsigned kinds)
{
    if (!(KIND(line->kind) & kinds))
        return false;
    struct words names = line_names(line);
    FOR_EACH (word, names)
        if (subject->name && is_named_by(subject, *word))
            return true;
    return !subject->name;
}

static bool is_in_scope(const struct subject *subject, const struct project_line *line)
{
    return !line->variant == !subject->scope;
}

static struct project_lines current_lines(const struct subject *subject)
{
    struct project *project = subject->project;
    return variant_lines(project->arena, subject->workspace->repository,
                         project_lines_of(project, subject->workspace->project->variant));
}

/* The lines that bear on what is written in the scope: a variant's do not, at the top level. */
static struct project_lines lines_about(const struct subject *subject, unsigned kinds)
{
    struct project_lines all = current_lines(subject), found = {0};
    FOR_EACH (line, all)
        if (is_about(subject, line, kinds) && (subject->scope || !line->variant))
            vector_push(subject->project->arena, &found, *line);
    return found;
}

static bool can_edit(const struct subject *subject, const struct project_line *line)
{
    return is_in_scope(subject, line) && line_is_editable(line);
}

/* The line goes whole unless it has other names too. */
static bool erase_from(const struct subject *subject, const struct project_line *line)
{
    struct arena *arena = subject->project->arena;
    struct words names = line_names(line), kept = {0};
    size_t others = 0;
    FOR_EACH (word, line->words) {
        bool is_name = word >= names.at && word < names.at + names.count;
        if (is_name && (!subject->name || is_named_by(subject, *word)))
            continue;
        vector_push(arena, &kept, *word);
        others += is_name;
    }
    return project_replace_line(subject->project, line,
                                others ? line_text(arena, line->kind, kept) : NULL);
}

/* From the last to the first, so that those still to go stay where they are. */
static bool erase_lines(const struct subject *subject, struct project_lines lines)
{
    for (size_t i = lines.count; i-- > 0;)
        if (can_edit(subject, &lines.at[i]) && !erase_from(subject, &lines.at[i]))
            return false;
    return true;
}

static bool erase(const struct subject *subject, unsigned kinds)
{
    return erase_lines(subject, lines_about(subject, kinds));
}

static bool add(const struct subject *subject, enum line_kind kind, struct words words)
{
    bool is_ordered = kind != LINE_TARGET && line_chooses_packages(kind);
    struct project_lines earlier = lines_about(subject, subject->kinds);
    const struct project_line *last = earlier.count ? &earlier.at[earlier.count - 1] : NULL;
    /* An import may load any package. */
    const struct project_line *import = lines_last(current_lines(subject), LINE_IMPORT);
    if (is_ordered && import && is_in_scope(subject, import) &&
        (!last || !is_in_scope(subject, last) || import->number > last->number))
        last = import;
    return project_add_line(subject->project, subject->scope, kind, words, last);
}

/* Writes a line in place of those of the `overruled` kinds. */
static bool put(const struct subject *subject, enum line_kind kind, struct words words,
                unsigned overruled)
{
    struct project_lines all = lines_about(subject, subject->kinds);
    const struct project_line *last = all.count ? &all.at[all.count - 1] : NULL;
    if (!last || !can_edit(subject, last) || !(KIND(last->kind) & overruled) ||
        line_names(last).count > 1)
        return erase(subject, overruled) && add(subject, kind, words);
    struct arena *arena = subject->project->arena;
    const char *text = line_text(arena, kind, words);
    struct project_lines earlier = lines_about(subject, overruled);
    earlier.count--;
    return (text_equal(text, line_text(arena, last->kind, last->words)) ||
            project_replace_line(subject->project, last, text)) &&
           erase_lines(subject, earlier);
}

/* What the lines give so far, whatever the variant's body says of a subject of the top level. */
static struct config *probe(const struct subject *subject, bool infers)
{
    struct project_lines all = current_lines(subject), lines = {0};
    FOR_EACH (line, all)
        if (subject->scope || !line->variant || !subject->name ||
            !is_about(subject, line, subject->kinds))
            vector_push(subject->project->arena, &lines, *line);
    return workspace_try_lines(subject->workspace, lines, infers, &(struct dead_names){0});
}

/* A line that only takes something back is written if, without it, this holds of the entity. */
typedef bool entity_test(const struct entity *entity, const char *text);

static bool is_loaded(const struct entity *entity, const char *text)
{
    (void)text;
    return entity != NULL;
}

static bool is_absent(const struct entity *entity, const char *text)
{
    return !is_loaded(entity, text);
}

static bool has_stored_value(const struct entity *entity, const char *text)
{
    (void)text;
    return entity && entity_highest_source(entity) != SOURCE_DEFAULT;
}

static bool has_chosen_value(const struct entity *entity, const char *text)
{
    (void)text;
    return entity && entity_highest_source(entity) > SOURCE_INFERRED;
}

static bool has_words(const struct entity *entity, const char *phrase)
{
    return entity && text_has_phrase(value_text(entity_setting(entity)->data), phrase);
}

static bool add_if(const struct subject *subject, enum line_kind kind, struct words words,
                   entity_test *test)
{
    struct config *config = probe(subject, kind == LINE_DROP_WORDS);
    bool is_needed = !config || test(config_find(config, subject->name), words.at[words.count - 1]);
    config_free(config);
    return !is_needed || add(subject, kind, words);
}

/* Lists of words are edited on top of any value, so those of outer lines must be cancelled. */
static bool record_option(const struct subject *subject, struct words words)
{
    if (!erase(subject, WORD_EDITS))
        return false;
    struct project_lines edits = lines_about(subject, WORD_EDITS | KIND(LINE_RESET));
    if (edits.count && edits.at[edits.count - 1].kind != LINE_RESET &&
        !(erase(subject, GIVING) && add(subject, LINE_RESET, WORDS(subject->name))))
        return false;
    return put(subject, LINE_OPTION, words, KIND(LINE_OPTION) | FLAGS);
}

static bool erase_phrase(const struct subject *subject, const char *phrase)
{
    struct project_lines lines = lines_about(subject, WORD_EDITS);
    for (size_t i = lines.count; i-- > 0;) {
        const struct project_line *line = &lines.at[i];
        struct words phrases = variant_phrases(subject->project->arena, line), kept = {0};
        if (!can_edit(subject, line) || !words_contain(phrases, phrase))
            continue;
        vector_push(subject->project->arena, &kept, subject->name);
        FOR_EACH (other, phrases)
            if (!text_equal(*other, phrase))
                vector_push(subject->project->arena, &kept, *other);
        const char *text = line_text(subject->project->arena, line->kind, kept);
        if (!project_replace_line(subject->project, line, kept.count > 1 ? text : NULL))
            return false;
    }
    return true;
}

static bool record_added_words(const struct subject *subject, struct words words)
{
    struct project_lines lines = lines_about(subject, ABOUT_VALUE);
    bool is_said = false;
    FOR_EACH (line, lines) {
        if (line->kind == LINE_RESET || line->kind == LINE_DISABLE)
            is_said = false;
        else if (KIND(line->kind) & WORD_EDITS &&
                 words_contain(variant_phrases(subject->project->arena, line), words.at[1]))
            is_said = line->kind == LINE_ADD_WORDS;
    }
    return is_said || add(subject, LINE_ADD_WORDS, words);
}

static bool record_dropped_words(const struct subject *subject, struct words words)
{
    struct config *config = probe(subject, true);
    bool is_there = !config || has_words(config_find(config, subject->name), words.at[1]);
    config_free(config);
    return !is_there || (erase_phrase(subject, words.at[1]) &&
                         add_if(subject, LINE_DROP_WORDS, words, has_words));
}

/* As in a savefile, a value of the user's goes first, and one that a template inferred only then.
 */
static bool record_reset(const struct subject *subject, struct words words)
{
    bool had_lines = lines_about(subject, ABOUT_VALUE).count > 0;
    return erase(subject, ABOUT_VALUE) &&
           add_if(subject, LINE_RESET, words,
                  had_lines && lines_about(subject, GIVING).count ? is_loaded
                  : had_lines                                     ? has_chosen_value
                                                                  : has_stored_value);
}

static bool is_bool(const struct subject *subject)
{
    const struct config *loaded = subject->workspace->project->loaded;
    const struct entity *entity = loaded ? config_find(loaded, subject->name) : NULL;
    return entity && entity->definition->flavor == FLAVOR_BOOL;
}

static bool write_line(const struct subject *subject, enum line_kind kind, struct words words)
{
    switch (kind) {
    case LINE_ADD:
        return erase(subject, KIND(LINE_REMOVE)) && add_if(subject, kind, words, is_absent);
    case LINE_REMOVE:
        return erase(subject, ABOUT_PACKAGE) && add_if(subject, kind, words, is_loaded);
    case LINE_IMPORT:
        return add(subject, kind, words);
    case LINE_OPTION:
        return record_option(subject, words);
    case LINE_ENABLE:
    case LINE_DISABLE:
        return put(subject, kind, words, FLAGS | (is_bool(subject) ? KIND(LINE_OPTION) : 0));
    case LINE_RESET:
        return record_reset(subject, words);
    case LINE_ADD_WORDS:
        return record_added_words(subject, words);
    case LINE_DROP_WORDS:
        return record_dropped_words(subject, words);
    default:
        return put(subject, kind, words, KIND(kind));
    }
}

static void warn_if_overruled(const struct subject *subject)
{
    struct project_lines lines = current_lines(subject);
    FOR_EACH (line, lines) {
        if (subject->scope || !line->variant || !is_about(subject, line, subject->kinds) ||
            line->kind == LINE_IMPORT || KIND(line->kind) & WORD_EDITS)
            continue;
        report_warning(subject->project->diagnostics, line->place,
                       "in the variant %s, this line overrules the change", line->variant);
        report_hint(subject->project->diagnostics, "to change it there, give --variant %s",
                    line->variant);
        return;
    }
}

bool record_line(struct workspace *workspace, enum line_kind kind, struct words words)
{
    struct words names = line_names(&(struct project_line){.kind = kind, .words = words});
    struct subject subject = subject_of(workspace, kind, names.count ? names.at[0] : NULL);
    workspace->project->is_changed = true;
    if (!write_line(&subject, kind, words))
        return false;
    warn_if_overruled(&subject);
    return true;
}

static void warn_of_deletion(const struct subject *subject, const struct project_line *line,
                             const char *why)
{
    report_warning(subject->project->diagnostics, IN_FILE(subject->project->path), "`%s` is %s: %s",
                   line_text(subject->project->arena, line->kind, line->words),
                   can_edit(subject, line) ? "dropped" : "cancelled", why);
}

bool record_fresh_start(struct workspace *workspace)
{
    struct subject any = subject_of(workspace, LINE_IMPORT, NULL);
    struct project_lines lines = lines_about(&any, ABOUT_PACKAGE | ABOUT_VALUE | KIND(LINE_IMPORT));
    FOR_EACH (line, lines)
        if (can_edit(&any, line))
            warn_of_deletion(&any, line, "the configuration starts afresh");
    return erase_lines(&any, lines);
}

static bool record_packages(struct workspace *workspace, const struct config *before,
                            const struct config *after)
{
    FOR_EACH (package, before->packages)
        if (!config_find_package(after, (*package)->name) &&
            !record_line(workspace, LINE_REMOVE, WORDS((*package)->name)))
            return false;
    FOR_EACH (package, after->packages) {
        const struct package_version *version = (*package)->version;
        const struct loaded_package *old = config_find_package(before, (*package)->name);
        if (!old && !record_line(workspace, LINE_ADD, WORDS((*package)->name)))
            return false;
        if (version != (old ? old->version : package_find_version(version->package, NULL)) &&
            !record_line(workspace, LINE_VERSION, WORDS(version->name, (*package)->name)))
            return false;
    }
    return true;
}

static bool variant_loads(struct workspace *workspace, const char *variant, const char *name)
{
    struct config *config =
        workspace_try_lines(workspace, project_lines_of(&workspace->project->file, variant), false,
                            &(struct dead_names){0});
    bool loads = config && config_find(config, name);
    config_free(config);
    return loads;
}

static bool are_in_one_scope(const struct project_line *a, const struct project_line *b)
{
    return a->variant && b->variant ? text_equal(a->variant, b->variant) : a->variant == b->variant;
}

/*
 * Not if a line gives the new name a value, nor while a variant that reads the line has the old
 * name. A `reset` stays for as long as a line that it cancels may.
 */
static bool may_rename(struct workspace *workspace, struct project_lines lines,
                       const struct project_line *line, const char *old, const char *fresh)
{
    bool cancels = line->kind == LINE_RESET;
    FOR_EACH (other, lines)
        if ((are_in_one_scope(line, other) && words_contain(line_names(other), fresh)) ||
            (cancels && !line_is_editable(other) && words_contain(line_names(other), old)))
            return false;
    FOR_EACH (variant, workspace->project->file.variants)
        if ((cancels || !line->variant || text_equal(line->variant, variant->name)) &&
            variant_loads(workspace, variant->name, old))
            return false;
    return true;
}

/* Each line is changed where it stands, so that every variant keeps its own value. */
static bool record_renamings(struct workspace *workspace, const struct config *config)
{
    struct project *project = &workspace->project->file;
    struct project_lines lines = {0};
    FOR_EACH (line, project->lines)
        if (line_gives_value(line->kind))
            vector_push(project->arena, &lines, *line);
    for (size_t i = lines.count; i-- > 0;) {
        const struct project_line *line = &lines.at[i];
        struct words words = {0};
        bool is_renamed = false;
        FOR_EACH (word, line->words) {
            const struct entity *heir =
                words.count < line_names(line).count && !config_find(config, *word)
                    ? config_find_renamed(config, *word)
                    : NULL;
            bool follows = heir && line_is_editable(line) &&
                           may_rename(workspace, lines, line, *word, heir->name);
            vector_push(project->arena, &words, follows ? heir->name : *word);
            is_renamed |= follows;
        }
        workspace->project->is_changed |= is_renamed;
        if (is_renamed &&
            !project_replace_line(project, line, line_text(project->arena, line->kind, words)))
            return false;
    }
    return true;
}

static bool record_setting(struct workspace *workspace, const struct entity *entity)
{
    struct project_lines lines = {0};
    variant_add_value_lines(&workspace->arena, &lines, entity);
    FOR_EACH (line, lines)
        if (!record_line(workspace, line->kind, line->words))
            return false;
    return true;
}

static bool is_chosen(const struct entity *entity)
{
    return entity && entity->state.source > SOURCE_INFERRED;
}

static bool have_one_choice(const struct entity *a, const struct entity *b)
{
    if (!is_chosen(a) || !is_chosen(b))
        return is_chosen(a) == is_chosen(b);
    return settings_print_alike(a->definition->flavor, *entity_setting(a), *entity_setting(b));
}

/* `reached` is what the lines give before any value is recorded, and nothing is inferred in it. */
static bool record_value(struct workspace *workspace, const struct entity *old,
                         const struct entity *entity, const struct entity *reached)
{
    bool is_reloaded = !old || old->package->version != entity->package->version;
    bool was_dropped = !is_reloaded && old->state.source == SOURCE_INFERRED &&
                       entity->state.source == SOURCE_DEFAULT && has_stored_value(reached, NULL);
    if (!was_dropped && (have_one_choice(entity, old) || have_one_choice(entity, reached)))
        return true;
    if (is_chosen(entity))
        return record_setting(workspace, entity);
    return is_reloaded || record_line(workspace, LINE_RESET, WORDS(entity->name));
}

bool record_differences(struct workspace *workspace, const struct config *before,
                        const struct config *after)
{
    if (!text_equal(before->target, after->target) &&
        !record_line(workspace, LINE_TARGET, WORDS(after->target)))
        return false;
    if (!record_packages(workspace, before, after) || !record_renamings(workspace, after))
        return false;
    struct subject any = subject_of(workspace, LINE_OPTION, NULL);
    struct config *reached = NULL;
    bool recorded = true;
    for (struct entity *entity = NULL; recorded && (entity = config_next_entity(after, entity));) {
        const struct entity *old = config_find(before, entity->name);
        if (!definition_is_settable(entity->definition) ||
            (have_one_choice(entity, old) && (!old || old->state.source == entity->state.source)))
            continue;
        reached = reached ? reached : probe(&any, false);
        recorded = record_value(workspace, old, entity,
                                reached ? config_find(reached, entity->name) : NULL);
    }
    config_free(reached);
    return recorded;
}

bool record_inferred(struct workspace *workspace, const struct config *wanted,
                     const struct config *reached)
{
    for (struct entity *entity = NULL; (entity = config_next_entity(wanted, entity));) {
        const struct entity *other = config_find(reached, entity->name);
        if (other && definition_is_settable(entity->definition) && !is_chosen(other) &&
            (entity->state.source == SOURCE_INFERRED || other->state.source == SOURCE_INFERRED) &&
            !settings_agree(*entity_setting(entity), *entity_setting(other)) &&
            !record_setting(workspace, entity))
            return false;
    }
    return true;
}

static bool is_loaded_in_sibling(struct workspace *workspace, const char *name)
{
    struct project *project = &workspace->project->file;
    FOR_EACH (variant, project->variants)
        if (!text_equal(variant->name, workspace->project->variant) &&
            variant_loads(workspace, variant->name, name))
            return true;
    return false;
}

static bool record_loss(struct workspace *workspace, const struct dead_name *dead)
{
    enum line_kind kind = dead->line.kind;
    struct subject subject = subject_of(workspace, kind, dead->name);
    /* The line's own variant is the only place where it can be deleted. */
    if (dead->line.variant)
        subject.scope = dead->line.variant;
    else if (!subject.scope && is_loaded_in_sibling(workspace, dead->name))
        return true;
    unsigned kinds = line_gives_value(kind) ? ABOUT_VALUE : KIND(kind);
    struct project_lines lines = lines_about(&subject, kinds);
    FOR_EACH (line, lines)
        if (KIND(line->kind) & GIVING || (line->kind != LINE_REMOVE && can_edit(&subject, line)))
            warn_of_deletion(
                &subject, line,
                arena_format(subject.project->arena, "it no longer applies to %s", dead->name));
    return erase_lines(&subject, lines) && (!lines_about(&subject, kinds & GIVING).count ||
                                            add(&subject, LINE_RESET, WORDS(dead->name)));
}

static bool has_lost_packages(const struct config *before, const struct config *after)
{
    FOR_EACH (package, before->packages) {
        const struct loaded_package *kept = config_find_package(after, (*package)->name);
        if (!kept || kept->version != (*package)->version)
            return true;
    }
    return false;
}

/* A package that goes at the top level also takes the values in other variants' bodies with it. */
static bool record_losses_in(struct workspace *workspace, const char *sibling,
                             const struct config *before)
{
    struct workspace_project *project = workspace->project;
    const char *own = project->variant;
    struct dead_names dead = {0};
    struct config *config =
        workspace_try_lines(workspace, project_lines_of(&project->file, sibling), false, &dead);
    bool recorded = true;
    project->variant = sibling;
    FOR_EACH (each, dead)
        if (recorded && each->line.variant && config_find(before, each->name))
            recorded = record_loss(workspace, each);
    project->variant = own;
    config_free(config);
    return recorded;
}

static bool record_losses_in_siblings(struct workspace *workspace, const struct config *before)
{
    const struct project *file = &workspace->project->file;
    for (size_t i = 0; i < file->variants.count; i++) {
        const char *name = file->variants.at[i].name;
        if (!text_equal(name, workspace->project->variant) &&
            !project_variant_has_layers(file, name) && !record_losses_in(workspace, name, before))
            return false;
    }
    return true;
}

bool record_losses(struct workspace *workspace, const struct config *before)
{
    struct subject any = subject_of(workspace, LINE_OPTION, NULL);
    struct dead_names dead = {0};
    struct config *config = workspace_try_lines(workspace, current_lines(&any), false, &dead);
    bool reaches_siblings = !any.scope && before && config && has_lost_packages(before, config) &&
                            !project_variant_has_layers(any.project, workspace->project->variant);
    bool recorded = !reaches_siblings || record_losses_in_siblings(workspace, before);
    FOR_EACH (each, dead)
        if (recorded &&
            (!before || !line_gives_value(each->line.kind) || config_find(before, each->name)))
            recorded = record_loss(workspace, each);
    config_free(config);
    return recorded;
}
