/* Host tools: the programs that packages bring for the development machine. */
#ifndef REPOSITORY_META_HOST_TOOL_H
#define REPOSITORY_META_HOST_TOOL_H

#include "repository/database/repository.h"

struct host_tool {
    const char *name;
    struct place place;
    bool is_script;
    struct words files; /* below the version directory: its sources, or the one script */
    const char *flags;
};

/* One name of a line `needs_host_tool` or `assume_host_tool`. */
struct host_tool_name {
    const char *name;
    struct place place;
};

struct host_tool_names {
    VECTOR_OF(struct host_tool_name);
};

/* NULL if it has none of that name. */
const struct host_tool *meta_find_host_tool(const struct meta *meta, const char *name);
bool host_tool_is_among(struct host_tool_names names, const char *name);

/*
 * Reads one of a tool's files. A script comes without a byte-order mark or CRLF, with which it
 * could not be started. Returns NULL, or what is wrong with the file.
 */
const char *host_tool_read(struct arena *arena, const struct meta *meta,
                           const struct host_tool *tool, const char *file, const char **text);

/* Of each package that has the tool, the version that `add` loads, or else the newest with it. */
struct package_versions host_tool_providers(struct repository *repository, const char *name);

#endif
