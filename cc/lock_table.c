#include "cc/lock_table.h"

#include "base/memory.h"

enum { PARTITION_BITS = 4, PARTITION_COUNT = 1 << PARTITION_BITS };

static Partition partitions[PARTITION_COUNT];

uint64_t lock_tag_hash(LockTag tag) {
    uint64_t mixed = (tag.key ^ (uint64_t)tag.database << 35 ^ tag.kind) * 0x9E3779B97F4A7C15U;
    return mixed ^ mixed >> 32;
}

static Partition *partition_of(LockTag tag) {
    return &partitions[lock_tag_hash(tag) >> (64 - PARTITION_BITS)];
}

Partition *lock_table_enter(LockTag tag) {
    Partition *partition = partition_of(tag);
    latch_acquire(&partition->latch);
    return partition;
}

void lock_table_leave(Partition *partition) {
    latch_release(&partition->latch);
}

void lock_table_enter_all(void) {
    for (int i = 0; i < PARTITION_COUNT; i++)
        latch_acquire(&partitions[i].latch);
}

void lock_table_leave_all(void) {
    for (int i = 0; i < PARTITION_COUNT; i++)
        latch_release(&partitions[i].latch);
}

static Lock **bucket_of(const Partition *partition, LockTag tag) {
    return &partition->buckets[lock_tag_hash(tag) & (partition->bucket_count - 1)];
}

Lock *lock_table_find(Partition *partition, LockTag tag) {
    Lock *lock = partition->count ? *bucket_of(partition, tag) : NULL;
    while (lock && !lock_tag_equals(lock->tag, tag))
        lock = lock->next_in_bucket;
    return lock;
}

static void link_lock(Partition *partition, Lock *lock) {
    Lock **bucket = bucket_of(partition, lock->tag);
    lock->next_in_bucket = *bucket;
    *bucket = lock;
}

static void grow(Partition *partition) {
    Lock **old_buckets = partition->buckets;
    size_t old_count = partition->bucket_count;
    partition->bucket_count = MAXIMUM(16, 2 * old_count);
    partition->buckets = memory_allocate_critical(partition->bucket_count * sizeof(Lock *));
    for (size_t i = 0; i < old_count; i++)
        for (Lock *lock = old_buckets[i], *next; lock; lock = next) {
            next = lock->next_in_bucket;
            link_lock(partition, lock);
        }
    memory_free(old_buckets);
}

Lock *lock_table_find_or_add(Partition *partition, LockTag tag) {
    Lock *lock = lock_table_find(partition, tag);
    if (lock)
        return lock;
    if (partition->count == partition->bucket_count)
        grow(partition);
    lock = memory_allocate_critical(sizeof *lock);
    lock->tag = tag;
    link_lock(partition, lock);
    partition->count++;
    return lock;
}

void lock_table_visit(void (*visit)(const Lock *, void *), void *argument) {
    for (int i = 0; i < PARTITION_COUNT; i++)
        for (size_t bucket = 0; bucket < partitions[i].bucket_count; bucket++)
            for (Lock *lock = partitions[i].buckets[bucket]; lock; lock = lock->next_in_bucket)
                visit(lock, argument);
}

Holder *lock_find_holder(const Lock *lock, const Transaction *owner) {
    Holder *holder = lock ? lock->holders : NULL;
    while (holder && holder->owner != owner)
        holder = holder->next;
    return holder;
}

Holder *lock_find_or_add_holder(Lock *lock, Transaction *owner) {
    Holder **link = &lock->holders;
    while (*link && (*link)->owner != owner)
        link = &(*link)->next;
    if (!*link) {
        *link = memory_allocate_critical(sizeof **link);
        (*link)->owner = owner;
    }
    return *link;
}

void lock_table_remove(Lock *lock) {
    Partition *partition = partition_of(lock->tag);
    Lock **link = bucket_of(partition, lock->tag);
    while (*link != lock)
        link = &(*link)->next_in_bucket;
    *link = lock->next_in_bucket;
    partition->count--;
    if (lock->tag.kind == LOCK_ON_ROW)
        atomic_store(&((Row *)(uintptr_t)lock->tag.key)->lock, 0);
    memory_free(lock);
}
