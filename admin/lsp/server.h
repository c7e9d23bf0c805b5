/*
 * The language server. It keeps the open documents and the preloaded CDL. Each answer comes from a
 * child process that loads the workspace afresh, so nothing goes stale, memory stays level, and a
 * script that meets a limit ends only that child.
 */
#ifndef ADMIN_LSP_SERVER_H
#define ADMIN_LSP_SERVER_H

#include "cdl/workspace/workspace.h"

/* Serves standard input and output. False unless the client ended it with `shutdown`. */
bool lsp_serve(struct workspace_request request);

#endif
