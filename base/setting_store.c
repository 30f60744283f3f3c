/* A store holds an entry only for a setting that was changed in it, so a copy costs one allocation.
 * The value in force is the first that exists of: local, session, start-up, the server's, and the
 * default. The fields of Settings follow it. */
#include "base/setting_store.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/hash_map.h"
#include "base/memory.h"
#include "base/setting_value.h"

enum { MAX_REPORTED = 16 };

typedef struct Entry {
    const SettingDefinition *definition;
    char *local, *session, *startup; /* Canonical and owned. Each may be NULL. */
    SettingCheck check;
    struct Entry *next;
    char name[];
} Entry;

/* Owns the text that one SET replaced. */
typedef struct Undo {
    Entry *entry;
    char *local, *session;
    bool was_local; /* Then the session's value was left in place. */
} Undo;

struct SettingStore {
    Settings values;
    const SettingStore *server;
    Entry *entries;
    Undo *undos;
    int undo_count, undo_capacity;
    const SettingOwner *owners;
    void *owner_context;
    Arena *scratch;
    bool report_is_due;
    uint64_t reported_hashes[MAX_REPORTED];
};

static const SettingDefinition custom_definition = {"", SETTING_STRING, ""};

SettingStore *setting_store_create(void) {
    SettingStore *store = memory_zeroed(sizeof *store);
    for (int i = 0; i < setting_definition_count; i++)
        setting_assign(&store->values, &setting_definitions[i],
                       setting_definitions[i].default_value);
    return store;
}

SettingStore *setting_store_copy(const SettingStore *server) {
    SettingStore *store = memory_allocate(sizeof *store);
    *store = (SettingStore){.values = server->values, .server = server, .report_is_due = true};
    return store;
}

static void forget_undos(SettingStore *store) {
    while (store->undo_count > 0) {
        Undo *undo = &store->undos[--store->undo_count];
        memory_free(undo->local);
        memory_free(undo->session);
    }
}

void setting_store_destroy(SettingStore *store) {
    forget_undos(store);
    for (Entry *entry = store->entries, *next; entry; entry = next) {
        next = entry->next;
        memory_free(entry->local);
        memory_free(entry->session);
        memory_free(entry->startup);
        memory_free(entry);
    }
    if (store->scratch)
        arena_destroy(store->scratch);
    memory_free(store->undos);
    memory_free(store);
}

const Settings *setting_store_values(const SettingStore *store) {
    return &store->values;
}

static Entry *find_entry(const SettingStore *store, const char *name) {
    for (Entry *entry = store ? store->entries : NULL; entry; entry = entry->next)
        if (strcasecmp(entry->name, name) == 0)
            return entry;
    return NULL;
}

static Entry *ensure_entry(SettingStore *store, const SettingDefinition *definition,
                           const char *name) {
    Entry *entry = find_entry(store, name);
    if (entry)
        return entry;
    size_t name_bytes = strlen(name) + 1;
    entry = memory_zeroed(sizeof *entry + name_bytes);
    memcpy(entry->name, name, name_bytes);
    entry->definition = definition;
    entry->next = store->entries;
    store->entries = entry;
    return entry;
}

static const SettingOwner *find_owner(const SettingStore *store, const char *name) {
    for (const SettingOwner *owner = store->owners; owner && owner->name; owner++)
        if (strcasecmp(owner->name, name) == 0)
            return owner;
    return NULL;
}

static const char *reset_value(const SettingStore *store, const SettingDefinition *definition,
                               const char *name) {
    for (; store; store = store->server) {
        const Entry *entry = find_entry(store, name);
        if (entry && entry->startup)
            return entry->startup;
    }
    return definition->default_value;
}

static const char *entry_value(const SettingStore *store, const Entry *entry) {
    if (entry->local || entry->session)
        return entry->local ? entry->local : entry->session;
    return entry->startup ? entry->startup
                          : reset_value(store->server, entry->definition, entry->name);
}

