// The variables that bring the library into a child. The parent adds them as it starts the child,
// which takes them out again before the program can look. `../watch.rs` adds them for the first.

#include "preload.h"

// A word that goes at the end of a list, after whatever the user has there.
struct addition {
    const char *name, *separator, *word;
};

enum { FOR_LOADER, FOR_SANITIZER, FOR_MAKE, ADDITIONS };

static struct addition addition(int which) {
    const struct addition all[] = {
        [FOR_LOADER] = {"LD_PRELOAD", ":", library_path()},
        // AddressSanitizer refuses to start if another library is loaded before its own.
        [FOR_SANITIZER] = {"ASAN_OPTIONS", ":", "verify_asan_link_order=false"},
        // It expands to no file, but has make tell each recipe its target.
        [FOR_MAKE] = {"MAKEFILES", " ", "$(eval export " RULE " = $$@)"},
    };
    return all[which];
}

static const char *value_of(const char *entry, const char *name) {
    const char *rest = after(entry, name);
    return rest && *rest == '=' ? rest + 1 : NULL;
}

const char *value_in(char *const environment[], const char *name) {
    for (; environment && *environment; environment++) {
        const char *value = value_of(*environment, name);
        if (value) return value;
    }
    return NULL;
}

// Removes the variable, and returns its value.
const char *hide_variable(char **environment, const char *name) {
    const char *value = value_in(environment, name);
    if (!value) return NULL;
    while (!value_of(*environment, name)) environment++;
    for (; *environment; environment++) environment[0] = environment[1];
    return value;
}

static void hide_addition(char **environment, struct addition it) {
    char *list = (char *)value_in(environment, it.name);
    char *word = list ? (char *)find(list, it.word) : NULL;
    if (!word) return;
    // A static program may have added more after it.
    const char *rest = word + length_of(it.word);
    if (word > list) {
        append(word - 1, rest);
    } else if (*rest) {
        append(word, rest + 1);
    } else {
        hide_variable(environment, it.name);
    }
}

void hide_additions(char **environment, bool keeps_makefiles) {
    for (int which = 0; which < ADDITIONS; which++) {
        if (which != FOR_MAKE || !keeps_makefiles) hide_addition(environment, addition(which));
    }
}

// How many bytes `add_for_child` needs.
size_t room_for_additions(char *const given[]) {
    size_t size = 0;
    for (int which = 0; which < ADDITIONS; which++) {
        struct addition it = addition(which);
        const char *list = value_in(given, it.name);
        size += length_of(it.name) + (list ? length_of(list) : 0) + length_of(it.word) + sizeof "=:";
    }
    return size;
}

// Fills `environment`, which has room for four more entries than `given`.
void add_for_child(char *const given[], char **environment, char *room) {
    size_t count = 0;
    for (; given && given[count]; count++) environment[count] = given[count];
    for (int which = 0; which < ADDITIONS; which++) {
        struct addition it = addition(which);
        size_t at = 0;
        while (at < count && !value_of(environment[at], it.name)) at++;
        const char *list = at < count ? value_of(environment[at], it.name) : NULL;
        if (list && find(list, it.word)) continue;
        if (!list) count++;
        environment[at] = room;
        room = append(append(room, it.name), "=");
        if (list) room = append(append(room, list), it.separator);
        room = append(room, it.word) + 1;
    }
    environment[count++] = watch_entry;
    environment[count] = NULL;
}

// As one word of the shell. It takes at most four times the length, and three bytes.
char *append_quoted(char *to, const char *text) {
    to = append(to, "'");
    for (; *text; text++) to = append(to, *text == '\'' ? "'\\''" : (char[]){*text, '\0'});
    return append(to, "'");
}

// The command with which a shell does what `add_for_child` does.
char *append_exports(char *to) {
    to = append(to, "export ");
    for (int which = 0; which < ADDITIONS; which++) {
        struct addition it = addition(which);
        const char *parts[] = {it.name, "=\"${", it.name, "+$", it.name, it.separator, "}\"", NULL};
        for (const char **part = parts; *part; part++) to = append(to, *part);
        to = append(append_quoted(to, it.word), " ");
    }
    return append_quoted(to, watch_entry);
}
