/* One latch guards the list of listeners, and each one's channels and inbox. */
#include "executor/session/notify.h"

#include "base/memory.h"
#include "cc/lock.h"
#include "executor/families.h"
#include "executor/session/dialogue.h"

enum { PAYLOAD_LIMIT_BYTES = 8000 };
/* For all inboxes together. A listener that stays in one transaction never empties its own. */
static const size_t queue_limit_bytes = (size_t)1 << 30;

typedef enum IntentKind { INTENT_LISTEN, INTENT_UNLISTEN, INTENT_NOTIFY } IntentKind;

/* What the open transaction means to do. It is in the transaction's arena. */
typedef struct Intent {
    IntentKind kind;
    const char *channel;
    HashEntry *entry; /* Of a notification, among those that are pending. */
} Intent;

typedef struct Notification {
    struct Notification *later;
    uint32_t size;
    int32_t sender;
    char text[]; /* The channel and the payload, each with a terminator. */
} Notification;

typedef struct Listener {
    Session *session;
    List intents;
    HashMap pending; /* The same notification is sent once for each transaction. */

    HashMap channels; /* Only the owner changes these. */
    Notification *first, *last;
    _Atomic bool has_notifications;
    struct Listener *next;
} Listener;

static Latch listeners_latch;
static Listener *listeners;
static _Atomic size_t queued_bytes;

static Listener *listener_of(Session *session) {
    if (session->dialogue->listener)
        return session->dialogue->listener;
    Listener *listener = session->dialogue->listener = ARENA_NEW(session->arena, Listener);
    listener->session = session;
    latch_acquire(&listeners_latch);
    listener->next = listeners;
    listeners = listener;
    latch_release(&listeners_latch);
    return listener;
}

static void change_channels(Listener *listener, const Intent *intent) {
    HashMap *channels = &listener->channels;
    if (intent->kind == INTENT_LISTEN) {
        hash_map_put(channels, intent->channel, listener);
    } else if (!intent->channel) {
        while (channels->first)
            hash_map_remove(channels, channels->first);
    } else {
        HashEntry *entry = hash_map_find(channels, intent->channel, strlen(intent->channel));
        if (entry)
            hash_map_remove(channels, entry);
    }
}

static void post(Listener *receiver, const Listener *sender, const HashEntry *text) {
    size_t size = sizeof(Notification) + text->key_length + 1;
    Notification *notification = memory_allocate_critical(size);
    atomic_fetch_add(&queued_bytes, size);
    notification->size = (uint32_t)size;
    notification->sender = sender->session->process_id;
    memcpy(notification->text, text->key, text->key_length);
    *(receiver->first ? &receiver->last->later : &receiver->first) = notification;
    receiver->last = notification;
    const Interrupts *interrupts = receiver->session->interrupts;
    if (!atomic_exchange(&receiver->has_notifications, true) && receiver != sender &&
        interrupts->wake_from_socket)
        interrupts->wake_from_socket(interrupts->client);
}

static void broadcast(const Listener *sender) {
    for (Listener *receiver = listeners; receiver; receiver = receiver->next) {
        if (receiver->session->database != sender->session->database || !receiver->channels.count)
            continue;
        for (const HashEntry *entry = sender->pending.first; entry; entry = entry->later)
            if (hash_map_get(&receiver->channels, entry->key))
                post(receiver, sender, entry);
    }
}

/* The first of a transaction's intents does the work of all. */
static void commit_intents(void *argument) {
    Listener *listener = argument;
    if (listener->intents.count == 0)
        return;
    bool was_unlimited = memory_set_unlimited(true);
    latch_acquire(&listeners_latch);
    for (int i = 0; i < listener->intents.count; i++) {
        const Intent *intent = listener->intents.items[i];
        if (intent->kind != INTENT_NOTIFY)
            change_channels(listener, intent);
    }
    broadcast(listener);
    latch_release(&listeners_latch);
    memory_set_unlimited(was_unlimited);
    listener->intents.count = 0;
}

static void undo_last_intent(void *argument) {
    Listener *listener = argument;
    const Intent *intent = listener->intents.items[--listener->intents.count];
    if (intent->entry)
        hash_map_remove(&listener->pending, intent->entry);
}

static Intent *add_intent(Session *session, IntentKind kind, const char *channel) {
    static const ActionMethods methods = {commit_intents, undo_last_intent};
    Listener *listener = listener_of(session);
    Arena *arena = session->transaction->arena;
    if (listener->intents.count == 0) {
        listener->intents = (List){0};
        listener->pending = (HashMap){.arena = arena};
    }
    Intent *intent = ARENA_NEW(arena, Intent);
    *intent = (Intent){.kind = kind, .channel = arena_copy_string(arena, channel)};
    list_append(arena, &listener->intents, intent);
    transaction_on_end(session->transaction, &methods, listener);
    return intent;
}