static const char *stored_value(const SettingStore *store, const SettingDefinition *definition,
                                const char *name) {
    const Entry *entry = find_entry(store, name);
    return entry ? entry_value(store, entry) : reset_value(store, definition, name);
}

static const char *current_value(const SettingStore *store, const SettingDefinition *definition,
                                 const char *name) {
    const SettingOwner *owner = find_owner(store, name);
    return owner ? owner->get(store->owner_context) : stored_value(store, definition, name);
}

static void apply(SettingStore *store, const Entry *entry) {
    setting_assign(&store->values, entry->definition, entry_value(store, entry));
    store->values.generation++;
    if (entry->definition->flags & (SETTING_REPORTED | SETTING_IDENTITY))
        store->report_is_due = true;
}

/* An empty identity, which is the default of session_authorization, means whoever logged in. */
static void tell_owner(const SettingStore *store, const char *name, const char *value) {
    const SettingOwner *owner = find_owner(store, name);
    if (owner && owner->set)
        owner->set(store->owner_context, value && *value ? value : NULL);
}

typedef struct Restoration {
    const SettingStore *store;
    const Entry *entry;
} Restoration;

static void restore_identity(void *argument) {
    const Restoration *job = argument;
    tell_owner(job->store, job->entry->name, entry_value(job->store, job->entry));
}

static void apply_earlier_value(SettingStore *store, const Entry *entry) {
    apply(store, entry);
    /* If the earlier role is gone by now, the session stays who it is. */
    if (!(entry->definition->flags & SETTING_IDENTITY))
        return;
    bool was_unlimited = memory_set_unlimited(true);
    error_catch(restore_identity, &(Restoration){store, entry});
    memory_set_unlimited(was_unlimited);
}

static bool is_custom_name(const char *name) {
    bool at_start = true;
    for (const unsigned char *byte = (const unsigned char *)name; *byte; byte++) {
        bool can_start = isalpha(*byte) || *byte == '_' || *byte >= 0x80;
        if (!can_start && (at_start || !(isdigit(*byte) || *byte == '$' || *byte == '.')))
            return false;
        at_start = *byte == '.';
    }
    return !at_start;
}

static const SettingDefinition *definition_to_set(Arena *arena, const char *name) {
    const SettingDefinition *definition = setting_definition_find(name);
    if (definition)
        return definition;
    if (!strchr(name, '.') || setting_name_is_reserved(name))
        setting_raise_unknown(arena, name);
    if (!is_custom_name(name))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_NAME,
            .message = error_format("invalid configuration parameter name \"%s\"", name),
            .detail =
                "Custom parameter names must be two or more simple identifiers separated by dots.",
        });
    return &custom_definition;
}

static void require_privilege(const SettingStore *store, const SettingDefinition *definition) {
    const SettingOwner *superuser = find_owner(store, "is_superuser");
    if (definition->context == CONTEXT_SUPERUSER && superuser &&
        strcmp(superuser->get(store->owner_context), "on") != 0)
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied to set parameter \"%s\"",
                    definition->name);
}

static void require_changeable(const SettingDefinition *definition, SettingScope scope) {
    const char *circumstance = NULL;
    if (definition->context == CONTEXT_INTERNAL)
        circumstance = "";
    else if (definition->context == CONTEXT_SERVER && scope != SCOPE_SERVER)
        circumstance = " without restarting the server";
    else if ((definition->flags & SETTING_TRANSACTION) && scope <= SCOPE_STARTUP)
        circumstance = " outside a transaction";
    else if ((definition->flags & SETTING_IDENTITY) && scope == SCOPE_SERVER)
        circumstance = " outside a session";
    if (circumstance)
        raise_error(SQLSTATE_CANT_CHANGE_RUNTIME_PARAM, "parameter \"%s\" cannot be changed%s",
                    definition->name, circumstance);
}

