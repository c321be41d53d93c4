/* Ways of using memory whose counts follow from the program. tools/check_record.py has those. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <pthread.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

/* A part is 4,096 pages or 262,144 lines, which is eight times the default cache. */
#define PART (16L << 20)
#define LINES(at, bytes) for (long at = 0; at < (bytes); at += 64)
#define TIMES(round, count) for (long round = 0; round < (count); round++)

static char *self;

static char *map(long bytes, int flags, int fd) { return mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags, fd, 0); }
static char *fresh(long bytes) { return map(bytes, MAP_PRIVATE | MAP_ANONYMOUS, -1); }
static char *store(char *start, long bytes) { LINES(at, bytes) ((volatile char *)start)[at] = 7; return start; }
static char *load(char *start, long bytes) { LINES(at, bytes) (void)((volatile char *)start)[at]; return start; }

/* ---- Freeing ---- */

static void windows(void) {
    char *all = fresh(4 * PART);
    TIMES(part, 4) munmap(store(all + part * PART, PART), PART);
}

static void advised(void) {
    char *all = fresh(4 * PART);
    TIMES(part, 4) madvise(store(all + part * PART, PART), PART, part % 2 ? MADV_FREE : MADV_DONTNEED);
}

static void mapped_over(void) {
    char *all = fresh(4 * PART);
    TIMES(part, 4) mmap(store(all + part * PART, PART), PART, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

static void heap(void) {
    store(sbrk(PART), PART);
    sbrk(-PART);
    store(fresh(PART), PART);
}

/* The moved pages are not touched again, so a recorder that forgot them would see one part. */
static void moved(void) {
    char *to = fresh(2 * PART);
    mremap(store(fresh(PART), PART), PART, 2 * PART, MREMAP_MAYMOVE | MREMAP_FIXED, to);
    store(to + PART, PART);
}

/* Each piece is still dirty in the cache when it goes. */
static void small_pieces(void) {
    char *all = fresh(2 * PART);
    TIMES(piece, 512) munmap(store(all + piece * 65536, 65536), 65536);
    store(fresh(PART), PART);
}

/* ---- System calls ---- */

static void read_in(void) {
    char *all = fresh(2 * PART);
    struct iovec rest[] = {{all + PART, PART / 2}, {all + PART + PART / 2, PART / 2}};
    int zeros = open("/dev/zero", O_RDONLY);
    if (read(zeros, all, PART) + readv(zeros, rest, 2) != 2 * PART) abort();
}

static void written_out(void) {
    char *data = store(fresh(PART), PART);
    TIMES(round, 3) if (pwrite(fileno(tmpfile()), data, PART, 0) != PART) abort();
}

/* Each call offers a whole part, and moves a little. */
static void short_transfers(void) {
    char *data = store(fresh(PART), PART), *room = fresh(PART);
    int ends[2], bytes = 4096;
    socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends);
    setsockopt(ends[0], SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes);
    TIMES(round, 20) if (send(ends[0], data, PART, 0) != recv(ends[1], room, PART, 0)) abort();
}

/* ---- Processes ---- */

/* Runs workers that are all alive at once. */
static void pool(int workers, char *data, char *work(char *, long)) {
    int done[2], leave[2];
    char byte = 0;
    if (pipe(done) || pipe(leave)) abort();
    TIMES(worker, workers) if (!fork()) {
        close(leave[1]);
        work(data, PART);
        _exit(write(done[1], &byte, 1) + read(leave[0], &byte, 1) != 1);
    }
    TIMES(worker, workers) if (read(done[0], &byte, 1) != 1) abort();
    close(leave[1]);
    while (wait(NULL) > 0) {}
}

static char *load_and_store(char *start, long bytes) {
    LINES(at, bytes) load(start + at, 1), store(start + at, 1);
    return start;
}

static void readers(void) { pool(3, store(fresh(PART), PART), load); }
static void copiers(void) { pool(3, store(fresh(PART), PART), load_and_store); }
static void sharers(void) { pool(3, map(PART, MAP_SHARED | MAP_ANONYMOUS, -1), store); }

static int backing;
static char *map_and_store(char *unused, long bytes) { return store(map(bytes, MAP_SHARED, backing), bytes); }
static char *attach_and_store(char *unused, long bytes) { return store(shmat(backing, NULL, 0), bytes); }

static void file_sharers(void) {
    if (ftruncate(backing = fileno(tmpfile()), PART)) abort();
    pool(3, NULL, map_and_store);
}

static void segment_sharers(void) {
    backing = shmget(IPC_PRIVATE, PART, 0600);
    pool(3, NULL, attach_and_store);
    shmctl(backing, IPC_RMID, NULL);
}

static void one_part(void) { store(fresh(PART), PART); }

static void in_turn(void) {
    TIMES(round, 3) {
        pid_t child;
        posix_spawn(&child, self, NULL, NULL, (char *[]){self, "one_part", NULL}, environ);
        wait(NULL);
    }
}

static void killed(void) {
    TIMES(round, 3) {
        pid_t child = fork();
        if (!child) one_part(), raise(SIGSTOP);
        waitpid(child, NULL, WUNTRACED), kill(child, SIGKILL), wait(NULL);
    }
}

static void replaced(void) { one_part(), execl(self, self, "one_part", NULL); }

/* ---- Limits ---- */

enum { THREADS = 2048 };
static pthread_barrier_t gate;

static void *wait_and_store(void *data) {
    pthread_barrier_wait(&gate);
    return store(data, 8 * PART / THREADS);
}

static void many_threads(void) {
    static pthread_t threads[THREADS];
    char *all = fresh(8 * PART);
    pthread_barrier_init(&gate, NULL, THREADS);
    TIMES(at, THREADS) if (pthread_create(threads + at, NULL, wait_and_store, all + at * (8 * PART / THREADS))) abort();
    TIMES(at, THREADS) pthread_join(threads[at], NULL);
}

static void deep_stack(void) { store(alloca(2 * PART), 2 * PART); }

/* ---- Instructions ---- */

#ifdef __x86_64__
#define EACH_LINE(times, data, code) \
    TIMES(round, times) LINES(at, PART / 16) \
        __asm__ volatile(code :: "D"(data + at), "S"(data), "c"(at / 8) : "rax", "r9", "xmm0", "memory")

/* In each, a load is overwritten at once, with no access between. */
static void unused(void) {
    char *all = fresh(PART);
    TIMES(part, 32) {
        char *data = all + part % 16 * (PART / 16);
        if (part < 16) EACH_LINE(1, data, "mov (%%rdi), %%rax; xor %%eax, %%eax");
        else EACH_LINE(1, data, "movdqa (%%rdi), %%xmm0; pxor %%xmm0, %%xmm0");
    }
}

/* The two halves are written by turns, and each line in four stores. */
static void streams(void) {
    char *data = fresh(PART / 8);
    EACH_LINE(8, data, ".irp at, 0, 16, 32, 48; movntdq %%xmm0, \\at(%%rdi); vmovntps %%xmm0, 0x100000+\\at(%%rdi); .endr");
}

static void fenced(void) {
    char *data = fresh(PART / 16);
    EACH_LINE(8, data, "movnti %%rax, (%%rdi); sfence; movnti %%rax, 8(%%rdi); sfence");
}

/* A second flush finds nothing to write. */
static void flushed(void) {
    char *data = fresh(PART / 16);
    EACH_LINE(8, data, "movb $1, (%%rdi); clflush (%%rdi); clflush (%%rdi)");
    EACH_LINE(8, data, "movb $1, (%%rdi); lea -4096(%%rsi), %%r9; clflushopt 4100(%%r9,%%rcx,8)");
}

static void written_back(void) {
    static char data[PART / 16] __attribute__((aligned(64)));
    EACH_LINE(8, data, "movb $1, (%%rdi); lea 16(%%rdi), %%r9; clwb -8(%%r9)");
    TIMES(round, PART / 128) __asm__ volatile("movb $1, %0; clwb %0" : "=m"(data[192]));
}

static void avx512(void) { __asm__ volatile("vpxorq %zmm0, %zmm0, %zmm0"); }
#endif

static void huge(void) { exit(map(64L << 30, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1) == MAP_FAILED); }

int main(int count, char **words) {
    self = words[0];
#define TRY(pattern) if (!strcmp(words[1], #pattern)) return pattern(), 0;
    TRY(windows) TRY(advised) TRY(mapped_over) TRY(heap) TRY(moved) TRY(small_pieces)
    TRY(read_in) TRY(written_out) TRY(short_transfers)
    TRY(readers) TRY(copiers) TRY(sharers) TRY(file_sharers) TRY(segment_sharers)
    TRY(one_part) TRY(in_turn) TRY(killed) TRY(replaced)
    TRY(many_threads) TRY(deep_stack) TRY(huge)
#ifdef __x86_64__
    TRY(unused) TRY(streams) TRY(fenced) TRY(flushed) TRY(written_back) TRY(avx512)
#endif
    return 2;
}
