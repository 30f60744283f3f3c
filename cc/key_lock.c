#include "cc/key_lock.h"

#include "cc/protocol/two_phase.h"

static _Noreturn void raise_not_offered(const Transaction *transaction, const char *what,
                                        const char *protocols) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
        .message =
            error_format("cannot %s under protocol %s", what, protocol_of(transaction)->name),
        .hint = error_format("Use a SERIALIZABLE transaction, with weft.serializable set to %s.",
                             protocols),
    });
}

static const LockRules *rules_of(const Transaction *transaction) {
    static const LockRules none = {0};
    const LockRules *rules = protocol_of(transaction)->lock_rules;
    return rules ? rules : &none;
}

void key_lock_acquire(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    const LockRules *rules = rules_of(transaction);
    if (!rules->lock)
        raise_not_offered(transaction, "lock a key", "tree or any kind of 2pl");
    rules->lock(transaction, lock, scratch);
}

void key_lock_release(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    const LockRules *rules = rules_of(transaction);
    if (!rules->release)
        raise_not_offered(transaction, "release a lock early",
                          "strict_2pl, basic_2pl, conservative_2pl or tree");
    rules->release(transaction, lock, scratch);
}

void key_lock_downgrade(Transaction *transaction, const KeyLock *lock, Arena *scratch) {
    const LockRules *rules = rules_of(transaction);
    if (!rules->downgrade)
        raise_not_offered(transaction, "downgrade a lock", "basic_2pl or conservative_2pl");
    rules->downgrade(transaction, lock, scratch);
}

void key_lock_declare(Transaction *transaction, const KeyLock *locks, int count, Arena *scratch) {
    const LockRules *rules = rules_of(transaction);
    if (!rules->declare)
        raise_not_offered(transaction, "declare locks", "conservative_2pl");
    rules->declare(transaction, locks, count, scratch);
}
