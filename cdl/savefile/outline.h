/* The comment lines that frame a full savefile. They show whether its end is missing. */
#ifndef CDL_SAVEFILE_OUTLINE_H
#define CDL_SAVEFILE_OUTLINE_H

#include <stdbool.h>

#define OUTLINE_TITLE "# eCos saved configuration"
#define OUTLINE_OPEN "# >"
#define OUTLINE_CLOSE "# <"

/* Whether the text starts as a full savefile does, and stops before its outline is closed. */
bool outline_is_cut_short(const char *text);

#endif
