/* The makefiles. */
#include "builder/generate/generate.h"

#include "support/path.h"

/* `+` passes make's jobserver on. Each goal takes its turn, and runs many jobs at once inside. */
static void print_rules(struct arena *arena, const struct plan *plan, struct buffer *out)
{
    make_print_assignment(out, "override cdlkit.program",
                          ":=", make_shell_word(arena, plan->program));
    buffer_add(out, "MAKEFLAGS += --no-builtin-rules\n"
                    ".SUFFIXES:\n"
                    ".NOTPARALLEL:\n"
                    ".PHONY: build headers tests clean cdlkit.always\n"
                    "override cdlkit.run = +@$(cdlkit.enter)exec $(cdlkit.program) " JOB_FLAG
                    " make $(cdlkit.goal)\n"
                    "override cdlkit.quoted = '$(subst ','\\'',$@)'\n"
                    "build headers tests clean: ; $(cdlkit.run)\n"
                    "%: cdlkit.always ; $(cdlkit.run)\n"
                    "makefile $(filter %/makefile,$(MAKEFILE_LIST)): ;\n");
}

void makefile_print(const struct plan *plan, struct buffer *out)
{
    struct arena arena = {0};
    struct make_variables variables = variables_of_tree(&arena, plan);
    struct buffer rest = {0};
    buffer_add(out, GENERATED_HEADING
               ".\n#\n"
               "# Goals: build (the default), headers, tests, clean. V=1 shows the commands.\n\n");
    buffer_add(&rest, "\n# Those lines are for applications. The build has its own, newer values.\n"
                      "$(foreach cdlkit.name,");
    FOR_EACH (variable, variables) {
        buffer_add(out, "export ");
        make_print_assignment(out, variable->name, ":=", variable->text);
        buffer_add_all(&rest, " ", variable->name);
    }
    buffer_add(&rest, ",\\\n  $(if $(filter file,$(origin $(cdlkit.name))),"
                      "$(eval unexport $(cdlkit.name))))\n\n"
                      "override cdlkit.goal = $(cdlkit.quoted)\n");
    print_rules(&arena, plan, &rest);
    /* Applications copy each line with this word in it into their own makefiles. */
    buffer_add(out, text_replace(&arena, buffer_text(&rest), "export", "ex$()port"));
    buffer_free(&rest);
    arena_free(&arena);
}

void package_makefile_print(const struct plan *plan, const struct plan_package *package,
                            struct buffer *out)
{
    struct arena arena = {0};
    buffer_add(out, GENERATED_HEADING ". Its goals are those of the whole build tree.\n");
    buffer_add_all(out, "override cdlkit.enter := cd ", package_way_up(&arena, package), " && \n");
    make_print_assignment(out, "override cdlkit.here",
                          ":=", make_shell_word(&arena, package->directory));
    buffer_add(out, "override cdlkit.goal = $(if $(filter build headers /%,$@),,$(cdlkit.here)/)"
                    "$(if $(filter tests,$@)," PACKAGE_TESTS_GOAL ",$(cdlkit.quoted))\n");
    print_rules(&arena, plan, out);
    arena_free(&arena);
}
