#include "support/url.h"

#include <stdbool.h>
#include <string.h>

const char *url_public_name(struct arena *arena, const char *url)
{
    const char *slashes = strstr(url, "://");
    const char *host = slashes ? slashes + strlen("://") : url;
    /* People leave a slash in a password unescaped, so after a colon any @ may end one. */
    bool has_colon = memchr(host, ':', strcspn(host, "/"));
    const char *at = memrchr(host, '@', has_colon ? strlen(host) : strcspn(host, "/"));
    const char *rest = at ? at + 1 : host;
    return arena_format(arena, "%.*s%.*s", (int)(host - url), url, (int)strcspn(rest, "?"), rest);
}
