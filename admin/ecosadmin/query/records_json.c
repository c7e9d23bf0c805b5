#include "admin/ecosadmin/query/records_json.h"

static json_t *record_json(const char *name, struct words aliases, const char *description)
{
    json_t *object = json_object();
    json_put_text(object, "name", name);
    json_put_text(object, "display", aliases.count ? aliases.at[0] : NULL);
    if (aliases.count)
        aliases = (struct words){aliases.at + 1, aliases.count - 1, 0};
    json_put_words(object, "aliases", aliases);
    json_put_text(object, "description", description);
    return object;
}

json_t *package_json(const struct package_record *package, struct words versions)
{
    json_t *object = record_json(package->name, package->aliases, package->text.description);
    json_put_text(object, "directory", package->directory);
    json_put_text(object, "script", package->script);
    json_put_bool(object, "hardware", package->hardware);
    json_put_words(object, "versions", versions);
    return object;
}

json_t *target_json(const struct target_record *target)
{
    json_t *object = record_json(target->name, target->aliases, target->text.description);
    json_put_words(object, "packages", target->packages);
    return object;
}
