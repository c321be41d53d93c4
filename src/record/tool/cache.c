/* A process's cache. On loads and stores it must do just what src/trace/cache.rs does. */

/* A way holds a line's address, plus CLEAN if memory has the same data. */
enum { CLEAN = 1, VACANT = 2 | CLEAN };

/* Set after set, each with its most recent line first. */
static Addr *lines;
/* A copy of each set's first way. Most accesses hit there, and these lie close together. */
static Addr *most_recent;

static void empty_cache(void) {
    for (ULong at = 0; at < sets * ways; at++) lines[at] = VACANT;
    for (ULong set = 0; set < sets; set++) most_recent[set] = VACANT;
}

static void start_cache(void) {
    lines = VG_(malloc)("tierform.lines", sets * ways * sizeof *lines);
    most_recent = VG_(malloc)("tierform.most_recent", sets * sizeof *most_recent);
    empty_cache();
}

static inline ULong set_of(Addr address) {
    ULong number = address / LINE;
    return sets & (sets - 1) ? number % sets : number & (sets - 1);
}

static inline void touch_line(Addr line, Bool is_store) {
    ULong set = set_of(line);
    Addr *first = lines + ways * set, *end = first + ways, moved = *first;
    /* Each line moves down a way, until the one that is sought or the last one is in hand. */
    for (Addr *way = first + 1; (moved & ~CLEAN) != line && way < end; way++) {
        Addr next = *way;
        *way = moved;
        moved = next;
    }
    if ((moved & ~CLEAN) != line) {
        send_access(is_store ? READ_TO_STORE : READ, line);
        if (!(moved & CLEAN)) send_access(WRITE, moved);
        moved = line | CLEAN;
    } else if (is_store & moved & CLEAN) {
        send_access(DIRTIED, line);
    }
    most_recent[set] = *first = is_store ? line : moved;
}

static inline void touch(Addr start, SizeT size, Bool is_store) {
    for (Addr line = start / LINE * LINE; line < start + size; line += LINE) touch_line(line, is_store);
}

typedef enum { KEEP, EVICT } Afterwards;

/* Writes back the dirty lines that start in a range. Says whether the cache held any line there. */
static Bool write_back(Addr start, SizeT length, Afterwards afterwards) {
    Bool was_held = False;
    for (ULong step = 0; step < sets && step * LINE < length; step++) {
        ULong set = set_of(start + step * LINE), kept = 0;
        Addr *way = lines + ways * set;
        for (ULong at = 0; at < ways; at++) {
            Bool is_within = way[at] != VACANT && (way[at] & ~CLEAN) - start < length;
            if (is_within && !(way[at] & CLEAN)) send_access(WRITE, way[at]);
            if (!is_within || afterwards == KEEP) way[kept++] = way[at] | (is_within ? CLEAN : 0);
            was_held |= is_within;
        }
        while (kept < ways) way[kept++] = VACANT;
        most_recent[set] = way[0];
    }
    return was_held;
}

static void write_all_back(void) { write_back(0, ~(SizeT)0, KEEP); }

/* ---- Streaming stores ----

   They pass the cache by. A processor gathers them in a few write-combining buffers, a line in
   each, and sends a line when it is full, when its buffer is needed, or at a fence. So four stores
   of 16 bytes are one write, even if they alternate with those to another array. The write is
   reported when the buffer is taken. */

enum { COMBINING_BUFFERS = 10 /* as many as most Intel cores have */ };

static struct { Addr line; Long room; } combining[COMBINING_BUFFERS];
static UInt oldest_buffer;

static void fence(void) {
    for (UInt at = 0; at < COMBINING_BUFFERS; at++) combining[at].room = 0;
}

static void stream(Addr start, SizeT size) {
    Addr line = start / LINE * LINE;
    if (write_back(line, LINE, EVICT)) fence();
    UInt at = 0;
    while (at < COMBINING_BUFFERS && !(combining[at].line == line && combining[at].room > 0)) at++;
    if (at == COMBINING_BUFFERS) {
        at = oldest_buffer;
        oldest_buffer = (at + 1) % COMBINING_BUFFERS;
        combining[at].line = line;
        combining[at].room = LINE;
        send_access(WRITE, line);
    }
    combining[at].room -= size;
}
