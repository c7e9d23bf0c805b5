#include "repository/epk/pack_filter.h"

#include <fnmatch.h>

#include "repository/epk/content.h"
#include "repository/epk/epk.h"
#include "support/path.h"
#include "support/process.h"

static bool fits_any(const char *name, struct words patterns)
{
    FOR_EACH (pattern, patterns)
        if (fnmatch(*pattern, name, FNM_PERIOD) == 0)
            return true;
    return false;
}

/* `core` or `core.1234` */
static bool is_core_dump(const char *name)
{
    unsigned process;
    const char *rest = text_starts_with(name, "core.") ? name + strlen("core.") : "";
    return text_equal(name, "core") || (text_take_number(&rest, &process) && !*rest);
}

bool pack_filter_leaves_out(const char *name, bool is_directory, struct words needed)
{
    if (content_is_version_control(name) || epk_is_litter(name) ||
        fits_any(name, WORDS("*~", "#*#", "*.bak", "*.orig", "*.rej")))
        return true;
    bool is_by_product =
        !is_directory &&
        (is_core_dump(name) || fits_any(name, WORDS("*.o", "*.obj", "*.o.d", "*.stackdump")));
    /* A dot file may be a secret, so the `.*` of a sed script must not bring it in. */
    if (*name == '.')
        return !words_contain(needed, name);
    return is_by_product && !fits_any(name, needed);
}

bool pack_filter_leaves_out_path(struct arena *arena, const char *path, struct words needed)
{
    struct words names = words_split_at(arena, path_tidy(arena, path), '/');
    FOR_EACH (name, names)
        if (!text_equal(*name, "..") && !text_equal(*name, ".") &&
            pack_filter_leaves_out(*name, name + 1 < names.at + names.count, needed))
            return true;
    return false;
}

void pack_filter_add_names(struct arena *arena, struct words *needed, const char *text)
{
    static const char separators[] = " \t\n/(){}<>\"';=,|&";
    for (const char *at = text; *(at += strspn(at, separators));) {
        size_t length = strcspn(at, separators);
        bool follows_variable = at > text && strchr(")}", at[-1]); /* as in $(BOARD).o */
        vector_push(arena, needed,
                    arena_format(arena, "%s%.*s", follows_variable ? "*" : "", (int)length, at));
        at += length;
    }
}
