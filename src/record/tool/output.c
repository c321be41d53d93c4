/* What goes down the pipe, which src/record/events.rs reads.

   All processes write to one pipe, in packets that are small enough for the kernel to keep whole.
   A packet is 64-bit words in the machine's byte order. The first holds the process's id above the
   count of the others. An access is a line's address plus its Event. Any other Event has the count
   of its arguments in place of a line's number, and they follow it. */

typedef enum {
    READ,
    WRITE,
    READ_TO_STORE, /* a store missed */
    DIRTIED,       /* a store hit a clean line. It reaches no memory, but ends a page's sharing */
    STARTED,       /* the program's name */
    FORKING,       /* a number for this fork */
    BORN,          /* that number */
    ENDED,
    REAPED,        /* a child's id, and whether it exited by itself */
    MAPPED,        /* start, length, Sharing, device, inode, offset */
    GROWN,         /* start, length */
    MOVED,         /* start, length, new start */
    UNMAPPED,      /* start, length */
    RELEASED,      /* start, length */
    NOTE,          /* text */
    WARNING,       /* text */
    LEFT_OUT,      /* text */
} Event;

enum { LINE = 64, PACKET_WORDS = 4096 / 8 /* PIPE_BUF */, TEXT_WORDS = 128 };

static Int pipe_fd = -1;
static ULong packet[PACKET_WORDS], own_pid;
static UInt packed = 1;

static void stop_sending(void) {
    if (pipe_fd >= 0) VG_(close)(pipe_fd);
    pipe_fd = -1;
}

static void flush(void) {
    packet[0] = own_pid << 32 | (packed - 1);
    while (packed > 1 && pipe_fd >= 0) {
        Int written = VG_(write)(pipe_fd, packet, packed * sizeof *packet);
        if (written > 0) break;
        if (written == -VKI_EINTR) continue;
        /* This process has outlived the recording, and must not die of the tool's SIGPIPE. */
        vki_sigset_t broken_pipe = {{1UL << (VKI_SIGPIPE - 1)}};
        vki_siginfo_t taken;
        VG_(sigtimedwait_zero)(&broken_pipe, &taken);
        stop_sending();
    }
    packed = 1;
}

static inline void send_access(Event event, Addr line) {
    if (packed == PACKET_WORDS) flush();
    packet[packed++] = line | event;
}

static void send_words(Event event, const ULong *arguments, UInt count) {
    if (packed + 1 + count > PACKET_WORDS) flush();
    packet[packed++] = count * LINE | event;
    for (UInt at = 0; at < count; at++) packet[packed++] = arguments[at];
}

#define SEND(event, ...) \
    send_words(event, (ULong[]){__VA_ARGS__}, sizeof((ULong[]){__VA_ARGS__}) / sizeof(ULong))

/* The text is padded with zeros. It goes at once, for the process may be about to die. */
static PRINTF_CHECK(2, 3) void send_text(Event event, const HChar *format, ...) {
    ULong text[TEXT_WORDS] = {0};
    va_list arguments;
    va_start(arguments, format);
    VG_(vsnprintf)((HChar *)text, sizeof text, format, arguments);
    va_end(arguments);
    send_words(event, text, VG_(strlen)((HChar *)text) / sizeof *text + 1);
    flush();
}
