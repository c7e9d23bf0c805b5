#ifndef CYGONCE_SINE_SINE_H
#define CYGONCE_SINE_SINE_H

#define SINE_ONE 10000

/* From -SINE_ONE to SINE_ONE. */
int sine_of(unsigned degrees);

#endif
