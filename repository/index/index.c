#include "repository/index/index.h"

#include <jansson.h>

#include "repository/database/inventory.h"
#include "support/digest.h"

/* Members that it does not know are passed over, so that a format can gain some. */
struct parser {
    struct arena *arena;
    const char *bad_member; /* the first, or NULL */
};

static void require(struct parser *parser, bool holds, const char *member)
{
    if (!holds && !parser->bad_member)
        parser->bad_member = member;
}

/* The text ends up on a terminal, so each ASCII or Latin-1 control character becomes a blank. */
static const char *copy_printable(struct arena *arena, const char *text)
{
    char *copy = arena_copy(arena, text);
    for (unsigned char *at = (unsigned char *)copy; *at; at++) {
        if (*at == 0xc2 && at[1] < 0xa0)
            at[0] = at[1] = ' ';
        else if (*at < ' ' || *at == 0x7f)
            *at = ' ';
    }
    return copy;
}

static const char *optional_text(struct parser *parser, const json_t *object, const char *member)
{
    const json_t *value = json_object_get(object, member);
    require(parser, !value || json_is_null(value) || json_is_string(value), member);
    return json_is_string(value) ? copy_printable(parser->arena, json_string_value(value)) : NULL;
}

/* Gives "" for one that is missing. */
static const char *required_text(struct parser *parser, const json_t *object, const char *member)
{
    const char *text = optional_text(parser, object, member);
    require(parser, text && *text, member);
    return text ? text : "";
}

static const char *required_digest(struct parser *parser, const json_t *object, const char *member)
{
    const char *text = required_text(parser, object, member);
    require(parser, text_is_hex(text, (size_t)2 * SHA256_DIGEST_SIZE), member);
    return text;
}

static uint64_t required_number(struct parser *parser, const json_t *object, const char *member)
{
    const json_t *value = json_object_get(object, member);
    require(parser, json_is_integer(value) && json_integer_value(value) >= 0, member);
    return (uint64_t)json_integer_value(value);
}

/* NULL, which jansson takes for an empty array, if it is missing. */
static const json_t *optional_array(struct parser *parser, const json_t *object, const char *member)
{
    const json_t *value = json_object_get(object, member);
    require(parser, !value || json_is_array(value), member);
    return value;
}

static struct words optional_words(struct parser *parser, const json_t *object, const char *member)
{
    struct words words = {0};
    const json_t *array = optional_array(parser, object, member);
    for (size_t i = 0; i < json_array_size(array); i++) {
        const char *word = json_string_value(json_array_get(array, i));
        require(parser, word != NULL, member);
        vector_push(parser->arena, &words, copy_printable(parser->arena, word ? word : ""));
    }
    return words;
}

static struct need parse_need(struct parser *parser, const json_t *object)
{
    return (struct need){.package = required_text(parser, object, "package"),
                         .pattern = optional_text(parser, object, "pattern"),
                         .minimum = optional_text(parser, object, "minimum"),
                         .abi = optional_text(parser, object, "abi"),
                         .reason = optional_text(parser, object, "reason")};
}

static struct index_package parse_package(struct parser *parser, const json_t *object)
{
    struct index_package package = {.name = required_text(parser, object, "name")};
    package.version = required_text(parser, object, "version");
    require(parser, version_name_is_valid(package.version), "version");
    package.digest = required_digest(parser, object, "digest");
    package.aliases = optional_words(parser, object, "aliases");
    package.description = optional_text(parser, object, "description");
    package.license = optional_text(parser, object, "license");
    package.provides = optional_words(parser, object, "provides");
    const json_t *needs = optional_array(parser, object, "needs");
    for (size_t i = 0; i < json_array_size(needs); i++)
        vector_push(parser->arena, &package.needs, parse_need(parser, json_array_get(needs, i)));
    return package;
}

static struct index_packages parse_packages(struct parser *parser, const json_t *object,
                                            const char *member)
{
    struct index_packages packages = {0};
    const json_t *array = optional_array(parser, object, member);
    for (size_t i = 0; i < json_array_size(array) && !parser->bad_member; i++)
        vector_push(parser->arena, &packages, parse_package(parser, json_array_get(array, i)));
    return packages;
}

static struct index_distribution parse_distribution(struct parser *parser, const json_t *object)
{
    struct index_distribution distribution = {.file = required_text(parser, object, "file")};
    require(parser, *distribution.file != '.' && !strchr(distribution.file, '/'), "file");
    distribution.size = required_number(parser, object, "size");
    distribution.sha256 = required_digest(parser, object, "sha256");
    distribution.packages = parse_packages(parser, object, "packages");
    return distribution;
}

