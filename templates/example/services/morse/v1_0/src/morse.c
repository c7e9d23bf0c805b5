#include <cyg/morse/morse.h>

static const char *signs_of(char c)
{
    static const char *const letters[] = {
        ".-",   "-...", "-.-.", "-..",  ".",   "..-.", "--.",  "....", "..",
        ".---", "-.-",  ".-..", "--",   "-.",  "---",  ".--.", "--.-", ".-.",
        "...",  "-",    "..-",  "...-", ".--", "-..-", "-.--", "--..",
    };
    static const char *const digits[] = {
        "-----", ".----", "..---", "...--", "....-", ".....", "-....", "--...", "---..", "----.",
    };

    if (c >= 'a' && c <= 'z')
        return letters[c - 'a'];
    if (c >= 'A' && c <= 'Z')
        return letters[c - 'A'];
    if (c >= '0' && c <= '9')
        return digits[c - '0'];
    return c == ' ' ? "/" : NULL;
}

bool morse_encode(char *code, size_t size, const char *text)
{
    size_t length = 0;

    for (; *text; text++) {
        const char *signs = signs_of(*text);
        if (!signs)
            return false;
        while (*signs && length < size)
            code[length++] = *signs++;
        if (text[1] && length < size)
            code[length++] = ' ';
    }
    if (length == size)
        return false;
    code[length] = '\0';
    return true;
}
