/* catalog/object.h: the things that a catalog holds.
 *
 * An object is immutable once it is in a catalog: a change puts an edited copy in its place.
 * Defaults, checks, index expressions and views are kept as SQL text.
 * Each member that is neither storage nor derived needs a line in catalog/fields.c. */
#pragma once
#include "cc/store.h"
#include "types/enum.h"

typedef enum ObjectClass {
    CLASS_DATABASE, /* These two are the cluster's. All others belong to one database. */
    CLASS_ROLE,
    CLASS_SCHEMA,
    CLASS_TABLE, /* These four are relations, and share their schema's names. */
    CLASS_VIEW,
    CLASS_INDEX,
    CLASS_SEQUENCE,
    CLASS_CONSTRAINT,
    CLASS_TYPE,
    CLASS_ROUTINE,
    CLASS_EXTENSION,
    CLASS_TRIGGER,
    CLASS_POLICY,
    CLASS_COUNT,
} ObjectClass;

/* The letters are those of pg_depend.deptype. */
typedef enum DependencyKind {
    DEPENDS_NORMALLY = 'n',      /* Dropping the other needs CASCADE. */
    DEPENDS_AUTOMATICALLY = 'a', /* It goes silently with the other. */
    DEPENDS_INTERNALLY = 'i',    /* It is part of the other, and cannot be dropped alone. */
    DEPENDS_AS_MEMBER = 'e',     /* How pg_depend shows an internal one on an extension. */
} DependencyKind;

typedef struct Dependency {
    Oid object;
    int column; /* Of that object, from one; zero is the whole. */
    DependencyKind kind;
    int own_column; /* The column of this object that depends, by its type or default; or zero. */
} Dependency;

/* The bits are kept on disk. Their order is that of an aclitem's letters. */
typedef enum Privilege {
    PRIVILEGE_INSERT = 1 << 0,
    PRIVILEGE_SELECT = 1 << 1,
    PRIVILEGE_UPDATE = 1 << 2,
    PRIVILEGE_DELETE = 1 << 3,
    PRIVILEGE_TRUNCATE = 1 << 4,
    PRIVILEGE_REFERENCES = 1 << 5,
    PRIVILEGE_TRIGGER = 1 << 6,
    PRIVILEGE_EXECUTE = 1 << 7,
    PRIVILEGE_USAGE = 1 << 8,
    PRIVILEGE_CREATE = 1 << 9,
    PRIVILEGE_TEMPORARY = 1 << 10,
    PRIVILEGE_CONNECT = 1 << 11,
} Privilege;

typedef uint32_t Privileges;

enum { GRANTEE_PUBLIC = 0 };

typedef struct Grant {
    Oid grantee, grantor;
    Privileges privileges;
    Privileges options; /* Those that the grantee may pass on. */
} Grant;

/* Until it is set, an object has the default grants. See catalog/acl.h. */
typedef struct Acl {
    bool is_set;
    int count;
    Grant *items;
} Acl;

typedef struct Object {
    ObjectClass class;
    Oid oid;
    Oid parent; /* What its name is unique in: a schema, or the table or domain that has it. */
    const char *name;
    Oid owner;
    const char *comment;
    int dependency_count;
    Dependency *dependencies;
    Acl acl;
    Arena *arena;    /* Holds the object, and in a catalog all that it points to. */
    uint64_t writer; /* The transaction that put it. */
} Object;

/* From ALTER DATABASE or ALTER ROLE ... SET. */
typedef struct StoredSetting {
    Oid database; /* A role's IN DATABASE, or zero. */
    const char *name, *value;
} StoredSetting;

typedef struct StoredSettings {
    int count;
    StoredSetting *items;
} StoredSettings;

enum { NO_CONNECTION_LIMIT = -1 };

typedef struct Database {
    Object object;
    bool is_template, allows_connections;
    int connection_limit;
    StoredSettings settings;
    struct Catalog *catalog; /* Derived. */
} Database;

