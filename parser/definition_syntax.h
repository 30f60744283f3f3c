/* parser/definition_syntax.h: the statements that create, alter and drop objects. */
#pragma once
#include "parser/query_syntax.h"

/* A named option. Every value is text: a word, a string or a number as written. Where the grammar
 * has key words for options, the statement's comment gives the names that they arrive under. */
typedef struct OptionSyntax {
    int position;
    const char *name;  /* "fillfactor", "toast.autovacuum_enabled". */
    const char *value; /* NULL if there is none, or if it is DEFAULT. */
    List names;        /* Identifier, for a value that is a list or a dotted name. */
    bool star;         /* The value is `*`. */
    TypeName *type;    /* A sequence's AS. */
} OptionSyntax;

typedef enum RoleSyntaxKind {
    ROLE_NAMED,
    ROLE_PUBLIC,
    ROLE_CURRENT_USER, /* Also CURRENT_ROLE. */
    ROLE_SESSION_USER,
} RoleSyntaxKind;

typedef struct RoleSyntax {
    RoleSyntaxKind kind;
    int position;
    const char *name; /* The key word in lower case, if it is one. */
} RoleSyntax;

/* The relations come first, then the other objects in schemas, then those outside them. */
typedef enum ObjectKind {
    OBJECT_TABLE,
    OBJECT_VIEW,
    OBJECT_MATERIALIZED_VIEW,
    OBJECT_INDEX,
    OBJECT_SEQUENCE,
    OBJECT_TYPE,
    OBJECT_DOMAIN,
    OBJECT_FUNCTION,
    OBJECT_PROCEDURE,
    OBJECT_ROUTINE,
    OBJECT_SCHEMA,
    OBJECT_DATABASE,
    OBJECT_ROLE,
    OBJECT_EXTENSION,
    OBJECT_TRIGGER, /* This and the rest are members of another object. */
    OBJECT_POLICY,
    OBJECT_COLUMN,
    OBJECT_TABLE_CONSTRAINT,
    OBJECT_DOMAIN_CONSTRAINT,
} ObjectKind;

typedef struct ObjectName {
    QualifiedName name;  /* For a member, the table or domain that has it. */
    const char *member;  /* The trigger, column or constraint. */
    TypeName *type;      /* For a type or domain, the whole of what was written. */
    bool has_arguments;  /* A routine's name was followed by parentheses. */
    List argument_types; /* TypeName, without the OUT parameters. */
} ObjectName;

/* Tables. */

typedef enum Persistence { PERSIST_PERMANENT, PERSIST_UNLOGGED, PERSIST_TEMPORARY } Persistence;
typedef enum OnCommitSyntax {
    AT_COMMIT_UNSPECIFIED,
    AT_COMMIT_PRESERVE_ROWS,
    AT_COMMIT_DELETE_ROWS,
    AT_COMMIT_DROP,
} OnCommitSyntax;

typedef enum ConstraintSyntaxKind {
    DECLARED_NULL,
    DECLARED_NOT_NULL,
    DECLARED_DEFAULT,
    DECLARED_IDENTITY,
    DECLARED_GENERATED,
    DECLARED_CHECK,
    DECLARED_PRIMARY_KEY,
    DECLARED_UNIQUE,
    DECLARED_FOREIGN_KEY,
} ConstraintSyntaxKind;

/* The values are pg_constraint's letters. */
typedef enum KeyActionSyntax {
    ON_KEY_NO_ACTION = 'a',
    ON_KEY_RESTRICT = 'r',
    ON_KEY_CASCADE = 'c',
    ON_KEY_SET_NULL = 'n',
    ON_KEY_SET_DEFAULT = 'd',
} KeyActionSyntax;

