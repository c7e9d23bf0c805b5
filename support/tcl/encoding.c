#include "support/tcl/encoding.h"

#include <stdint.h>

#define ENCODING_NAME "cdlkit"

/* Converts one character and moves both positions past it. It writes three bytes at most. */
typedef void character_converter(const char **from, const char *end, char **to);

static size_t announced_length(char first)
{
    return (first & 0xf0) == 0xe0 ? 3 : (first & 0xe0) == 0xc0 ? 2 : 1;
}

/* The length of the UTF-8 character up to U+FFFF that starts here, or 0. */
static size_t character_length(const char *at, const char *end)
{
    size_t length = announced_length(*at);
    if (length == 1 || length > (size_t)(end - at))
        return !(*at & 0x80);
    unsigned code = (unsigned char)*at & 0x3fU >> (length - 1);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3f);
    }
    return code < (length == 2 ? 0x80 : 0x800) || (code & 0xf800) == 0xd800 ? 0 : length;
}

static void character_to_tcl(const char **from, const char *end, char **to)
{
    size_t length = character_length(*from, end);
    unsigned char byte = (unsigned char)**from;
    char escape[] = {'\xed', (char)(0xb0 | byte >> 6), (char)(byte & 0xbf)};
    *to = length ? mempcpy(*to, *from, length) : mempcpy(*to, escape, sizeof escape);
    *from += length ? length : 1;
}

static void character_from_tcl(const char **from, const char *end, char **to)
{
    const char *at = *from;
    bool is_escape = end - at >= ESCAPED_BYTE_LENGTH && is_escaped_byte(at);
    *(*to)++ = (char)(is_escape ? (at[1] & 3) << 6 | (at[2] & 0x3f) : *at);
    *from += is_escape ? ESCAPED_BYTE_LENGTH : 1;
}

static bool is_ascii(struct span text)
{
    uint64_t seen = 0;
    size_t i = 0;
    for (uint64_t chunk; i + sizeof chunk <= text.length; i += sizeof chunk) {
        memcpy(&chunk, text.at + i, sizeof chunk);
        seen |= chunk;
    }
    for (; i < text.length; i++)
        seen |= (unsigned char)text.at[i];
    return !(seen & 0x8080808080808080);
}

static struct span convert_all(struct arena *arena, struct span text, size_t room,
                               character_converter *convert)
{
    char *start = arena_allocate(arena, room + 1), *to = start;
    for (const char *from = text.at, *end = from + text.length; from < end;)
        convert(&from, end, &to);
    return (struct span){start, (size_t)(to - start)};
}

struct span bytes_to_tcl(struct arena *arena, struct span bytes)
{
    if (is_ascii(bytes))
        return bytes;
    size_t room = bytes.length;
    for (size_t i = 0; i < bytes.length; i++)
        room += bytes.at[i] & 0x80 ? ESCAPED_BYTE_LENGTH - 1 : 0;
    return convert_all(arena, bytes, room, character_to_tcl);
}

struct span bytes_from_tcl(struct arena *arena, struct span text)
{
    return is_ascii(text) ? text : convert_all(arena, text, text.length, character_from_tcl);
}

Tcl_Obj *bytes_to_object(struct span bytes)
{
    struct arena arena = {0};
    struct span text = bytes_to_tcl(&arena, bytes);
    Tcl_Obj *object = Tcl_NewStringObj(text.at, (Tcl_Size)text.length);
    arena_free(&arena);
    return object;
}

struct span object_text(Tcl_Obj *object)
{
    Tcl_Size length;
    const char *text = Tcl_GetStringFromObj(object, &length);
    return (struct span){text, (size_t)length};
}

/* Tcl holds a NUL as these two bytes. */
static const char tcl_nul[] = {'\xc0', '\x80'};

/* The next two are Tcl's Tcl_EncodingConvertProc, which converts as much as there is room for. */
static int decode(void *data, const char *source, int length, int flags, Tcl_EncodingState *state,
                  char *target, int room, int *read, int *written, int *characters)
{
    (void)data;
    (void)state;
    const char *from = source, *end = source + length;
    char *to = target;
    int most = flags & TCL_ENCODING_CHAR_LIMIT ? *characters : length, outcome = TCL_OK;
    for (*characters = 0; from < end && *characters < most; ++*characters) {
        if (to - target > room - TCL_UTF_MAX)
            outcome = TCL_CONVERT_NOSPACE;
        else if (!(flags & TCL_ENCODING_END) && announced_length(*from) > (size_t)(end - from))
            outcome = TCL_CONVERT_MULTIBYTE;
        if (outcome != TCL_OK)
            break;
        if (*from) {
            character_to_tcl(&from, end, &to);
        } else {
            to = mempcpy(to, tcl_nul, sizeof tcl_nul);
            from++;
        }
    }
    *read = (int)(from - source);
    *written = (int)(to - target);
    return outcome;
}

static int encode(void *data, const char *source, int length, int flags, Tcl_EncodingState *state,
                  char *target, int room, int *read, int *written, int *characters)
{
    (void)data;
    (void)flags;
    (void)state;
    const char *from = source, *end = source + length;
    char *to = target;
    while (from < end && to < target + room) {
        if (end - from > 1 && memcmp(from, tcl_nul, sizeof tcl_nul) == 0) {
            *to++ = '\0';
            from += sizeof tcl_nul;
        } else {
            character_from_tcl(&from, end, &to);
        }
    }
    *read = (int)(from - source);
    *written = *characters = (int)(to - target);
    return from < end ? TCL_CONVERT_NOSPACE : TCL_OK;
}

void encoding_install(void)
{
    if (text_equal(Tcl_GetEncodingName(NULL), ENCODING_NAME))
        return;
    Tcl_Encoding encoding = Tcl_CreateEncoding(&(Tcl_EncodingType){
        .encodingName = ENCODING_NAME, .toUtfProc = decode, .fromUtfProc = encode, .nullSize = 1});
    Tcl_SetSystemEncoding(NULL, ENCODING_NAME);
    Tcl_FreeEncoding(encoding);
}
