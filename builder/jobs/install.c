/* The first phase: the configuration headers, the exported headers, ecos.mak and ecos.pc. */
#include "builder/jobs/jobs.h"

#define MAPS_ANSWER "path maps"
#define SETTINGS_ANSWER "ecos.mak"
#define CONFIGURATION_MARK "# configuration "

static struct file *installed(struct state *state, const char *name)
{
    return file_at(state, path_join(&state->arena, state->prefix, name));
}

/* The options that map an install tree, for each of its spellings. */
static const char *map_options(struct arena *arena, const char *kinds_text, struct words spellings)
{
    struct words kinds = words_split(arena, kinds_text), options = {0};
    FOR_EACH (kind, kinds)
        FOR_EACH (spelling, spellings)
            vector_push(
                arena, &options,
                arena_format(arena, "-f%s-prefix-map=%s/=" MAPPED_PREFIX "/", *kind, *spelling));
    return words_join(arena, options, " ");
}

/* The last line of ecos.pc. It tells the files of another build tree from the user's edits. */
static const char *configuration_line(struct arena *arena, const struct plan *plan)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    FOR_EACH (file, plan->files)
        digester_add_words(&digester, WORDS(file->path, file->content));
    return text_concatenate(arena, CONFIGURATION_MARK, digester_finish(&digester).text, "\n");
}

struct wanted_files configuration_files(struct state *state, const struct plan *plan)
{
    struct arena *arena = &state->arena;
    const char *kinds = answer_recall(state, MAPS_ANSWER, "");
    struct wanted_files wanted = {0};
    FOR_EACH (file, plan->files) {
        const char *text = file->content;
        if (text_equal(file->path, PKG_CONFIG_FILE))
            text = text_concatenate(arena, text, configuration_line(arena, plan));
        if (kinds && text_equal(file->path, PKG_CONFIG_FILE))
            text = text_replace(arena, text, "\npath_maps=",
                                text_concatenate(arena, "\npath_maps=",
                                                 map_options(arena, kinds, WORDS("${prefix}"))));
        vector_push(
            arena, &wanted,
            (struct wanted_file){installed(state, file->path), text,
                                 .signature = CONFIGURATION_HEADER_NOTICE,
                                 .is_program = path_is_within(file->path, HOST_TOOLS_DIRECTORY)});
    }
    return wanted;
}

struct wanted_files installed_headers(struct state *state, const struct plan *plan)
{
    struct wanted_files wanted = configuration_files(state, plan);
    FOR_EACH (export, plan->exports)
        vector_push(&state->arena, &wanted,
                    (struct wanted_file){
                        installed(state, export->destination),
                        .source = file_at(state, arena_copy(&state->arena, export->source))});
    return wanted;
}

struct wanted_file application_settings(struct state *state)
{
    return (struct wanted_file){installed(state, APPLICATION_SETTINGS_FILE),
                                answer_recall(state, SETTINGS_ANSWER, ""),
                                .signature = "ECOS_GLOBAL_CFLAGS"};
}

static bool has_other_configuration(struct state *state, const struct plan *plan)
{
    struct file *file = installed(state, PKG_CONFIG_FILE);
    const char *text = file_is_edited(state, file) ? file_text(&state->arena, file->path) : "";
    return strstr(text, CONFIGURATION_MARK) &&
           !strstr(text, configuration_line(&state->arena, plan));
}

bool install_reclaim(struct state *state, const struct plan *plan, struct diagnostics *diagnostics)
{
    if (!has_other_configuration(state, plan))
        return true;
    report_warning(diagnostics, IN_FILE(state->prefix),
                   "another build tree has installed its configuration here; this one replaces it");
    report_hint(diagnostics, "give each build tree a --prefix of its own");
    struct files files = {0};
    struct records records = records_list(state);
    struct wanted_files wanted = installed_headers(state, plan);
    FOR_EACH (record, records)
        FOR_EACH (output, (*record)->outputs)
            if (output->role != OUTPUT_FOREIGN && path_is_installed(state, output->file->path))
                vector_push(&state->arena, &files, output->file);
    vector_push(&state->arena, &files, application_settings(state).file);
    FOR_EACH (each, wanted)
        vector_push(&state->arena, &files, each->file);
    return owned_save_edits(state, files, diagnostics);
}

/* It names no place, so the install tree can be moved, and is the same wherever it was built. */
static const char *print_application_settings(struct build *build, const char *kinds)
{
    const struct settings *settings = &build->settings;
    struct arena *arena = build->arena;
    struct buffer text = {0};
    make_print_assignment(&text, "ECOS_GLOBAL_CFLAGS", "=", make_literal(arena, settings->cflags));
    make_print_assignment(&text, "ECOS_GLOBAL_LDFLAGS", "=",
                          make_literal(arena, settings->ldflags));
    make_print_assignment(&text, "ECOS_COMMAND_PREFIX", "=",
                          make_literal(arena, settings->command_prefix));
    if (*kinds)
        buffer_add_all(&text,
                       "ecos_here := $(patsubst %/" APPLICATION_SETTINGS_FILE
                       ",%,$(lastword $(MAKEFILE_LIST)))\n"
                       "ECOS_PATH_MAPS := ",
                       map_options(arena, kinds, WORDS("$(ecos_here)", "$(abspath $(ecos_here))")),
                       "\nECOS_GLOBAL_CFLAGS += $(ECOS_PATH_MAPS)\n");
    return buffer_finish(&text, arena);
}

bool install_headers(struct build *build, bool with_settings)
{
    struct state *state = build->state;
    struct arena *arena = build->arena;
    if (with_settings) {
        build->map_kinds = path_map_kinds(build, build->settings.compiler);
        const char *kinds = words_join(arena, build->map_kinds, " ");
        answer_keep(state, MAPS_ANSWER, "", kinds);
        answer_keep(state, SETTINGS_ANSWER, "", print_application_settings(build, kinds));
    }
    if (!install_reclaim(state, build->plan, build->diagnostics))
        return false;
    struct wanted_files wanted = installed_headers(state, build->plan);
    if (with_settings)
        vector_push(arena, &wanted, application_settings(state));
    FOR_EACH (each, wanted)
        table_put(arena, &build->makers, each->file->path, "");
    view_before_step(build, 0);
    const char *libraries = installed(state, "lib")->path;
    return (directory_make(libraries) || report_errno(build->diagnostics, "create", libraries)) &&
           owned_write(state, wanted, false, build->diagnostics) && build_save(build);
}
