#include <cyg/sine/sine.h>

extern const short sine_table[];

int sine_of(unsigned degrees)
{
    unsigned angle = degrees % 180;
    int size = sine_table[angle <= 90 ? angle : 180 - angle];
    return degrees % 360 < 180 ? size : -size;
}
