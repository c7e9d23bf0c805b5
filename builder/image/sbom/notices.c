/* Many files word a licence alike, so each text is printed once, under a number. */
#include "builder/image/sbom/notices.h"

#include <fnmatch.h>

#include "builder/image/sbom/prose.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

#define RULE "--------------------------------------------------------------------------------\n"

struct notice {
    size_t number;
    const char *title;
    const char *text;
};

struct printer {
    struct bill *bill;
    struct arena *arena;
    struct diagnostics *diagnostics;
    VECTOR(struct notice *) notices;
    struct table by_words;
    struct words numbers; /* of the texts of the component at hand */
    struct words covered; /* the licences that those are the texts of */
};

static void refer(struct printer *printer, const char *title, const char *text)
{
    struct arena *arena = printer->arena;
    const char *words = prose_phrase(arena, text);
    if (strlen(words) <= 1)
        return;
    struct notice *notice = table_get(&printer->by_words, words);
    if (!notice) {
        notice = arena_new(arena, struct notice);
        *notice = (struct notice){printer->notices.count + 1, title, text};
        table_put(arena, &printer->by_words, words, notice);
        vector_push(arena, &printer->notices, notice);
    }
    const char *number = arena_format(arena, "%zu", notice->number);
    words_add(arena, &printer->numbers, number);
    struct words names = license_names(arena, title);
    FOR_EACH (name, names)
        vector_push(arena, &printer->covered, *name);
}

static const char *read_text(struct arena *arena, const char *path)
{
    struct buffer text = {0};
    struct diagnostics quiet = {0};
    if (!file_is_regular(path) || !source_read(path, &text, &quiet))
        text.length = 0;
    return buffer_finish(&text, arena);
}

/* Most licences stand whole in their banner, and need no further text. */
enum full_text_search { TEXT_NOT_NEEDED, TEXT_FOUND, TEXT_MISSING };

static enum full_text_search
refer_to_full_text(struct printer *printer, const struct component *component, const char *license)
{
    struct arena *arena = printer->arena;
    FOR_EACH (known, printer->bill->knowledge.full_texts) {
        if (fnmatch(known->licenses, license, 0) != 0)
            continue;
        FOR_EACH (file, known->files) {
            if (**file != '/' && !component->repository)
                continue;
            const char *text = read_text(arena, path_from(arena, component->repository, *file));
            if (text_starts_with(prose_phrase(arena, text), known->title)) {
                refer(printer, license, text);
                return TEXT_FOUND;
            }
        }
        return TEXT_MISSING;
    }
    return TEXT_NOT_NEEDED;
}

static void refer_to_texts(struct printer *printer, const struct component *component)
{
    printer->numbers = printer->covered = (struct words){0};
    FOR_EACH (text, component->license_texts)
        refer(printer, component->is_license_declared ? component->license : component->name,
              *text);
    FOR_EACH (file, component->files)
        FOR_EACH (grant, (*file)->terms.grants)
            refer(printer, grant->license, grant->text);
    struct words names =
        license_names(printer->arena, component->license ? component->license : "");
    FOR_EACH (name, names) {
        bool is_declared_with_text =
            component->is_license_declared && component->license_texts.count;
        const char *text = table_get(&printer->bill->knowledge.texts, *name);
        if (text && !words_contain(printer->covered, *name))
            refer(printer, *name, text);
        bool is_covered = words_contain(printer->covered, *name) ||
                          (text_starts_with(*name, OWN_LICENSE) && printer->numbers.count);
        enum full_text_search search = refer_to_full_text(printer, component, *name);
        if (!is_declared_with_text &&
            (search == TEXT_MISSING || (search == TEXT_NOT_NEEDED && !is_covered)))
            report_warning(printer->diagnostics, NOWHERE,
                           "the notices lack the text of %s, for %s: add it by hand", *name,
                           component->name);
    }
}

static void print_component(struct printer *printer, const struct component *component,
                            struct buffer *out)
{
    refer_to_texts(printer, component);
    buffer_add_all(out, "\n", component->name, component->version ? " " : "",
                   component->version ? component->version : "", "\n");
    FOR_EACH (other, printer->bill->components)
        if ((*other)->parent == component)
            buffer_add_all(out, "    Contains: ", (*other)->name, (*other)->version ? " " : "",
                           (*other)->version ? (*other)->version : "", "\n");
    buffer_add_all(out, "    Licence: ", component->license ? component->license : "not stated",
                   "\n");
    if (printer->numbers.count)
        buffer_add_all(out, "    Texts: ", words_join(printer->arena, printer->numbers, ", "),
                       "\n");
    FOR_EACH (line, component->copyrights)
        buffer_add_all(out, "    ", *line, "\n");
}

void notices_print(struct bill *bill, struct buffer *out, struct diagnostics *diagnostics)
{
    struct printer printer = {bill, &bill->arena, .diagnostics = diagnostics};
    buffer_format(out, "Notices for %s\n\n", bill->name);
    buffer_add(out, "It contains the software below. The numbered texts follow the list.\n");
    FOR_EACH (each, bill->components) {
        const struct component *component = *each;
        bool is_silent =
            component == bill->program && !component->license && !component->copyrights.count;
        if (component->contribution != CONTRIBUTES_NOTHING && !component->parent && !is_silent)
            print_component(&printer, component, out);
    }
    FOR_EACH (notice, printer.notices)
        buffer_format(out, "\n" RULE "Text %zu: %s\n" RULE "\n%s%s", (*notice)->number,
                      (*notice)->title, (*notice)->text,
                      text_ends_with((*notice)->text, "\n") ? "" : "\n");
}