typedef struct ConstraintDefinition {
    ConstraintSyntaxKind kind;
    int position;
    const char *name;
    bool deferrable, initially_deferred, not_valid, no_inherit;
    StoredSyntax expression; /* DEFAULT, GENERATED and CHECK. */
    List columns; /* Identifier, of a key. Filled in for a column's own constraint too. */
    List options; /* OptionSyntax: an identity's sequence, or a key's WITH. */
    bool always;  /* An identity that is not BY DEFAULT. */

    /* PRIMARY KEY and UNIQUE. */
    List include; /* Identifier. */
    bool nulls_not_distinct;
    const char *using_index;

    /* FOREIGN KEY. */
    QualifiedName referenced_table;
    List referenced_columns; /* Identifier. */
    bool match_full;
    KeyActionSyntax on_update, on_delete;
    List on_delete_columns; /* Identifier: ON DELETE SET NULL (a, b). */
} ConstraintDefinition;

typedef struct ColumnDefinition {
    int position;
    const char *name;
    TypeName *type; /* `serial` is left as it is. */
    QualifiedName collation;
    List constraints; /* ConstraintDefinition. Conflicts among them have not been looked for. */
} ColumnDefinition;

typedef enum LikeIncluding {
    INCLUDING_COMMENTS = 1 << 0,
    INCLUDING_COMPRESSION = 1 << 1,
    INCLUDING_CONSTRAINTS = 1 << 2,
    INCLUDING_DEFAULTS = 1 << 3,
    INCLUDING_GENERATED = 1 << 4,
    INCLUDING_IDENTITY = 1 << 5,
    INCLUDING_INDEXES = 1 << 6,
    INCLUDING_STATISTICS = 1 << 7,
    INCLUDING_STORAGE = 1 << 8,
    INCLUDING_ALL = (1 << 9) - 1,
} LikeIncluding;

/* A column, a constraint, or else LIKE. */
typedef struct TableElement {
    ColumnDefinition *column;
    ConstraintDefinition *constraint;
    QualifiedName like;
    unsigned including; /* LikeIncluding bits. */
} TableElement;

/* CREATE TABLE, CREATE TABLE AS (with SELECT INTO), CREATE VIEW and CREATE MATERIALIZED VIEW.
 * TABLESPACE pg_default and USING heap are dropped; others are errors. */
typedef struct TableDefinition {
    QualifiedName name;
    Persistence persistence;
    bool if_not_exists, or_replace;
    List elements; /* TableElement, of a plain CREATE TABLE. */
    List options;  /* OptionSyntax. WITH CHECK OPTION is check_option = local or cascaded. */
    OnCommitSyntax on_commit;
    List column_names; /* Identifier. */
    Statement *query;  /* SELECT, or for a table EXECUTE. A recursive view has been expanded. */
    const char *query_text; /* Of either kind of view. */
    bool with_no_data;
} TableDefinition;

typedef struct IndexDefinition {
    const char *name;
    QualifiedName table;
    bool unique, concurrently, if_not_exists, nulls_not_distinct;
    const char *method;
    List elements, include; /* IndexElement. */
    List options;           /* OptionSyntax. */
    StoredSyntax predicate;
} IndexDefinition;

/* Other objects. */

/* An object that is described by options.
 *   SEQUENCE   as, cache, cycle (true or false), increment, maxvalue and minvalue (no value for
 *              NO ...), owned_by (names; "none" alone), sequence_name (names), start, restart
 *   DATABASE   as written; CONNECTION LIMIT is connection_limit
 *   ROLE       superuser, createdb, createrole, inherit, login, replication, bypassrls (true or
 *              false), password, connection_limit, valid_until; in_role, role, admin (names).
 *              CREATE USER adds login = true unless it is given.
 *   EXTENSION  schema, version, cascade
 *   SCHEMA     none; the name is NULL if only AUTHORIZATION is given */
typedef struct ObjectDefinition {
    QualifiedName name;
    bool if_not_exists;
    Persistence persistence;
    List options;      /* OptionSyntax. */
    RoleSyntax *owner; /* Of a schema. */
    List statements;   /* Statement: what CREATE SCHEMA creates inside it. */
} ObjectDefinition;

