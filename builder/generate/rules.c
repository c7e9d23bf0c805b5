#include "builder/generate/rules.h"

/* Follows a repository's rules. The flags stay deferred unless there is something to take out. */
#define FILTER(name, filter)                                                                       \
    "ifneq ($(" name ")," filter("$(" name ")") ")\n" name " := " filter("$(" name ")") "\nendif"  \
                                                                                        "\n"
static const char keep_languages_apart[] =
    FILTER("ACTUAL_CFLAGS", FLAGS_FOR_C) FILTER("ACTUAL_CXXFLAGS", FLAGS_FOR_CXX);

static void print_compile_rules(struct buffer *out, const char *suffix, const char *flags)
{
    static const char *const targets[][2] = {{"%.o.d", "$(dir $@)$(OBJECT_PREFIX)_$(notdir $*).o"},
                                             {"%.d", "$*.o"}};
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        buffer_add_all(out, targets[i][0], ": %", suffix,
                       "\n\t$(CC) -c $(INCLUDE_PATH) -I$(dir $<) $(", flags, ") -o ", targets[i][1],
                       " $<\n");
}

/* They give the commands of eCos 3.0's rules.mak, and have the same targets. */
static void print_builtin_rules(struct buffer *out)
{
    buffer_add(out, "override " PACKAGE_CFLAGS " := $(CFLAGS)\n");
    for (size_t i = 0; i < EDITED_FLAGS_COUNT; i++)
        make_print_assignment(out, edited_flags[i].name, "=", edited_flags[i].text);
    print_compile_rules(out, ".c", "ACTUAL_CFLAGS");
    print_compile_rules(out, ".cxx", "ACTUAL_CXXFLAGS");
    print_compile_rules(out, ".cpp", "ACTUAL_CXXFLAGS");
    print_compile_rules(out, ".S", "ACTUAL_CFLAGS");
    buffer_add(out, "$(PREFIX)/tests/$(PACKAGE)/%$(EXEEXT): %.d\n"
                    "\t$(CC) -L$(PREFIX)/lib -Ttarget.ld -o $@ $*.o $(LDFLAGS)\n");
}

static void print_literal(struct buffer *out, const char *name, const char *text)
{
    struct arena arena = {0};
    make_print_assignment(out, name, ":=", make_literal(&arena, text));
    arena_free(&arena);
}

void rules_print_tools(const struct plan *plan, struct buffer *out)
{
    struct arena arena = {0};
    struct make_variables variables = variables_of_tree(&arena, plan);
    FOR_EACH (variable, variables) {
        buffer_add(out, "export ");
        make_print_assignment(out, variable->name, ":=", variable->text);
    }
    buffer_add(out, "export HOST_CC := gcc\n");
    arena_free(&arena);
}

void rules_print(const struct plan *plan, const struct plan_package *package,
                 struct package_places places, struct buffer *out)
{
    struct arena arena = {0};
    print_literal(out, "override PREFIX", places.prefix);
    rules_print_tools(plan, out);
    /* `override`, since a product's makefile may use such a name for something else. */
    print_literal(out, "override REPOSITORY", places.root);
    print_literal(out, "override PACKAGE", places.directory);
    print_literal(
        out, "override OBJECT_PREFIX",
        package_object_prefix(&arena, &(struct plan_package){.directory = places.directory}));
    buffer_add(out, "override VPATH := $(REPOSITORY)/$(PACKAGE)\n"
                    "override MLT :=\n"
                    "override TESTS :=\n"
                    "export REPOSITORY\n"
                    "INCLUDE_PATH := $(INCLUDE_PATH) " PACKAGE_INCLUDE_PATH "\n");
    make_print_assignment(out, "CFLAGS", ":=", package->cflags);
    make_print_assignment(out, "LDFLAGS", ":=", package->ldflags);
    if (*places.rules) {
        buffer_add_all(out, "include ", places.rules,
                       "\n"
                       "ACTUAL_CFLAGS ?= $(CFLAGS)\n"
                       "ACTUAL_CXXFLAGS ?= $(CFLAGS)\n");
    } else {
        print_builtin_rules(out);
    }
    buffer_add(out, plan->has_fixes ? keep_languages_apart : "");
    arena_free(&arena);
}
