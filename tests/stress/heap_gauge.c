/* Linked into the soak's server: keeps the size of the live heap in the file that WEFT_HEAP_GAUGE
 * names. The size of the process would say little, since most of that is the sanitizer's own. */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

enum { INTERVAL_US = 50 * 1000 };

size_t sanitizer_allocated_bytes(void) __asm__("__sanitizer_get_current_allocated_bytes");

static void *report_for_ever(void *path) {
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    for (uint64_t reading = 1;; reading++) {
        uint64_t record[] = {reading, sanitizer_allocated_bytes()};
        if (pwrite(file, record, sizeof record, 0) != sizeof record)
            abort();
        usleep(INTERVAL_US);
    }
}

__attribute__((constructor)) static void start_gauge(void) {
    char *path = getenv("WEFT_HEAP_GAUGE");
    if (!path)
        return;
    sigset_t all, before; /* The server's signals are for the server's threads. */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    if (pthread_create(&thread, NULL, report_for_ever, path) != 0)
        abort();
    pthread_detach(thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}
