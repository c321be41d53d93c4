/* System calls: what the kernel reads and writes in the program's memory, and what they change. */

/* ---- Transfers ----

   Valgrind says which memory a call may use. For these calls that can be far more than they do
   use, as when a socket takes a part of a large buffer. So their results are followed instead. */

typedef enum { NO_TRANSFER, BUFFER, VECTOR, MESSAGE } Layout;
typedef struct { Layout layout; Bool is_store; } Transfer;

static Transfer transfer_of(UInt number) {
    switch (number) {
    case __NR_read: case __NR_pread64: case __NR_recvfrom: return (Transfer){BUFFER, True};
    case __NR_write: case __NR_pwrite64: case __NR_sendto: return (Transfer){BUFFER, False};
    case __NR_readv: case __NR_preadv: case __NR_preadv2: return (Transfer){VECTOR, True};
    case __NR_writev: case __NR_pwritev: case __NR_pwritev2: return (Transfer){VECTOR, False};
    case __NR_recvmsg: return (Transfer){MESSAGE, True};
    case __NR_sendmsg: return (Transfer){MESSAGE, False};
    default: return (Transfer){NO_TRANSFER};
    }
}

static Bool is_readable(Addr start, SizeT size) {
    return start + size > start && VG_(am_is_valid_for_client)(start, size, VKI_PROT_READ);
}

static void kernel_touches(Addr start, SizeT size, Bool is_store) {
    if (is_readable(start, size)) touch(start, size, is_store);
}

static void transferred(Transfer transfer, const UWord *arguments, SizeT bytes) {
    struct vki_iovec whole = {(void *)arguments[1], arguments[2]};
    const struct vki_iovec *parts = transfer.layout == BUFFER ? &whole : whole.iov_base;
    SizeT count = transfer.layout == BUFFER ? 1 : arguments[2];
    if (transfer.layout == MESSAGE) {
        const struct vki_msghdr *message = whole.iov_base;
        if (!is_readable((Addr)message, sizeof *message)) return;
        parts = message->msg_iov, count = message->msg_iovlen;
    }
    if (parts != &whole && !is_readable((Addr)parts, count * sizeof *parts)) return;
    for (SizeT at = 0; at < count && bytes > 0; at++) {
        SizeT size = VG_MIN(parts[at].iov_len, bytes);
        kernel_touches((Addr)parts[at].iov_base, size, transfer.is_store);
        bytes -= size;
    }
}

/* ---- The memory of every other call ---- */

/* For each thread, since others run while one waits. */
static Bool *is_transferring;

static void start_syscalls(void) { is_transferring = VG_(calloc)("tierform.threads", VG_N_THREADS, sizeof(Bool)); }

static void kernel_reads(CorePart part, ThreadId thread, const HChar *name, Addr start, SizeT size) {
    if (part == Vg_CoreSysCall && !is_transferring[thread]) kernel_touches(start, size, False);
}

static void kernel_wrote(CorePart part, ThreadId thread, Addr start, SizeT size) {
    if (part == Vg_CoreSysCall && !is_transferring[thread]) kernel_touches(start, size, True);
}

/* The size with its closing zero, or 0 if the program's memory ends before that. */
static SizeT string_size(Addr start) {
    for (Addr at = start;; at++) {
        if ((at == start || VG_IS_PAGE_ALIGNED(at)) && !is_readable(at, 1)) return 0;
        if (!*(const HChar *)at) return at - start + 1;
    }
}

static void kernel_reads_string(CorePart part, ThreadId thread, const HChar *name, Addr start) {
    kernel_reads(part, thread, name, start, string_size(start));
}

/* ---- Before and after ---- */

static void before_syscall(ThreadId thread, UInt number, UWord *arguments, UInt count) {
    is_transferring[thread] = transfer_of(number).layout != NO_TRANSFER;
    switch (number) {
    case __NR_mmap: mapping_call = arguments[3] & VKI_MAP_SHARED ? MAPS_SHARED : MAPS_PRIVATELY; break;
    case __NR_mremap: mapping_call = REMAPS; break;
    case __NR_shmat: mapping_call = ATTACHES, attached_segment = arguments[0]; break;
    case __NR_execve: before_exec(string_size(arguments[0]) ? (const HChar *)arguments[0] : ""); break;
    case __NR_execveat: before_exec(NULL); break;
    }
    /* This call may wake another process, whose accesses must come later, or end in SIGKILL. */
    flush();
}

static void after_syscall(ThreadId thread, UInt number, UWord *arguments, UInt count, SysRes result) {
    if (sr_isError(result)) {
        if (number == __NR_mmap) mapping_failed(arguments[1]);
        if (number == __NR_mremap) mapping_failed(arguments[2]);
        return;
    }
    if (is_transferring[thread]) transferred(transfer_of(number), arguments, sr_Res(result));
    switch (number) {
    case __NR_madvise:
        if (gives_up_pages(arguments[2])) released(arguments[0], arguments[1]);
        break;
    case __NR_wait4:
        after_wait4(sr_Res(result), (const Int *)arguments[1]);
        break;
    case __NR_waitid:
        after_waitid((const vki_siginfo_t *)arguments[2]);
        break;
    case __NR_setrlimit:
        if (arguments[0] == VKI_RLIMIT_STACK) pass_on_stack_limit();
        break;
    case __NR_prlimit64:
        if (arguments[1] == VKI_RLIMIT_STACK && arguments[2]) pass_on_stack_limit();
        break;
    case __NR_close:
        if (arguments[0] == 2) close_log();
        break;
#ifdef __NR_dup2
    case __NR_dup2:
#endif
    case __NR_dup3:
        if (arguments[1] == 2) close_log();
        break;
    }
}
