/* Whatever literal_split accepts, Tcl's parser must split into the same words. */
#include "tests/fuzz/fuzz.h"

#include "support/tcl/literal.h"
#include "support/tcl/sandbox.h"

static void compare_word(struct arena *arena, const struct script_word *ours, Tcl_Token *theirs)
{
    struct buffer value = {0};
    require(theirs->type == TCL_TOKEN_WORD || theirs->type == TCL_TOKEN_SIMPLE_WORD);
    require(ours->is_braced == (*theirs->start == '{'));
    for (Tcl_Token *part = theirs + 1; part <= theirs + theirs->numComponents; part++) {
        char character[8];
        require(part->type == TCL_TOKEN_TEXT || part->type == TCL_TOKEN_BS);
        if (part->type == TCL_TOKEN_TEXT)
            buffer_add_bytes(&value, part->start, (size_t)part->size);
        else
            buffer_add_bytes(&value, character,
                             (size_t)Tcl_UtfBackslash(part->start, NULL, character));
    }
    struct span text = literal_value(arena, ours);
    require(text.length == value.length && !memcmp(text.at, buffer_text(&value), text.length));
    buffer_free(&value);
}

static void compare_command(struct arena *arena, const struct literal_command *ours,
                            const Tcl_Parse *theirs)
{
    require(ours->source.at == theirs->commandStart);
    require(ours->source.length == (size_t)theirs->commandSize);
    require(ours->count == (size_t)theirs->numWords);
    Tcl_Token *token = theirs->tokenPtr;
    for (size_t i = 0; i < ours->count; i++, token += 1 + token->numComponents)
        compare_word(arena, &ours->words[i], token);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    sandbox_start_tcl();
    struct span text =
        bytes_to_tcl(&arena, span_of(arena_copy_part(&arena, (const char *)data, size)));
    const char *end = text.at + text.length;
    for (const char *at = text.at; at < end;) {
        struct literal_command ours;
        Tcl_Parse theirs;
        bool is_split = literal_split(literal_skip_comments(at, end), end, &ours);
        if (Tcl_ParseCommand(NULL, at, (Tcl_Size)(end - at), 0, &theirs) != TCL_OK) {
            require(!is_split);
            break;
        }
        if (is_split)
            compare_command(&arena, &ours, &theirs);
        at = theirs.commandStart + theirs.commandSize;
        Tcl_FreeParse(&theirs);
    }
    arena_free(&arena);
    return 0;
}
