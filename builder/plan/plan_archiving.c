/*
 * Archives are always made from nothing, so what an early step put in has to be put in again.
 * Which files those are is read from the $(AR) commands of its recipe.
 */
#include "builder/plan/planner.h"

#include "builder/plan/variables.h"
#include "support/path.h"

#define ARCHIVER "$(AR)"
#define LIBRARIES "$(PREFIX)/lib/"

/* The words up to the end of a shell command, with the simple automatic variables replaced. */
static struct words command_words(struct arena *arena, const struct plan_step *step,
                                  const char *text)
{
    struct words prerequisites = words_split(arena, step->prerequisites);
    text = arena_copy_part(arena, text, strcspn(text, ";|&"));
    text = text_replace(arena, text_replace(arena, text, "\"", ""), "'", "");
    text = text_replace(arena, text, "$@", step->target);
    text = text_replace(arena, text, "$^", step->prerequisites);
    text = text_replace(arena, text, "$<", prerequisites.count ? prerequisites.at[0] : "");
    return words_split(arena, text);
}

/* The file that a word names, as a member of an archive. NULL if only running the step can tell. */
static const char *named_file(struct planner *planner, const struct plan_step *step,
                              const char *word)
{
    struct make_scope scope = plan_scope(planner->arena, planner->plan, step->package);
    if (strpbrk(word, "*?[`<>@^") || strstr(word, "$$") ||
        (strchr(word, '(') && !strchr(word, ')')))
        return NULL;
    const char *name = make_expand(&scope, word);
    if (scope.unsupported || !*name)
        return NULL;
    return path_tidy(planner->arena,
                     *name == '/' ? name
                                  : path_join(planner->arena, step->package->directory, name));
}

/* Whether the library is one step's target, and has no other members in the plan. */
static bool belongs_to_steps(struct planner *planner, const char *library)
{
    FOR_EACH (archive, planner->plan->archives)
        if (text_equal(archive->name, library))
            return false;
    const char *target = text_concatenate(planner->arena, LIBRARIES, library);
    FOR_EACH (step, planner->plan->steps)
        if (text_equal(step->target, target))
            return true;
    return false;
}

/* The files that `words` name. Where one is not known, the step's target is the best guess. */
static struct words added_files(struct planner *planner, const struct plan_step *step,
                                const char *library, struct words words)
{
    struct words files = {0};
    FOR_EACH (word, words) {
        const char *file = named_file(planner, step, *word);
        if (!file) {
            report_warning(planner->diagnostics, NOWHERE,
                           "cannot tell what the step of %s for %s adds to %s, so the library may "
                           "lack it: name each file in place of `%s`",
                           step->package->name, step->target, library, *word);
            if (!text_ends_with(step->target, library))
                vector_push(planner->arena, &files,
                            step_target(planner->arena, planner->plan, step));
            break;
        }
        vector_push(planner->arena, &files, file);
    }
    return files;
}

/* `leading` counts the members that steps have put at the front of each library so far. */
static void add_leading_member(struct planner *planner, struct table *leading, const char *library,
                               const char *member)
{
    size_t *place = table_get(leading, library);
    if (!place) {
        place = arena_new(planner->arena, size_t);
        table_put(planner->arena, leading, library, place);
    }
    struct words members = plan_add_member(planner, library, member)->members;
    if (members.at[members.count - 1] != member)
        return;
    memmove(members.at + *place + 1, members.at + *place,
            (members.count - 1 - *place) * sizeof *members.at);
    members.at[(*place)++] = member;
}

/* `words` are the archiver's arguments. Only its operations r and q add members. */
static void follow_archiver(struct planner *planner, struct table *leading,
                            const struct plan_step *step, struct words words)
{
    bool adds = false;
    size_t at = 0;
    for (; at < words.count && !text_starts_with(words.at[at], LIBRARIES); at++)
        adds |= !text_starts_with(words.at[at], "--") && strpbrk(words.at[at], "rq$");
    /* After the operation comes the archive. A path before ours means that ours is a member. */
    if (!adds || at == words.count || text_ends_with(words.at[at - 1], ".a"))
        return;
    const char *library = words.at[at] + strlen(LIBRARIES);
    if (belongs_to_steps(planner, library))
        return;
    struct words rest = {words.at + at + 1, words.count - at - 1, 0};
    struct words files = added_files(planner, step, library, rest);
    FOR_EACH (file, files)
        add_leading_member(planner, leading, library, *file);
}

void plan_leading_members(struct planner *planner)
{
    struct table leading = {0};
    for (size_t i = 0; i < planner->plan->early_steps; i++) {
        const struct plan_step *step = &planner->plan->steps.at[i];
        if (step->makes_object)
            continue;
        FOR_EACH (line, step->recipe) {
            if ((*line)[strspn(*line, "@+-")] == '#')
                continue;
            for (const char *rest = *line; (rest = strstr(rest, ARCHIVER));) {
                rest += strlen(ARCHIVER);
                follow_archiver(planner, &leading, step, command_words(planner->arena, step, rest));
            }
        }
    }
}
