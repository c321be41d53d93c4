/* Its argument says how it ends, after it has written to 1,024 pages. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#define IS(mode) !strcmp(words[1], mode)
static char heap[4][1024][4096];
static void *fill(void *part) {
    for (int at = 0; at < 1024; at++) {
        char *page = heap[(long)part][at];
        *(volatile long *)(page + 60) += 1; /* across two lines */
        __sync_fetch_and_add((long *)(page + 256), 1);
        *(volatile long double *)(page + 504) = at; /* through a helper, on amd64 */
    }
    return 0;
}
int main(int count, char **words) {
    if (IS("close")) for (int fd = 0; fd < 70000; fd++) close(fd);
    fill(0);
    pthread_t threads[3];
    for (long at = 0; IS("threads") && at < 3; at++)
        pthread_create(threads + at, 0, fill, (void *)(at + 1));
    for (int at = 0; IS("threads") && at < 3; at++) pthread_join(threads[at], 0);
    if (IS("daemon") && !fork()) {
        close(1), close(2);
        while (access("leave", F_OK)) fill((void *)0), usleep(10000);
        return system(": > left");
    }
    if (IS("daemon")) usleep(300000);
    if (IS("crash")) *(volatile int *)0 = 0;
    if (IS("deaf")) signal(SIGINT, SIG_IGN), signal(SIGTERM, SIG_IGN);
    if (IS("load")) return puts("loaded"), fflush(stdout), getchar(), fill((void *)1), 0;
    if (IS("wait") || IS("deaf")) for (printf("%d\n", getpid()), fflush(stdout);;) pause();
    return IS("fail") ? 3 : 0;
}
