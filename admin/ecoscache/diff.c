/* ecoscache diff */
#include <stdio.h>

#include "admin/ecoscache/context.h"
#include "builder/store/siginfo.h"
#include "support/path.h"

/* The .siginfo whose signature starts with `start`. */
static const char *find_in_store(struct context *context, const char *start)
{
    struct directory_entries files = {0};
    struct words found = {0};
    if (strlen(start) >= 2 && !strchr(start, '/'))
        directory_list(
            context->arena,
            path_directory(context->arena, store_path(context->arena, context->store, start)),
            &files);
    FOR_EACH (file, files)
        if (store_kind_of(file->name) == STORE_SIGINFO && text_starts_with(file->name, start))
            vector_push(context->arena, &found, file->name);
    if (found.count == 1)
        return store_path(context->arena, context->store, found.at[0]);
    if (found.count) {
        report_error(context->diagnostics, NOWHERE, "%zu signatures start with %s", found.count,
                     start);
        report_hint(context->diagnostics, "give more of its digits");
    } else {
        report_error(context->diagnostics, NOWHERE, "%s is neither a file nor a signature in %s",
                     start, context->store);
        report_hint(context->diagnostics, "`ecosconfig build --dump-signatures` writes some");
    }
    return NULL;
}

static bool load(struct context *context, const char *name, struct siginfo *siginfo)
{
    const char *path = file_exists(name) ? name : find_in_store(context, name);
    return path && (siginfo_read(context->arena, path, siginfo) ||
                    report_error(context->diagnostics, IN_FILE(path),
                                 "this is no .siginfo file, or a damaged one"));
}

static void put_identity(json_t *object, const struct siginfo *siginfo)
{
    json_put_text(object, "task", siginfo->task);
    json_put_text(object, "signature", siginfo->signature.text);
    json_put_text(object, "base_hash", siginfo->base_hash.text);
    json_put_bool(object, "guess", siginfo->is_guess);
}

static json_t *add_named(json_t *array, const char *kind, const char *name)
{
    json_t *item = json_add_object(array);
    json_put_text(item, "kind", kind);
    json_put_text(item, "name", name);
    return item;
}

static void show_inputs(struct context *context, const char *key, struct input_set inputs)
{
    json_t *array = context->json ? json_put_array(context->json, key) : NULL;
    if (!array)
        printf("\n%s:\n", key);
    FOR_EACH (each, inputs) {
        const struct input *input = *each;
        if (array)
            json_put_text(add_named(array, input->kind, input->name), "value", input->value);
        else
            printf("  %s %s = %s\n", input->kind, input->name,
                   text_replace(context->arena, input->value, "\n", "\n    "));
    }
}

static void show(struct context *context, const struct siginfo *siginfo)
{
    if (context->json)
        put_identity(context->json, siginfo);
    else
        printf("task       %s\nsignature  %s%s\nbase hash  %s\n", siginfo->task,
               siginfo->signature.text, siginfo->is_guess ? " (what it reads is a guess)" : "",
               siginfo->base_hash.text);
    show_inputs(context, "base", siginfo->base);
    show_inputs(context, "read", siginfo->read);
}

static void put_changes(json_t *document, const struct siginfo *both, struct input_changes changes)
{
    json_t *tasks = json_put_array(document, "tasks");
    put_identity(json_add_object(tasks), &both[0]);
    put_identity(json_add_object(tasks), &both[1]);
    json_t *array = json_put_array(document, "changes");
    FOR_EACH (change, changes) {
        json_t *item = add_named(array, change->kind, change->name);
        json_put_text(item, "before", change->before);
        json_put_text(item, "after", change->after);
    }
}

static void compare(struct context *context, const struct siginfo *both)
{
    struct input_changes changes = siginfo_compare(context->arena, &both[0], &both[1]);
    if (context->json) {
        put_changes(context->json, both, changes);
        return;
    }
    if (!text_equal(both[0].task, both[1].task))
        printf("the tasks differ: %s and %s\n", both[0].task, both[1].task);
    else if (!changes.count)
        puts("no input differs");
    FOR_EACH (change, changes)
        puts(input_change_text(context->arena, change));
}

static bool run_diff(struct context *context, struct words arguments)
{
    struct siginfo both[2];
    if (!load(context, arguments.at[0], &both[0]))
        return false;
    if (arguments.count == 1)
        show(context, &both[0]);
    else if (load(context, arguments.at[1], &both[1]))
        compare(context, both);
    else
        return false;
    return true;
}

const struct command diff_command = {
    .name = "diff",
    .usage = "A [B]",
    .summary = "show one .siginfo, or what differs between two",
    .description =
        "Shows all that went into a signature, or which options, flags, files and tools\n"
        "differ between two. Each is a .siginfo file, or a signature in the store, or the\n"
        "start of one.",
    .run = run_diff,
    .operands = {1, 2},
};
