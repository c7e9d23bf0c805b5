/* A source file's licence. Whatever it says must become an expression that is valid as it stands.
 */
#include "tests/fuzz/fuzz.h"

#include "builder/image/sbom/banners.h"
#include "builder/image/sbom/expression.h"
#include "builder/image/sbom/prose.h"

static struct knowledge small_knowledge(struct arena *arena)
{
    struct knowledge knowledge = {.arena = arena};
    struct banner banner = {.license = "MIT"};
    vector_push(arena, &banner.phrases, prose_phrase(arena, "you may"));
    vector_push(arena, &knowledge.banners, banner);
    vector_push(arena, &banner.phrases, prose_phrase(arena, "copy it"));
    banner.end = prose_phrase(arena, "the end");
    vector_push(arena, &knowledge.banners, knowledge.banners.at[0]);
    knowledge.banners.at[0] = banner;
    table_put(arena, &knowledge.licenses, "mit", "MIT");
    table_put(arena, &knowledge.exceptions, "x", "X");
    return knowledge;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct knowledge knowledge = small_knowledge(&arena);
    struct file_terms terms =
        terms_of_text(&arena, &knowledge, (struct span){(const char *)data, size});
    FOR_EACH (written, terms.identifiers) {
        struct own_licenses first = {0}, second = {0};
        const char *valid = license_expression(&knowledge, &first, *written, "text");
        require(text_equal(valid, license_expression(&knowledge, &second, valid, "text")));
    }
    arena_free(&arena);
    return 0;
}
