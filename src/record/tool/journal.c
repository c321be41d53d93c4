/* The program's latest accesses, which have yet to go through the cache.

   Translated code only appends to this journal, with two stores an access. That is quick to
   translate, and unlike a call it leaves the program's values in their registers. */

/* The first two are also the most by which a way may differ from the line and be a hit that
   changes nothing: a store needs a dirty line, and a load takes a CLEAN one too. */
typedef enum { LOAD = CLEAN, STORE = 0, STREAM = -1, FLUSH = -2, FLUSH_AND_KEEP = -3, FENCE = -4, SKIPPED = -5 } Action;

typedef struct {
    Addr address;
    /* One store writes both of these. The reach is the size less one. */
    UShort reach;
    Short action;
} Entry;

/* More than the largest access, which is xsave's. */
enum { MOST_BYTES = 4096 };

/* A block starts by draining a journal that is this full, which keeps it in the first-level cache.
   The spare room is more than a block can fill, for Valgrind limits its code to 64 KB. */
enum { FULL = 512, SPARE = 8192 };

static Entry journal[FULL + SPARE], *journal_end = journal;

/* It stays out of line, so that the loop below keeps its values in registers. */
static __attribute__((noinline)) void act(const Entry *entry) {
    Action action = entry->action;
    Addr address = entry->address, size = entry->reach + 1;
    if (LIKELY(action >= STORE)) touch(address, size, action == STORE);
    else if (action == STREAM) stream(address, size);
    else if (action == FENCE) fence();
    else if (action != SKIPPED) write_back(address / LINE * LINE, LINE, action == FLUSH ? EVICT : KEEP);
}

static void drain(void) {
    const Entry *entry = journal, *end = journal_end;
    const Addr *recent = most_recent, mask = sets - 1;
    journal_end = journal;
    /* The quick test finds the set of an access's first byte, and looks there for the line of its
       last. So one that spans lines fails it, unless the sets are few enough to wrap round. */
    if (sets & mask || sets * LINE <= MOST_BYTES)
        while (entry < end) act(entry++);
#pragma GCC unroll 4
    for (; entry < end; entry++) {
        Addr last_line = (entry->address + entry->reach) / LINE * LINE;
        Long difference = recent[entry->address / LINE & mask] ^ last_line;
        if (UNLIKELY(difference > entry->action)) act(entry);
    }
}

/* Whatever the core or the kernel does next comes after the accesses so far. */
static void leave_program(ThreadId thread, ULong blocks) { drain(); }