typedef struct TypeDefinition {
    QualifiedName name;
    List labels;              /* An enum's, as C strings. */
    List attributes;          /* ColumnDefinition, of a composite. */
    ColumnDefinition *domain; /* A domain's base type, collation and constraints. */
} TypeDefinition;

/* The values are pg_proc's letters. */
typedef enum ParameterMode {
    PARAMETER_IN = 'i',
    PARAMETER_OUT = 'o',
    PARAMETER_INOUT = 'b',
    PARAMETER_VARIADIC = 'v',
    PARAMETER_TABLE = 't',
} ParameterMode;

typedef struct ParameterDefinition {
    int position;
    ParameterMode mode;
    const char *name;
    TypeName *type;
    StoredSyntax default_value;
} ParameterDefinition;

/* CREATE FUNCTION, CREATE PROCEDURE and DO. The options, none of them twice, are language,
 * volatility (immutable, stable or volatile), strict, security_definer and leakproof (true or
 * false), parallel, cost and rows. */
typedef struct FunctionDefinition {
    QualifiedName name;
    bool or_replace, is_procedure;
    List parameters;   /* ParameterDefinition, with the columns of RETURNS TABLE last. */
    TypeName *returns; /* RETURNS TABLE gives SETOF its one column's type, or SETOF record. */
    List options;      /* OptionSyntax. */
    List settings;     /* Statement, each a SET or RESET. */
    const char *body;
    int body_position; /* Of the body's first byte; exact unless the string has escapes. */
    bool is_sql_body;  /* BEGIN ATOMIC, or RETURN x as "SELECT x": `body` has the statements. */
} FunctionDefinition;

typedef enum TriggerTimingSyntax { FIRES_BEFORE, FIRES_AFTER, FIRES_INSTEAD } TriggerTimingSyntax;

typedef struct TriggerDefinition {
    const char *name;
    QualifiedName table, function;
    bool or_replace, for_each_row;
    TriggerTimingSyntax timing;
    bool on_insert, on_update, on_delete, on_truncate;
    List update_columns; /* Identifier. */
    StoredSyntax when;
    List arguments;                    /* C strings. */
    const char *old_table, *new_table; /* REFERENCING. */
    bool is_constraint, deferrable, initially_deferred;
    QualifiedName from_table;
} TriggerDefinition;

/* ALTER. Each kind names the fields that it uses. `name` is the column or other member. */
typedef enum AlterKind {
    ALTER_RENAME,              /* new_name */
    ALTER_SET_SCHEMA,          /* new_name */
    ALTER_OWNER,               /* role */
    ALTER_OPTIONS,             /* options, as in CREATE, of a sequence, role, database or routine */
    ALTER_SETTING,             /* setting, of a role, database or routine; name is IN DATABASE */
    ALTER_ADD_COLUMN,          /* column, if_not_exists; also a composite's attribute */
    ALTER_DROP_COLUMN,         /* name, if_exists, cascade */
    ALTER_RENAME_COLUMN,       /* name, new_name */
    ALTER_COLUMN_TYPE,         /* name, column (type and collation), expression (USING) */
    ALTER_SET_DEFAULT,         /* name (NULL for a domain, as in the next three), expression */
    ALTER_DROP_DEFAULT,        /* name */
    ALTER_SET_NOT_NULL,        /* name */
    ALTER_DROP_NOT_NULL,       /* name */
    ALTER_DROP_EXPRESSION,     /* name, if_exists */
    ALTER_ADD_IDENTITY,        /* name, constraint */
    ALTER_SET_IDENTITY,        /* name, options: a sequence's, and generated = always or default */
    ALTER_DROP_IDENTITY,       /* name, if_exists */
    ALTER_COLUMN_TUNING,       /* name, options: statistics, storage, compression, or a SET list */
    ALTER_ADD_CONSTRAINT,      /* constraint */
    ALTER_DROP_CONSTRAINT,     /* name, if_exists, cascade */
    ALTER_RENAME_CONSTRAINT,   /* name, new_name */
    ALTER_VALIDATE_CONSTRAINT, /* name */
    ALTER_CONSTRAINT_TIMING,   /* name, constraint (deferrable and initially_deferred) */
    ALTER_TRIGGER_FIRING,      /* name (NULL for ALL and USER), user_triggers_only, firing */
    ALTER_SET_STORAGE_OPTIONS, /* options */
    ALTER_RESET_STORAGE_OPTIONS, /* options */
    ALTER_SET_PERSISTENCE,       /* persistence */
    ALTER_CLUSTER_ON,            /* name, the index; NULL for SET WITHOUT CLUSTER */
    ALTER_ENABLE_ROW_SECURITY,
    ALTER_DISABLE_ROW_SECURITY,
    ALTER_FORCE_ROW_SECURITY,
    ALTER_NO_FORCE_ROW_SECURITY,
    ALTER_ADD_ENUM_VALUE,    /* new_name, if_not_exists, name (the neighbour), before */
    ALTER_RENAME_ENUM_VALUE, /* name, new_name */
} AlterKind;

