#include "support/url.h"

#include <string.h>

#include "support/buffer.h"

static const char *after_scheme(const char *url)
{
    const char *slashes = strstr(url, "://");
    return slashes ? slashes + strlen("://") : url;
}

/* What follows any name and password. */
static const char *find_host(const char *url)
{
    const char *start = after_scheme(url);
    /* People leave a slash in a password unescaped, so after a colon any @ may end one. */
    bool has_colon = memchr(start, ':', strcspn(start, "/"));
    const char *at = memrchr(start, '@', has_colon ? strlen(start) : strcspn(start, "/"));
    return at ? at + 1 : start;
}

const char *url_public_name(struct arena *arena, const char *url)
{
    const char *host = find_host(url);
    return arena_format(arena, "%.*s%.*s", (int)(after_scheme(url) - url), url,
                        (int)strcspn(host, "?"), host);
}

bool url_is_ambiguous(const char *url)
{
    const char *start = after_scheme(url);
    return start + strcspn(start, "@/?# ") + 1 < find_host(url);
}

const char *url_escape(struct arena *arena, const char *text, const char *kept)
{
    struct buffer out = {0};
    for (; *text; text++) {
        if (is_name_character(*text) || strchr("-.~", *text) || strchr(kept, *text))
            buffer_add_char(&out, *text);
        else
            buffer_format(&out, "%%%02X", (unsigned char)*text);
    }
    return buffer_finish(&out, arena);
}

const char *text_without_url_secrets(struct arena *arena, const char *text)
{
    struct buffer out = {0};
    for (const char *url; (url = strcasestr(text, "http"));) {
        const char *rest = url + strlen("http") + (url[4] == 's' || url[4] == 'S');
        bool is_url = strncmp(rest, "://", strlen("://")) == 0;
        const char *end = is_url ? rest + strcspn(rest, " \t\n`") : rest;
        buffer_add_bytes(&out, text, (size_t)(url - text));
        buffer_add(&out, url_public_name(arena, arena_copy_part(arena, url, (size_t)(end - url))));
        text = end;
    }
    buffer_add(&out, text);
    return buffer_finish(&out, arena);
}
