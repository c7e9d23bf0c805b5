#include "builder/generate/tool_settings.h"

#include "builder/generate/generate.h"
#include "support/files.h"
#include "support/path.h"

static void print_gdb_word(struct buffer *out, const char *word)
{
    buffer_add(out, " \"");
    for (; *word; word++) {
        if (strchr("\"\\", *word))
            buffer_add_char(out, '\\');
        buffer_add_char(out, *word);
    }
    buffer_add_char(out, '"');
}

static void print_substitution(struct buffer *out, const char *mapped, const char *path)
{
    if (strpbrk(path, "\n\r"))
        return;
    buffer_add(out, "set substitute-path");
    print_gdb_word(out, mapped);
    print_gdb_word(out, path);
    buffer_add_char(out, '\n');
}

/* All layers and patched copies have one name in debug information. gdb takes the first match. */
static void gdbinit_print(struct arena *arena, const struct plan *plan, struct buffer *out)
{
    const char *usual_root = plan->packages.count ? plan->packages.at[0]->root : NULL;
    FOR_EACH (package, plan->packages)
        if (!text_equal((*package)->root, usual_root))
            print_substitution(out, path_join(arena, MAPPED_REPOSITORY, (*package)->directory),
                               (*package)->sources);
    if (usual_root)
        print_substitution(out, MAPPED_REPOSITORY, usual_root);
    print_substitution(out, MAPPED_PREFIX, plan->prefix);
    print_substitution(out, MAPPED_BUILD_TREE, plan->build_tree);
    if (plan->programs.count)
        print_substitution(out, MAPPED_PROJECT, plan_project_directory(arena, plan));
}

static bool write_file(const char *path, struct span content, struct diagnostics *diagnostics)
{
    return file_replace(path, content, REGENERABLE) || report_errno(diagnostics, "write", path);
}

static bool write_if_ours(struct arena *arena, const char *path, const char *text,
                          struct diagnostics *diagnostics)
{
    struct buffer old = {0};
    bool is_ours = !file_name_is_taken(path) ||
                   (file_read(path, &old) &&
                    (!old.length || text_starts_with(buffer_text(&old), GENERATED_HEADING)));
    buffer_free(&old);
    text = text_concatenate(arena, GENERATED_HEADING ". Delete this line to keep edits.\n", text);
    return !is_ours || write_file(path, span_of(text), diagnostics);
}

bool tool_settings_write(const struct plan *plan, const char *top, struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    struct buffer text = {0};
    const char *header_map = path_join(&arena, plan->build_tree, STATE_DIRECTORY "/exports.hmap");
    /* For XDG_CONFIG_HOME: the only configuration that clangd applies to files elsewhere. */
    const char *folder = path_join(&arena, plan->build_tree, STATE_DIRECTORY "/clangd");
    gdbinit_print(&arena, plan, &text);
    const char *gdbinit = buffer_finish(&text, &arena);
    clangd_print(plan, header_map, &text);
    const char *clangd = buffer_finish(&text, &arena);
    header_map_print(plan, &text);
    bool written =
        (directory_make(folder) || report_errno(diagnostics, "create", folder)) &&
        write_file(header_map, buffer_span(&text), diagnostics) &&
        write_file(path_join(&arena, folder, "config.yaml"), span_of(clangd), diagnostics) &&
        write_if_ours(&arena, path_join(&arena, top, ".clangd"), clangd, diagnostics) &&
        write_if_ours(&arena, path_join(&arena, plan->build_tree, GDBINIT_FILE), gdbinit,
                      diagnostics);
    buffer_free(&text);
    arena_free(&arena);
    return written;
}
