/* The digests, licences and copyright lines of a component's files. */
#include "builder/image/sbom/maker.h"

#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

/* The file that a banner refers to lies beside the source, or among the package's headers. */
static void follow_reference(struct maker *maker, struct bill_file *file, const struct meta *meta,
                             const char *name)
{
    struct arena *arena = maker->arena;
    const char *folders[] = {path_directory(arena, file->name), "include", "include/net", "src",
                             "."};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        struct buffer text = {0};
        const char *path = path_tidy(arena, path_join(arena, folders[i], name));
        bool was_read = path_stays_below(path) && !meta_read_named_file(arena, meta, path, &text);
        struct file_terms terms = terms_of_text(arena, &maker->bill->knowledge, buffer_span(&text));
        buffer_free(&text);
        FOR_EACH (grant, terms.grants)
            vector_push(arena, &file->terms.grants, *grant);
        if (was_read)
            return;
    }
}

/* An identifier may offer a choice, which the banners beside it must not turn into a duty. */
static void name_licenses(struct maker *maker, struct bill_file *file)
{
    struct bill *bill = maker->bill;
    const struct file_terms *terms = &file->terms;
    FOR_EACH (written, terms->identifiers)
        words_add(maker->arena, &file->licenses,
                  license_expression(&bill->knowledge, &bill->own_licenses, *written, ""));
    for (size_t i = 0; !terms->identifiers.count && i < terms->grants.count; i++)
        words_add(maker->arena, &file->licenses,
                  license_expression(&bill->knowledge, &bill->own_licenses,
                                     terms->grants.at[i].license, terms->grants.at[i].text));
}

static bool read_file(struct maker *maker, struct bill_file *file, const struct meta *meta)
{
    struct buffer content = {0};
    bool was_read = file_is_regular(file->path) && file_read(file->path, &content);
    struct span bytes = buffer_span(&content);
    file->sha1 = digest_bytes(DIGEST_SHA1, bytes);
    file->sha256 = digest_bytes(DIGEST_SHA256, bytes);
    /* A library without source may quote any licence, for any part of it. */
    if (bytes.length < (size_t)SOURCE_LIMIT_MIB << 20 && !memchr(bytes.at, '\0', bytes.length))
        file->terms = terms_of_text(maker->arena, &maker->bill->knowledge, bytes);
    buffer_free(&content);
    for (size_t i = 0; meta && i < file->terms.references.count; i++)
        follow_reference(maker, file, meta, file->terms.references.at[i]);
    name_licenses(maker, file);
    return was_read;
}

/* Otherwise the bill would describe something that is not in the image. */
static bool check_unchanged(struct maker *maker, const struct bill_file *file)
{
    FOR_EACH (sha256, file->built_from) {
        if (!text_equal(*sha256, file->sha256.text)) {
            report_error(
                maker->diagnostics, IN_FILE(file->path),
                "this file has changed since the build read it, or its installed copy has");
            return report_hint(maker->diagnostics, "build, and link the program again");
        }
    }
    return true;
}

static int by_name(const void *a, const void *b)
{
    return strcmp((*(struct bill_file *const *)a)->name, (*(struct bill_file *const *)b)->name);
}

bool read_files(struct maker *maker, struct component *component, const struct meta *meta)
{
    vector_sort(&component->files, by_name);
    for (size_t i = 0; i < component->files.count;) {
        struct bill_file *file = component->files.at[i];
        /* A program that was linked by hand may have been compiled on another machine. */
        if (component->kind == COMPONENT_PROGRAM && !file_exists(file->path)) {
            report_warning(maker->diagnostics, IN_FILE(file->path),
                           "this file of the application is not here, so it has no digest");
            maker_add_fact(maker, &component->facts, "Absent file", file->name);
            vector_remove(&component->files, i);
        } else if (!read_file(maker, file, meta)) {
            return report_errno(maker->diagnostics, "read", file->path);
        } else if (check_unchanged(maker, file)) {
            i++;
        } else {
            return false;
        }
    }
    return true;
}

void sum_up_terms(struct maker *maker, struct component *component)
{
    struct words licenses = {0};
    FOR_EACH (file, component->files) {
        FOR_EACH (license, (*file)->licenses)
            words_add(maker->arena, &licenses, *license);
        FOR_EACH (line, (*file)->terms.copyrights)
            words_add(maker->arena, &component->copyrights, *line);
        component->unlicensed_files += bill_file_is_unlicensed(component, *file);
    }
    words_sort(&component->copyrights);
    if (!component->is_license_declared)
        component->license = license_conjunction(maker->arena, licenses);
}
