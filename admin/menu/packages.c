/* Adding and removing packages, and choosing their versions. */
#include "admin/menu/session.h"

#include "cdl/query/repository_index.h"
#include "cdl/repair/stale.h"
#include "cdl/workspace/packages.h"

/* Hardware packages are many, and seldom what is wanted. */
enum rank { RANK_NAMED_EXACTLY, RANK_SOFTWARE, RANK_HARDWARE, RANK_NONE };

static enum rank rank_of(const struct package *package, const char *text, struct arena *arena)
{
    struct words aliases = package->record->aliases;
    if (text_equal(package->name, text) || words_contain(aliases, text))
        return RANK_NAMED_EXACTLY;
    const char *names =
        arena_format(arena, "%s %s", package->name, words_join(arena, aliases, " "));
    struct words wanted = words_split(arena, text);
    FOR_EACH (word, wanted)
        if (!strcasestr(names, *word))
            return RANK_NONE;
    return package->record->hardware ? RANK_HARDWARE : RANK_SOFTWARE;
}

static struct choice choice_of(const struct package_definition *definition, struct arena *arena)
{
    const struct package *package = definition->version->package;
    const struct package_record *record = package->record;
    const char *description = definition->entities.at[0]->description;
    return (struct choice){arena_format(arena, "%-36s %s", package->name,
                                        record->aliases.count ? record->aliases.at[0] : ""),
                           arena_format(arena, "Version %s%s.\n%s", definition->version->name,
                                        record->hardware ? ", for particular hardware" : "",
                                        text_on_one_line(arena, description ? description : "")),
                           record->hardware ? STYLE_FAINT : STYLE_PLAIN, definition->version};
}

static struct choices find_packages(void *data, const char *text, struct arena *arena)
{
    struct session *session = data;
    struct choices ranked[RANK_NONE] = {0};
    FOR_EACH (definition, session->index->packages) {
        const struct package *package = (*definition)->version->package;
        enum rank rank = rank_of(package, text, arena);
        if (rank != RANK_NONE && !config_find_package(session->config, package->name))
            vector_push(arena, &ranked[rank], choice_of(*definition, arena));
    }
    for (enum rank rank = 1; rank < RANK_NONE; rank++)
        FOR_EACH (choice, ranked[rank])
            vector_push(arena, &ranked[0], *choice);
    return ranked[0];
}

void add_package(struct session *session)
{
    if (!session->index) {
        session_announce(session, "Reading the repository...");
        session->index = repository_index_of(session->config->catalog);
    }
    const struct package_version *version = dialog_find(
        session_dialog(session, "Add a package", "type to narrow  Enter add  Esc cancel"),
        find_packages);
    struct config *draft = version ? config_copy(session->config) : NULL;
    if (!draft)
        return;
    const char *name = version->package->name;
    if (session_commit(session, draft, config_load(draft, version),
                       arena_format(&session->scratch, "add %s", name)))
        view_go_to(session, name);
}

static void warn_of_stale_values(struct session *session, const struct package_definition *removed)
{
    struct stale_values stale = stale_find(session->config, &removed->entities, &session->scratch);
    FOR_EACH (value, stale)
        report_warning(session->diagnostics, NOWHERE, "%s keeps its inferred value, but %s",
                       value->entity->name,
                       stale_reason(&session->scratch, session->config, *value));
    if (stale.count)
        report_hint(session->diagnostics, "a build may fail on such values; %s",
                    stale_beyond_repair(&session->scratch, session->config, stale).count
                        ? "d drops one"
                        : "r offers to drop them");
}

void remove_package(struct session *session, struct entity *entity)
{
    const char *question =
        arena_format(&session->scratch, "Remove %s, with the values of its options?", entity->name);
    if (dialog_text(session_dialog(session, "Remove a package", "y remove  n keep"), question,
                    "yn") != 'y')
        return;
    struct config *draft = config_copy(session->config);
    if (!draft)
        return;
    const struct package_definition *removed = entity->package->definition;
    if (session_commit(session, draft, packages_remove(draft, entity->package->name),
                       arena_format(&session->scratch, "remove %s", entity->name)))
        warn_of_stale_values(session, removed);
}

void choose_version(struct session *session, struct entity *entity)
{
    const struct package_version *loaded = entity->package->version;
    struct choices choices = {0};
    FOR_EACH (version, loaded->package->versions)
        add_radio_choice(&session->scratch, &choices, (*version)->name, *version,
                         *version == loaded);
    const struct package_version *chosen = dialog_choose(
        session_dialog(session, entity_label(entity), "Enter choose  Esc cancel"), choices);
    struct config *draft = chosen && chosen != loaded ? config_copy(session->config) : NULL;
    if (!draft)
        return;
    session_commit(session, draft, packages_set_version(draft, entity->package->name, chosen->name),
                   arena_format(&session->scratch, "version %s %s", chosen->name, entity->name));
}
