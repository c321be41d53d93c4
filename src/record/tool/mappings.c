/* Changes to the address space. The lines of a page are written back before it goes, so that no
   later eviction touches a frame that is free, or another page's. */

typedef enum { ANONYMOUS, PRIVATE_FILE, SHARED } Sharing;

/* The flags of the call that is mapping memory. Valgrind lets no other thread run during one. */
static enum { MAPS_PRIVATELY, MAPS_SHARED, ATTACHES, REMAPS } mapping_call;
static ULong attached_segment;

/* A number that no other recorded process makes. */
static ULong unique_number(void) {
    static UInt count;
    return own_pid << 32 | count++;
}

static void mapped(Addr start, SizeT length, Bool reads, Bool writes, Bool runs, ULong debug_info) {
    /* Memory that is shared without a file is given a device that no file has. */
    const ULong system_v = -1, nameless = -2;
    const NSegment *segment = VG_(am_find_nsegment)(start);
    write_back(start, length, EVICT);
    if (mapping_call == REMAPS)
        SEND(GROWN, start, length);
    else if (mapping_call == ATTACHES)
        SEND(MAPPED, start, length, SHARED, system_v, attached_segment, 0);
    else if (segment && segment->kind == SkFileC && !VKI_S_ISCHR(segment->mode))
        SEND(MAPPED, start, length, mapping_call == MAPS_SHARED ? SHARED : PRIVATE_FILE, segment->dev,
             segment->ino, segment->offset + (start - segment->start));
    else if (mapping_call == MAPS_SHARED)
        SEND(MAPPED, start, length, SHARED, nameless, unique_number(), 0);
    else
        SEND(MAPPED, start, length, ANONYMOUS, 0, 0, 0);
}

static void moved(Addr start, Addr new_start, SizeT length) {
    write_back(start, length, EVICT);
    write_back(new_start, length, EVICT);
    SEND(MOVED, start, length, new_start);
}

static void unmapped(Addr start, SizeT length) {
    write_back(start, length, EVICT);
    SEND(UNMAPPED, start, length);
}

/* The mapping stays, and its pages go. brk may give up a part of a page, which stays too. */
static void released(Addr start, SizeT length) {
    Addr end = VG_PGROUNDUP(start + length);
    start = VG_PGROUNDUP(start);
    write_back(start, end - start, EVICT);
    SEND(RELEASED, start, end - start);
}

/* MADV_DONTNEED, MADV_FREE, MADV_REMOVE and MADV_DONTNEED_LOCKED, which Valgrind's headers lack. */
static Bool gives_up_pages(UWord advice) { return advice == 4 || advice == 8 || advice == 9 || advice == 24; }

static void mapping_failed(SizeT length) {
    Bool has_room = True;
    if (length > 0) VG_(am_get_advisory_client_simple)(0, length, &has_room);
    if (!has_room)
        send_text(WARNING, "%s could not map %lu MiB, because Valgrind has room for no mapping of 64 GiB, "
                  "and for little more in all; make it reserve less, with fewer or smaller stacks and no "
                  "sanitizer", VG_(args_the_exename), length >> 20);
}
