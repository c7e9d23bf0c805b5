/* A receipt. One that is accepted must read back the same once it is printed. */
#include "tests/fuzz/fuzz.h"

#include "repository/receipt/receipt.h"

/* Returns the receipt as it would be written, or NULL if it is refused. */
static const char *read_and_print(struct arena *arena, const void *bytes, size_t size)
{
    struct diagnostics diagnostics = {0};
    struct receipt receipt;
    put_file(receipt_path(arena, "v1"), bytes, size);
    bool is_read = receipt_read(&receipt, arena, ".", "v1", &diagnostics);
    require(is_read == !diagnostics.errors && is_read == receipt.exists);
    if (!is_read)
        return NULL;
    struct buffer text = {0};
    receipt_print(&text, &receipt);
    return buffer_finish(&text, arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    require(directory_make(RECEIPT_DIRECTORY));
    const char *first = read_and_print(&arena, data, size);
    if (first) {
        const char *second = read_and_print(&arena, first, strlen(first));
        require(second && text_equal(first, second));
    }
    arena_free(&arena);
    return 0;
}
