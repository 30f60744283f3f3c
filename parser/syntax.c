/* parser/syntax.c: questions about finished trees. */
#include "parser/statement_syntax.h"

/* The operand that may be written before the node's own position. */
static const Syntax *leading_operand(const Syntax *syntax) {
    switch (syntax->kind) {
    case SYNTAX_OPERATOR:
    case SYNTAX_ANY:
    case SYNTAX_ALL:
    case SYNTAX_ANY_QUERY:
    case SYNTAX_ALL_QUERY:
    case SYNTAX_DISTINCT:
        return syntax->operation.left;
    case SYNTAX_AND:
    case SYNTAX_OR:
        return syntax->list.items[0];
    case SYNTAX_NOT:
        return syntax->operand;
    case SYNTAX_IS:
        return syntax->test.operand;
    case SYNTAX_IN:
        return syntax->in.operand;
    case SYNTAX_BETWEEN:
        return syntax->between.operand;
    case SYNTAX_CAST:
        return syntax->cast.operand;
    case SYNTAX_COLLATE:
        return syntax->collate.operand;
    case SYNTAX_STEPS:
        return syntax->steps.base;
    case SYNTAX_CALL:
        for (int i = 0; i < syntax->call->arguments.count; i++) {
            const Syntax *argument = syntax->call->arguments.items[i];
            if (argument->position < syntax->position)
                return argument;
        }
        return NULL;
    default:
        return NULL;
    }
}

int syntax_start(const Syntax *syntax) {
    int start = syntax->position;
    while ((syntax = leading_operand(syntax)))
        start = MINIMUM(start, syntax->position);
    return start;
}

const char *locking_strength_name(LockingStrength strength) {
    static const char *const names[] = {
        [FOR_KEY_SHARE] = "FOR KEY SHARE",
        [FOR_SHARE] = "FOR SHARE",
        [FOR_NO_KEY_UPDATE] = "FOR NO KEY UPDATE",
        [FOR_UPDATE] = "FOR UPDATE",
    };
    return names[strength];
}

static const struct {
    const char *name, *alter_tag, *drop_tag;
} object_kinds[] = {
    [OBJECT_TABLE] = {"table", "ALTER TABLE", "DROP TABLE"},
    [OBJECT_VIEW] = {"view", "ALTER VIEW", "DROP VIEW"},
    [OBJECT_MATERIALIZED_VIEW] = {"materialized view", "ALTER MATERIALIZED VIEW",
                                  "DROP MATERIALIZED VIEW"},
    [OBJECT_INDEX] = {"index", "ALTER INDEX", "DROP INDEX"},
    [OBJECT_SEQUENCE] = {"sequence", "ALTER SEQUENCE", "DROP SEQUENCE"},
    [OBJECT_TYPE] = {"type", "ALTER TYPE", "DROP TYPE"},
    [OBJECT_DOMAIN] = {"domain", "ALTER DOMAIN", "DROP DOMAIN"},
    [OBJECT_FUNCTION] = {"function", "ALTER FUNCTION", "DROP FUNCTION"},
    [OBJECT_PROCEDURE] = {"procedure", "ALTER PROCEDURE", "DROP PROCEDURE"},
    [OBJECT_ROUTINE] = {"routine", "ALTER ROUTINE", "DROP ROUTINE"},
    [OBJECT_SCHEMA] = {"schema", "ALTER SCHEMA", "DROP SCHEMA"},
    [OBJECT_DATABASE] = {"database", "ALTER DATABASE", "DROP DATABASE"},
    [OBJECT_ROLE] = {"role", "ALTER ROLE", "DROP ROLE"},
    [OBJECT_EXTENSION] = {"extension", "ALTER EXTENSION", "DROP EXTENSION"},
    [OBJECT_TRIGGER] = {"trigger", "ALTER TRIGGER", "DROP TRIGGER"},
    [OBJECT_POLICY] = {"policy", "ALTER POLICY", "DROP POLICY"},
    [OBJECT_COLUMN] = {"column"},
    [OBJECT_TABLE_CONSTRAINT] = {"constraint"},
    [OBJECT_DOMAIN_CONSTRAINT] = {"constraint"},
};

const char *object_kind_name(ObjectKind kind) {
    return object_kinds[kind].name;
}

