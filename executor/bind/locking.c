/* FOR UPDATE and its kin. */
#include "executor/bind/binder.h"
#include "parser/parser.h"

static bool names_range(const LockingSyntax *clause, const char *name) {
    for (int i = 0; name && i < clause->tables.count; i++)
        if (strcmp(((const Identifier *)clause->tables.items[i])->name, name) == 0)
            return true;
    return clause->tables.count == 0;
}

/* Where several clauses meet, the strongest lock and the least patience win. */
RowLocking locking_for(const Scope *scope, const char *name) {
    static const WaitPolicy policies[] = {[LOCKING_WAIT] = WAIT_BLOCK,
                                          [LOCKING_SKIP_LOCKED] = WAIT_SKIP_LOCKED,
                                          [LOCKING_NOWAIT] = WAIT_NEVER};
    RowLocking locking = scope->inherited_locking;
    for (int i = 0; scope->syntax && i < scope->syntax->locking.count; i++) {
        const LockingSyntax *clause = scope->syntax->locking.items[i];
        if (!names_range(clause, name))
            continue;
        locking.applies = true;
        locking.mode = MAXIMUM(locking.mode, (LockMode)(LOCK_FOR_KEY_SHARE + clause->strength));
        locking.wait = MAXIMUM(locking.wait, policies[clause->wait]);
    }
    return locking;
}

static const char *clause_name(LockMode mode) {
    return locking_strength_name((LockingStrength)(mode - LOCK_FOR_KEY_SHARE));
}

static void collect_locked(Binder *binder, Source *source, bool is_nullable) {
    if (!source)
        return;
    if (source->kind == SOURCE_JOIN) {
        stack_check();
        collect_locked(binder, source->left, is_nullable || source->join == JOIN_FULL);
        collect_locked(binder, source->right, is_nullable || source->join != JOIN_INNER);
    }
    if (!source->is_locked)
        return;
    if (is_nullable)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "%s cannot be applied to the nullable side of an outer join",
                    clause_name(source->lock_mode));
    list_append(binder->arena, &binder->scope->query->locked, source);
}

static void check_named_range(const Scope *scope, const Identifier *name, const char *clause) {
    for (int i = 0; i < scope->ranges.count; i++) {
        const Range *range = scope->ranges.items[i];
        if (!range->name || (range->is_join && !range->shows_name) ||
            strcmp(range->name, name->name) != 0)
            continue;
        const char *obstacle = range->is_join                               ? "join"
                               : range->source->kind == SOURCE_FUNCTIONS    ? "function"
                               : range->source->kind == SOURCE_COMMON_TABLE ? "WITH query"
                                                                            : NULL;
        if (obstacle)
            raise_error_at(name->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "%s cannot be applied to a %s", clause, obstacle);
        return;
    }
    raise_error_at(name->position, SQLSTATE_UNDEFINED_TABLE,
                   "relation \"%s\" in %s clause not found in FROM clause", name->name, clause);
}

/* A locked row must be one row of one table. */
static void check_query(const Scope *scope, const char *clause) {
    const Query *query = scope->query;
    const char *obstacle = query->kind != QUERY_SELECT ? "UNION/INTERSECT/EXCEPT"
                           : query->distinct.count     ? "DISTINCT clause"
                           : query->group_keys.count   ? "GROUP BY clause"
                           : query->having             ? "HAVING clause"
                           : query->is_grouped         ? "aggregate functions"
                           : query->window_calls.count ? "window functions"
                           : query->set_calls.count ? "set-returning functions in the target list"
                                                    : NULL;
    if (obstacle)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s is not allowed with %s", clause, obstacle);
}

void finish_locking(Binder *binder) {
    const Scope *scope = binder->scope;
    List clauses = scope->syntax->locking;
    if (!clauses.count && !scope->inherited_locking.applies)
        return;
    for (int i = 0; i < clauses.count; i++) {
        const LockingSyntax *clause = clauses.items[i];
        const char *name = locking_strength_name(clause->strength);
        if (scope->syntax->kind == SELECT_VALUES)
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s cannot be applied to VALUES", name);
        check_query(scope, name);
        for (int j = 0; j < clause->tables.count; j++)
            check_named_range(scope, clause->tables.items[j], name);
    }
    if (scope->inherited_locking.applies)
        check_query(scope, clause_name(scope->inherited_locking.mode));
    scope->query->has_locking_clause = clauses.count > 0;
    collect_locked(binder, scope->query->from, false);
    if (scope->query->locked.count && !binder->program->write_name) {
        const Source *first = scope->query->locked.items[0];
        if (!first->table->is_temporary)
            binder->program->write_name =
                arena_format(binder->arena, "SELECT %s", clause_name(first->lock_mode));
    }
}
