/* In a clean build a step cannot see what is made after it. So that is put aside while it runs. */
#include "builder/jobs/step.h"

#include <stdio.h>
#include <unistd.h>

#include "support/files.h"
#include "support/subtree.h"

#define ASIDE_DIRECTORY STATE_DIRECTORY "/aside"

static const char *hiding_place(struct arena *arena, size_t index)
{
    return arena_format(arena, ASIDE_DIRECTORY "/%zu", index);
}

/* A directory that is not empty by now holds files of others. */
static bool move_aside(const char *path, const char *place)
{
    if (rmdir(path) == 0)
        return directory_make(place);
    return !file_is_directory(path) && directory_make(ASIDE_DIRECTORY) && rename(path, place) == 0;
}

/* Whatever is lost on the way is made again, since its own job finds it missing. */
struct words step_put_aside(const struct step_run *run)
{
    struct arena *arena = &run->job->arena;
    struct words moved = {0};
    subtree_remove(ASIDE_DIRECTORY);
    for (size_t i = run->later_outputs.count; i > 0; i--) {
        const char *path = run->later_outputs.at[i - 1];
        if (move_aside(path, hiding_place(arena, moved.count)))
            vector_push(arena, &moved, path);
        else
            unlink(path);
    }
    return moved;
}

void step_put_back(const struct step_run *run, struct words moved)
{
    struct arena *arena = &run->job->arena;
    for (size_t i = moved.count; i > 0; i--)
        if (!file_exists(moved.at[i - 1]))
            rename(hiding_place(arena, i - 1), moved.at[i - 1]);
    subtree_remove(ASIDE_DIRECTORY);
}
