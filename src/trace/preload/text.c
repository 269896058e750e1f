// Strings. A sanitizer replaces the C library's functions for these, and crashes if one is called
// before it has started.

#include "preload.h"

// The compiler itself emits calls of these two. They are hidden, so only this library gets them.

void *memcpy(void *to, const void *from, size_t length) {
    for (size_t at = 0; at < length; at++) ((char *)to)[at] = ((const char *)from)[at];
    return to;
}

void *memset(void *to, int byte, size_t length) {
    for (size_t at = 0; at < length; at++) ((char *)to)[at] = byte;
    return to;
}

size_t length_of(const char *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

// The length of the start of `text` that has none of the characters `stops`.
size_t length_before(const char *text, const char *stops) {
    for (size_t length = 0;; length++) {
        const char *stop = stops;
        while (*stop && *stop != text[length]) stop++;
        if (*stop == text[length]) return length;
    }
}

// Each `append` ends the text with a zero, and returns where that is.
char *append(char *to, const char *text) {
    while ((*to = *text++)) to++;
    return to;
}

char *append_number(char *to, uint64_t number, unsigned base, int digits) {
    for (int at = digits - 1; at >= 0; at--, number /= base) to[at] = "0123456789abcdef"[number % base];
    return append(to + digits, "");
}

char *path_of_descriptor(char to[32], int file) {
    int digits = 1;
    for (int rest = file; rest >= 10; rest /= 10) digits++;
    append_number(append(to, "/proc/self/fd/"), file, 10, digits);
    return to;
}

// The rest of `text`, or null if it does not open with `start`.
const char *after(const char *text, const char *start) {
    for (; *start; start++, text++) {
        if (*text != *start) return NULL;
    }
    return text;
}

bool is_same(const char *one, const char *other) {
    const char *rest = after(one, other);
    return rest && !*rest;
}

const char *find(const char *text, const char *part) {
    for (; *text; text++) {
        if (after(text, part)) return text;
    }
    return NULL;
}

const char *last_part(const char *text, char separator) {
    const char *part = text;
    for (; *text; text++) {
        if (*text == separator) part = text + 1;
    }
    return part;
}
