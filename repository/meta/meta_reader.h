/* What the readers of package.meta and ecos.site share. Private to repository/. */
#ifndef REPOSITORY_META_META_READER_H
#define REPOSITORY_META_META_READER_H

#include "repository/meta/meta.h"

/* The first member of each reader's data. */
struct meta_reader {
    struct arena *arena;
    const char *directory; /* where relative paths start */
    struct cache_settings *cache;
    const struct script_language *language;
};

script_handler meta_reader_signature_input, meta_reader_signature_salt, meta_reader_cache_step;

/* clang-format off */
#define CACHE_SETTINGS_COMMANDS \
    {"signature_include", meta_reader_signature_input, true}, \
    {"signature_exclude", meta_reader_signature_input, false}, \
    {"signature_salt", meta_reader_signature_salt, 0}, \
    {"cache_step", meta_reader_cache_step, 0}
/* clang-format on */

/* Fills in what a text declares: the meta's own, or an amendment. */
void meta_run_text(struct meta *meta, struct repository_context context, struct words roots,
                   const char *text, struct place start);

/* A .meta file's normalised text. NULL if it may not or cannot be read, which has been reported. */
const char *meta_reader_read_text(struct arena *arena, const char *path,
                                  struct diagnostics *diagnostics);

/* Takes "licence" for "license", refuses a near miss, and warns of what a later release may know.
 */
script_handler meta_reader_unknown;

/* A copy of a word, in the reader's arena. */
const char *meta_reader_word(struct script_call *call, size_t index);

/* A word as a path, which starts at the reader's directory, or at home with "~". */
const char *meta_reader_path(struct script_call *call, size_t index);

/* Takes the one argument as the name of a person or a company, on one line. */
void meta_reader_take_name(struct script_call *call, const char **name);

/* Appends the blank-separated words of every argument. There must be one at least. */
void meta_reader_add_words(struct script_call *call, struct words *words, const char *usage);

/* These two are in host_tool.c. The first reads the words of a line `host_tool`. */
bool meta_reader_take_host_tool(struct script_call *call, struct host_tool *tool);
void meta_reader_add_host_tool_names(struct script_call *call, struct host_tool_names *names);

struct named_argument {
    const char *name; /* with its dash; NULL ends a list of these */
    const char **value;
};

/* Reads `positional` arguments' worth of words, then pairs of -NAME VALUE. */
bool meta_reader_named_arguments(struct script_call *call, size_t positional,
                                 const struct named_argument *names, const char *usage);

/* Adds "write: COMMAND USAGE" to the last message, and yields false. */
bool meta_reader_hint_usage(struct script_call *call, const char *usage);

/* Puts `item` in place of the vector's item `old` for which `same` holds, or else at the end. */
#define meta_reader_replace_or_add(arena, vector, item, same)                                      \
    do {                                                                                           \
        bool replaced = false;                                                                     \
        FOR_EACH (old, *(vector)) {                                                                \
            if (same) {                                                                            \
                *old = (item);                                                                     \
                replaced = true;                                                                   \
            }                                                                                      \
        }                                                                                          \
        if (!replaced)                                                                             \
            vector_push(arena, vector, item);                                                      \
    } while (0)

#endif
