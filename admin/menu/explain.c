/* Help, reasons and changes as text. The boxes say what `show`, `why` and `diff` print. */
#include "admin/menu/session.h"

#include <stdlib.h>

#include "admin/report/comparison.h"
#include "admin/report/entity.h"
#include "admin/report/reasons.h"
#include "admin/report/repairs.h"

/* A stream that collects text. */
struct page {
    FILE *stream;
    char *text;
    size_t length;
};

static FILE *page_open(struct page *page)
{
    page->stream = must_have_memory(open_memstream(&page->text, &page->length));
    return page->stream;
}

/* If there is only one repository, files are named from its top, to fit on a line. */
static const char *page_close(struct page *page, struct session *session)
{
    struct arena *arena = &session->scratch;
    fclose(page->stream);
    const char *text = arena_copy(arena, must_have_memory(page->text));
    free(page->text);
    const struct repository *repository = session->config->catalog->repository;
    if (repository->layers.count > 1)
        return text;
    return text_replace(arena, text, arena_format(arena, "%s/", repository->layers.at[0].root), "");
}

/* Where room is short, files and lines are left out. Every line is indented, so that it hangs. */
static void add_outline(struct buffer *text, const struct reason *reason, int indent)
{
    buffer_format(text, "%*s%s\n", indent, "", reason->text);
    FOR_EACH (cause, reason->because)
        add_outline(text, *cause, indent + 2);
}

static const char *outline(struct reasons reasons, struct arena *arena)
{
    struct buffer text = {0};
    FOR_EACH (reason, reasons)
        add_outline(&text, *reason, 1);
    return buffer_finish(&text, arena);
}

const char *explain_briefly(struct session *session, struct entity *entity)
{
    struct arena *arena = &session->scratch;
    struct conflicts own = {0};
    FOR_EACH (conflict, session->conflicts)
        if (conflict->entity == entity)
            vector_push(arena, &own, *conflict);
    return outline(own.count ? explain_conflicts(session->config, own, arena)
                             : explain_name(session->config, entity->name, arena),
                   arena);
}

const char *explain_conflict(struct session *session, struct conflict *conflict)
{
    struct arena *arena = &session->scratch;
    return outline(explain_conflicts(session->config, (struct conflicts){conflict, 1, 1}, arena),
                   arena);
}

const char *explain_proposal(struct session *session, const struct proposal *proposal,
                             struct words remarks)
{
    struct page page;
    fprintf(page_open(&page), "This %s:\n", severity_summary(proposal->severity));
    print_proposal(page.stream, proposal, &session->scratch);
    FOR_EACH (remark, remarks)
        fprintf(page.stream, "Remark: %s\n", *remark);
    return page_close(&page, session);
}

static bool is_given(const struct value_difference *value)
{
    return (value->before && entity_is_stored(value->before)) ||
           (value->after && entity_is_stored(value->after));
}

const char *explain_changes(struct session *session)
{
    struct arena *arena = &session->scratch;
    struct comparison all = compare_configs(session->saved, session->config, arena);
    struct comparison given = all;
    struct comparison following = {.before = all.before, .after = all.after};
    given.values = following.values;
    FOR_EACH (value, all.values) {
        struct comparison *part = is_given(value) ? &given : &following;
        vector_push(arena, &part->values, *value);
    }
    struct page page;
    print_comparison(page_open(&page), &given, true, arena);
    if (following.values.count)
        fputs("\nWhat follows from that:\n", page.stream);
    print_comparison(page.stream, &following, true, arena);
    return page_close(&page, session);
}

/* The description comes first here, in one piece, so that it can be wrapped to the terminal. */
void show_help(struct session *session, struct entity *entity)
{
    struct arena *arena = &session->scratch;
    struct profile profile = profile_of(session->config, entity->definition, entity, arena);
    struct definition undescribed = *entity->definition;
    undescribed.description = NULL;
    profile.definition = &undescribed;

    struct page page;
    page_open(&page);
    if (entity->definition->description)
        fprintf(page.stream, "%s\n\n", text_on_one_line(arena, entity->definition->description));
    print_profile(page.stream, &profile, arena);
    session_show(session, entity_label(entity), page_close(&page, session));
}

void show_why(struct session *session, struct entity *entity)
{
    struct page page;
    print_reasons(page_open(&page), explain_name(session->config, entity->name, &session->scratch));
    session_show(session, "Why", page_close(&page, session));
}
