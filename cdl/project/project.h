/*
 * ecos.project, as a list of lines. Nothing here opens a repository:
 * cdl/workspace/project/variant.h makes a configuration of the lines.
 */
#ifndef CDL_PROJECT_PROJECT_H
#define CDL_PROJECT_PROJECT_H

#include "repository/meta/site.h"

#define PROJECT_FILE "ecos.project"
#define PROJECT_BUILD_FOLDER "build"
#define DEFAULT_VARIANT "default"

/* Where a line's words are not its arguments as written, they are given here. */
enum line_kind {
    /* Where packages come from. */
    LINE_REPOSITORY,
    LINE_GIT, /* the URL, the revision and the directory */
    LINE_STARTER,
    LINE_INDEX, /* the URL and the key */
    /* Which are loaded. */
    LINE_REQUIRE,
    LINE_TARGET,
    LINE_TEMPLATE,
    LINE_ADD,
    LINE_REMOVE,
    LINE_VERSION,
    LINE_IMPORT,
    /* Values. */
    LINE_OPTION,
    LINE_ENABLE,
    LINE_DISABLE,
    LINE_RESET, /* what the command `unset` writes; that name is taken by Tcl */
    LINE_ADD_WORDS,
    LINE_DROP_WORDS,
    /* Shell commands. */
    LINE_RUNNER,
    LINE_DEBUG_SERVER, /* the command, and the port if one is given */
    LINE_FLASHER,
    /* A program's name, and the lines of its body. */
    LINE_PROGRAM,
    LINE_SOURCES,
    LINE_INCLUDE_DIRS,
    LINE_CFLAGS,
    LINE_LDFLAGS,
    LINE_LIBRARIES,
    LINE_FORMATS,
    /* Any command of ecos.site: the whole command, as text. */
    LINE_SITE,
    LINE_KINDS
};

struct project_line {
    enum line_kind kind;
    struct words words;
    struct place place;
    size_t number;         /* in the order of reading */
    const char *directory; /* absolute: where its relative paths start */
    const char *variant;   /* NULL at the top level */
    struct words targets;  /* of the `when_target` around it, if there is one */
    size_t block;          /* tells one `when_target` from another */
    struct extent extent;  /* in the project's text; empty if it is included, or Tcl computed it */
};

struct project_lines {
    VECTOR_OF(struct project_line);
};

struct project_variant {
    const char *name;
    struct extent body; /* of its last block, between the braces; empty as for a line */
};

struct project {
    struct arena *arena;
    struct script_host *host;
    struct diagnostics *diagnostics; /* the host's */
    const char *path;                /* as messages give it */
    const char *directory;           /* absolute */
    struct span raw;                 /* the file's bytes when it was last read or written */
    const char *text;                /* normalised, and with the edits made since */
    bool is_edited;

    struct project_lines lines;              /* in the order of reading */
    VECTOR(struct project_variant) variants; /* the first is the default; there is always one */
    bool declares_variants;
    struct words included; /* absolute paths */
    struct script *script;
};

/*
 * Reads the file at `path`. Unless `site` is NULL, it gets the top level's commands of ecos.site.
 * Every function here that can fail reports why.
 */
bool project_read(struct project *project, struct arena *arena, struct script_host *host,
                  struct diagnostics *diagnostics, const char *path, struct site *site);

const struct script_language *project_language(void);

/* Reads `text` in place of what the project said before. */
bool project_parse(struct project *project, const char *text, struct site *site);

/* Gives the site the commands of ecos.site in a variant's body. */
bool project_read_variant_site(const struct project *project, const char *variant,
                               struct site *site);

/* NULL if there is none of that name. */
struct project_variant *project_variant(const struct project *project, const char *name);
/* The name as the project holds it, or that of the default for NULL. Reports an unknown one. */
const char *project_choose_variant(const struct project *project, const char *name);

/* Whether its body has `repository` lines. */
bool project_variant_has_layers(const struct project *project, const char *name);

/* The top level's lines, and then the variant's. Those for other targets are still among them. */
struct project_lines project_lines_of(const struct project *project, const char *variant);

/*
 * Leaves out the lines of each `when_target` that does not name this target, an alias of it, or
 * one of its packages. `target` may be NULL.
 */
struct project_lines lines_for_target(struct arena *arena, struct project_lines lines,
                                      const struct target_record *target);

/* The last of that kind, or NULL. */
const struct project_line *lines_last(struct project_lines lines, enum line_kind kind);

struct project_program {
    const char *name;
    struct place place;
    struct project_lines lines; /* of each kind, those of the last block that has any */
};

struct project_programs {
    VECTOR_OF(struct project_program);
};

struct project_programs lines_programs(struct arena *arena, struct project_lines lines);

static inline bool line_chooses_packages(enum line_kind kind)
{
    return kind >= LINE_REQUIRE && kind <= LINE_IMPORT;
}

static inline bool line_gives_value(enum line_kind kind)
{
    return kind >= LINE_OPTION && kind <= LINE_DROP_WORDS;
}

static inline bool line_is_command(enum line_kind kind)
{
    return kind >= LINE_RUNNER && kind <= LINE_FLASHER;
}

static inline bool line_describes_program(enum line_kind kind)
{
    return kind >= LINE_SOURCES && kind <= LINE_FORMATS;
}

/* The packages or options that a line is about. The result shares the line's memory. */
struct words line_names(const struct project_line *line);

/* The absolute path that one of a line's words stands for. */
const char *line_path(struct arena *arena, const struct project_line *line, const char *word);

/* The URL of a git or index line, less any login: that may be a secret from the environment. */
const char *line_public_url(struct arena *arena, const struct project_line *line);

const char *line_keyword(enum line_kind kind); /* "add_words" */

/* The text that reads back as a line of this kind with these words. */
const char *line_text(struct arena *arena, enum line_kind kind, struct words words);

#endif
