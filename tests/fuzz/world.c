#include "tests/fuzz/fuzz.h"

#include "cdl/infer/infer.h"
#include "cdl/savefile/savefile.h"
#include "support/files.h"

void put_file(const char *path, const void *bytes, size_t size)
{
    require(file_replace(path, (struct span){bytes, size}, REGENERABLE));
}

void world_open(struct world *world, const void *cdl, size_t size)
{
    static const char database[] = "package CYGPKG_P { alias p; directory p; script p.cdl }";
    require(directory_make("p/current"));
    put_file("ecos.db", database, strlen(database));
    put_file("p/current/p.cdl", cdl, size);

    *world = (struct world){0};
    world->host = script_host_new(&world->diagnostics, false);
    world->repository = repository_open(".", world->host, &world->diagnostics);
    world->catalog = catalog_new(world->repository, world->host);
    world->config = config_new(world->catalog);
    const struct package *package = repository_package(world->repository, "CYGPKG_P");
    world->is_loaded = config_load(world->config, package_find_version(package, NULL)) &&
                       config_settle(world->config);
}

void world_close(struct world *world)
{
    config_free(world->config);
    script_host_free(world->host);
    catalog_free(world->catalog);
    repository_free(world->repository);
}

void world_resolve_and_reload(struct world *world)
{
    struct buffer text = {0};
    infer_pass(world->config);
    savefile_print(world->config, SAVEFILE_FULL, &text);
    put_file("saved.ecc", text.bytes, text.length);
    buffer_free(&text);

    struct config *again = config_new(world->catalog);
    require(savefile_read(again, "saved.ecc"));
    config_free(again);
}
