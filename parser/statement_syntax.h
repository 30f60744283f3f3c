/* parser/statement_syntax.h: a whole statement, and the commands that define nothing. */
#pragma once
#include "parser/definition_syntax.h"

typedef enum LevelSyntax {
    LEVEL_UNSPECIFIED,
    LEVEL_READ_UNCOMMITTED,
    LEVEL_READ_COMMITTED,
    LEVEL_REPEATABLE_READ,
    LEVEL_SERIALIZABLE,
    LEVEL_CURSOR_STABILITY,
    LEVEL_SNAPSHOT,
    LEVEL_TWO_PHASE_LOCKING,
} LevelSyntax;

typedef enum Choice { CHOICE_UNSPECIFIED, CHOICE_NO, CHOICE_YES } Choice;

typedef struct TransactionSyntax {
    LevelSyntax level;
    Choice read_only, deferrable;
    bool is_start;        /* Spelt START TRANSACTION. */
    bool chain;           /* AND CHAIN. */
    const char *name;     /* Of a savepoint. */
    const char *snapshot; /* SET TRANSACTION SNAPSHOT, which is then all that is set. */
} TransactionSyntax;

typedef struct SettingValue {
    const char *text;
    bool is_number; /* Otherwise it is quoted where the setting is a list of names. */
} SettingValue;

/* SET, RESET and SHOW. Special forms arrive under the setting's name: timezone,
 * transaction_isolation, role, session_authorization, search_path, client_encoding, xmloption.
 * TIME ZONE INTERVAL 'x' has the value "INTERVAL 'x'". */
typedef struct SettingSyntax {
    const char *name; /* NULL for ALL. */
    List values;      /* SettingValue. Empty for DEFAULT. */
    bool is_local, from_current;
} SettingSyntax;

typedef struct SetConstraintsSyntax {
    List names; /* QualifiedName. Empty for ALL. */
    bool deferred;
} SetConstraintsSyntax;

typedef struct DeclareSyntax {
    const char *name;
    bool binary, insensitive, hold, for_read_only;
    Choice scroll;
    Statement *query;
} DeclareSyntax;

typedef enum FetchDirection {
    FETCH_FORWARD,
    FETCH_BACKWARD,
    FETCH_ABSOLUTE, /* FIRST is 1 and LAST is -1. */
    FETCH_RELATIVE,
} FetchDirection;

#define FETCH_ALL INT64_MAX

typedef struct FetchSyntax {
    const char *name;
    FetchDirection direction;
    int64_t count; /* May be negative. */
} FetchSyntax;

/* PREPARE and EXECUTE. */
typedef struct PrepareSyntax {
    const char *name;
    List parameter_types; /* TypeName. */
    Statement *statement;
    List arguments; /* Syntax. */
} PrepareSyntax;

/* Options in the old syntax arrive as the new ones: CSV is format = csv. */
typedef struct CopySyntax {
    QualifiedName table;
    List columns;     /* Identifier. */
    Statement *query; /* In place of the table. */
    bool is_from;
    const char *file; /* NULL for STDIN and STDOUT. */
    List options;     /* OptionSyntax. */
    Syntax *where;
} CopySyntax;

typedef struct LockSyntax {
    List tables; /* QualifiedName. */
    int mode;    /* PostgreSQL's number: from 1, ACCESS SHARE, to 8, ACCESS EXCLUSIVE. */
    bool nowait;
} LockSyntax;

typedef struct TruncateSyntax {
    List tables; /* QualifiedName. */
    bool restart_identity, cascade;
} TruncateSyntax;

typedef struct ExplainSyntax {
    List options; /* OptionSyntax, for the bare ANALYZE and VERBOSE too. */
    Statement *statement;
} ExplainSyntax;

typedef struct MaintenanceTarget {
    QualifiedName name;
    List columns; /* Identifier. */
} MaintenanceTarget;

/* VACUUM, ANALYZE, REINDEX, CLUSTER and REFRESH MATERIALIZED VIEW. */
typedef struct MaintenanceSyntax {
    List options;      /* OptionSyntax, for bare words such as FULL and CONCURRENTLY too. */
    List targets;      /* MaintenanceTarget. */
    ObjectKind kind;   /* What REINDEX names. SYSTEM is OBJECT_DATABASE. */
    const char *index; /* CLUSTER's USING. */
    bool with_no_data;
} MaintenanceSyntax;

typedef struct NotifySyntax {
    const char *channel, *payload;
} NotifySyntax;

typedef enum DiscardTarget {
    DISCARD_ALL,
    DISCARD_PLANS,
    DISCARD_SEQUENCES,
    DISCARD_TEMPORARY,
} DiscardTarget;

