/* base/setting_table.h: the definition of every built-in setting. */
#pragma once
#include "base/arena.h"
#include "base/settings.h"

typedef enum SettingKind {
    SETTING_BOOL,
    SETTING_INTEGER,
    SETTING_REAL,
    SETTING_ENUM,
    SETTING_STRING,
} SettingKind;

typedef enum SettingUnit { UNITLESS, UNIT_MS, UNIT_SECONDS, UNIT_KB, UNIT_BLOCKS } SettingUnit;

/* Who may change it. */
typedef enum SettingContext {
    CONTEXT_USER,
    CONTEXT_SUPERUSER,
    CONTEXT_SERVER,   /* Only weftd -c. */
    CONTEXT_INTERNAL, /* Nobody. */
} SettingContext;

typedef enum SettingFlag {
    SETTING_REPORTED = 1 << 0,    /* Sent in ParameterStatus. */
    SETTING_LIST = 1 << 1,        /* SET takes several values, and joins them with ", ". */
    SETTING_QUOTED = 1 << 2,      /* SET first quotes each of them as an identifier. */
    SETTING_HINT = 1 << 3,        /* Tunes something that weft does not have. */
    SETTING_UNLISTED = 1 << 4,    /* Not in SHOW ALL. */
    SETTING_TRANSACTION = 1 << 5, /* Part of the transaction, so the store keeps no value. */
    SETTING_IDENTITY = 1 << 6,    /* Says who the session is. RESET ALL leaves it alone. */
    SETTING_FIXED = 1 << 7,       /* Only the default's behaviour exists. */
} SettingFlag;

typedef struct SettingChoice {
    const char *name;
    int number;
    bool is_alias; /* Another spelling of the first choice that has this number. */
} SettingChoice;

/* The number of a choice that is known, but whose behaviour weft lacks. */
enum { CHOICE_UNSUPPORTED = INT32_MIN };

/* For a string setting that has a syntax of its own. */
typedef struct SettingGrammar {
    /* Gives the canonical spelling, or raises. */
    const char *(*canonicalize)(Arena *, const char *name, const char *value, const Settings *now);
    void (*assign)(Settings *, const char *canonical); /* NULL if the field is the string. */
} SettingGrammar;

typedef struct SettingDefinition {
    const char *name;
    SettingKind kind;
    const char *default_value;
    const char *description;
    size_t field; /* Its offset in Settings, or zero if the engine never reads it. */
    SettingContext context;
    unsigned flags;
    SettingUnit unit;
    double minimum, maximum;
    const SettingChoice *choices; /* Ends with a NULL name. */
    const SettingGrammar *syntax;
} SettingDefinition;

/* In order of name, ignoring case. */
extern const SettingDefinition setting_definitions[];
extern const int setting_definition_count;

/* NULL if it is not built in. */
const SettingDefinition *setting_definition_find(const char *name);