typedef struct AlterAction {
    AlterKind kind;
    int position;
    const char *name, *new_name;
    bool if_exists, if_not_exists, cascade, before, user_triggers_only;
    char firing; /* pg_trigger's letter: O, D, R or A. */
    Persistence persistence;
    ColumnDefinition *column;
    ConstraintDefinition *constraint;
    StoredSyntax expression;
    List options; /* OptionSyntax. */
    RoleSyntax *role;
    Statement *setting; /* SET or RESET. */
} AlterAction;

typedef struct PolicyDefinition {
    ObjectName name; /* These three are only CREATE's. */
    bool is_restrictive;
    char command;            /* pg_policy's letter. */
    List roles;              /* RoleSyntax. */
    Syntax *visible, *check; /* USING and WITH CHECK. */
} PolicyDefinition;

typedef struct AlterSyntax {
    ObjectKind kind;
    ObjectName object;
    RoleSyntax *role; /* The object of ALTER ROLE; NULL for ALTER ROLE ALL. */
    bool if_exists;
    List actions; /* AlterAction. Empty if all that was asked is already so: SET WITHOUT OIDS. */
    PolicyDefinition *policy; /* For ALTER POLICY, unless it renames. */
} AlterSyntax;

typedef struct DropSyntax {
    ObjectKind kind;
    List objects; /* ObjectName. */
    bool if_exists, cascade, concurrently, force;
} DropSyntax;

typedef struct CommentSyntax {
    ObjectKind kind;
    ObjectName object;
    const char *text; /* NULL removes it. */
} CommentSyntax;

typedef struct PrivilegeSyntax {
    int position;
    const char *name; /* "select", "temp", ...; "all" for ALL. Or a role that is granted. */
    List columns;     /* Identifier. */
} PrivilegeSyntax;

/* GRANT and REVOKE, of privileges or (with kind OBJECT_ROLE) of roles, and ALTER DEFAULT
 * PRIVILEGES. */
typedef struct GrantSyntax {
    bool is_revoke;
    List privileges; /* PrivilegeSyntax. */
    ObjectKind kind;
    List objects;  /* ObjectName. */
    List schemas;  /* Identifier: ALL TABLES IN SCHEMA, or the IN SCHEMA of default privileges. */
    List grantees; /* RoleSyntax. */
    List owners;   /* RoleSyntax: the FOR ROLE of default privileges. */
    RoleSyntax *grantor;
    bool grant_option; /* WITH GRANT or ADMIN OPTION; in REVOKE, ... OPTION FOR. */
    bool cascade;
} GrantSyntax;

/* DROP OWNED and REASSIGN OWNED. */
typedef struct OwnedSyntax {
    List roles; /* RoleSyntax. */
    RoleSyntax *new_owner;
    bool cascade;
} OwnedSyntax;

/* "table", "materialized view", ... */
const char *object_kind_name(ObjectKind kind);
