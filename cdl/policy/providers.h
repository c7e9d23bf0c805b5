/* Virtual packages: interfaces that one package at a time provides. */
#ifndef CDL_POLICY_PROVIDERS_H
#define CDL_POLICY_PROVIDERS_H

#include "cdl/config/trial.h"
#include "repository/meta/meta.h"

/* The interface that a `virtual` line of a loaded package names; NULL if its CDL has none such. */
struct entity *virtual_interface_of(const struct config *config,
                                    const struct loaded_package *package,
                                    const struct virtual_interface *declared);
bool meta_declares_virtual(const struct meta *meta, const char *interface);

/* The first live implementor in each package that has one. */
struct entities live_providers(struct config *config, const struct entity *interface);

bool definition_implements(const struct definition *definition, const char *interface);
bool package_implements(const struct package_definition *package, const char *interface);

/* The option or component of its own package that can turn an implementor off, or NULL. */
struct entity *provider_switch(struct entity *implementor);

/*
 * Takes out every other provider of a virtual interface, and loads and switches on this one. The
 * configuration ends settled. After a failure, which is reported, it must not be saved.
 */
bool provider_choose(struct config *config, struct entity *interface,
                     const struct package *package);
/* The same for the name of a host tool. */
bool host_tool_choose(struct config *config, const char *name, const struct package *package);

#endif
