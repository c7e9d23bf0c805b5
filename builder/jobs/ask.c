/*
 * Asking make what a text expands to. An answer is kept until the text, the environment, a
 * variable or the repository's rules change.
 */
#include "builder/jobs/jobs.h"

#include <errno.h>
#include <unistd.h>

#define QUESTION_FILE STATE_DIRECTORY "/question.mk"
#define PREFIX_MARK "cdlkit-prefix:"
#define FILES_MARK "cdlkit-files:"

bool make_text_is_volatile(const char *text)
{
    struct words signs =
        WORDS("(shell", "{shell", "!=", "$(file ", "$(realpath ", "\n-include", "\nsinclude");
    FOR_EACH (sign, signs)
        if (strstr(text, *sign))
            return true;
    /* Every rules.mak looks for these two, and they change none of its commands. */
    for (const char *call = text; (call = strstr(call, "wildcard "));) {
        call += strlen("wildcard ");
        if (!text_starts_with(call, "*.deps)") &&
            !text_starts_with(call, "$(PREFIX)/lib/target.ld)") &&
            !text_starts_with(call, "$(PREFIX)/lib/*.[ao])"))
            return true;
    }
    return false;
}

/* A rules.mak, with the files that make has said it includes. */
struct rules {
    struct words files;
    const char *digest;
    bool is_volatile;
    bool examines_places;
};

/* Whether make text may do more with the trees' paths than to start other paths with them. */
static bool examines_places(const char *text)
{
    for (const char *name = text; (name = strstr(name, "PREFIX")); name++)
        if (name > text && strchr("({", name[-1]) && !text_starts_with(name, "PREFIX)/"))
            return true;
    return strstr(text, "CURDIR") || strstr(text, "PWD") || strstr(text, "abspath");
}

static void read_rules(struct build *build, struct rules *rules)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    struct buffer content = {0};
    FOR_EACH (path, rules->files) {
        struct file *file = file_at(build->state, *path);
        digester_add_text(&digester, file_value(build->state, file));
        const char *text = file_content(build->state, file, &content) ? buffer_text(&content) : "";
        rules->is_volatile |= make_text_is_volatile(text);
        rules->examines_places |= examines_places(text) || strstr(text, build->plan->prefix);
    }
    buffer_free(&content);
    rules->digest = arena_copy(build->arena, digester_finish(&digester).text);
}

static struct rules *rules_of(struct build *build, const struct plan_package *package)
{
    const char *path = package ? package->rules : "";
    const char *name = text_concatenate(build->arena, "rules ", path);
    struct rules *rules = table_get(&build->memos, name);
    if (rules)
        return rules;
    const char *listed = answer_recall(build->state, name, "");
    rules = arena_new(build->arena, struct rules);
    if (*path)
        rules->files = words_split_at(build->arena, listed ? listed : path, '\n');
    read_rules(build, rules);
    table_put(build->arena, &build->memos, name, rules);
    return rules;
}

static void note_included(struct build *build, const struct plan_package *package, const char *list)
{
    struct rules *rules = rules_of(build, package);
    struct words names = words_split(build->arena, list);
    size_t count = rules->files.count;
    for (size_t i = 1; i < names.count; i++) {
        const char *path = file_seen_from(build->state, package->directory, names.at[i])->path;
        if (*path == '/' && !words_contain(rules->files, path))
            vector_push(build->arena, &rules->files, path);
    }
    if (rules->files.count == count)
        return;
    answer_keep(build->state, text_concatenate(build->arena, "rules ", package->rules), "",
                words_join(build->arena, rules->files, "\n"));
    read_rules(build, rules);
}

void rules_add_input(struct build *build, const struct plan_package *package,
                     struct input_set *inputs)
{
    input_add(build->arena, inputs, "rules", package->name, rules_of(build, package)->digest);
}