static const char *vet_value(const SettingStore *store, const SettingDefinition *definition,
                             const char *value) {
    value = setting_canonicalize(store->scratch, definition, value, &store->values);
    const Entry *checked = find_entry(store->server ? store->server : store, definition->name);
    if (!checked || !checked->check)
        return value;
    const char *canonical = checked->check(store->scratch, value);
    if (!canonical)
        setting_raise_invalid(definition->name, value, NULL, NULL);
    return canonical;
}

static void set_startup(SettingStore *store, Entry *entry, const char *value) {
    char *copy = value ? memory_copy_string(value) : NULL;
    memory_free(entry->startup);
    entry->startup = copy;
    apply(store, entry);
}

static void set_provisionally(SettingStore *store, Entry *entry, const char *value, bool is_local) {
    if (store->undo_count == store->undo_capacity) {
        int capacity = 2 * store->undo_capacity + 4;
        store->undos = memory_resize(store->undos, sizeof(Undo) * (size_t)capacity);
        store->undo_capacity = capacity;
    }
    if (!value && is_local)
        value = reset_value(store, entry->definition, entry->name);
    char *copy = value ? memory_copy_string(value) : NULL;
    store->undos[store->undo_count++] =
        (Undo){entry, entry->local, is_local ? NULL : entry->session, is_local};
    entry->local = is_local ? copy : NULL;
    if (!is_local)
        entry->session = copy;
    apply(store, entry);
}

/* The owner goes first, because it may refuse. Once it has agreed, the undo must be noted. */
static void set_identity(SettingStore *store, Entry *entry, const char *value, bool is_local) {
    tell_owner(store, entry->name,
               value ? value : reset_value(store, entry->definition, entry->name));
    bool was_unlimited = memory_set_unlimited(true);
    const SettingDefinition *role = setting_definition_find("role");
    if (entry->definition != role) { /* A new session user starts with no role. */
        tell_owner(store, role->name, role->default_value);
        set_provisionally(store, ensure_entry(store, role, role->name), role->default_value,
                          is_local);
    }
    set_provisionally(store, entry, value, is_local);
    memory_set_unlimited(was_unlimited);
}

void setting_set(SettingStore *store, const char *name, const char *value, SettingScope scope) {
    if (!store->scratch)
        store->scratch = arena_create();
    arena_reset(store->scratch);
    const SettingDefinition *definition = definition_to_set(store->scratch, name);
    require_changeable(definition, scope);
    require_privilege(store, definition);
    if (value)
        value = vet_value(store, definition, value);
    if (definition->flags & SETTING_TRANSACTION)
        tell_owner(store, name, value);
    else if (scope <= SCOPE_STARTUP)
        set_startup(store, ensure_entry(store, definition, name), value);
    else if (definition->flags & SETTING_IDENTITY)
        set_identity(store, ensure_entry(store, definition, name), value, scope == SCOPE_LOCAL);
    else
        set_provisionally(store, ensure_entry(store, definition, name), value,
                          scope == SCOPE_LOCAL);
}

void setting_reset_all(SettingStore *store) {
    for (Entry *entry = store->entries; entry; entry = entry->next)
        if ((entry->local || entry->session) && !(entry->definition->flags & SETTING_IDENTITY))
            set_provisionally(store, entry, NULL, false);
}

const char *setting_show(SettingStore *store, Arena *arena, const char *name, bool missing_ok) {
    const SettingDefinition *definition = setting_definition_find(name);
    if (!definition && (find_entry(store, name) || find_entry(store->server, name)))
        definition = &custom_definition;
    if (!definition && missing_ok)
        return NULL;
    if (!definition)
        setting_raise_unknown(arena, name);
    return setting_display(arena, definition,
                           arena_copy_string(arena, current_value(store, definition, name)));
}

SettingMark setting_store_mark(const SettingStore *store) {
    return store->undo_count;
}

void setting_store_rollback_to(SettingStore *store, SettingMark mark) {
    while (store->undo_count > mark) {
        const Undo *undo = &store->undos[--store->undo_count];
        Entry *entry = undo->entry;
        memory_free(entry->local);
        entry->local = undo->local;
        if (!undo->was_local) {
            memory_free(entry->session);
            entry->session = undo->session;
        }
        apply_earlier_value(store, entry);
    }
}

