#include "admin/report/image/size.h"

#include <inttypes.h>
#include <stdio.h>

enum { WIDEST_PADDED_NAME = 44 };

const char *size_level_name(enum size_level level)
{
    static const char *const names[] = {"package", "file", "symbol"};
    return names[level];
}

static int wider(int width, const char *text)
{
    int length = (int)strnlen(text, WIDEST_PADDED_NAME);
    return length > width ? length : width;
}

static void print_regions(struct regions regions)
{
    int width = wider(0, "Region");
    FOR_EACH (region, regions)
        width = wider(width, region->name);
    printf("%-*s %10s %10s\n", width, "Region", "Used", "Capacity");
    FOR_EACH (region, regions) {
        printf("%-*s %10" PRIu64 " %10" PRIu64, width, region->name, region->used,
               region->capacity);
        if (region->capacity)
            printf(" %5.1f%%", 100.0 * (double)region->used / (double)region->capacity);
        putchar('\n');
    }
    putchar('\n');
}

static void print_number(int64_t number, bool is_signed)
{
    printf(is_signed && number ? "%+9" PRId64 " " : "%9" PRId64 " ", number);
}

/* A C++ name can be very long, so the finest name comes last. */
static void print_names(const char *const *names, const int *widths)
{
    for (enum size_level level = 0; level < SIZE_LEVELS && names[level]; level++) {
        bool is_last = level + 1 == SIZE_LEVELS || !names[level + 1];
        printf(" %-*s", is_last ? 0 : widths[level] + 1, names[level]);
    }
    putchar('\n');
}

static void print_rows(const struct size_report *sizes, enum size_level finest, bool is_signed)
{
    const char *headings[SIZE_LEVELS] = {"Package", finest >= BY_FILE ? "File" : NULL,
                                         finest >= BY_SYMBOL ? "Symbol" : NULL};
    int widths[SIZE_LEVELS] = {0};
    for (enum size_level level = 0; level < finest && level < BY_SYMBOL; level++) {
        widths[level] = wider(0, headings[level]);
        FOR_EACH (row, sizes->rows[finest])
            widths[level] = wider(widths[level], row->names[level]);
    }
    printf("%9s %9s ", "ROM", "RAM");
    print_names(headings, widths);
    FOR_EACH (row, sizes->rows[finest]) {
        print_number(row->rom, is_signed);
        print_number(row->ram, is_signed);
        print_names(row->names, widths);
    }
    print_number(sizes->rom, is_signed);
    print_number(sizes->ram, is_signed);
    puts(" total");
}

void size_print(const struct size_report *sizes, enum size_level level)
{
    if (sizes->regions.count)
        print_regions(sizes->regions);
    print_rows(sizes, level, false);
}

void size_print_difference(const struct size_report *change, enum size_level level)
{
    print_rows(change, level, true);
}

static void print_trial(const struct size_trial *trial, const char *text)
{
    print_number(trial->rom, true);
    print_number(trial->ram, true);
    printf(" %s", text);
    if (trial->capacity)
        printf("  (the regions hold %jd bytes %s)", imaxabs(trial->capacity),
               trial->capacity > 0 ? "more" : "less");
    puts(trial->fits ? "" : "  (it does not fit the board)");
}

void size_print_trials(struct size_trials trials)
{
    size_t printed = 0;
    FOR_EACH (trial, trials) {
        if (trial->failure)
            continue;
        if (!printed++)
            printf("%9s %9s  Change\n", "ROM", "RAM");
        print_trial(trial, trial->name);
    }
}

void size_print_suggestions(const struct size_suggestions *found)
{
    if (found->trials.count)
        printf("%9s %9s  Command\n", "ROM", "RAM");
    else
        puts("No saving was found.");
    FOR_EACH (trial, found->trials)
        print_trial(trial, trial->command);
    if (found->together.failure)
        printf("They cannot all be made together: %s.\n", found->together.failure);
    else if (found->together.name)
        print_trial(&found->together, found->together.name);
    printf("Tried %zu of %zu changes%s. The project is as it was.\n", found->tried,
           found->candidates,
           found->tried < found->candidates ? "; --seconds gives time for more" : "");
    if (found->trials.count)
        puts("Only a test can tell whether the program needs one of these features.");
}
