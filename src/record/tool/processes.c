/* The life of a process: its start, its threads, its forks, an exec, and its end. */

static Int first_user;
static ULong latest_fork;

/* Once tierform has closed the pipe, its name may come to mean another file. */
static Bool is_pipe_in_reach(void) {
    struct vg_stat file;
    return !sr_isError(VG_(stat)(pipe_path, &file)) && VKI_S_ISFIFO(file.mode) && file.ino == pipe_inode;
}

static void start_process(void) {
    own_pid = VG_(getpid)();
    first_user = VG_(geteuid)();
    /* By name, since an exec closes it. It is moved to where the program cannot see it. */
    Int opened = is_pipe_in_reach() ? VG_(fd_open)(pipe_path, VKI_O_WRONLY, 0) : -1;
    if (opened >= 0) pipe_fd = VG_(safe_fd)(opened);
    send_text(STARTED, "%s", VG_(args_the_exename));
}

/* The program's own last dirty lines are not written, as at the end of any trace. */
static void end_process(Int status) {
    drain();
    if (VG_(getppid)() != recorder) write_all_back();
    send_words(ENDED, NULL, 0);
    flush();
}

static void before_thread(ThreadId parent, ThreadId child) {
    if (child == VG_N_THREADS - 1)
        send_text(WARNING, "%s reached Valgrind's limit of %u threads; raise it with "
                  "record --valgrind-option --max-threads=COUNT", VG_(args_the_exename), VG_N_THREADS);
}

/* With every line clean, the next store to each is reported, and so is the copying of its page. */
static void before_fork(ThreadId thread) {
    if (records_children) write_all_back();
    SEND(FORKING, latest_fork = unique_number());
    flush();
}

static void in_child(ThreadId thread) {
    own_pid = VG_(getpid)();
    if (!records_children) stop_sending();
    empty_cache();
    SEND(BORN, latest_fork);
    flush();
}

/* `signal` is 0 if it exited. */
static void child_ended(ULong child, Int signal) {
    SEND(REAPED, child, signal == 0);
    if (signal == VKI_SIGSEGV || signal == VKI_SIGBUS || signal == VKI_SIGILL || signal == VKI_SIGFPE ||
        signal == VKI_SIGABRT)
        send_text(WARNING, "a child process of %s crashed with signal %d; the profile is of its run "
                  "until then", VG_(args_the_exename), signal);
}

/* wait4's status has the signal in its low bits, which are all set if the child has not ended. */
static void after_wait4(ULong child, const Int *status) {
    Int signal = status ? *status & 0x7f : VKI_SIGKILL;
    if (child > 0 && signal != 0x7f) child_ended(child, signal);
}

static void after_waitid(const vki_siginfo_t *news) {
    enum { EXITED = 1, KILLED, DUMPED };
    if (news && news->si_code >= EXITED && news->si_code <= DUMPED)
        child_ended(news->_sifields._sigchld._pid, news->si_code == EXITED ? 0 : news->_sifields._sigchld._status);
}

static Bool is_32_bit(const HChar *path) {
    HChar head[5] = {0};
    Int fd = VG_(fd_open)(path, VKI_O_RDONLY, 0);
    if (fd >= 0) VG_(read)(fd, head, sizeof head), VG_(close)(fd);
    return VG_(memcmp)(head, "\177ELF\1", sizeof head) == 0;
}

/* Why a program cannot be recorded from here, and the way out. It is NULL if it can. */
static const HChar *obstacle(const HChar *path) {
    Bool is_setuid = False;
    if (VG_(check_executable)(&is_setuid, path, False) && is_setuid)
        return "it gains privileges, which Valgrind does not allow; run tierform itself with them, and "
               "name the program that does the work";
    if (is_32_bit(path)) return "it is a 32-bit program; build it for 64 bits";
    if (VG_(geteuid)() != first_user || !is_pipe_in_reach())
        return "a wrapper dropped privileges or entered a sandbox before it; put that wrapper before "
               "tierform, or run tierform as that user";
    return NULL;
}

/* A program that cannot be recorded runs without Valgrind. `path` is NULL if it is not known. */
static void before_exec(const HChar *path) {
    VG_(clo_trace_children) = pipe_fd >= 0;
    /* A search along PATH tries many that do not exist. */
    if (pipe_fd < 0 || (path && VG_(check_executable)(NULL, path, True))) return;
    /* Valgrind is slow to start again, and a parent must not go on copying pages meanwhile. */
    released(0, VG_PGROUNDDN(~(Addr)0));
    const HChar *why = path ? obstacle(path) : NULL;
    if (!why) return;
    VG_(clo_trace_children) = False;
    send_text(LEFT_OUT, "%.400s was not recorded, because %s", path, why);
    send_words(ENDED, NULL, 0);
}

/* Valgrind keeps a script's `ulimit -s` from the kernel, so the next program gets it as an option.
   The most is as in src/record/valgrind.rs. */
static void pass_on_stack_limit(void) {
    HChar *option = VG_(malloc)("tierform.option", 64);
    VG_(sprintf)(option, "--main-stacksize=%llu", VG_MIN(VG_(client_rlimit_stack).rlim_cur, 8 * GIB));
    VG_(addToXA)(VG_(args_for_valgrind), &option);
}

/* Valgrind has a copy of standard error. Whoever reads that would wait for a daemon to end. */
static void close_log(void) {
    if (VG_(log_output_sink).fd > 2) VG_(close)(VG_(log_output_sink).fd);
    VG_(log_output_sink).fd = -1;
}
