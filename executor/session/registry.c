#include "executor/session/registry.h"

#include "base/password.h"
#include "base/utf8.h"
#include "executor/session.h"

static Latch registry_latch;
static RegistryEntry *oldest, *newest;
static size_t entry_count;

static RegistryEntry *find_entry(int32_t process_id) {
    RegistryEntry *entry = oldest;
    while (entry && entry->activity.process_id != process_id)
        entry = entry->newer;
    return entry;
}

/* Numbers are not reused until they run out, so a late cancel cannot reach a stranger. */
int32_t registry_new_process_id(void) {
    static int32_t last_id;
    static bool has_wrapped;
    latch_acquire(&registry_latch);
    do {
        has_wrapped |= last_id == INT32_MAX;
        last_id = last_id == INT32_MAX ? 1 : last_id + 1;
    } while (has_wrapped && find_entry(last_id));
    int32_t id = last_id;
    latch_release(&registry_latch);
    return id;
}

void registry_add(RegistryEntry *entry) {
    latch_acquire(&registry_latch);
    entry->older = newest;
    entry->newer = NULL;
    *(newest ? &newest->newer : &oldest) = entry;
    newest = entry;
    entry_count++;
    latch_release(&registry_latch);
}

void registry_remove(RegistryEntry *entry) {
    latch_acquire(&registry_latch);
    *(entry->older ? &entry->older->newer : &oldest) = entry->newer;
    *(entry->newer ? &entry->newer->older : &newest) = entry->older;
    entry_count--;
    latch_release(&registry_latch);
}

static void copy_clipped(char *target, size_t capacity, const char *text, size_t length) {
    if (length >= capacity)
        length = utf8_clip(text, length, capacity - 1);
    memcpy(target, text, length);
    target[length] = '\0';
}

void registry_note_query(RegistryEntry *entry, const char *text, size_t length, int64_t time,
                         int64_t transaction_start) {
    Activity *activity = &entry->activity;
    latch_acquire(&entry->latch);
    activity->state = STATE_ACTIVE;
    activity->query_start = activity->state_change = time;
    activity->transaction_start = transaction_start;
    copy_clipped(activity->query, sizeof activity->query, text, length);
    latch_release(&entry->latch);
}

void registry_note_state(RegistryEntry *entry, SessionState state, int64_t time,
                         int64_t transaction_start) {
    latch_acquire(&entry->latch);
    entry->activity.state = state;
    entry->activity.state_change = time;
    entry->activity.transaction_start = transaction_start;
    latch_release(&entry->latch);
}

void registry_note_application(RegistryEntry *entry, const char *name) {
    latch_acquire(&entry->latch);
    copy_clipped(entry->activity.application_name, sizeof entry->activity.application_name, name,
                 strlen(name));
    latch_release(&entry->latch);
}

static void copy_activity(RegistryEntry *entry, Activity *copy) {
    latch_acquire(&entry->latch);
    *copy = entry->activity;
    latch_release(&entry->latch);
    copy->query[password_free_length(copy->query, strlen(copy->query))] = '\0';
}

/* Allocating may raise, so it is done between two visits. Whoever connects then is left out. */
List sessions_list(Arena *arena) {
    latch_acquire(&registry_latch);
    size_t capacity = entry_count, count = 0;
    latch_release(&registry_latch);
    Activity *copies = arena_allocate(arena, capacity * sizeof *copies);
    latch_acquire(&registry_latch);
    for (RegistryEntry *entry = oldest; entry && count < capacity; entry = entry->newer)
        copy_activity(entry, &copies[count++]);
    latch_release(&registry_latch);
    List list = {0};
    for (size_t i = 0; i < count; i++)
        list_append(arena, &list, &copies[i]);
    return list;
}

bool sessions_find(int32_t process_id, Activity *copy) {
    latch_acquire(&registry_latch);
    RegistryEntry *entry = find_entry(process_id);
    if (entry)
        copy_activity(entry, copy);
    latch_release(&registry_latch);
    return entry != NULL;
}

bool sessions_interrupt(int32_t process_id, InterruptReason reason) {
    latch_acquire(&registry_latch);
    const RegistryEntry *entry = find_entry(process_id);
    if (entry)
        interrupt_post(entry->interrupts, reason);
    latch_release(&registry_latch);
    return entry != NULL;
}

void sessions_cancel(int32_t process_id, int32_t cancel_key) {
    latch_acquire(&registry_latch);
    const RegistryEntry *entry = find_entry(process_id);
    if (entry && entry->cancel_key == cancel_key)
        interrupt_post(entry->interrupts, INTERRUPT_CANCEL);
    latch_release(&registry_latch);
}

const char *session_state_name(SessionState state) {
    static const char *const names[] = {"idle", "active", "idle in transaction",
                                        "idle in transaction (aborted)"};
    return names[state];
}
