#include "repository/meta/need.h"

#include "repository/database/version.h"

bool need_is_met_by(const struct need *need, const char *version, struct words provided)
{
    return (!need->pattern || version_matches(version, need->pattern)) &&
           (!need->minimum || version_compare(version, need->minimum) >= 0) &&
           (!need->abi || words_contain(provided, need->abi));
}

const char *need_text(struct arena *arena, const struct need *need)
{
    const char *text = need->package;
    if (need->pattern)
        text = text_concatenate(arena, text, " ", need->pattern);
    if (need->minimum)
        text = text_concatenate(arena, text, " ", need->minimum, " or newer");
    return need->abi ? text_concatenate(arena, text, " with ", need->abi) : text;
}
