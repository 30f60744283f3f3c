#include "cc/increment.h"

#include <stdlib.h>

#include "base/hash_map.h"
#include "base/list.h"
#include "base/memory.h"
#include "cc/lock.h"
#include "cc/protocol.h"
#include "storage/epoch.h"
#include "types/builtin_types.h"
#include "types/numeric/numeric.h"

/* Each column that others are changing doubles the cases to check. Past this, it waits instead. */
enum { UNCERTAIN_COLUMN_LIMIT = 4 };

/* One column's sum so far. A savepoint may go back to any earlier sum, so the extremes count. */
typedef struct Tally {
    Amount amount;
    Value total, lowest, highest;
} Tally;

/* Immutable, and in its transaction's arena. */
typedef struct Increment {
    struct Account *account;
    uint32_t command;
    Tally *tallies;
    int count;
    const struct Increment *earlier;
} Increment;

/* One transaction's increments of one row. It is in the ledger while it has any. */
typedef struct Account {
    Transaction *owner;
    Store store;
    RowLayout layout; /* Its arrays are the catalog's, which outlive the transaction. */
    Row *row;
    const Increment *latest; /* These two change under the ledger's latch. */
    struct Account *next_of_row;
} Account;

typedef struct Increments {
    HashMap accounts; /* By row. */
} Increments;

/* Latch order: this, then nothing. */
static struct {
    Latch latch;
    HashMap accounts; /* The first of each row's. */
} ledger;

static Value add_or_subtract(Arena *arena, const Type *type, Value left, Value right, int sign) {
    if (type == &type_numeric)
        return (sign > 0 ? numeric_add : numeric_subtract)(arena, left, right);
    int64_t result;
    if (sign > 0 ? __builtin_add_overflow(left.integer, right.integer, &result)
                 : __builtin_sub_overflow(left.integer, right.integer, &result))
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "bigint out of range");
    return value_integer(result);
}

static void add_to(Arena *arena, Value *values, Amount amount, Value addend) {
    Value *value = &values[amount.column];
    if (value->is_null)
        return;
    *value = add_or_subtract(arena, amount.type, *value, addend, 1);
    int64_t limit = amount.type == &type_int2 ? INT16_MAX : INT32_MAX;
    if ((amount.type == &type_int2 || amount.type == &type_int4) &&
        (value->integer > limit || value->integer < -limit - 1))
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "%s out of range", amount.type->sql_name);
}

static Value *values_with(Arena *arena, const Version *version, const Increment *increment) {
    const RowLayout *layout = &increment->account->layout;
    Value *values = ARENA_ARRAY(arena, Value, layout->column_count);
    version_read(version, layout, layout->column_count, values);
    for (int i = 0; i < increment->count; i++)
        add_to(arena, values, increment->tallies[i].amount, increment->tallies[i].total);
    return values;
}

/* A version of its own was written from a row that had all of them in it. */
ScannedRow increments_apply(const Transaction *transaction, Arena *arena, ScannedRow found,
                            uint32_t command) {
    const HashEntry *entry =
        hash_map_find(&transaction->increments->accounts, &found.row, sizeof(Row *));
    const Increment *increment = entry && entry->value ? ((Account *)entry->value)->latest : NULL;
    while (increment && increment->command >= command)
        increment = increment->earlier;
    if (!increment || !version_unless_deleted(found.version) ||
        version_is_own(transaction, found.version))
        return found;
    Version *sum = (Version *)version_create_in(arena, &increment->account->layout,
                                                values_with(arena, found.version, increment));
    atomic_init(&sum->stamp, atomic_load(&found.version->stamp));
    sum->writer = found.version->writer;
    version_set_ordinal(sum, version_ordinal(found.version));
    return (ScannedRow){found.row, sum, .is_copy = true};
}

bool increments_are_allowed(const Transaction *transaction) {
    return transaction->settings->increment_locks && protocol_of(transaction)->allows_increments;
}

static Account *open_account(const Writer *writer, const IncrementRequest *request) {
    Transaction *transaction = writer->transaction;
    Arena *arena = transaction->arena;
    if (!transaction->increments) {
        transaction->increments = ARENA_NEW(arena, Increments);
        transaction->increments->accounts.arena = arena;
    }
    HashEntry *entry =
        hash_map_insert(&transaction->increments->accounts, &request->seen.row, sizeof(Row *));
    if (!entry->value)
        entry->value = ARENA_NEW(arena, Account);
    Account *account = entry->value;
    account->store = *writer->store;
    account->layout = *request->layout;
    if (!account->latest) {
        account->owner = transaction;
        account->row = request->seen.row;
    }
    return account;
}