void setting_store_commit(SettingStore *store) {
    for (int i = store->undo_count - 1; i >= 0; i--) {
        Entry *entry = store->undos[i].entry;
        if (!entry->local)
            continue;
        memory_free(entry->local);
        entry->local = NULL;
        apply_earlier_value(store, entry);
    }
    forget_undos(store);
}

static const char *value_source(const SettingStore *store, const char *name) {
    const Entry *own = find_entry(store, name), *server = find_entry(store->server, name);
    if (own && (own->local || own->session))
        return "session";
    if (own && own->startup)
        return "client";
    return server && server->startup ? "command line" : "default";
}

bool setting_is_default(const SettingStore *store, const char *name) {
    return strcmp(value_source(store, name), "default") == 0;
}

bool setting_has_startup_value(const SettingStore *store, const char *name) {
    const Entry *entry = find_entry(store, name);
    return entry && entry->startup;
}

static SettingRow describe(const SettingStore *store, Arena *arena,
                           const SettingDefinition *definition) {
    static const char *const types[] = {"bool", "integer", "real", "enum", "string"};
    static const char *const contexts[] = {"user", "superuser", "postmaster", "internal"};
    const char *name = definition->name;
    SettingRow row = {
        .definition = definition,
        .value = arena_copy_string(arena, current_value(store, definition, name)),
        .boot_value = definition->default_value,
        .reset_value = reset_value(store, definition, name),
        .type = types[definition->kind],
        .unit = setting_unit_name(definition->unit),
        .context = contexts[definition->context],
        .source = value_source(store, name),
        .choices = definition->choices ? setting_choice_names(arena, definition->choices) : NULL,
    };
    row.shown = setting_display(arena, definition, row.value);
    if (definition->kind == SETTING_INTEGER || definition->kind == SETTING_REAL) {
        const char *format = definition->kind == SETTING_REAL ? "%g" : "%.0f";
        row.minimum = arena_format(arena, format, definition->minimum);
        row.maximum = arena_format(arena, format, definition->maximum);
    }
    return row;
}

SettingRow *setting_store_list(SettingStore *store, Arena *arena, int *count) {
    SettingRow *rows = ARENA_ARRAY(arena, SettingRow, setting_definition_count);
    *count = 0;
    for (int i = 0; i < setting_definition_count; i++)
        if (!(setting_definitions[i].flags & SETTING_UNLISTED))
            rows[(*count)++] = describe(store, arena, &setting_definitions[i]);
    return rows;
}

void setting_store_report(SettingStore *store, SettingVisitor visit, void *argument) {
    if (!store->report_is_due)
        return;
    uint64_t *last_hash = store->reported_hashes;
    for (int i = 0; i < setting_definition_count; i++) {
        const SettingDefinition *definition = &setting_definitions[i];
        if (!(definition->flags & SETTING_REPORTED))
            continue;
        assert(last_hash < store->reported_hashes + MAX_REPORTED);
        const char *value = current_value(store, definition, definition->name);
        uint64_t hash = hash_bytes(value, strlen(value)) | 1; /* Zero is never reported. */
        if (hash != *last_hash)
            visit(argument, definition->name, value);
        *last_hash++ = hash;
    }
    store->report_is_due = false;
}

void setting_store_add_check(SettingStore *server, const char *name, SettingCheck check) {
    ensure_entry(server, setting_definition_find(name), name)->check = check;
}

void setting_store_attach_owners(SettingStore *store, const SettingOwner *owners, void *context) {
    store->owners = owners;
    store->owner_context = context;
    for (const Entry *entry = store->entries; entry; entry = entry->next)
        require_privilege(store, entry->definition);
    static const char *const identities[] = {"session_authorization", "role"};
    for (size_t i = 0; i < COUNT_OF(identities); i++) {
        const Entry *entry = find_entry(store, identities[i]);
        if (entry)
            tell_owner(store, entry->name, entry->startup);
    }
}
