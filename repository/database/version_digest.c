#include "repository/database/version_digest.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

#include "repository/database/repository.h"
#include "support/path.h"
#include "support/subtree.h"
#include "support/table.h"

/* The coarsest file systems keep times in steps of two seconds. */
enum { UNSURE_SECONDS = 2 };

struct walker {
    struct arena arena;
    struct digester digester;
    bool (*add_file)(struct walker *walker, const char *path, const struct stat *status);
    const char *prefix;   /* the name of the linked directory that is being walked */
    struct table entered; /* the real paths of the top and of linked directories */
    time_t start;
};

static bool walk_directory(struct walker *walker, const char *path, const char *prefix);

static enum walk visit(void *data, const struct subtree_entry *entry)
{
    struct walker *walker = data;
    if (repository_ignores(entry->name) || text_ends_with(entry->name, "~"))
        return WALK_PAST;
    if (entry->is_directory)
        return WALK_ON;
    struct stat status;
    if (stat(entry->path, &status) != 0)
        return entry->is_link ? WALK_ON : WALK_FAILED;
    const char *name = path_join(entry->arena, walker->prefix, entry->relative);
    if (S_ISDIR(status.st_mode))
        return walk_directory(walker, entry->path, name) ? WALK_ON : WALK_FAILED;
    if (!S_ISREG(status.st_mode))
        return WALK_ON;
    digester_add_text(&walker->digester, name);
    return walker->add_file(walker, entry->path, &status) ? WALK_ON : WALK_FAILED;
}

/* Links may form a loop, so each linked directory is entered once. */
static bool walk_directory(struct walker *walker, const char *path, const char *prefix)
{
    char real[PATH_MAX];
    if (!realpath(path, real))
        return false;
    if (!table_add(&walker->arena, &walker->entered, arena_copy(&walker->arena, real)))
        return true;
    const char *outer = walker->prefix;
    walker->prefix = prefix;
    bool walked = subtree_walk(real, visit, walker);
    walker->prefix = outer;
    return walked;
}

static bool digest_directory(struct walker walker, const char *directory, struct digest *digest)
{
    walker.digester = digester_start(DIGEST_SHA256);
    bool walked = walk_directory(&walker, directory, "");
    int cause = errno;
    *digest = digester_finish(&walker.digester);
    arena_free(&walker.arena);
    errno = cause;
    return walked;
}

static bool add_content(struct walker *walker, const char *path, const struct stat *status)
{
    (void)status;
    struct digest content;
    if (!digest_file(DIGEST_SHA256, path, &content))
        return false;
    digester_add_text(&walker->digester, content.text);
    return true;
}

static bool add_stamp(struct walker *walker, const char *path, const struct stat *status)
{
    (void)path;
    int64_t facts[] = {status->st_size,         (int64_t)status->st_ino, status->st_mtim.tv_sec,
                       status->st_mtim.tv_nsec, status->st_ctim.tv_sec,  status->st_ctim.tv_nsec};
    digester_add(&walker->digester, (struct span){(const char *)facts, sizeof facts});
    return status->st_ctime < walker->start - UNSURE_SECONDS;
}

bool version_digest(const char *directory, struct digest *digest)
{
    return digest_directory((struct walker){.add_file = add_content}, directory, digest);
}

bool version_stamp(const char *directory, struct digest *stamp)
{
    return digest_directory((struct walker){.add_file = add_stamp, .start = time(NULL)}, directory,
                            stamp);
}
