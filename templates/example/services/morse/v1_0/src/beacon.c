#include <pkgconf/morse.h>

#include <cyg/log/log.h>
#include <cyg/morse/morse.h>

int main(void)
{
    char code[CYGNUM_LOG_LINE_SIZE];

    if (!morse_encode(code, sizeof code, CYGDAT_MORSE_BEACON_MESSAGE)) {
        LOG(LOG_ERROR, "cannot send \"%s\"", CYGDAT_MORSE_BEACON_MESSAGE);
        return 1;
    }
    LOG(LOG_INFO, "%s", CYGDAT_MORSE_BEACON_MESSAGE);
    LOG(LOG_INFO, "%s", code);
    return 0;
}
