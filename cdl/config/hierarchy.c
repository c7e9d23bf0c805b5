/* Where each entity sits in the tree. */
#include "cdl/config/engine.h"

void detach(struct entity *entity)
{
    struct children *list = entity->siblings;
    if (!list)
        return;
    *(entity->previous ? &entity->previous->next : &list->first) = entity->next;
    *(entity->next ? &entity->next->previous : &list->last) = entity->previous;
    entity->parent = entity->previous = entity->next = NULL;
    entity->siblings = NULL;
}

static void move_to_end(struct entity *entity, struct entity *parent, struct children *list)
{
    detach(entity);
    entity->parent = parent;
    entity->siblings = list;
    entity->previous = list->last;
    *(list->last ? &list->last->next : &list->first) = entity;
    list->last = entity;
}

void place_natively(struct config *config, struct entity *entity)
{
    const struct definition *enclosing = entity->definition->enclosing;
    struct entity *parent = enclosing ? &entity->package->entities.at[enclosing->index] : NULL;
    move_to_end(entity, parent, parent ? &parent->children : &config->top);
}

static bool can_adopt(const struct entity *parent, const struct entity *entity)
{
    if (parent->definition->kind > KIND_COMPONENT)
        return false;
    if (!entity->children.first)
        return true;
    for (const struct entity *above = parent; above; above = above->parent)
        if (above == entity)
            return false;
    return true;
}

void follow_parent_rule(struct config *config, struct live_rule *rule)
{
    struct entity *entity = rule->owner;
    if (!rule->rule->formula.mentions.count) {
        move_to_end(entity, NULL, &config->hoisted);
    } else {
        struct entity *parent = rule->mentions[0].target;
        if (parent && !can_adopt(parent, entity))
            return;
        move_to_end(entity, parent, parent ? &parent->children : &config->orphans);
    }
    retest_activity(config, entity);
}

/* The first entity of the top-level lists from `index` on. */
static struct entity *first_at_top(const struct config *config, size_t index)
{
    const struct children *lists[] = {&config->hoisted, &config->orphans, &config->top};
    for (; index < COUNT_OF(lists); index++)
        if (lists[index]->first)
            return lists[index]->first;
    return NULL;
}

struct entity *config_next_entity(const struct config *config, const struct entity *entity)
{
    if (!entity)
        return first_at_top(config, 0);
    if (entity->children.first)
        return entity->children.first;
    while (!entity->next && entity->parent)
        entity = entity->parent;
    if (entity->next || entity->siblings == &config->top)
        return entity->next;
    return first_at_top(config, entity->siblings == &config->hoisted ? 1 : 2);
}
