/* What clangd needs besides compile_commands.json, which has gcc's exact flags. */
#include "builder/generate/tool_settings.h"

#include <stdint.h>

#include "builder/plan/variables.h"
#include "support/files.h"
#include "support/process.h"

/* Of gcc's -f and -m flags, those that clang knows and that bear on how a source is read. */
static bool is_kept(const char *flag)
{
    static const char *const starts[] = {
        "-fexceptions",  "-fno-exceptions", "-frtti",         "-fno-rtti",     "-ffreestanding",
        "-fno-builtin",  "-fshort-enums",   "-fshort-wchar",  "-fsigned-char", "-funsigned-char",
        "-fpack-struct", "-mcpu=cortex",    "-mfloat-abi=",   "-mfpu=",        "-msoft-float",
        "-mhard-float",  "-mbig-endian",    "-mlittle-endian"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (text_starts_with(flag, starts[i]))
            return true;
    return (!text_starts_with(flag, "-f") && !text_starts_with(flag, "-m")) ||
           words_contain(WORDS("-m32", "-m64", "-mx32", "-marm", "-mthumb"), flag);
}

static int count_open(const char *word)
{
    int open = 0;
    for (; *word; word++)
        open += (*word == '(') - (*word == ')');
    return open;
}

/* A $(shell ...) is still a command for the shell, and clangd would take its words for files. */
static void find_unwanted(struct arena *arena, const char *flags, struct words *unwanted)
{
    struct words words = words_split(arena, flags);
    int open = 0;
    FOR_EACH (word, words) {
        bool is_command = open || strstr(*word, "$(");
        bool is_argument =
            !open && word > words.at && words_contain(WORDS("-I", "-isystem"), word[-1]);
        open = is_command ? open + count_open(*word) : 0;
        if (((is_command && !is_argument) || !is_kept(*word)) && !words_contain(*unwanted, *word))
            vector_push(arena, unwanted, *word);
    }
}

static void find_unwanted_of(struct arena *arena, const struct plan *plan,
                             const struct plan_package *package, struct table *seen,
                             struct words *unwanted)
{
    if (!table_add(arena, seen, package->cflags))
        return;
    struct make_scope scope = plan_public_scope(arena, plan, package);
    find_unwanted(arena, make_expand(&scope, "$(CFLAGS)"), unwanted);
}

/* clang goes by the compiler's name, but does not know names such as mipsisa32-elf-gcc. */
static const char *target_option(const char *prefix)
{
    static const char *const targets[][2] = {{"arm", "--target=arm-none-eabi"},
                                             {"xscale", "--target=arm-none-eabi"},
                                             {"mipsel", "--target=mipsel-unknown-elf"},
                                             {"mips", "--target=mips-unknown-elf"},
                                             {"powerpc", "--target=powerpc-unknown-eabi"},
                                             {"sparc", "--target=sparc-unknown-elf"}};
    const char *slash = strrchr(prefix, '/');
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (text_starts_with(slash ? slash + 1 : prefix, targets[i][0]))
            return targets[i][1];
    return NULL;
}

static void print_yaml_text(struct buffer *out, const char *before, const char *text)
{
    buffer_add_all(out, before, "\"");
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || strchr("\"\\", *text))
            buffer_format(out, "\\x%02x", (unsigned)*text);
        else
            buffer_add_char(out, *text);
    }
    buffer_add(out, "\"\n");
}

void clangd_print(const struct plan *plan, const char *header_map, struct buffer *out)
{
    struct arena arena = {0};
    struct table seen = {0};
    struct words unwanted = {0};
    FOR_EACH (package, plan->packages)
        find_unwanted_of(&arena, plan, *package, &seen, &unwanted);
    FOR_EACH (program, plan->programs)
        find_unwanted_of(&arena, plan, program->package, &seen, &unwanted);
    print_yaml_text(out, "CompileFlags:\n  CompilationDatabase: ", plan->build_tree);
    print_yaml_text(out, "  Add:\n    - ", text_concatenate(&arena, "-I", header_map));
    print_yaml_text(out, "    - ", "-Wno-unknown-warning-option");
    if (target_option(plan->command_prefix))
        print_yaml_text(out, "    - ", target_option(plan->command_prefix));
    FOR_EACH (word, unwanted)
        print_yaml_text(out, word == unwanted.at ? "  Remove:\n    - " : "    - ", *word);
    /* eCos has one list of flags for both languages. gcc warns of that, and clang refuses it. */
    if (strstr(plan->global_cflags, "-std=gnu++") || strstr(plan->global_cflags, "-std=c++"))
        buffer_add(out, "---\nIf:\n  PathMatch: .*\\.c\nCompileFlags:\n  Remove: -std=\n");
    arena_free(&arena);
}

/*
 * A header map is clang's hash table from the names in #include lines to files. It lets clangd
 * find the exported headers before a build has copied them. Numbers are in this machine's order.
 */
struct map_header {
    uint32_t magic;
    uint16_t version, reserved;
    uint32_t strings_offset, entry_count, bucket_count, longest_value;
};

struct map_bucket {
    uint32_t key, prefix, suffix; /* offsets among the strings; a key of 0 is a free bucket */
};

static uint32_t add_string(struct buffer *strings, const char *text)
{
    size_t offset = strings->length;
    buffer_add_bytes(strings, text, strlen(text) + 1);
    return (uint32_t)offset;
}

static uint32_t map_hash(const char *key)
{
    uint32_t hash = 0;
    for (; *key; key++)
        hash += (uint32_t)(to_lower(*key) * 13);
    return hash;
}

void header_map_print(const struct plan *plan, struct buffer *out)
{
    static const char folder[] = "include/";
    struct arena arena = {0};
    struct buffer strings = {0};
    struct map_header header = {.magic = 0x686d6170, .version = 1, .bucket_count = 2};
    while (header.bucket_count < 2 * plan->exports.count)
        header.bucket_count *= 2;
    struct map_bucket *buckets = arena_array(&arena, struct map_bucket, header.bucket_count);
    uint32_t empty = add_string(&strings, "");
    FOR_EACH (export, plan->exports) {
        if (!text_starts_with(export->destination, folder))
            continue;
        const char *key = export->destination + strlen(folder);
        uint32_t at = map_hash(key);
        while (buckets[at % header.bucket_count].key)
            at++;
        struct map_bucket *bucket = &buckets[at % header.bucket_count];
        bucket->key = add_string(&strings, key);
        bucket->prefix = add_string(&strings, export->source);
        bucket->suffix = empty;
        header.entry_count++;
    }
    header.strings_offset = (uint32_t)(sizeof header + header.bucket_count * sizeof *buckets);
    buffer_add_bytes(out, &header, sizeof header);
    buffer_add_bytes(out, buckets, header.bucket_count * sizeof *buckets);
    buffer_add_bytes(out, strings.bytes, strings.length);
    buffer_free(&strings);
    arena_free(&arena);
}
