/* Keeping the places of the repository, the build tree and the install tree out of signatures. */
#include "builder/cache/sharing.h"

/* A place precedes those inside it, so the last that matches is the nearest. */
#define FOR_EACH_PLACE(place, cache)                                                               \
    for (const struct build_place *place =                                                         \
             (cache)->build->places.at + (cache)->build->places.count;                             \
         place > (cache)->build->places.at && (--place, true);)

const char *portable_path(struct cache *cache, const char *path)
{
    FOR_EACH_PLACE (place, cache)
        if (path_is_within(path, place->path))
            return text_concatenate(cache->arena, place->name, path + strlen(place->path));
    return *path == '$' || *path == '@' ? text_concatenate(cache->arena, "./", path) : path;
}

const char *local_path(struct cache *cache, const char *name)
{
    FOR_EACH_PLACE (place, cache)
        if (path_is_within(name, place->name))
            return text_concatenate(cache->arena, place->path, name + strlen(place->name));
    return text_starts_with(name, "./") ? name + strlen("./") : name;
}

/* A place anywhere else, as in -DHOME=/a/b, can reach the result, so it stays. */
static const char *portable_word(struct cache *cache, const char *word)
{
    static const char *const options[] = {
        "-I",         "-L",       "-T",       "-B",         "-iquote", "-isystem",
        "-idirafter", "-include", "-imacros", "--sysroot=", ""};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (text_starts_with(word, options[i]) && word[strlen(options[i])] == '/')
            return text_concatenate(cache->arena, options[i],
                                    portable_path(cache, word + strlen(options[i])));
    return word;
}

const char *portable_command(struct cache *cache, struct words words)
{
    struct buffer text = {0};
    FOR_EACH (word, words) {
        const char *portable = portable_word(cache, *word);
        if (word != words.at)
            buffer_add_char(&text, ' ');
        if (text_equal(portable, *word) || strpbrk(portable, " '"))
            shell_quote(&text, portable);
        else
            buffer_add(&text, portable);
    }
    return buffer_finish(&text, cache->arena);
}

static bool is_line_marker(const char *line)
{
    return line[0] == '#' && line[1] == ' ' && is_digit(line[2]);
}

/* The place whose path, or else whose name, starts the text. */
static const struct build_place *place_at(struct cache *cache, const char *text, bool by_path)
{
    FOR_EACH_PLACE (place, cache) {
        const char *form = by_path ? place->path : place->name;
        if (text_starts_with(text, form) && strchr("/ \t\n\"':,;", text[strlen(form)]))
            return place;
    }
    return NULL;
}

static const char *relocate(struct cache *cache, const char *text, enum relocation relocation,
                            bool is_leaving)
{
    struct buffer out = {0};
    const char *line = text;
    for (const char *next = text; *next;) {
        bool starts_word = next == text || strchr(" \t\n\"'=:,;#<>", next[-1]) ||
                           (next > text + 1 && next[-2] == '-' && is_letter(next[-1]));
        const struct build_place *place =
            (*next == '/' || *next == '$') && starts_word &&
                    (relocation == RELOCATE_ALL || is_line_marker(line))
                ? place_at(cache, next, is_leaving)
                : NULL;
        if (place) {
            buffer_add(&out, is_leaving ? place->name : place->path);
            next += strlen(is_leaving ? place->path : place->name);
        } else {
            line = *next == '\n' ? next + 1 : line;
            buffer_add_char(&out, *next++);
        }
    }
    return buffer_finish(&out, cache->arena);
}

const char *portable_text(struct cache *cache, const char *text, enum relocation relocation)
{
    return relocate(cache, text, relocation, true);
}

const char *local_text(struct cache *cache, const char *text, enum relocation relocation)
{
    return relocate(cache, text, relocation, false);
}

/* The content must be terminated. */
enum relocation relocation_of(struct cache *cache, const char *path, struct span content)
{
    bool is_built = *path != '/', is_installed = path_is_installed(cache->state, path);
    enum relocation relocation = RELOCATE_NOTHING;
    if ((is_built && (text_ends_with(path, ".deps") || text_ends_with(path, ".d"))) ||
        (is_installed && text_ends_with(path, "/" APPLICATION_SETTINGS_FILE)))
        relocation = RELOCATE_ALL;
    else if ((is_built || is_installed) && is_line_marker(content.at))
        relocation = RELOCATE_LINE_MARKERS;
    /* The way back must be certain. */
    return relocation &&
                   span_is(content, local_text(cache, portable_text(cache, content.at, relocation),
                                               relocation))
               ? relocation
               : RELOCATE_NOTHING;
}

static bool contains(struct span content, const char *text)
{
    return memmem(content.at, content.length, text, strlen(text)) != NULL;
}

bool reveals_place(struct cache *cache, struct span content, bool may_be_mangled)
{
    /* objcopy puts a file's name into an S-record as hexadecimal, and into symbols with _ for /. */
    if (may_be_mangled && content.length > 2 && memcmp(content.at, "S0", 2) == 0)
        return true;
    FOR_EACH_PLACE (place, cache) {
        char *mangled = arena_copy(cache->arena, place->path);
        for (char *c = mangled; *c; c++)
            *c = is_name_character(*c) ? *c : '_';
        if (contains(content, place->path) || (may_be_mangled && contains(content, mangled)))
            return true;
    }
    return false;
}
