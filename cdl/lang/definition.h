/* What a package's CDL says. It is read once and never changes; the catalog owns it. */
#ifndef CDL_LANG_DEFINITION_H
#define CDL_LANG_DEFINITION_H

#include "cdl/lang/expression.h"
#include "repository/database/repository.h"

enum entity_kind {
    KIND_PACKAGE,
    KIND_COMPONENT,
    KIND_OPTION,
    KIND_INTERFACE,
    KIND_DIALOG,
    KIND_WIZARD
};
enum flavor { FLAVOR_NONE, FLAVOR_BOOL, FLAVOR_DATA, FLAVOR_BOOLDATA };

enum rule_kind {
    RULE_DEFAULT_VALUE,
    RULE_CALCULATED,
    RULE_ACTIVE_IF,
    RULE_REQUIRES,
    RULE_LEGAL_VALUES,
    /* These two have no expression, and one mention; `parent ""` has none. */
    RULE_IMPLEMENTS,
    RULE_PARENT
};

/* A property that bears on values, activity or the hierarchy. */
struct rule {
    enum rule_kind kind;
    struct place place;
    const char *text; /* as written */
    struct formula formula;
};

enum action_kind {
    ACTION_COMPILE,
    ACTION_MAKE,
    ACTION_MAKE_OBJECT,
    ACTION_DEFINE,
    ACTION_IF_DEFINE,
    ACTION_DEFINE_PROC
};

/* The three parts are make text, with <PREFIX> and <PACKAGE> not yet replaced. */
struct custom_step {
    int priority;
    const char *target;
    const char *prerequisites;
    struct words recipe; /* one command each, without leading blanks; there may be none */
};

/* A property that bears on the headers or the build. */
struct action {
    enum action_kind kind;
    struct place place;             /* for define_proc, where its code starts */
    struct words words;             /* the files, the symbols, or the code */
    const char *library;            /* -library, or NULL */
    const char *format;             /* -format, or NULL */
    bool in_system_header;          /* -file system.h */
    const struct custom_step *step; /* for make and make_object */
};

struct definition {
    enum entity_kind kind;
    enum flavor flavor;
    const struct name *name;
    struct place place;
    const struct package_definition *package;
    const struct definition *enclosing; /* its parent, `parent` aside; NULL for the package */
    size_t index;                       /* among the package's entities */
    const char *display;                /* these four are NULL if not given */
    const char *description;
    const char *doc;
    const char *define_format;
    bool no_define;
    bool is_calculated;
    VECTOR(struct rule) rules; /* both in written order */
    VECTOR(struct action) actions;
};

struct definitions {
    VECTOR_OF(const struct definition *);
};

struct package_definition {
    const struct package_version *version;
    struct definitions entities; /* in definition order: the package itself comes first */
    struct definitions dialogs;  /* and wizards: they take a name and do nothing else */
    struct words files;          /* the paths of all its CDL files */
    struct script *script;       /* holds the variables and procs that define_proc may use */
    const char *define_header;   /* these three are NULL if not given */
    const char *include_dir;
    const char *library;
    bool has_include_files;
    struct words include_files;
    bool hardware;
};

static inline bool flavor_has_flag(enum flavor flavor)
{
    return flavor == FLAVOR_BOOL || flavor == FLAVOR_BOOLDATA;
}

static inline bool flavor_has_data(enum flavor flavor)
{
    return flavor == FLAVOR_DATA || flavor == FLAVOR_BOOLDATA;
}

static inline bool rule_has_expression(const struct rule *rule)
{
    return rule->kind < RULE_IMPLEMENTS;
}

/* Whether users and inference can give it a value. */
static inline bool definition_is_settable(const struct definition *definition)
{
    return (definition->kind == KIND_OPTION || definition->kind == KIND_COMPONENT) &&
           definition->flavor != FLAVOR_NONE && !definition->is_calculated;
}

/* The first rule of that kind, or NULL. */
const struct rule *definition_rule(const struct definition *definition, enum rule_kind kind);

/* Of its configuration header, below include/pkgconf: "io_serial.h". */
const char *package_header_name(struct arena *arena, const struct package_definition *package);

const char *kind_name(enum entity_kind kind);  /* "option" */
const char *flavor_name(enum flavor flavor);   /* "booldata" */
const char *rule_keyword(enum rule_kind kind); /* "active_if", as in CDL */
const char *rule_label(enum rule_kind kind);   /* "ActiveIf", as in reports */

#endif
