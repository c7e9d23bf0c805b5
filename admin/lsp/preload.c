#include "admin/lsp/preload.h"

void preload_repository(struct preload *preload, const char *search_path)
{
    if (preload->repository && text_equal(preload->repository->search_path, search_path))
        return;
    preload_free(preload);
    preload->host = script_host_new(&preload->diagnostics, false);
    script_host_rehearse(preload->host);
    preload->repository = repository_open(search_path, preload->host, &preload->diagnostics);
    if (!preload->repository)
        return;
    preload->catalog = catalog_new(preload->repository, preload->host);
    catalog_preload(preload->catalog);
}

void preload_free(struct preload *preload)
{
    script_host_free(preload->host);
    catalog_free(preload->catalog);
    repository_free(preload->repository);
    *preload = (struct preload){0};
}