typedef struct Membership {
    Oid role, grantor; /* The grantor may have been dropped since. */
    bool is_admin;
} Membership;

typedef struct Role {
    Object object;
    bool is_superuser, inherits, can_create_roles, can_create_databases, can_login;
    bool can_replicate, bypasses_row_security;
    int connection_limit;
    const char *verifier; /* As base/scram.h writes it; NULL with no password. */
    bool has_expiry;
    int64_t valid_until; /* A timestamptz. */
    StoredSettings settings;
    int membership_count; /* In other roles. */
    Membership *memberships;
} Role;

/* From ALTER DEFAULT PRIVILEGES: for the objects of one class that one role creates. */
typedef struct DefaultAcl {
    Oid oid, role;
    ObjectClass class; /* Tables stand for views too. */
    Acl acl;
} DefaultAcl;

typedef struct Schema {
    Object object;
    bool is_temporary;
    /* pg_catalog's are the whole database's, and replace the usual grants. Others add to those. */
    int default_acl_count;
    DefaultAcl *default_acls;
} Schema;

typedef enum Identity { IDENTITY_NONE, IDENTITY_ALWAYS = 'a', IDENTITY_BY_DEFAULT = 'd' } Identity;

enum { COLUMN_LIMIT = 1600 };

typedef struct Column {
    const char *name;
    const Type *type;
    int32_t typmod;
    bool is_not_null, is_dropped; /* A dropped column keeps its place, and new rows hold null. */
    bool is_generated;            /* By default_text, on every write. */
    const char *default_text;
    Identity identity;
    Oid identity_sequence;
    Value missing_value; /* What it reads as in a row from before it was added. */
    const char *comment;
    Acl acl; /* What is granted on it alone. */
} Column;

typedef enum OnCommit { ON_COMMIT_PRESERVE_ROWS, ON_COMMIT_DELETE_ROWS, ON_COMMIT_DROP } OnCommit;

#define FILLED_AT_COMMIT UINT64_MAX /* A filled_time that the commit replaces with its own. */

typedef struct Table {
    Object object;
    int column_count;
    Column *columns;
    RowLayout layout; /* Derived from the columns, as Store's table and name are from the object. */
    Store store;
    bool is_temporary, is_unlogged;
    bool has_row_security, forces_row_security; /* The second binds its owner too. */
    OnCommit on_commit;
    const char *options; /* Storage parameters, as "name=value,name=value"; NULL if none. */
    Oid row_type;        /* A UserType, which catalog_put keeps in step. */

    const char *query_text; /* As a view's. It makes the table a materialized view. */
    bool is_unpopulated;
    Timestamp filled_time; /* Derived: an older snapshot is from before its heap had any rows. */
} Table;

typedef struct View {
    Object object;
    int column_count;
    Column *columns;
    const char *query_text; /* It means the same under any search_path. */
    const char *options;    /* As a table's. */
    Oid row_type;
} View;

typedef struct IndexColumn {
    int column;                  /* Of the table, from zero; or -1 for an expression. */
    const char *expression_text; /* It means the same under any search_path. */
    const Type *type;
    KeyOrder order;
    const char *name;           /* As pg_attribute shows it. */
    const char *expanded_text;  /* What keys are made by, if the expression calls a routine. */
    const char *operator_class; /* Only a hint. NULL is the type's default. */
} IndexColumn;

typedef struct Index {
    Object object;
    Oid table;
    int key_count, column_count; /* Those after the keys are INCLUDEd, which changes no result. */
    IndexColumn *columns;
    const char *predicate_text, *expanded_predicate;
    bool is_unique, is_primary, has_equal_nulls;
    bool is_deferrable; /* Its storage does not enforce uniqueness: an event checks it later. */
    bool is_valid;      /* False while it is being built concurrently. */
    bool is_clustered;
    const char *method;  /* "btree", or another that a B+tree stands in for. */
    const char *options; /* As a table's. */
    HeapIndex *storage;
    Store store; /* Derived: the table's, when that storage was put. */
} Index;

