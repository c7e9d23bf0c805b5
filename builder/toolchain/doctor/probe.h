/*
 * Asking a compiler what it does, outside a build. Its name and flags come from packages, which
 * are not trusted then. So it is only sought on the PATH, no shell runs, and only flags that choose
 * the machine are passed on.
 */
#ifndef BUILDER_TOOLCHAIN_DOCTOR_PROBE_H
#define BUILDER_TOOLCHAIN_DOCTOR_PROBE_H

#include "support/buffer.h"
#include "support/diagnostics.h"
#include "support/table.h"

/* "arm-eabi-gcc" for the command prefix "arm-eabi", and "gcc" for an empty one. */
const char *compiler_name(struct arena *arena, const char *prefix);
/* Its file on the PATH, or NULL. A name with a directory counts if that directory is on the PATH.
 */
const char *compiler_locate(struct arena *arena, const char *prefix);
/* Whether a build would not find it either. False for make text, which only a build expands. */
bool compiler_is_missing(struct arena *arena, const char *prefix);

/* Those of the flags that choose the machine, such as -mcpu=cortex-m3 and -EL. */
struct words machine_flags(struct arena *arena, struct words flags);
/* Whether a fix may give it to a probe: it names no file and no program. */
bool flag_suits_probe(const char *flag);

enum probe_kind { PROBE_COMPILES, PROBE_EMITS, PROBE_LINKS };

struct probe {
    enum probe_kind kind;
    const char *suffix; /* of the source: ".c" */
    const char *source;
    const char *detail; /* a pattern for the assembly that it emits, or the script that links it */
    struct words flags;
};

struct probe_result {
    bool holds;
    const char *complaint; /* the tool's first error, or "" */
};

/* Start from the first two members. Each question is asked once. */
struct prober {
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct table results; /* by a digest of the question and of the tools' stamps */
    struct buffer memo;   /* the results that were used, in the form of prober_load */
    const char *scratch;
};

/* NULL if the compiler cannot be run, which has been reported. */
const struct probe_result *probe_run(struct prober *prober, const char *compiler,
                                     struct words machine, const struct probe *probe);

/* Keeps results from one run to the next. Failing to only costs time. */
void prober_load(struct prober *prober, const char *path);
void prober_save(struct prober *prober, const char *path);

void prober_free(struct prober *prober);

/* The files that the answers depend on: the compiler, and the tools of its name on the PATH. */
struct words compiler_files(struct arena *arena, const char *compiler);

#endif