void notify_listen(Session *session, const char *channel) {
    add_intent(session, INTENT_LISTEN, channel);
}

void notify_unlisten(Session *session, const char *channel) {
    if (session->dialogue->listener)
        add_intent(session, INTENT_UNLISTEN, channel);
}

void notify_send(Session *session, const char *channel, const char *payload) {
    size_t channel_length = strlen(channel), payload_length = strlen(payload);
    if (channel_length == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "channel name cannot be empty");
    if (channel_length > NAME_MAX_BYTES)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "channel name too long");
    if (payload_length >= PAYLOAD_LIMIT_BYTES)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "payload string too long");
    char text[NAME_MAX_BYTES + 1 + PAYLOAD_LIMIT_BYTES];
    memcpy(text, channel, channel_length + 1);
    memcpy(text + channel_length + 1, payload, payload_length + 1);
    size_t length = channel_length + 1 + payload_length;
    Listener *listener = listener_of(session);
    if (listener->intents.count > 0 && hash_map_find(&listener->pending, text, length))
        return;
    Intent *intent = add_intent(session, INTENT_NOTIFY, NULL);
    intent->entry = hash_map_insert(&listener->pending, text, length);
}

/* Those who notify commit one at a time, under a lock on no object that lasts past the posting. */
void notify_prepare_commit(Session *session) {
    const Listener *listener = session->dialogue->listener;
    if (listener->intents.count == 0 || listener->pending.count == 0)
        return;
    memory_check_limit();
    if (atomic_load(&queued_bytes) >= queue_limit_bytes)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "too many notifications in the NOTIFY queue");
    lock_acquire(session->transaction, &(LockRequest){.tag = {LOCK_ON_OBJECT, session->database, 0},
                                                      .mode = LOCK_ACCESS_EXCLUSIVE});
}

static Notification *empty_inbox(Listener *listener) {
    latch_acquire(&listeners_latch);
    Notification *first = listener->first;
    listener->first = NULL;
    atomic_store(&listener->has_notifications, false);
    latch_release(&listeners_latch);
    return first;
}

static void free_notifications(Notification *notification) {
    for (Notification *later; notification; notification = later) {
        later = notification->later;
        atomic_fetch_sub(&queued_bytes, notification->size);
        memory_free(notification);
    }
}

void notify_deliver(Session *session) {
    Listener *listener = session->dialogue->listener;
    if (!atomic_load(&listener->has_notifications))
        return;
    Notification *first = empty_inbox(listener);
    for (const Notification *each = first; each; each = each->later)
        if (hash_map_get(&listener->channels, each->text))
            session->client->notify(session->client, each->sender, each->text,
                                    each->text + strlen(each->text) + 1);
    free_notifications(first);
}

void notify_close(Session *session) {
    Listener *listener = session->dialogue->listener, **link = &listeners;
    latch_acquire(&listeners_latch);
    while (*link != listener)
        link = &(*link)->next;
    *link = listener->next;
    latch_release(&listeners_latch);
    free_notifications(listener->first);
    hash_map_free(&listener->channels);
}

static const char *text_argument(const Call *call, int index) {
    Value value = call->arguments[index];
    return value.is_null ? "" : value_to_string(call->arena, value);
}

static Value call_notify(const Call *call) {
    notify_send(call->environment->session, text_argument(call, 0), text_argument(call, 1));
    return (Value){0};
}

static void *start_channels(const Call *call) {
    const Listener *listener = call->environment->session->dialogue->listener;
    const HashEntry **next = ARENA_NEW(call->arena, const HashEntry *);
    *next = listener ? listener->channels.first : NULL;
    return next;
}

static bool next_channel(void *state, const Call *call UNUSED, Value *columns) {
    const HashEntry **next = state;
    if (!*next)
        return false;
    columns[0] = value_string((*next)->key);
    *next = (*next)->later;
    return true;
}

static Value queue_usage(const Call *call UNUSED) {
    return value_real(MINIMUM(1, (double)atomic_load(&queued_bytes) / (double)queue_limit_bytes));
}

static const SetFunction listening_channels = {start_channels, next_channel};

/* clang-format off */
static const Builtin builtins[] = {
    {3035, "pg_listening_channels", {0}, TYPE_TEXT, STABLE, STRICT,
     NULL, "the channels that this session listens to", .set = &listening_channels},
    {3036, "pg_notify", {TYPE_TEXT, TYPE_TEXT}, TYPE_VOID, VOLATILE, SEES_NULLS,
     call_notify, "sends a notification at commit"},
    {3296, "pg_notification_queue_usage", {0}, TYPE_FLOAT8, VOLATILE, STRICT,
     queue_usage, "the part of the space for undelivered notifications that is in use"},
    {0},
};
/* clang-format on */

const Family notify_family = {.builtins = builtins};
