/* A thread that raises a flag when a call has lasted up to a second. It needs no GIL, and ends when left idle. */
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

enum { ABSENT, IDLE, ARMED, FIRING, FIRED, PHASES = 8 };
/* The phase, plus PHASES times the number of the call. */
static atomic_ulong watch_state;
static volatile int *watch_flag;

static void *watch(void *unused)
{
    const struct timespec tick = {0, 500000000};
    for (unsigned long seen = 0;; nanosleep(&tick, NULL)) {
        unsigned long now = atomic_load(&watch_state), before = seen;
        seen = now;
        if (now == before && now % PHASES == IDLE && atomic_compare_exchange_strong(&watch_state, &now, ABSENT))
            return unused;
        if (now == before && now % PHASES == ARMED && atomic_compare_exchange_strong(&watch_state, &now, now + 1)) {
            *watch_flag = 1;
            atomic_store(&watch_state, before + 2);
        }
    }
}

static void forget_watchdog(void) { atomic_store(&watch_state, ABSENT); }

/* The caller holds the GIL from here to disarm_watchdog. */
static void arm_watchdog(volatile int *flag)
{
    static unsigned long calls;
    pthread_t thread;
    if (!calls)
        pthread_atfork(NULL, NULL, forget_watchdog);
    watch_flag = flag;
    if (atomic_exchange(&watch_state, ++calls * PHASES + ARMED) == ABSENT) {
        if (pthread_create(&thread, NULL, watch, NULL))
            forget_watchdog();
        else
            pthread_detach(thread);
    }
}

/* Lower the flag, and return whether it was raised. */
static int disarm_watchdog(void)
{
    for (;;) {
        unsigned long now = atomic_load(&watch_state), phase = now % PHASES;
        if (phase == ABSENT)
            return 0;
        if (phase != FIRING && atomic_compare_exchange_strong(&watch_state, &now, now - phase + IDLE)) {
            *watch_flag = 0;
            return phase == FIRED;
        }
    }
}

static void *await_orphaning(void *parent)
{
    while (getppid() == (pid_t)(size_t)parent)
        sleep(1);
    _exit(1);
}

/* In a forked copy: end it when its parent is gone, since nobody would read its answer. */
static void exit_with_parent(void)
{
    pthread_t thread;
    if (!pthread_create(&thread, NULL, await_orphaning, (void *)(size_t)getppid()))
        pthread_detach(thread);
}
