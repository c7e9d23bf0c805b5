/* What package.meta and ecos.site add to the plan, and ecos.pc. */
#include "builder/plan/planner.h"
#include "builder/plan/variables.h"
#include "cdl/policy/policy.h"
#include "cdl/policy/providers.h"
#include "repository/meta/abi.h"
#include "support/path.h"

static void define_providers(struct planner *planner, const struct loaded_package *package)
{
    FOR_EACH (declared, loaded_meta(planner->config, package)->virtuals) {
        const struct entity *interface = virtual_interface_of(planner->config, package, declared);
        struct entities providers =
            interface ? live_providers(planner->config, interface) : (struct entities){0};
        if (providers.count)
            plan_add_header_lines(planner->plan, package,
                                  arena_format(planner->arena, "#define %s_PROVIDER \"%s\"\n",
                                               declared->name, providers.at[0]->package->name));
    }
}

/* Make text as a value for pkg-config. $(PREFIX) stays a reference. */
static const char *pc_text(struct make_scope *scope, const char *make_text)
{
    const char *text = text_replace(scope->arena, make_expand(scope, make_text), "#", "\\#");
    return words_join(scope->arena, words_split(scope->arena, text), " ");
}

static void add_abi_variables(struct planner *planner, struct buffer *out)
{
    struct table seen = {0};
    FOR_EACH (package, planner->config->packages) {
        FOR_EACH (abi, loaded_meta(planner->config, *package)->abis) {
            const char *name = text_replace(planner->arena, abi->name, "-", "_");
            if (!abi->fault && table_add(planner->arena, &seen, name))
                buffer_format(out, "abi_%s=%s\n", name,
                              abi_number_text(planner->arena, abi->number));
        }
    }
}

/* It names no place, so the install tree can be moved, and is the same wherever it was built. */
static const char *pkg_config_file(struct planner *planner)
{
    const struct plan *plan = planner->plan;
    /* An application gets the flags of a package that changes none. */
    struct plan_package application = {
        .root = "",
        .directory = "",
        .cflags = plan->global_cflags,
        .ldflags = plan->global_ldflags,
    };
    struct make_scope scope = plan_public_scope(planner->arena, plan, &application);
    const struct make_variable overrides[] = {{"PREFIX", "$${prefix}"},
                                              {"OLDGCC", "1"},
                                              {PACKAGE_CFLAGS, plan->global_cflags},
                                              {"LDFLAGS", plan->global_ldflags}};
    for (size_t i = 0; i < COUNT_OF(overrides); i++)
        vector_push(planner->arena, &scope.overrides, overrides[i]);

    struct buffer out = {0};
    buffer_add(&out, "prefix=${pcfiledir}/../..\n"
                     "includedir=${prefix}/include\n"
                     "libdir=${prefix}/lib\n");
    buffer_format(&out, "command_prefix=%s\n", pc_text(&scope, "$(COMMAND_PREFIX)"));
    buffer_format(&out, "cc=%s\n", pc_text(&scope, "$(CC)"));
    buffer_add(&out, "path_maps=\n"); /* only a build knows what the compiler can map */
    buffer_format(&out, "cxxflags=-I${includedir} %s ${path_maps}\n",
                  pc_text(&scope, "$(ACTUAL_CXXFLAGS)"));
    add_abi_variables(planner, &out);
    /* pkg-config insists on a version. A configuration has none, so it is that of this format. */
    buffer_add(&out, "\nName: ecos\nDescription: A configuration of eCos\nVersion: 1\n");
    buffer_format(&out, "Cflags: -I${includedir} %s ${path_maps}\n",
                  pc_text(&scope, "$(ACTUAL_CFLAGS)"));
    buffer_format(&out, "Libs: -L${libdir} -Ttarget.ld %s\n", pc_text(&scope, "$(LDFLAGS)"));
    FOR_EACH (name, scope.hidden) {
        report_warning(planner->config->diagnostics, NOWHERE,
                       "the flags in ecos.pc lack the value of the environment variable %s", *name);
        report_hint(planner->config->diagnostics, "to let it in, add to ecos.site: allow_env %s",
                    *name);
    }
    return buffer_finish(&out, planner->arena);
}

static const char *option_state(struct planner *planner, const char *name)
{
    const struct entity *option = config_find(planner->config, name);
    if (!option)
        return "not loaded";
    return text_concatenate(planner->arena, option_text(planner, option),
                            entity_setting(option)->enabled ? "" : " (disabled)",
                            option->state.active ? "" : " (inactive)");
}

static void declare(struct planner *planner, struct plan_declaration declaration)
{
    vector_push(planner->arena, &planner->plan->declarations, declaration);
}

static void declare_inputs(struct planner *planner, const char *package, const char *verb,
                           struct signature_inputs inputs)
{
    static const char *const kinds[] = {
        [INPUT_OPTION] = "option", [INPUT_ENVIRONMENT] = "environment", [INPUT_FILE] = "file"};
    FOR_EACH (input, inputs) {
        const char *name = input->path ? path_absolute(planner->arena, input->path) : input->name;
        const char *value = input->kind == INPUT_OPTION ? option_state(planner, name) : "";
        declare(planner, (struct plan_declaration){package, verb, kinds[input->kind], name, value});
    }
}

static void declare_all(struct planner *planner, const char *package,
                        const struct cache_settings *settings)
{
    declare_inputs(planner, package, "include", settings->included);
    declare_inputs(planner, package, "exclude", settings->excluded);
    FOR_EACH (salt, settings->salts)
        declare(planner, (struct plan_declaration){package, "salt", "", *salt, ""});
    FOR_EACH (step, settings->steps)
        declare(planner, (struct plan_declaration){package, "step", "", step->target,
                                                   step->cacheable ? "yes" : "no"});
}

void plan_meta(struct planner *planner)
{
    struct plan *plan = planner->plan;
    plan->sandbox = planner->config->catalog->host;
    struct words files = policy_files(planner->config);
    FOR_EACH (file, files)
        finder_watch(planner->finder, *file);
    FOR_EACH (package, planner->config->packages) {
        define_providers(planner, *package);
        declare_all(planner, (*package)->name, &loaded_meta(planner->config, *package)->cache);
    }
    if (plan->site)
        declare_all(planner, "", &plan->site->cache);
    vector_push(planner->arena, &plan->files,
                (struct plan_file){PKG_CONFIG_FILE, pkg_config_file(planner)});
}