static const char *question_digest(struct build *build, const struct question *question)
{
    return digest_words(build->arena,
                        WORDS(question->makefile, question->context ? question->context : "",
                              build->plan->build_tree, build->settings.environment,
                              rules_of(build, question->package)->digest));
}

/*
 * The key under which other trees find the commands for a package's sources, or NULL. The rules
 * must be one file, since a new tree does not know what they include.
 */
static const char *shared_key(struct build *build, const struct question *question)
{
    const struct rules *rules = rules_of(build, question->package);
    const char *prefix = build->plan->prefix;
    if (!question->only_prints || !build->state->shared.get || rules->files.count > 1 ||
        rules->examines_places || examines_places(question->package->cflags) ||
        examines_places(question->package->ldflags) || path_is_awkward(prefix) ||
        path_is_awkward(question->package->root) || path_is_awkward(question->package->rules))
        return NULL;
    for (char **variable = environ; *variable; variable++)
        if (strstr(*variable, prefix) || (strchr(*variable, '$') && examines_places(*variable)))
            return NULL;
    const char *definition = text_concatenate(build->arena, "PREFIX := ", prefix, "\n");
    const char *makefile = text_replace(build->arena, question->makefile, definition, "\n");
    /* Otherwise the path could come into the answer from elsewhere, and would be moved wrongly. */
    return strstr(makefile, prefix) ? NULL
                                    : digest_words(build->arena, WORDS(makefile, rules->digest));
}

/* The environment heads the answer. In the key, it would add files for each job of a CI server. */
static const char *recall_shared(struct build *build, const struct question *question)
{
    const struct shared_answers *shared = &build->state->shared;
    const char *key = shared_key(build, question), *environment = build->settings.environment;
    const char *answer = key ? shared->get(shared->data, key) : NULL;
    if (!answer || !text_starts_with(answer, environment))
        return NULL;
    answer =
        text_replace(build->arena, answer + strlen(environment), PREFIX_MARK, build->plan->prefix);
    make_remember(build, question, answer);
    return answer;
}

const char *make_recall(struct build *build, const struct question *question)
{
    bool is_volatile = question->is_volatile || rules_of(build, question->package)->is_volatile;
    if (question->package)
        is_volatile |= make_text_is_volatile(question->package->cflags) ||
                       make_text_is_volatile(question->package->ldflags);
    FOR_EACH (variable, build->request->variables)
        is_volatile |= make_text_is_volatile(*variable);
    if (is_volatile || make_text_is_volatile(build->plan->command_prefix))
        return NULL;
    const char *answer =
        answer_recall(build->state, question->name, question_digest(build, question));
    return answer ? answer : recall_shared(build, question);
}

void make_remember(struct build *build, const struct question *question, const char *answer)
{
    answer_keep(build->state, question->name, question_digest(build, question), answer);
}

/* The path of a link to the place, from the package's build directory, if the place needs one. */
static const char *plain_path(struct build *build, const struct plan_package *package,
                              const char *place)
{
    if (!path_is_awkward(place))
        return place;
    struct state *state = build->state;
    const char *link = arena_format(build->arena, STATE_DIRECTORY "/link-%.16s",
                                    digest_bytes(DIGEST_SHA256, span_of(place)).text);
    if (table_add(build->arena, &build->memos, link)) {
        vector_push(build->arena, &state->links, (struct place_link){link, place});
        if (symlink(place, link) != 0 && errno != EEXIST)
            report_errno(build->diagnostics, "create", link);
    }
    return path_join(build->arena, package_way_up(build->arena, package), link);
}

struct package_places plain_places(struct build *build, const struct plan_package *package)
{
    struct arena *arena = build->arena;
    struct package_places places = {plain_path(build, package, build->plan->prefix),
                                    plain_path(build, package, package->root), package->directory,
                                    package->rules};
    if (path_is_awkward(package->rules))
        places.rules =
            path_join(arena, plain_path(build, package, path_directory(arena, package->rules)),
                      path_name(package->rules));
    return places;
}

