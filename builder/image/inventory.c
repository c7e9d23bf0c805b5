#include "builder/image/inventory.h"

#include "builder/image/runtime.h"
#include "support/c/lexer.h"
#include "support/files.h"
#include "support/path.h"

#define RELINK_ADVICE "build, and link the program again"

static const char *read_text(struct arena *arena, const char *path)
{
    struct buffer text = {0};
    if (path && file_is_regular(path))
        file_read(path, &text);
    return buffer_finish(&text, arena);
}

/* Archives come first: extras.o repeats the members of libextras.a, but under no names. */
static void add_libraries(struct arena *arena, const struct plan *plan, struct words *inputs)
{
    const char *directory = path_join(arena, plan->prefix, "lib");
    struct directory_entries entries = {0};
    directory_list(arena, directory, &entries);
    FOR_EACH (entry, entries)
        if (text_ends_with(entry->name, ".a"))
            vector_push(arena, inputs, path_join(arena, directory, entry->name));
    FOR_EACH (entry, entries)
        if (text_ends_with(entry->name, ".o") && !text_equal(entry->name, "extras.o"))
            vector_push(arena, inputs, path_join(arena, directory, entry->name));
}

/* The map names what else the linker read, such as a vendor's library without source. */
static void add_mapped_inputs(struct inventory *inventory, struct words mapped,
                              const struct runtime *runtime, struct image_request *request)
{
    struct arena *arena = &inventory->arena;
    const char *start = inventory->request.link_directory;
    FOR_EACH (name, mapped) {
        const char *path = path_tidy(arena, path_from(arena, start, *name));
        struct words *inputs =
            runtime_owns(runtime, path) ? &request->toolchain_inputs : &request->inputs;
        if (!path_is_within(path, inventory->sources.plan->prefix) && !words_contain(*inputs, path))
            vector_push(arena, inputs, path);
    }
}

/* Every library has been searched, so what none of them has is the application's. */
static const struct source_file *file_of_foreign(struct source_index *sources,
                                                 const struct image_piece *piece)
{
    const struct source_file *file = piece->source ? source_at(sources, piece->source) : NULL;
    if (!file)
        return source_named(sources, OWNER_APPLICATION, "(no file)");
    /* A test lies in a package, but is no part of its library. */
    bool is_test = file->package && file->path && !file->object && file_is_compiled(file->name);
    return is_test ? source_in_application(sources, file->path) : file;
}

static const struct source_file *file_of_piece(struct source_index *sources,
                                               const struct image_piece *piece)
{
    const struct source_file *script = source_of_linker_script(sources);
    switch (piece->kind) {
    case PIECE_FOREIGN:
        return file_of_foreign(sources, piece);
    case PIECE_LINKER:
        return source_named(sources, OWNER_TOOLCHAIN, "(linker)");
    case PIECE_RESERVED:
        return script ? script : source_named(sources, OWNER_PADDING, "(no file)");
    case PIECE_PADDING:
        return source_named(sources, OWNER_PADDING, "(no file)");
    default:
        return source_named(sources, OWNER_UNKNOWN, "(no file)");
    }
}

static void list_items(struct inventory *inventory)
{
    struct arena *arena = &inventory->arena;
    const struct image *image = &inventory->image;
    const struct source_file **files =
        arena_array(arena, const struct source_file *, image->objects.count);
    FOR_EACH (object, image->objects)
        files[(*object)->index] = source_of_object(&inventory->sources, *object);
    FOR_EACH (piece, image->pieces)
        vector_push(arena, &inventory->items,
                    (struct item){piece, piece->object
                                             ? files[piece->object->index]
                                             : file_of_piece(&inventory->sources, piece)});
}