/* Each kind names the member of the union that it uses. */
typedef enum StatementKind {
    STATEMENT_SELECT, /* select */
    STATEMENT_INSERT, /* modify */
    STATEMENT_UPDATE, /* modify */
    STATEMENT_DELETE, /* modify */
    STATEMENT_MERGE,  /* modify */

    STATEMENT_BEGIN,                   /* transaction */
    STATEMENT_COMMIT,                  /* transaction */
    STATEMENT_ROLLBACK,                /* transaction */
    STATEMENT_SAVEPOINT,               /* transaction */
    STATEMENT_RELEASE,                 /* transaction */
    STATEMENT_ROLLBACK_TO,             /* transaction */
    STATEMENT_SET_TRANSACTION,         /* transaction */
    STATEMENT_SET_SESSION_TRANSACTION, /* transaction: SET SESSION CHARACTERISTICS. */

    STATEMENT_SET,             /* setting */
    STATEMENT_RESET,           /* setting */
    STATEMENT_SHOW,            /* setting */
    STATEMENT_SET_CONSTRAINTS, /* set_constraints */
    STATEMENT_DECLARE,         /* declare */
    STATEMENT_FETCH,           /* fetch */
    STATEMENT_MOVE,            /* fetch */
    STATEMENT_CLOSE,           /* name: NULL for ALL. */
    STATEMENT_PREPARE,         /* prepare */
    STATEMENT_EXECUTE,         /* prepare */
    STATEMENT_DEALLOCATE,      /* name: NULL for ALL. */
    STATEMENT_DISCARD,         /* discard */
    STATEMENT_LISTEN,          /* name */
    STATEMENT_UNLISTEN,        /* name: NULL for `*`. */
    STATEMENT_NOTIFY,          /* notify */
    STATEMENT_COPY,            /* copy */
    STATEMENT_LOCK,            /* lock */
    STATEMENT_TRUNCATE,        /* truncate */
    STATEMENT_EXPLAIN,         /* explain */
    STATEMENT_VACUUM,          /* maintenance */
    STATEMENT_ANALYZE,         /* maintenance */
    STATEMENT_REINDEX,         /* maintenance */
    STATEMENT_CLUSTER,         /* maintenance */
    STATEMENT_REFRESH,         /* maintenance */
    STATEMENT_CHECKPOINT,
    STATEMENT_CALL, /* call: a SYNTAX_CALL. */
    STATEMENT_DO,   /* function */

    STATEMENT_CREATE_TABLE,             /* table */
    STATEMENT_CREATE_TABLE_AS,          /* table */
    STATEMENT_CREATE_VIEW,              /* table */
    STATEMENT_CREATE_MATERIALIZED_VIEW, /* table */
    STATEMENT_CREATE_INDEX,             /* index */
    STATEMENT_CREATE_SEQUENCE,          /* object */
    STATEMENT_CREATE_SCHEMA,            /* object */
    STATEMENT_CREATE_DATABASE,          /* object */
    STATEMENT_CREATE_ROLE,              /* object */
    STATEMENT_CREATE_EXTENSION,         /* object */
    STATEMENT_CREATE_ENUM,              /* type */
    STATEMENT_CREATE_COMPOSITE,         /* type */
    STATEMENT_CREATE_DOMAIN,            /* type */
    STATEMENT_CREATE_FUNCTION,          /* function */
    STATEMENT_CREATE_TRIGGER,           /* trigger */
    STATEMENT_CREATE_POLICY,            /* policy */
    STATEMENT_ALTER,                    /* alter */
    STATEMENT_DROP,                     /* drop */
    STATEMENT_COMMENT,                  /* comment */
    STATEMENT_GRANT,                    /* grant: also REVOKE. */
    STATEMENT_DEFAULT_PRIVILEGES,       /* grant */
    STATEMENT_DROP_OWNED,               /* owned */
    STATEMENT_REASSIGN_OWNED,           /* owned */
    STATEMENT_KIND_COUNT,
} StatementKind;

struct Statement {
    StatementKind kind;
    int start, length;   /* In bytes of the text, from the first token to the end of the last. */
    int parameter_count; /* The highest $n. Set in the outermost, or in what PREPARE holds. */
    union {
        SelectSyntax *select;
        ModifySyntax *modify;
        TransactionSyntax *transaction;
        SettingSyntax *setting;
        SetConstraintsSyntax *set_constraints;
        DeclareSyntax *declare;
        FetchSyntax *fetch;
        const char *name;
        PrepareSyntax *prepare;
        DiscardTarget discard;
        NotifySyntax *notify;
        CopySyntax *copy;
        LockSyntax *lock;
        TruncateSyntax *truncate;
        ExplainSyntax *explain;
        MaintenanceSyntax *maintenance;
        Syntax *call;
        TableDefinition *table;
        IndexDefinition *index;
        ObjectDefinition *object;
        TypeDefinition *type;
        FunctionDefinition *function;
        TriggerDefinition *trigger;
        PolicyDefinition *policy;
        AlterSyntax *alter;
        DropSyntax *drop;
        CommentSyntax *comment;
        GrantSyntax *grant;
        OwnedSyntax *owned;
    };
};

/* The command tag without a count: "INSERT", "DROP TABLE", "CLOSE CURSOR ALL". It also names the
 * statement in errors such as "cannot execute %s in a read-only transaction". */
const char *statement_tag(const Statement *statement);