typedef struct SequenceRules {
    int64_t start, increment, minimum, maximum, cache;
    bool cycles;
} SequenceRules;

typedef struct SequenceState {
    int64_t last_value;
    bool is_called; /* Otherwise last_value is the next to be given. */
} SequenceState;

/* OWNED BY is a Dependency on the column: automatic, or internal for an identity. */
typedef struct Sequence {
    Object object;
    const Type *type;
    SequenceRules rules;
    SequenceState first_state;       /* Of the new counter that a draft gets if it has none. */
    struct SequenceCounter *counter; /* See catalog/sequence_counter.h. */
} Sequence;

/* The letters are those of pg_constraint. */
typedef enum ConstraintKind {
    CONSTRAINT_CHECK = 'c',
    CONSTRAINT_FOREIGN_KEY = 'f',
    CONSTRAINT_PRIMARY_KEY = 'p',
    CONSTRAINT_TRIGGER = 't', /* Holds a constraint trigger's timing, and is part of it. */
    CONSTRAINT_UNIQUE = 'u',
} ConstraintKind;

typedef enum ReferentialAction {
    REFERENTIAL_NO_ACTION = 'a',
    REFERENTIAL_RESTRICT = 'r',
    REFERENTIAL_CASCADE = 'c',
    REFERENTIAL_SET_NULL = 'n',
    REFERENTIAL_SET_DEFAULT = 'd',
} ReferentialAction;

/* Columns count from zero. It depends on its table, and a foreign key on the referenced one too. */
typedef struct Constraint {
    Object object;
    ConstraintKind kind;
    bool is_deferrable, is_initially_deferred, is_validated;
    int column_count;
    int *columns;
    const char *check_text;
    bool is_no_inherit;
    Oid index; /* Its own, or the referenced key's. */

    Oid referenced_table;
    int *referenced_columns;
    bool is_match_full;
    ReferentialAction on_update, on_delete;
    int cleared_column_count; /* ON DELETE SET NULL (columns). Zero is all. */
    int *cleared_columns;
    /* By DISABLE TRIGGER ALL, on its own table and on the referenced one. */
    bool is_check_disabled, is_action_disabled;
} Constraint;

/* An enum, a domain or a composite type. A domain's checks are Constraints whose parent it is. */
typedef struct UserType {
    Object object;
    TypeKind kind;
    const Type *type; /* Derived. Its oid is the object's, and its array's is the next. */

    const Type *base; /* A domain's. */
    int32_t base_typmod;
    bool is_not_null;
    const char *default_text;

    int label_count; /* An enum's, by rising sort order. */
    EnumLabel *labels;

    int column_count; /* A composite's. */
    Column *columns;
    Oid relation; /* The table or view whose row type it is, and on which it depends internally. */
} UserType;

typedef struct RoutineParameter {
    const char *name; /* May be NULL. */
    char mode;        /* The letter of pg_proc.proargmodes. */
    const Type *type;
    const char *default_text;
} RoutineParameter;

/* The numbers are those of pg_language. A native routine is an extension's, and is compiled in. */
typedef enum RoutineLanguage {
    LANGUAGE_NATIVE = 13,
    LANGUAGE_SQL = 14,
    LANGUAGE_PLPGSQL = 13010,
} RoutineLanguage;

enum { ROUTINE_DEFAULT_COST = 100, ROUTINE_DEFAULT_ROWS = 1000 };

typedef struct Routine {
    Object object;
    const char *signature; /* Its name with its input types, which is unique in its schema. */
    RoutineLanguage language;
    const char *body;
    int parameter_count;
    RoutineParameter *parameters;
    const Type *result;
    Oid result_relation; /* In data from before row types: the result is a record of its columns. */
    Volatility volatility;
    bool returns_set, is_strict, is_security_definer, is_procedure;
    StoredSettings settings;
    bool is_leakproof; /* This and the rest are hints, which change no result. */
    char parallel;
    double cost, rows;
} Routine;

