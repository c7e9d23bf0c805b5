/* Searching the loaded entities as the user types, and jumping to one. */
#include "admin/menu/session.h"

#include "cdl/query/describe.h"
#include "cdl/query/search.h"

static struct choice choice_of(const struct entity *entity, struct arena *arena)
{
    const char *description = entity->definition->description;
    const char *path = "";
    for (const struct entity *level = entity->parent; level; level = level->parent)
        path = arena_format(arena, " > %s%s", entity_label(level), path);
    return (struct choice){arena_format(arena, "%-36s %s", entity->name, entity_label(entity)),
                           arena_format(arena, "Top%s\nNow: %s\n%s", path,
                                        describe_state(arena, entity),
                                        text_on_one_line(arena, description ? description : "")),
                           entity->state.active ? STYLE_PLAIN : STYLE_FAINT, entity};
}

static struct choices find_entities(void *data, const char *text, struct arena *arena)
{
    struct session *session = data;
    struct choices choices = {0};
    struct words phrases = words_split(arena, text);
    if (!phrases.count)
        return choices;
    /* A whole name must come first, although it may be the start of many others. */
    const struct entity *named = search_loaded(session->config, text);
    if (named)
        vector_push(arena, &choices, choice_of(named, arena));
    struct hits hits = search_text(session->config, phrases, false, arena);
    FOR_EACH (hit, hits)
        if (hit->entity != named)
            vector_push(arena, &choices, choice_of(hit->entity, arena));
    return choices;
}

void search_and_jump(struct session *session)
{
    const struct entity *entity = dialog_find(
        session_dialog(session, "Search names and descriptions", "Enter jump  Esc cancel"),
        find_entities);
    if (entity)
        view_go_to(session, entity->name);
}