static bool parse_document(struct index *index, struct arena *arena, const json_t *document,
                           const char *name, struct diagnostics *diagnostics)
{
    struct parser parser = {.arena = arena};
    uint64_t format = required_number(&parser, document, "format");
    if (!parser.bad_member && format != INDEX_FORMAT) {
        report_error(diagnostics, IN_FILE(name), "the index has format %ju, and only %d is known",
                     (uintmax_t)format, INDEX_FORMAT);
        return report_hint(diagnostics, "it needs a newer cdlkit");
    }
    index->serial = required_number(&parser, document, "serial");
    index->withdrawn = parse_packages(&parser, document, "withdrawn");
    const json_t *array = json_object_get(document, "distributions");
    require(&parser, json_is_array(array), "distributions");
    for (size_t i = 0; i < json_array_size(array) && !parser.bad_member; i++)
        vector_push(arena, &index->distributions,
                    parse_distribution(&parser, json_array_get(array, i)));
    if (!parser.bad_member)
        return true;
    size_t count = index->distributions.count;
    return report_error(diagnostics, IN_FILE(name), "`%s` is missing or invalid%s",
                        parser.bad_member,
                        count ? arena_format(arena, " in distribution number %zu", count) : "");
}

bool index_parse(struct index *index, struct arena *arena, struct span text, const char *name,
                 struct diagnostics *diagnostics)
{
    *index = (struct index){0};
    json_error_t error;
    json_t *document = json_loadb(text.at, text.length, JSON_REJECT_DUPLICATES, &error);
    if (!document)
        return report_error(diagnostics, ((struct place){name, (unsigned)error.line}),
                            "this is not JSON: %s", copy_printable(arena, error.text));
    bool parsed = parse_document(index, arena, document, name, diagnostics);
    json_decref(document);
    return parsed;
}

static json_t *text_json(const char *text)
{
    struct buffer utf8 = {0};
    buffer_add_as_utf8(&utf8, text);
    json_t *string = json_string(buffer_text(&utf8));
    buffer_free(&utf8);
    return string;
}

/* What is NULL or empty is left out, here and in put_words. */
static void put_text(json_t *object, const char *member, const char *text)
{
    if (text)
        json_object_set_new(object, member, text_json(text));
}

static void append(json_t *object, const char *member, json_t *item)
{
    if (!json_object_get(object, member))
        json_object_set_new(object, member, json_array());
    json_array_append_new(json_object_get(object, member), item);
}

static void put_words(json_t *object, const char *member, struct words words)
{
    FOR_EACH (word, words)
        append(object, member, text_json(*word));
}

static json_t *need_json(const struct need *need)
{
    json_t *object = json_object();
    put_text(object, "package", need->package);
    put_text(object, "pattern", need->pattern);
    put_text(object, "minimum", need->minimum);
    put_text(object, "abi", need->abi);
    put_text(object, "reason", need->reason);
    return object;
}

static json_t *package_json(const struct index_package *package)
{
    json_t *object = json_object();
    put_text(object, "name", package->name);
    put_text(object, "version", package->version);
    put_text(object, "digest", package->digest);
    put_words(object, "aliases", package->aliases);
    put_text(object, "description", package->description);
    put_text(object, "license", package->license);
    put_words(object, "provides", package->provides);
    FOR_EACH (need, package->needs)
        append(object, "needs", need_json(need));
    return object;
}

static json_t *distribution_json(const struct index_distribution *distribution)
{
    json_t *object =
        json_pack("{so sI ss s[]}", "file", text_json(distribution->file), "size",
                  (json_int_t)distribution->size, "sha256", distribution->sha256, "packages");
    FOR_EACH (package, distribution->packages)
        append(object, "packages", package_json(package));
    return object;
}

static int add_to_buffer(const char *bytes, size_t size, void *buffer)
{
    buffer_add_bytes(buffer, bytes, size);
    return 0;
}

void index_print(const struct index *index, struct buffer *out)
{
    json_t *document = json_pack("{si sI s[]}", "format", INDEX_FORMAT, "serial",
                                 (json_int_t)index->serial, "distributions");
    FOR_EACH (distribution, index->distributions)
        append(document, "distributions", distribution_json(distribution));
    FOR_EACH (package, index->withdrawn)
        append(document, "withdrawn", package_json(package));
    json_dump_callback(document, add_to_buffer, out, JSON_INDENT(1));
    buffer_add_char(out, '\n');
    json_decref(document);
}
