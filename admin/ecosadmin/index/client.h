/* What the commands that read the sources share. */
#ifndef ADMIN_ECOSADMIN_INDEX_CLIENT_H
#define ADMIN_ECOSADMIN_INDEX_CLIENT_H

#include "admin/ecosadmin/context.h"
#include "repository/index/selection.h"

extern const struct flag from_source_flag, offline_flag;

struct client {
    struct fetcher fetcher;
    struct offers offers;
    struct selection selection;
};

/*
 * Fetches the indexes of the first layer of context->repository, as the flags say. After an error
 * the client can still be asked about the sound sources.
 */
bool client_open(struct client *client, struct context *context);

/* Without sources, "up to date" means nothing. */
void client_warn_if_sourceless(const struct client *client);

#endif
