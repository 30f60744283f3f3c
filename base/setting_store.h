/* base/setting_store.h: SET, RESET and SHOW over the fields of base/settings.h.
 *
 * The server has one store, which is frozen once connections start. Each connection has a copy,
 * which only its own thread touches. Names are matched without regard to case. */
#pragma once
#include "base/arena.h"
#include "base/setting_table.h"
#include "base/settings.h"

typedef struct SettingStore SettingStore;

/* A store with the built-in defaults. */
SettingStore *setting_store_create(void);
/* It borrows from the server's store, which must outlive it. */
SettingStore *setting_store_copy(const SettingStore *server);
void setting_store_destroy(SettingStore *store);

/* The pointer lives as long as the store, and a string in it until that setting next changes. */
const Settings *setting_store_values(const SettingStore *store);

typedef enum SettingScope {
    SCOPE_SERVER,  /* weftd -c. */
    SCOPE_STARTUP, /* The start-up packet. RESET returns to this value. */
    SCOPE_SESSION, /* SET. */
    SCOPE_LOCAL,   /* SET LOCAL: until the commit. */
} SettingScope;

/* A value of NULL resets. Raises with nothing changed if the name or the value is bad. */
void setting_set(SettingStore *store, const char *name, const char *value, SettingScope scope);
void setting_reset_all(SettingStore *store);

/* As SHOW prints it. An unknown name raises 42704, or gives NULL if missing_ok. */
const char *setting_show(SettingStore *store, Arena *arena, const char *name, bool missing_ok);
/* Whether nobody has given the setting a value. */
bool setting_is_default(const SettingStore *store, const char *name);
bool setting_has_startup_value(const SettingStore *store, const char *name);

/* SET and SET LOCAL are provisional until the commit. Mark zero is the transaction's start, so an
 * abort is a rollback to zero. None of these raises, and all are free if nothing was set. */
typedef int SettingMark;
SettingMark setting_store_mark(const SettingStore *store);
void setting_store_rollback_to(SettingStore *store, SettingMark mark);
void setting_store_commit(SettingStore *store);

/* A row of pg_settings or SHOW ALL. */
typedef struct SettingRow {
    const SettingDefinition *definition;
    const char *shown;                            /* As SHOW prints it, such as "1s". */
    const char *value, *boot_value, *reset_value; /* In the setting's unit, such as "1000". */
    const char *type, *unit, *context, *source;   /* In the words of pg_settings. */
    const char *minimum, *maximum;                /* NULL unless it is a number. */
    const char **choices;                         /* NULL unless it is an enum; ends with NULL. */
} SettingRow;

/* In order of name. As in PostgreSQL, custom settings and a few others are left out. */
SettingRow *setting_store_list(SettingStore *store, Arena *arena, int *count);

/* For ParameterStatus: visits the reported settings that differ from when it last did, which the
 * first time is all of them. */
typedef void (*SettingVisitor)(void *argument, const char *name, const char *value);
void setting_store_report(SettingStore *store, SettingVisitor visit, void *argument);

/* Lets a higher layer vet a string setting, in the server's store and so in every copy. It returns
 * the canonical spelling, or NULL if the value is invalid, and may raise something more exact. */
typedef const char *(*SettingCheck)(Arena *arena, const char *value);
void setting_store_add_check(SettingStore *server, const char *name, SettingCheck check);

/* A setting whose value lives in the session: transaction_isolation, transaction_read_only,
 * transaction_deferrable, weft.protocol, is_superuser, session_authorization and role. */
typedef struct SettingOwner {
    const char *name;
    const char *(*get)(void *context); /* Never raises. The text is copied at once. */
    /* NULL if it is read-only. The value is canonical ("on", "read committed"), or NULL to reset,
     * and may be refused by raising. For role and session_authorization, a rollback or the end of
     * SET LOCAL calls this with the earlier value; the others are the owner's to restore. */
    void (*set)(void *context, const char *value);
} SettingOwner;

/* The array is borrowed, and ends with a NULL name. This raises if a start-up value was one that
 * only a superuser may set and is_superuser is off, and passes on a start-up value for role. */
void setting_store_attach_owners(SettingStore *store, const SettingOwner *owners, void *context);
