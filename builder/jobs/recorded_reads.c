#include "builder/jobs/recorded_reads.h"

#include <fcntl.h>
#include <unistd.h>

#include "builder/jobs/jobs.h"
#include "builder/plan/variables.h"

static const char *record_name(struct arena *arena, const struct plan *plan, const char *product)
{
    FOR_EACH (step, plan->steps)
        if (text_equal(step_product(arena, plan, step), product))
            return record_of_step(arena, step);
    return path_is_within(product, plan->build_tree) ? product + strlen(plan->build_tree) + 1
                                                     : product;
}

static void add_files(struct arena *arena, const struct plan *plan, struct input_set inputs,
                      struct table *seen, struct recorded_reads *reads)
{
    FOR_EACH (each, inputs) {
        const struct input *input = *each;
        bool is_known = strlen(input->value) == 2 * SHA256_DIGEST_SIZE;
        if (!text_equal(input->kind, "file") ||
            (!is_known && !text_equal(input->value, VALUE_UNKNOWN)))
            continue;
        if (table_add(arena, seen, text_concatenate(arena, input->value, input->name)))
            vector_push(arena, reads,
                        (struct recorded_read){
                            path_tidy(arena, path_from(arena, plan->build_tree, input->name)),
                            is_known ? arena_copy(arena, input->value) : NULL});
    }
}

struct recorded_reads recorded_reads_of(struct arena *arena, const struct plan *plan,
                                        struct words products)
{
    struct recorded_reads reads = {0};
    int origin = open(".", O_PATH | O_CLOEXEC);
    if (origin < 0)
        return reads;
    if (chdir(plan->build_tree) == 0) {
        struct state state;
        struct table seen = {0};
        state_open(&state, plan);
        FOR_EACH (product, products) {
            const struct record *record = record_find(&state, record_name(arena, plan, *product));
            if (record)
                add_files(arena, plan, record->reads, &seen, &reads);
        }
        state_close(&state);
    }
    if (fchdir(origin) != 0)
        reads.count = 0;
    close(origin);
    return reads;
}
