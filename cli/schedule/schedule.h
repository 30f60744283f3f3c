/* cli/schedule/schedule.h: a schedule in the textbooks' notation, such as "r1(A) w2(A) c2 a1". */
#pragma once
#include "base/list.h"

enum { MOST_TRANSACTIONS = 64, MOST_OPERATIONS = 2000, NONE = -1 };

/* A bit for each transaction. */
typedef uint64_t TransactionSet;

static inline TransactionSet set_of(int transaction) {
    return (TransactionSet)1 << transaction;
}

static inline bool set_has(TransactionSet set, int transaction) {
    return set >> transaction & 1;
}

/* Those from ACTION_READ on name an item, and those from ACTION_SHARE on concern its lock. */
typedef enum Action {
    ACTION_BEGIN,
    ACTION_COMMIT,
    ACTION_ABORT,
    ACTION_READ,
    ACTION_WRITE,
    ACTION_SHARE,
    ACTION_EXCLUSIVE,
    ACTION_DOWNGRADE,
    ACTION_UNLOCK,
} Action;

typedef struct Operation {
    Action action;
    int transaction;  /* An index into the schedule's numbers. */
    int item;         /* An index into its items, or NONE. */
    const char *text; /* In the usual spelling. */
} Operation;

typedef struct Schedule {
    Operation *operations;
    int count, transaction_count;
    int numbers[MOST_TRANSACTIONS]; /* As the user wrote them, in order of first appearance. */
    int ends[MOST_TRANSACTIONS];    /* The place of the commit or abort, or NONE. */
    List items;                     /* Their names: ASCII letters, digits and underscores. */
    int *parents;                   /* By item, for the tree protocol. NONE for the root. */
} Schedule;

/* Both raise for a mistake, with a detail that points at it. The tree is written "A(B(D E) C)".
 * Until one is given, each item is the child of the one that appeared before it. */
Schedule *schedule_parse(Arena *arena, const char *text);
void schedule_parse_tree(Arena *arena, Schedule *schedule, const char *text);

/* Transactions in some order: a serial one, or round a cycle. */
typedef struct Order {
    int transactions[MOST_TRANSACTIONS];
    int count;
} Order;

/* Those that end with this action. */
TransactionSet schedule_ended_by(const Schedule *schedule, Action action);
TransactionSet schedule_everyone(const Schedule *schedule);
/* The members by rising number. */
Order schedule_sort(const Schedule *schedule, TransactionSet set);
/* "T1, T2", with this between them. */
char *schedule_names(Arena *arena, const Schedule *schedule, Order order, const char *separator);
/* A copy in which each transaction that has no end commits after the last operation. */
Schedule *schedule_complete(Arena *arena, const Schedule *schedule);
