/* What the parts of the job that compiles one source share. */
#ifndef BUILDER_INPUTS_COMPILATION_H
#define BUILDER_INPUTS_COMPILATION_H

#include "builder/jobs/job.h"

struct compilation {
    struct job *job;
    const char *directory; /* B */
    struct words command;  /* it ends with -o OBJECT SOURCE */
    const char *source;    /* these two are absolute or start from the build tree */
    const char *object;
    const char *preferred; /* the file in B that would take the source's place */
    const char *depfile;   /* below B */
    struct record record;
};

/* What a run of the compiler may have got wrong, or not told. */
struct findings {
    bool embeds_files;       /* only the assembler knows which */
    bool may_mislead_ccache; /* that watches only the files which an earlier run read */
};

/*
 * Gives the record its inputs, starting from the preprocessor's dependency file. If they cannot
 * all be known, the record loses its command, so that every build compiles the source.
 */
struct findings compilation_record_inputs(struct compilation *compilation);
/* Adds those in the assembler's dependency file. */
void compilation_record_embedded(struct compilation *compilation);

/* Whether a recorded input has the assembler read other files. */
bool compilation_embeds_files(struct compilation *compilation);

#endif
