/* A Valgrind tool that passes a program's loads and stores through a cache, and reports what
   reaches memory. `tierform record` builds and runs it.

   SPDX-License-Identifier: MIT OR GPL-2.0-or-later

   You may use this file under tierform's MIT licence, or under the GNU General Public License,
   version 2 or later. A program built from it holds Valgrind's core, and may be passed on only
   under the GPL. That is why tierform carries this source, and no binary.

   The output is 64-bit words in the machine's byte order: a line's address plus an Event. */

#include "pub_tool_basics.h"
#include "pub_tool_vki.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_options.h"
#include "pub_tool_tooliface.h"

/* The core has these, but its installed headers leave them out. The first moves a descriptor
   to where the program can neither see nor close it, and has exec close it. */
extern Int VG_(safe_fd)(Int fd);
extern Bool VG_(clo_trace_children);
extern struct { Int fd; } VG_(log_output_sink);

typedef enum { READ, WRITE, FORKED, STARTED } Event;

enum { LINE = 64, DIRTY = 1, VACANT = 2, BATCH = 8192 };

/* ---- The output ---- */

static const HChar *pipe_path = "";
static Int pipe_fd = -1;
static ULong batch[BATCH];
static Int batched;

static void stop_sending(void) {
    if (pipe_fd >= 0) VG_(close)(pipe_fd);
    pipe_fd = -1;
}

static void flush(void) {
    const HChar *next = (const HChar *)batch, *end = (const HChar *)(batch + batched);
    batched = 0;
    while (pipe_fd >= 0 && next < end) {
        Int written = VG_(write)(pipe_fd, next, end - next);
        if (written > 0) next += written;
        else if (written != -VKI_EINTR) stop_sending();
    }
}

static void send(Event event, ULong line) {
    batch[batched++] = line | event;
    if (batched == BATCH) flush();
}

/* ---- The cache, which must do just what src/trace/cache.rs does ---- */

static ULong sets = 1, ways = 1;
/* Set after set, each with its most recent line first: an address, plus DIRTY. */
static ULong *lines;

static inline void touch_line(ULong line, ULong dirty) {
    ULong number = line / LINE;
    ULong *set = lines + ways * (sets & (sets - 1) ? number % sets : number & (sets - 1));
    ULong moved = set[0];
    for (ULong way = 1; (moved & ~DIRTY) != line; way++) {
        if (way == ways) {
            send(READ, line);
            if (moved & DIRTY) send(WRITE, moved & ~DIRTY);
            moved = line;
            break;
        }
        ULong next = set[way];
        set[way] = moved;
        moved = next;
    }
    set[0] = moved | dirty;
}

static VG_REGPARM(3) void touch(Addr address, UWord size, UWord dirty) {
    ULong line = address / LINE * LINE;
    do touch_line(line, dirty);
    while ((line += LINE) < address + size);
}

/* ---- Instrumentation, which sees the accesses that Lackey does ---- */

static void add_touch(IRSB *out, IRExpr *address, Int size, Bool is_write, IRExpr *guard) {
    IRExpr **arguments = mkIRExprVec_3(address, mkIRExpr_HWord(size), mkIRExpr_HWord(is_write));
    IRDirty *call = unsafeIRDirty_0_N(3, "touch", VG_(fnptr_to_fnentry)(touch), arguments);
    if (guard) call->guard = guard;
    addStmtToIRSB(out, IRStmt_Dirty(call));
}

static Int size_of(IRSB *block, IRExpr *data) {
    return sizeofIRType(typeOfIRExpr(block->tyenv, data));
}