static Tally *tally_for(Arena *arena, Tally *tallies, int *count, Amount amount) {
    for (int i = 0; i < *count; i++)
        if (tallies[i].amount.column == amount.column)
            return &tallies[i];
    Value zero = amount.type == &type_numeric ? numeric_from_int64(arena, 0) : value_integer(0);
    tallies[*count] = (Tally){amount, zero, zero, zero};
    return &tallies[(*count)++];
}

static Increment *next_increment(const Writer *writer, const IncrementRequest *request) {
    Arena *arena = writer->transaction->arena;
    Account *account = open_account(writer, request);
    const Increment *earlier = account->latest;
    int count = earlier ? earlier->count : 0;
    Tally *tallies = ARENA_ARRAY(arena, Tally, count + request->amount_count);
    if (earlier)
        memcpy(tallies, earlier->tallies, (size_t)count * sizeof *tallies);
    for (int i = 0; i < request->amount_count; i++) {
        Amount amount = request->amounts[i];
        const Type *type = amount.type;
        Tally *tally = tally_for(arena, tallies, &count, amount);
        Value change = add_or_subtract(arena, type, request->new_values[amount.column],
                                       request->old_values[amount.column], -1);
        tally->total = add_or_subtract(arena, type, tally->total, change, 1);
        if (type->methods->compare(type, tally->total, tally->lowest) < 0)
            tally->lowest = tally->total;
        if (type->methods->compare(type, tally->total, tally->highest) > 0)
            tally->highest = tally->total;
    }
    Increment increment = {account, writer->snapshot->command, tallies, count, earlier};
    return arena_copy(arena, &increment, sizeof increment);
}

/* Under the ledger's latch, with no limit on memory. */
static void set_latest(Account *account, const Increment *latest) {
    HashEntry *entry = hash_map_insert(&ledger.accounts, &account->row, sizeof(Row *));
    Account **link = (Account **)&entry->value;
    while (*link && *link != account)
        link = &(*link)->next_of_row;
    if (latest && !*link) {
        account->next_of_row = NULL;
        *link = account;
    } else if (!latest && *link) {
        *link = account->next_of_row;
    }
    account->latest = latest;
    if (!entry->value)
        hash_map_remove(&ledger.accounts, entry);
}

static void go_back_to(Account *account, const Increment *latest) {
    bool was_unlimited = memory_set_unlimited(true);
    latch_acquire(&ledger.latch);
    set_latest(account, latest);
    latch_release(&ledger.latch);
    memory_set_unlimited(was_unlimited);
}

static void close_account(void *increment) {
    go_back_to(((const Increment *)increment)->account, NULL);
}

static void take_back(void *argument) {
    const Increment *increment = argument;
    go_back_to(increment->account, increment->earlier);
}

/* What the others had pending when an increment entered the ledger. */
typedef struct Rivals {
    List tallies;
    Obstacle first;
} Rivals;

static Rivals enter_ledger(Increment *increment, Arena *scratch) {
    static const ActionMethods methods = {close_account, take_back};
    Account *account = increment->account;
    Rivals rivals = {0};
    transaction_on_end(account->owner, &methods, increment);
    bool was_unlimited = memory_set_unlimited(true);
    latch_acquire(&ledger.latch);
    set_latest(account, increment);
    const Account *other = hash_map_find(&ledger.accounts, &account->row, sizeof(Row *))->value;
    for (; other; other = other->next_of_row) {
        if (other != account && !rivals.first.transaction)
            rivals.first = (Obstacle){other->owner, atomic_load(&other->owner->generation)};
        for (int i = 0; other != account && i < other->latest->count; i++) {
            Tally *copy = arena_copy(scratch, &other->latest->tallies[i], sizeof *copy);
            copy->lowest = value_copy(scratch, copy->lowest);
            copy->highest = value_copy(scratch, copy->highest);
            list_append(scratch, &rivals.tallies, copy);
        }
    }
    latch_release(&ledger.latch);
    memory_set_unlimited(was_unlimited);
    return rivals;
}

static const Version *copy_committed(const Transaction *transaction, Arena *arena, const Row *row) {
    epoch_pin();
    const Version *version = version_copy(arena, row_current_version(transaction, row));
    epoch_unpin();
    return version;
}

typedef struct Trial {
    const Writer *writer;
    const IncrementRequest *request;
    Increment *increment;
    Rivals rivals;
} Trial;

/* Every outcome lies in a box, so it is enough to check the corners. A rival that has committed
 * since it was seen is counted twice, which only makes the box larger. */