static const char *const usual_tags[STATEMENT_KIND_COUNT] = {
    [STATEMENT_SELECT] = "SELECT",
    [STATEMENT_INSERT] = "INSERT",
    [STATEMENT_UPDATE] = "UPDATE",
    [STATEMENT_DELETE] = "DELETE",
    [STATEMENT_MERGE] = "MERGE",
    [STATEMENT_COMMIT] = "COMMIT",
    [STATEMENT_ROLLBACK] = "ROLLBACK",
    [STATEMENT_SAVEPOINT] = "SAVEPOINT",
    [STATEMENT_RELEASE] = "RELEASE",
    [STATEMENT_ROLLBACK_TO] = "ROLLBACK",
    [STATEMENT_SET_TRANSACTION] = "SET",
    [STATEMENT_SET_SESSION_TRANSACTION] = "SET",
    [STATEMENT_SET] = "SET",
    [STATEMENT_RESET] = "RESET",
    [STATEMENT_SHOW] = "SHOW",
    [STATEMENT_SET_CONSTRAINTS] = "SET CONSTRAINTS",
    [STATEMENT_DECLARE] = "DECLARE CURSOR",
    [STATEMENT_FETCH] = "FETCH",
    [STATEMENT_MOVE] = "MOVE",
    [STATEMENT_PREPARE] = "PREPARE",
    [STATEMENT_EXECUTE] = "EXECUTE",
    [STATEMENT_LISTEN] = "LISTEN",
    [STATEMENT_UNLISTEN] = "UNLISTEN",
    [STATEMENT_NOTIFY] = "NOTIFY",
    [STATEMENT_COPY] = "COPY",
    [STATEMENT_LOCK] = "LOCK TABLE",
    [STATEMENT_TRUNCATE] = "TRUNCATE TABLE",
    [STATEMENT_EXPLAIN] = "EXPLAIN",
    [STATEMENT_VACUUM] = "VACUUM",
    [STATEMENT_ANALYZE] = "ANALYZE",
    [STATEMENT_REINDEX] = "REINDEX",
    [STATEMENT_CLUSTER] = "CLUSTER",
    [STATEMENT_REFRESH] = "REFRESH MATERIALIZED VIEW",
    [STATEMENT_CHECKPOINT] = "CHECKPOINT",
    [STATEMENT_CALL] = "CALL",
    [STATEMENT_DO] = "DO",
    [STATEMENT_CREATE_TABLE] = "CREATE TABLE",
    [STATEMENT_CREATE_TABLE_AS] = "CREATE TABLE AS",
    [STATEMENT_CREATE_VIEW] = "CREATE VIEW",
    [STATEMENT_CREATE_MATERIALIZED_VIEW] = "CREATE MATERIALIZED VIEW",
    [STATEMENT_CREATE_INDEX] = "CREATE INDEX",
    [STATEMENT_CREATE_SEQUENCE] = "CREATE SEQUENCE",
    [STATEMENT_CREATE_SCHEMA] = "CREATE SCHEMA",
    [STATEMENT_CREATE_DATABASE] = "CREATE DATABASE",
    [STATEMENT_CREATE_ROLE] = "CREATE ROLE",
    [STATEMENT_CREATE_EXTENSION] = "CREATE EXTENSION",
    [STATEMENT_CREATE_ENUM] = "CREATE TYPE",
    [STATEMENT_CREATE_COMPOSITE] = "CREATE TYPE",
    [STATEMENT_CREATE_DOMAIN] = "CREATE DOMAIN",
    [STATEMENT_CREATE_TRIGGER] = "CREATE TRIGGER",
    [STATEMENT_CREATE_POLICY] = "CREATE POLICY",
    [STATEMENT_COMMENT] = "COMMENT",
    [STATEMENT_DEFAULT_PRIVILEGES] = "ALTER DEFAULT PRIVILEGES",
    [STATEMENT_DROP_OWNED] = "DROP OWNED",
    [STATEMENT_REASSIGN_OWNED] = "REASSIGN OWNED",
};

static const char *grant_tag(const GrantSyntax *grant) {
    if (grant->kind == OBJECT_ROLE)
        return grant->is_revoke ? "REVOKE ROLE" : "GRANT ROLE";
    return grant->is_revoke ? "REVOKE" : "GRANT";
}

const char *statement_tag(const Statement *statement) {
    static const char *const discard_tags[] = {
        [DISCARD_ALL] = "DISCARD ALL",
        [DISCARD_PLANS] = "DISCARD PLANS",
        [DISCARD_SEQUENCES] = "DISCARD SEQUENCES",
        [DISCARD_TEMPORARY] = "DISCARD TEMP",
    };
    switch (statement->kind) {
    case STATEMENT_BEGIN:
        return statement->transaction->is_start ? "START TRANSACTION" : "BEGIN";
    case STATEMENT_CLOSE:
        return statement->name ? "CLOSE CURSOR" : "CLOSE CURSOR ALL";
    case STATEMENT_DEALLOCATE:
        return statement->name ? "DEALLOCATE" : "DEALLOCATE ALL";
    case STATEMENT_DISCARD:
        return discard_tags[statement->discard];
    case STATEMENT_CREATE_FUNCTION:
        return statement->function->is_procedure ? "CREATE PROCEDURE" : "CREATE FUNCTION";
    case STATEMENT_ALTER:
        return object_kinds[statement->alter->kind].alter_tag;
    case STATEMENT_DROP:
        return object_kinds[statement->drop->kind].drop_tag;
    case STATEMENT_GRANT:
        return grant_tag(statement->grant);
    default:
        return usual_tags[statement->kind];
    }
}