bool make_prepare(struct build *build, const struct plan_package *package, const char *makefile,
                  struct process *make)
{
    struct arena *arena = build->arena;
    const char *directory = package ? package->directory : ".";
    const char *question =
        path_join(arena, package ? package_way_up(arena, package) : ".", QUESTION_FILE);
    *make = (struct process){.directory = directory};
    words_append(arena, &make->command,
                 WORDS("make", "--no-builtin-rules", "--no-print-directory", "-f", question));
    if (build->request->environment_overrides)
        vector_push(arena, &make->command, "-e");
    words_append(arena, &make->command, build->request->variables);
    vector_push(arena, &make->command, "cdlkit.goal");
    /* Compilers take the directory for their debug information from PWD. */
    const char *here = path_tidy(arena, path_join(arena, build->plan->build_tree, directory));
    words_append(arena, &make->environment,
                 WORDS("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "MAKEOVERRIDES",
                       text_concatenate(arena, "PWD=", here)));
    if (!directory_make(directory))
        return report_errno(build->diagnostics, "create", directory);
    return file_replace(QUESTION_FILE, span_of(makefile), REGENERABLE) ||
           report_errno(build->diagnostics, "write", QUESTION_FILE);
}

struct listener {
    struct buffer answer;
    struct buffer errors;
    struct buffer files;
};

static void listen_to_make(void *data, bool is_error, const char *line)
{
    struct listener *listener = data;
    if (text_starts_with(line, FILES_MARK))
        buffer_add(&listener->files, line + strlen(FILES_MARK));
    else
        buffer_add_all(is_error ? &listener->errors : &listener->answer, line, "\n");
}

static void report_failure(struct build *build, const struct question *question)
{
    const struct plan_package *package = question->package;
    bool has_rules = package && *package->rules;
    report_error(build->diagnostics, has_rules ? IN_FILE(package->rules) : NOWHERE,
                 "make cannot work out the %s: %s", question->name,
                 text_on_one_line(build->arena, question->errors));
    if (has_rules)
        report_hint(build->diagnostics,
                    "if this file is at fault, `build_rules builtin` in ecos.site does without it");
}

const char *make_ask(struct build *build, struct question *question)
{
    struct arena *arena = build->arena;
    struct process make;
    if (!make_prepare(
            build, question->package,
            text_concatenate(arena, question->makefile, "$(info " FILES_MARK "$(MAKEFILE_LIST))\n"),
            &make))
        return NULL;
    vector_push(arena, &make.command, question->only_prints ? "-nB" : "-s");
    make.input = STREAM_NULL;
    struct listener listener = {0};
    int status = build_watch(build, &make, listen_to_make, &listener);
    const char *answer = buffer_finish(&listener.answer, arena),
               *files = buffer_finish(&listener.files, arena);
    question->errors = buffer_finish(&listener.errors, arena);
    if (status > 0)
        report_failure(build, question);
    if (status != 0)
        return NULL;
    if (question->package && *question->package->rules)
        note_included(build, question->package, files);
    make_remember(build, question, answer);
    const char *key = *question->errors ? NULL : shared_key(build, question);
    if (key)
        build->state->shared.put(
            build->state->shared.data, key,
            text_concatenate(arena, build->settings.environment,
                             text_replace(arena, answer, build->plan->prefix, PREFIX_MARK)));
    return answer;
}

struct words answer_parts(struct arena *arena, const char *answer)
{
    struct words parts = {0};
    for (const char *mark = strstr(answer, ANSWER_MARK "\n"); mark;) {
        const char *start = mark + strlen(ANSWER_MARK "\n");
        mark = strstr(start, ANSWER_MARK "\n");
        size_t length = mark ? (size_t)(mark - start) : strlen(start);
        vector_push(arena, &parts, arena_copy_part(arena, start, length - (length > 0)));
    }
    return parts;
}
