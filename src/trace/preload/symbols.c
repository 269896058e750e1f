// Finding functions in the loaded libraries, by their own tables.
//
// `dlsym` will not do. It takes a lock, clears the error that `dlerror` has yet to report, and
// before glibc 2.34 allocates, which hangs an allocator that is opening a file as it starts.

#include "preload.h"

#include <link.h>

// The bit by which a library marks a version that it keeps only for older programs.
enum { SUPERSEDED = 0x8000 };

struct tables {
    const ElfW(Sym) *symbols;
    const char *names;
    const ElfW(Half) *versions;
    const uint32_t *gnu_hash, *old_hash;
};

static struct tables tables_of(const struct link_map *library) {
    struct tables tables = {0};
    for (const ElfW(Dyn) *entry = library->l_ld; entry && entry->d_tag != DT_NULL; entry++) {
        // The loader has made the addresses absolute only where it could write to them.
        ElfW(Addr) address = entry->d_un.d_ptr;
        const void *table = (void *)(address < library->l_addr ? address + library->l_addr : address);
        if (entry->d_tag == DT_SYMTAB) tables.symbols = table;
        if (entry->d_tag == DT_STRTAB) tables.names = table;
        if (entry->d_tag == DT_VERSYM) tables.versions = table;
        if (entry->d_tag == DT_GNU_HASH) tables.gnu_hash = table;
        if (entry->d_tag == DT_HASH) tables.old_hash = table;
    }
    return tables;
}

struct range {
    uint32_t first, end;
};

// The symbols among which `name` must be.
static struct range candidates(const struct tables *tables, const char *name) {
    if (!tables->gnu_hash) return (struct range){0, tables->old_hash ? tables->old_hash[1] : 0};
    uint32_t hash = 5381;
    for (; *name; name++) hash = hash * 33 + (unsigned char)*name;
    const uint32_t *table = tables->gnu_hash;
    uint32_t bucket_count = table[0], first_hashed = table[1], filter_words = table[2];
    const uint32_t *buckets = table + 4 + filter_words * (sizeof(ElfW(Addr)) / sizeof *table);
    uint32_t first = bucket_count ? buckets[hash % bucket_count] : 0, last = first;
    if (first == 0) return (struct range){0, 0};
    // The lowest bit marks the last symbol of a bucket.
    while (!(buckets[bucket_count + last - first_hashed] & 1)) last++;
    return (struct range){first, last + 1};
}

static void *function_in(const struct link_map *library, const char *name, bool is_superseded) {
    struct tables tables = tables_of(library);
    struct range range = candidates(&tables, name);
    for (uint32_t at = range.first; at < range.end; at++) {
        const ElfW(Sym) *symbol = &tables.symbols[at];
        if (symbol->st_shndx != SHN_UNDEF && ELF64_ST_TYPE(symbol->st_info) == STT_FUNC &&
            is_superseded == (tables.versions && tables.versions[at] & SUPERSEDED) &&
            is_same(tables.names + symbol->st_name, name)) {
            return (void *)(library->l_addr + symbol->st_value);
        }
    }
    return NULL;
}

static const struct link_map *this_library(void) {
    const struct link_map *library = _r_debug.r_map;
    while (library->l_ld != _DYNAMIC) library = library->l_next;
    return library;
}

// What the name would mean without this library. Null if nothing else defines it.
void *next_function(const char *name) {
    for (int is_superseded = 0; is_superseded < 2; is_superseded++) {
        for (const struct link_map *it = this_library()->l_next; it; it = it->l_next) {
            void *function = function_in(it, name, is_superseded);
            if (function) return function;
        }
    }
    return NULL;
}

void *libc_function(const char *name) {
    const struct link_map *library = _r_debug.r_map;
    while (!function_in(library, "gnu_get_libc_version", false)) library = library->l_next;
    return function_in(library, name, false);
}

long libc_syscall(long number, long a, long b, long c, long d, long e, long f) {
    long result;
    do {
        result = OF_LIBC(syscall)(number, a, b, c, d, e, f);
    } while (result == -1 && errno == EINTR && number != SYS_close);
    return result;
}

const char *library_path(void) { return this_library()->l_name; }

const char *loader_path(void) {
    const struct link_map *library = _r_debug.r_map;
    while (library && library->l_addr != _r_debug.r_ldbase) library = library->l_next;
    return library ? library->l_name : "";
}