static void check_corners(const Trial *trial) {
    Arena *arena = trial->writer->scratch;
    Tally *spans = ARENA_ARRAY(arena, Tally, trial->rivals.tallies.count);
    int count = 0;
    for (int i = 0; i < trial->rivals.tallies.count; i++) {
        const Tally *rival = trial->rivals.tallies.items[i];
        Tally *span = tally_for(arena, spans, &count, rival->amount);
        span->lowest = add_or_subtract(arena, rival->amount.type, span->lowest, rival->lowest, 1);
        span->highest =
            add_or_subtract(arena, rival->amount.type, span->highest, rival->highest, 1);
    }
    if (count > UNCERTAIN_COLUMN_LIMIT)
        raise_error(SQLSTATE_CHECK_VIOLATION, "too many columns are being incremented");
    const Version *committed =
        copy_committed(trial->writer->transaction, arena, trial->request->seen.row);
    for (unsigned corner = 0; corner < 1U << count; corner++) {
        Value *values = values_with(arena, committed, trial->increment);
        for (int i = 0; i < count; i++)
            add_to(arena, values, spans[i].amount,
                   corner >> i & 1 ? spans[i].highest : spans[i].lowest);
        trial->request->check(values, trial->request->argument);
    }
}

/* The sum of the amounts can overflow where the column does not, which is a refusal too. */
static void try_increment(void *argument) {
    Trial *trial = argument;
    trial->increment = next_increment(trial->writer, trial->request);
    trial->rivals = enter_ledger(trial->increment, trial->writer->scratch);
    check_corners(trial);
}

bool increment_passes_check(void (*check)(void *), void *argument) {
    const Error *error = error_catch(check, argument);
    if (error && !error_is_about_data(error))
        error_raise(error);
    return !error;
}

bool row_increment(const Writer *writer, const IncrementRequest *request) {
    Transaction *transaction = writer->transaction;
    ScannedRow seen = request->seen;
    while (!row_own_version(transaction, seen.row)) {
        TransactionMark mark = transaction_mark(transaction);
        Trial trial = {writer, request};
        Claim claim = row_claim(writer, seen.row, seen.version, LOCK_FOR_INCREMENT, WAIT_BLOCK,
                                CLAIM_TO_WRITE);
        if (claim.status == CLAIM_UNCHANGED && increment_passes_check(try_increment, &trial))
            return true;
        transaction_take_back(transaction, mark);
        if (!trial.rivals.first.transaction)
            break;
        lock_wait_for_transaction(transaction, trial.rivals.first.transaction,
                                  trial.rivals.first.generation);
    }
    return false;
}

static int compare_accounts(const void *left, const void *right) {
    uintptr_t one = (uintptr_t)(*(Account *const *)left)->row,
              other = (uintptr_t)(*(Account *const *)right)->row;
    return (one > other) - (one < other);
}

/* The lock lasts from here to the end of the commit, and orders those who fold into one row. */
static void fold(const Writer *writer, const Account *account) {
    Transaction *transaction = writer->transaction;
    transaction->patience = PATIENCE_FULL;
    lock_acquire(transaction, &(LockRequest){.tag = {LOCK_ON_OBJECT, transaction->database,
                                                     (uintptr_t)account->row},
                                             .mode = LOCK_EXCLUSIVE,
                                             .name = account->store.name});
    transaction->patience = PATIENCE_BY_POLICY;
    const Version *committed = copy_committed(transaction, writer->scratch, account->row);
    Version *version =
        version_create(&account->layout, values_with(writer->scratch, committed, account->latest));
    atomic_init(&version->flags, VERSION_INCREMENT);
    Duplicate duplicate = row_update(writer, (ScannedRow){account->row, committed}, version);
    if (duplicate.index) /* One that is still being built, which the statement could not know of. */
        require_first_updater(transaction, writer->store, duplicate.version, false);
}

void increments_fold(Transaction *transaction) {
    if (!transaction->increments)
        return;
    List accounts = {0};
    for (HashEntry *entry = transaction->increments->accounts.first; entry; entry = entry->later) {
        const Account *account = entry->value;
        if (account && account->latest && !row_own_version(transaction, account->row))
            list_append(transaction->arena, &accounts, account);
    }
    if (accounts.count > 1)
        qsort(accounts.items, (size_t)accounts.count, sizeof(void *), compare_accounts);
    Snapshot snapshot = {TIMESTAMP_LATEST, transaction_next_command(transaction)};
    Arena *scratch = arena_create_child(transaction->arena);
    for (int i = 0; i < accounts.count; i++) {
        const Account *account = accounts.items[i];
        arena_reset(scratch);
        fold(&(Writer){transaction, &account->store, &snapshot, scratch}, account);
    }
}