/* Its functions depend on it internally. Its name is unique in the database. */
typedef struct Extension {
    Object object;
    const char *version;
} Extension;

/* The numbers of these two are kept on disk. */
typedef enum TriggerTiming { TRIGGER_BEFORE, TRIGGER_AFTER, TRIGGER_INSTEAD } TriggerTiming;

typedef enum TriggerOperation {
    TRIGGER_INSERT,
    TRIGGER_UPDATE,
    TRIGGER_DELETE,
    TRIGGER_TRUNCATE,
} TriggerOperation;

/* Under which session_replication_role it fires. The letters are those of pg_trigger. */
typedef enum TriggerFiring {
    FIRING_ON_ORIGIN = 'O',
    FIRING_ON_REPLICA = 'R',
    FIRING_ALWAYS = 'A',
    FIRING_DISABLED = 'D',
} TriggerFiring;

/* Its parent is a table or a view, whose owner stands in for its own. */
typedef struct Trigger {
    Object object;
    Oid function;
    int argument_count;
    const char **arguments;
    TriggerTiming timing;
    unsigned operations; /* A bit for each TriggerOperation. */
    bool is_for_row;
    TriggerFiring firing;
    int column_count; /* UPDATE OF, from zero. */
    int *columns;
    const char *when_text;
    const char *old_table, *new_table; /* REFERENCING. */
    Oid constraint, from_table;        /* A constraint trigger's. */
} Trigger;

static inline bool trigger_is_on(const Trigger *trigger, TriggerOperation operation) {
    return trigger->operations & 1U << operation;
}

/* The letters are those of pg_policy. */
typedef enum PolicyCommand {
    POLICY_ALL = '*',
    POLICY_SELECT = 'r',
    POLICY_INSERT = 'a',
    POLICY_UPDATE = 'w',
    POLICY_DELETE = 'd',
} PolicyCommand;

/* Its parent is its table. It has no owner, and applies to the grantees in its Acl. */
typedef struct Policy {
    Object object;
    PolicyCommand command;
    bool is_restrictive;
    const char *using_text, *check_text;
} Policy;

/* What no other object of its class has under the same parent. */
static inline const char *object_unique_name(const Object *object) {
    return object->class == CLASS_ROUTINE ? ((const Routine *)object)->signature : object->name;
}

static inline bool is_materialized_view(const Object *object) {
    return object->class == CLASS_TABLE && ((const Table *)object)->query_text;
}

/* Of a view of either kind, and otherwise NULL. */
static inline const char *relation_query_text(const Object *object) {
    if (object->class == CLASS_VIEW)
        return ((const View *)object)->query_text;
    return object->class == CLASS_TABLE ? ((const Table *)object)->query_text : NULL;
}

static inline bool is_row_type(const Object *object) {
    return object->class == CLASS_TYPE && ((const UserType *)object)->relation;
}

static inline bool class_is_relation(ObjectClass class) {
    return class >= CLASS_TABLE && class <= CLASS_SEQUENCE;
}

/* Whether its objects are parts of a relation, whose lock covers them. */
static inline bool class_is_attached(ObjectClass class) {
    return class == CLASS_TRIGGER || class == CLASS_POLICY;
}

static inline bool class_is_shared(ObjectClass class) {
    return class <= CLASS_ROLE;
}

/* Of a table, a view or a composite type; NULL for any other. */
Column *object_columns(const Object *object, int *count);
Oid relation_row_type_oid(const Object *relation); /* Zero unless it is a table or a view. */

const char *class_name(ObjectClass class); /* "table", "sequence" and so on. */

static inline const char *object_class_name(const Object *object) {
    return is_materialized_view(object) ? "materialized view" : class_name(object->class);
}