static void add_touches(IRSB *out, IRStmt *statement) {
    switch (statement->tag) {
    case Ist_WrTmp: {
        IRExpr *data = statement->Ist.WrTmp.data;
        if (data->tag == Iex_Load)
            add_touch(out, data->Iex.Load.addr, size_of(out, data), False, NULL);
        break;
    }
    case Ist_Store:
        add_touch(out, statement->Ist.Store.addr, size_of(out, statement->Ist.Store.data), True, NULL);
        break;
    case Ist_LoadG: {
        IRLoadG *load = statement->Ist.LoadG.details;
        IRType widened, loaded;
        typeOfIRLoadGOp(load->cvt, &widened, &loaded);
        add_touch(out, load->addr, sizeofIRType(loaded), False, load->guard);
        break;
    }
    case Ist_StoreG: {
        IRStoreG *store = statement->Ist.StoreG.details;
        add_touch(out, store->addr, size_of(out, store->data), True, store->guard);
        break;
    }
    case Ist_CAS: {
        IRCAS *swap = statement->Ist.CAS.details;
        Int size = size_of(out, swap->dataLo) * (swap->dataHi ? 2 : 1);
        add_touch(out, swap->addr, size, False, NULL);
        add_touch(out, swap->addr, size, True, NULL);
        break;
    }
    case Ist_LLSC: {
        IRExpr *stored = statement->Ist.LLSC.storedata;
        IRExpr *data = stored ? stored : IRExpr_RdTmp(statement->Ist.LLSC.result);
        add_touch(out, statement->Ist.LLSC.addr, size_of(out, data), stored != NULL, NULL);
        break;
    }
    case Ist_Dirty: {
        IRDirty *helper = statement->Ist.Dirty.details;
        if (helper->mFx == Ifx_Read || helper->mFx == Ifx_Modify)
            add_touch(out, helper->mAddr, helper->mSize, False, helper->guard);
        if (helper->mFx == Ifx_Write || helper->mFx == Ifx_Modify)
            add_touch(out, helper->mAddr, helper->mSize, True, helper->guard);
        break;
    }
    default:
        break;
    }
}

static IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout,
                        const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                        IRType host_word) {
    IRSB *out = deepCopyIRSBExceptStmts(in);
    Bool is_program = False; /* What precedes the first instruction is Valgrind's own. */
    for (Int at = 0; at < in->stmts_used; at++) {
        IRStmt *statement = in->stmts[at];
        is_program |= statement->tag == Ist_IMark;
        /* A call between a linked load and its store could make that store fail for ever. */
        Bool goes_first = statement->tag == Ist_LLSC && statement->Ist.LLSC.storedata;
        if (goes_first) addStmtToIRSB(out, statement);
        if (is_program) add_touches(out, statement);
        if (!goes_first) addStmtToIRSB(out, statement);
    }
    return out;
}

/* ---- The life of a process ---- */

/* Any call may be the last that this tool sees: an exec, or a wait that ends in SIGKILL. */
static void before_syscall(ThreadId thread, UInt number, UWord *arguments, UInt count) { flush(); }

static void after_syscall(ThreadId thread, UInt number, UWord *arguments, UInt count, SysRes result) {}

static void in_parent(ThreadId thread) { send(FORKED, 0); }

/* A child has an address space of its own. It is left out, and leaves Valgrind at its first exec. */
static void in_child(ThreadId thread) {
    stop_sending();
    VG_(clo_trace_children) = False;
    /* A daemon closes its standard error, whose reader would still wait on Valgrind's copy. */
    VG_(close)(VG_(log_output_sink).fd);
    VG_(log_output_sink).fd = -1;
}

/* It runs again after each exec, so the pipe is opened by name. */
static void start(void) {
    lines = VG_(malloc)("tierform.lines", sets * ways * sizeof *lines);
    for (ULong at = 0; at < sets * ways; at++) lines[at] = VACANT;
    Int opened = VG_(fd_open)(pipe_path, VKI_O_WRONLY, 0);
    if (opened >= 0) pipe_fd = VG_(safe_fd)(opened);
    else VG_(umsg)("tierform: cannot open %s, so the rest is not recorded\n", pipe_path);
    send(STARTED, 0);
}

static void finish(Int status) { flush(); }

static Bool take_option(const HChar *option) {
    return VG_STR_CLO(option, "--pipe", pipe_path) || VG_INT_CLO(option, "--sets", sets) ||
           VG_INT_CLO(option, "--ways", ways);
}

static void print_usage(void) { VG_(printf)("    --pipe=FILE --sets=COUNT --ways=COUNT\n"); }

static void describe(void) {
    VG_(details_name)("tierform");
    VG_(details_description)("the accesses that reach memory");
    VG_(details_copyright_author)("Under the GNU GPL, as Valgrind is.");
    VG_(details_bug_reports_to)("tierform's maintainers");
    VG_(details_avg_translation_sizeB)(300);
    VG_(basic_tool_funcs)(start, instrument, finish);
    VG_(needs_command_line_options)(take_option, print_usage, print_usage);
    VG_(needs_syscall_wrapper)(before_syscall, after_syscall);
    VG_(atfork)(NULL, in_parent, in_child);
}

VG_DETERMINE_INTERFACE_VERSION(describe)
