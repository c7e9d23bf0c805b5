/* A job's view of the session, and of the files that tasks read. Private to this folder. */
#ifndef BUILDER_CACHE_CACHE_H
#define BUILDER_CACHE_CACHE_H

#include <sys/stat.h>

#include "builder/cache/hooks.h"
#include "builder/plan/variables.h"
#include "builder/store/siginfo.h"
#include "builder/store/store.h"
#include "support/path.h"

/* A declaration of package.meta or ecos.site. */
struct term {
    const char *package; /* empty for the site's, which apply to every package */
    const char *verb;    /* "include", "exclude", "salt" or "step" */
    const char *kind;    /* of the input: "option", "environment" or "file" */
    const char *name;    /* a file's is its path */
    const char *value;   /* of an included option; "yes" or "no" for a step */
};

/* A directory that differs between checkouts, and the name that signatures have for it. */
struct named_place {
    const char *name;
    const char *path;
};

struct cache {
    struct job *job;
    struct arena *arena;
    const struct plan *plan;

    const char *directory; /* the session's: see builder/store/exchange.h */
    const char *store;
    const char *helper; /* ecoscache */
    const char *target;
    struct timespec began;
    bool has_mirrors;
    bool explains;
    bool only_signs;
    VECTOR(struct term) terms;

    VECTOR(struct named_place) places; /* the longest path first */
    struct make_variables overrides;
    bool has_odd_override; /* one that is no plain NAME=VALUE */

    struct table files; /* these three save doing anything twice in a job */
    struct table tokens;
    struct table memos;
    unsigned vocabulary;  /* marks the tokens that the task in hand can see */
    struct task *running; /* the step that missed */
};

/* Notes that last as long as the session, for the jobs that follow. */
const char *session_note_path(struct cache *cache, const char *subject, const char *kind);
void session_note(struct cache *cache, const char *subject, const char *kind, const char *text);
bool session_has_note(struct cache *cache, const char *subject, const char *kind);

/* Runs `ecoscache COMMAND DIRECTORY NAME...`, if there are any names. */
void session_run_helper(struct cache *cache, const char *command, struct words names);

/*
 * Portable names: a path that starts with $(PREFIX), $(REPOSITORY) or $(BUILD) where it can.
 * One that is relative to the build tree stays so.
 */
#define NAME_OF_PREFIX "$(PREFIX)"
void places_find(struct cache *cache);
const char *portable_path(struct cache *cache, const char *path);
const char *local_path(struct cache *cache, const char *name);
/* The same for the words of a command that are paths, or options that name one. */
const char *portable_command(struct cache *cache, struct words words);

/* Text that lists paths, such as a dependency file, can move to another checkout. */
enum relocation { RELOCATE_NOTHING, RELOCATE_ALL, RELOCATE_LINE_MARKERS };
enum relocation relocation_of(struct cache *cache, const char *path, struct span content);
const char *portable_text(struct cache *cache, const char *text, enum relocation relocation);
const char *local_text(struct cache *cache, const char *text, enum relocation relocation);
/* Whether a result tells where it was built. Tools may have mangled the paths in a step's. */
bool reveals_place(struct cache *cache, struct span content, bool may_be_mangled);

#define ABSENT "absent"

/* A file as it was when the job first looked at it. */
struct known_file {
    const char *name; /* portable */
    const char *path;
    const char *stamp;
    struct stat status; /* zeroed if it is absent */

    const char *digest; /* these are worked out on demand */
    const char *value;
    struct lexicon *lexicon;
    struct option_header *options;
};

struct known_files {
    VECTOR_OF(struct known_file *);
};

struct known_file *file_named(struct cache *cache, const char *name);
struct known_file *file_at(struct cache *cache, const char *path);
static inline bool known_to_exist(const struct known_file *file)
{
    return file->status.st_mode != 0;
}
/* What stands for it in a signature. */
const char *file_value(struct cache *cache, struct known_file *file);
/* What stands for it in a job's record. */
struct file_state file_recorded(struct cache *cache, struct known_file *file);
/* False if it cannot be read, or has changed since the job first looked. */
bool file_content(struct cache *cache, const struct known_file *file, struct buffer *content);
/* After the job has changed the trees. */
void files_forget(struct cache *cache);

/* Appends the files below a directory, but for bookkeeping. False if it cannot be sure of them. */
bool files_list(struct cache *cache, const char *directory, struct known_files *files);

#endif
