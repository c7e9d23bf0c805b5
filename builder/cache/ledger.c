/*
 * A job's record knows nothing of the compiler's parts, of salts or of declared inputs, and plain
 * make may have run under any of those. So each task has a ledger in the build tree, which says
 * what they were when `build` last looked, and which results it can answer for.
 */
#include "builder/cache/task.h"
#include "builder/plan/rows.h"

#define LEDGER_FORMAT "cdlkit ledger 1"
#define LEDGER_DIRECTORY STATE_DIRECTORY "/tasks"

static const char *ledger_path(struct cache *cache, const struct task *task)
{
    return arena_format(cache->arena, LEDGER_DIRECTORY "/%.16s",
                        digest_bytes(DIGEST_SHA256, span_of(task->info.task)).text);
}

struct ledger ledger_read(struct cache *cache, const struct task *task)
{
    struct ledger ledger = {.signature = ""};
    char *position = rows_read(cache->arena, ledger_path(cache, task), LEDGER_FORMAT);
    for (struct row row; position && rows_next(&position, &row);) {
        if (text_equal(row.at[0], "absent"))
            vector_push(cache->arena, &ledger.absent, row.at[1]);
        else if (text_equal(row.at[0], "made"))
            table_put(cache->arena, &ledger.stamps, row.at[1], row.at[2]);
        else if (text_equal(row.at[0], "signature"))
            ledger.signature = row.at[1];
        else if (text_equal(row.at[0], "unseen"))
            ledger.unseen = row.at[1];
    }
    return ledger.unseen ? ledger : (struct ledger){.signature = ""};
}

static void write_rows(struct cache *cache, const struct task *task, const char *signature,
                       struct words absent, bool with_products)
{
    struct buffer out = {0};
    row_add(&out, LEDGER_FORMAT);
    row_add(&out, "signature", signature);
    FOR_EACH (name, absent)
        row_add(&out, "absent", *name);
    FOR_EACH (unit, task->units)
        if (with_products && unit->product)
            row_add(&out, "made", unit->product, file_stamp(cache->arena, unit->product));
    row_add(&out, "unseen", task->unseen.text);
    if (directory_make(LEDGER_DIRECTORY))
        file_replace(ledger_path(cache, task), buffer_span(&out), REGENERABLE);
    buffer_free(&out);
}

void ledger_write(struct cache *cache, const struct task *task, const char *signature,
                  struct words absent)
{
    write_rows(cache, task, signature, absent, !foreign_launcher());
}

static void make_due(struct cache *cache, const char *path)
{
    struct record record = record_read(cache->arena, path);
    if (!*record.command)
        return;
    record.command = "";
    record_write(&record, path);
}

bool ledger_reconcile(struct cache *cache, const struct task *task)
{
    struct ledger ledger = ledger_read(cache, task);
    bool holds = ledger.unseen && text_equal(ledger.unseen, task->unseen.text);
    FOR_EACH (name, ledger.absent)
        holds = holds && !known_to_exist(file_named(cache, *name));
    if (holds)
        return false;
    FOR_EACH (unit, task->units)
        if (ledger.unseen)
            make_due(cache, unit->record);
    FOR_EACH (test, cache->plan->tests)
        if (ledger.unseen && !task->step && test->compilation.package == task->package)
            make_due(cache, record_of_object(cache->arena,
                                             compilation_object(cache->arena, &test->compilation)));
    write_rows(cache, task, ledger.signature, (struct words){0}, false);
    return ledger.unseen != NULL;
}
