#include "cli/child.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/command.h"

enum { STATUS_NOT_EXECUTABLE = 126, STATUS_NOT_FOUND = 127 };

static const int passed_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM};

static _Noreturn void become_command(char **command, const sigset_t *mask, pid_t parent) {
    /* If we are killed its server goes, so it is told to end as well. */
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent)
        _exit(STATUS_TROUBLE);
    sigprocmask(SIG_SETMASK, mask, NULL);
    execvp(command[0], command);
    int status = errno == ENOENT ? STATUS_NOT_FOUND : STATUS_NOT_EXECUTABLE;
    fprintf(stderr, "weft: could not run \"%s\": %s\n", command[0], strerror(errno));
    _exit(status);
}

/* A key at the terminal signals the whole process group, and the command must not get it twice. */
static bool has_reached(pid_t child, const siginfo_t *sent) {
    return sent->si_code == SI_KERNEL && (sent->si_signo == SIGINT || sent->si_signo == SIGQUIT) &&
           getpgid(child) == getpgrp();
}

int child_run(char **command) {
    sigset_t awaited, original;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    for (size_t i = 0; i < COUNT_OF(passed_signals); i++)
        sigaddset(&awaited, passed_signals[i]);
    sigprocmask(SIG_BLOCK, &awaited, &original);
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        raise_error(SQLSTATE_IO_ERROR, "could not start a process: %s", strerror(errno));
    if (child == 0)
        become_command(command, &original, parent);
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        siginfo_t sent;
        if (sigwaitinfo(&awaited, &sent) > 0 && sent.si_signo != SIGCHLD &&
            !has_reached(child, &sent))
            kill(child, sent.si_signo);
    }
    sigprocmask(SIG_SETMASK, &original, NULL);
    return WIFSIGNALED(status) ? STATUS_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
}

bool child_has_finished(int status) {
    return status < STATUS_NOT_EXECUTABLE || status > STATUS_SIGNAL + SIGRTMAX;
}