static bool check_install_tree(struct arena *arena, const struct plan *plan,
                               struct diagnostics *diagnostics)
{
    if (!file_is_directory(path_join(arena, plan->prefix, "lib"))) {
        report_error(diagnostics, NOWHERE, "the libraries of this configuration are not in %s",
                     plan->prefix);
        return report_hint(diagnostics,
                           "build them, or say where they are with --builddir or --prefix");
    }
    FOR_EACH (file, plan->files) {
        const char *path = path_join(arena, plan->prefix, file->path);
        if (text_starts_with(file->path, "include/") &&
            !file_has_content(path, span_of(file->content))) {
            report_error(diagnostics, IN_FILE(path),
                         "the configuration has changed since the libraries were built");
            return report_hint(diagnostics, RELINK_ADVICE);
        }
    }
    return true;
}

/*
 * A symbol from a library's source that the library lacks shows that it has changed. Bytes with no
 * symbol do not: a weak function that was overridden loses its name.
 */
static const char *difference_in(const struct item *item)
{
    const struct image_piece *piece = item->piece;
    if (piece->object)
        return piece->object->difference;
    return piece->kind == PIECE_FOREIGN && item->file->object && *piece->symbol != '('
               ? piece->symbol
               : NULL;
}

/* Why the program cannot have been linked from the install tree as it is; or NULL. */
static const char *find_misfit(struct inventory *inventory)
{
    struct arena *arena = &inventory->arena;
    const struct image *image = &inventory->image;
    bool has_packages = false;
    FOR_EACH (item, inventory->items) {
        const struct image_piece *piece = item->piece;
        const struct source_file *file = item->file;
        has_packages |= file->package && piece->kind != PIECE_RESERVED;
        if (piece->source && source_is_of_other_package(&inventory->sources, piece->source))
            return arena_format(arena, "it has code from %s, which is in no loaded package",
                                piece->source);
        const char *difference = difference_in(item);
        if (difference && file->package && image->is_verbatim)
            return arena_format(arena, "%s, in %s of %s, differs from the library's", difference,
                                file->name, file->package->name);
    }
    return has_packages ? NULL : "it has nothing from the libraries";
}

static bool check_program(struct inventory *inventory, struct diagnostics *diagnostics)
{
    const char *misfit = find_misfit(inventory);
    if (!misfit)
        return true;
    report_error(diagnostics, IN_FILE(inventory->request.program),
                 "this program is not from this configuration: %s", misfit);
    return report_hint(diagnostics, RELINK_ADVICE "; the libraries are in %s",
                       inventory->sources.plan->prefix);
}

bool inventory_take(struct inventory *inventory, const struct config *config,
                    const struct plan *plan, struct inventory_request request)
{
    *inventory = (struct inventory){.request = request};
    struct arena *arena = &inventory->arena;
    struct runtime runtime = runtime_find(arena, plan);
    inventory->sources = (struct source_index){arena, config, plan, &inventory->request.application,
                                               .toolchain_folders = runtime.header_folders};
    source_index_build(&inventory->sources);

    struct image_request reading = {.program = path_absolute(arena, request.program),
                                    .toolchain_inputs = runtime.libraries,
                                    .wants_headers = request.wants_headers};
    FOR_EACH (source, request.application.sources)
        vector_push(arena, &reading.inputs, source->object);
    add_libraries(arena, plan, &reading.inputs);
    struct link_map map = link_map_parse(arena, read_text(arena, request.map));
    add_mapped_inputs(inventory, map.inputs, &runtime, &reading);
    if (!image_read(&inventory->image, arena, &reading, request.program, config->diagnostics))
        return false;
    if (inventory->image.is_stripped && !request.may_be_stripped) {
        report_error(config->diagnostics, IN_FILE(request.program),
                     "it is stripped, so nothing tells where its bytes came from");
        return report_hint(config->diagnostics,
                           "give the file as the linker wrote it, and link without -s or -Wl,-x");
    }

    const char *script = read_text(arena, path_join(arena, plan->prefix, LINKER_SCRIPT));
    inventory->regions = map.inputs.count ? map.regions : regions_of_script(arena, span_of(script));
    regions_fill(arena, inventory->regions, &inventory->image);
    list_items(inventory);
    return request.is_fresh || (check_install_tree(arena, plan, config->diagnostics) &&
                                check_program(inventory, config->diagnostics));
}

void inventory_free(struct inventory *inventory)
{
    arena_free(&inventory->arena);
}
