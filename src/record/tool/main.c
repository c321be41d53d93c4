/* A Valgrind tool that passes a program's accesses through a cache, and reports what reaches
   memory and how the address space changes. `tierform record` builds and runs it.

   SPDX-License-Identifier: MIT OR GPL-2.0-or-later

   You may use the files in this folder under tierform's MIT licence, or under the GNU General
   Public License, version 2 or later. A program built from them holds Valgrind's core, and may be
   passed on only under the GPL. That is why tierform carries this source, and no binary. */

#include "pub_tool_basics.h"
#include "pub_tool_vki.h"
#include "pub_tool_vkiscnums.h"
#include "pub_tool_aspacemgr.h"
#include "pub_tool_xarray.h"
#include "pub_tool_clientstate.h"
#include "pub_tool_guest.h"
#include "pub_tool_libcassert.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_options.h"
#include "pub_tool_threadstate.h"
#include "pub_tool_tooliface.h"

/* The core has these, but its installed headers leave them out. */
extern Int VG_(safe_fd)(Int fd);
extern Int VG_(check_executable)(Bool *is_setuid, const HChar *path, Bool allows_setuid);
extern Int VG_(sigtimedwait_zero)(const vki_sigset_t *signals, vki_siginfo_t *taken);
extern Bool VG_(am_create_reservation)(Addr start, SizeT length, ShrinkMode mode, SSizeT extra);
extern SysRes VG_(am_mmap_anon_fixed_client)(Addr start, SizeT length, UInt protection);
extern Addr VG_(am_get_advisory_client_simple)(Addr start, SizeT length, Bool *has_room);
extern Addr VG_(brk_base), VG_(brk_limit);
extern struct vki_rlimit VG_(client_rlimit_stack);
extern Bool VG_(clo_trace_children);
extern struct { Int fd; } VG_(log_output_sink);

#define GIB (1ULL << 30)

/* The options. `recorder` is tierform's process. */
static const HChar *pipe_path = "";
static ULong sets = 1, ways = 1, pipe_inode, recorder;
static Bool records_children = True;

/* The parts are one unit of compilation, and each uses only those before it. */
#include "output.c"
#include "cache.c"
#include "journal.c"
#include "amd64.c"
#include "instrument.c"
#include "mappings.c"
#include "processes.c"
#include "syscalls.c"

/* Valgrind lets brk grow by 8 MiB only. malloc then turns to mappings that it never gives back,
   and a program that calls sbrk fails. So the heap moves to the middle of the upper 64 GiB of the
   address space, whose ends hold Valgrind's own data and the stack. */
static void make_room_for_heap(void) {
    const Addr start = 88 * GIB;
    const SizeT page = VKI_PAGE_SIZE;
    if (!VG_(am_create_reservation)(start + page, 24 * GIB, SmLower, page)) return;
    if (sr_isError(VG_(am_mmap_anon_fixed_client)(start, page, VKI_PROT_READ | VKI_PROT_WRITE))) return;
    VG_(brk_base) = VG_(brk_limit) = start;
}

/* The linker puts this in place of the core's reader of debug information. The tool needs none,
   reading it is most of a short run, and an old Valgrind gives up on a new compiler's. */
ULong __wrap_vgPlain_di_notify_mmap(Addr start, Bool allows_own_files, Int fd) { return 0; }

/* It runs again after each exec. */
static void start(void) {
    make_room_for_heap();
    start_cache();
    start_syscalls();
    start_process();
}

static Bool take_option(const HChar *option) {
    return VG_STR_CLO(option, "--pipe", pipe_path) || VG_INT_CLO(option, "--sets", sets) ||
           VG_INT_CLO(option, "--ways", ways) || VG_INT_CLO(option, "--recorder", recorder) ||
           VG_INT_CLO(option, "--inode", pipe_inode) || VG_BOOL_CLO(option, "--children", records_children);
}

static void print_usage(void) {
    VG_(printf)("    --pipe=FILE --inode=NUMBER --sets=COUNT --ways=COUNT --recorder=PID --children=no|yes\n");
}

static void describe(void) {
    VG_(details_name)("tierform");
    VG_(details_description)("the accesses that reach memory");
    VG_(details_copyright_author)("Under the GNU GPL, as Valgrind is.");
    VG_(details_bug_reports_to)("tierform's maintainers");
    VG_(details_avg_translation_sizeB)(300);
    VG_(basic_tool_funcs)(start, instrument, end_process);
    VG_(needs_command_line_options)(take_option, print_usage, print_usage);
    VG_(needs_syscall_wrapper)(before_syscall, after_syscall);
    VG_(track_stop_client_code)(leave_program);
    VG_(track_pre_mem_read)(kernel_reads);
    VG_(track_pre_mem_read_asciiz)(kernel_reads_string);
    VG_(track_post_mem_write)(kernel_wrote);
    VG_(track_new_mem_startup)(mapped);
    VG_(track_new_mem_mmap)(mapped);
    VG_(track_copy_mem_remap)(moved);
    VG_(track_die_mem_munmap)(unmapped);
    VG_(track_die_mem_brk)(released);
    VG_(track_pre_thread_ll_create)(before_thread);
    VG_(atfork)(before_fork, NULL, in_child);
}

VG_DETERMINE_INTERFACE_VERSION(describe)
