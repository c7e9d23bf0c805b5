/* What makes a package's version exact: its content, its commit or receipt, and its patches. */
#include "builder/image/sbom/maker.h"

#include "repository/database/version_digest.h"
#include "repository/receipt/receipt.h"
#include "support/path.h"
#include "support/process.h"

/* The second name fails unless the commit has this directory. */
const char *git_commit_of(struct arena *arena, const char *directory)
{
    struct process git = {.command = WORDS("git", "rev-parse", "HEAD", "HEAD:./"),
                          .directory = directory,
                          .environment = WORDS("GIT_DIR", "GIT_WORK_TREE"),
                          .input = STREAM_NULL,
                          .output = STREAM_PIPED,
                          .errors = STREAM_NULL};
    struct buffer output = {0};
    bool found = process_run(&git, &output) == 0;
    const char *text = buffer_finish(&output, arena);
    return found ? arena_copy_part(arena, text, strcspn(text, "\n")) : NULL;
}

static bool add_receipt(struct maker *maker, struct component *component,
                        const struct package_version *version)
{
    struct receipt receipt;
    if (!receipt_read(&receipt, maker->arena, version->root, version->directory,
                      maker->diagnostics))
        return false;
    const char *location = receipt.origin.location;
    if (!receipt.exists || !location)
        return true;
    /* A path would name a folder of whoever installed it. */
    if (text_starts_with(location, "https://") || text_starts_with(location, "http://"))
        component->download = location;
    maker_add_fact(maker, &component->facts, "Distribution", path_name(location));
    maker_add_fact(maker, &component->facts, "Distribution SHA-256", receipt.origin.sha256);
    maker_add_fact(maker, &component->facts, "Signing key", receipt.origin.key);
    return true;
}

static bool add_patches(struct maker *maker, struct component *component,
                        const struct package *package)
{
    FOR_EACH (patch, package->patches) {
        struct digest digest;
        if (!digest_file(DIGEST_SHA256, patch->path, &digest))
            return report_errno(maker->diagnostics, "read", patch->path);
        maker_add_fact(
            maker, &component->facts, "Patch",
            arena_format(maker->arena, "%s, SHA-256 %s", path_name(patch->path), digest.text));
    }
    return true;
}

bool describe_version(struct maker *maker, struct component *component,
                      const struct package_version *version)
{
    const struct package_version *original = version;
    while (original->original)
        original = original->original;
    struct digest digest;
    if (!version_digest(version->path, &digest))
        return report_errno(maker->diagnostics, "read", version->path);
    component->sha256 = arena_copy(maker->arena, digest.text);
    component->repository = original->root;
    maker_add_fact(maker, &component->facts, "Git commit",
                   git_commit_of(maker->arena, original->path));
    return add_receipt(maker, component, original) &&
           add_patches(maker, component, version->package);
}
