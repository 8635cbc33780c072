/* Take each item that still fits. It promises only total <= target: guarantee = "none". */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum { UNSUPPORTED = 64 };

static unsigned long long next_integer(void) {
    char word[32];
    if (scanf("%31s", word) != 1) exit(EXIT_FAILURE);
    errno = 0;
    unsigned long long value = strtoull(word, NULL, 10);
    if (errno == ERANGE) {
        fputs("integers past 64 bits\n", stderr);
        exit(UNSUPPORTED);
    }
    return value;
}

int main(void) {
    unsigned long long count = next_integer();
    unsigned long long room = next_integer();
    if (scanf("%*s %*s") == EOF) return EXIT_FAILURE; /* eps and seed */
    for (unsigned long long index = 0; index < count; index++) {
        unsigned long long item = next_integer();
        if (item <= room) {
            room -= item;
            printf("%llu\n", index);
        }
    }
    return EXIT_SUCCESS;
}
