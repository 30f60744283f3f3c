#include "executor/session/plan_cache.h"

#include "executor/bind/variable.h"
#include "executor/run/evaluate.h"
#include "executor/session/prepared.h"
#include "parser/parser.h"
#include "parser/template.h"
#include "types/builtin_types.h"

enum { LONGEST_TEXT_BYTES = 8 * 1024, CAPACITY_BYTES = 2 << 20, REMEMBERED_KEYS = 512 };

typedef struct CachedPlan {
    Lease *lease; /* Which holds the script's. */
    const Script *script;
    const Program *program;
    /* For each literal: NULL if variables stand for it, or else the token that it must equal, as
     * must the numbers in `ORDER BY 1` and `varchar(10)`. */
    const Token **fixed;
    size_t bytes;
} CachedPlan;

typedef struct PlanCache {
    HashMap plans; /* The oldest is evicted first. */
    size_t bytes;
    uint16_t seen[REMEMBERED_KEYS]; /* Parts of their hashes. */
} PlanCache;

struct Recurrence {
    const Script *script;
    Template template;
    Buffer key;
    bool is_prepared;
    const Statement *statement; /* NULL until the script has been parsed. */
    bool gave_notice;           /* While it was parsed. A cached program would not give it again. */
};

static void evict(PlanCache *cache, HashEntry *entry) {
    const CachedPlan *plan = entry->value;
    hash_map_remove(&cache->plans, entry);
    cache->bytes -= plan->bytes;
    lease_release(plan->lease);
}

void plan_cache_clear(Session *session) {
    PlanCache *cache = session->dialogue->plan_cache;
    if (!cache)
        return;
    while (cache->plans.first)
        evict(cache, cache->plans.first);
    hash_map_free(&cache->plans);
    cache->plans = (HashMap){0};
}

static PlanCache *cache_of(Session *session) {
    Dialogue *dialogue = session->dialogue;
    if (!dialogue->plan_cache)
        dialogue->plan_cache = ARENA_NEW(session->arena, PlanCache);
    return dialogue->plan_cache;
}

static HashEntry *find_plan(const PlanCache *cache, const Recurrence *recurrence) {
    return hash_map_find(&cache->plans, recurrence->key.bytes, recurrence->key.length);
}

static bool note_key(PlanCache *cache, const Buffer *key) {
    uint64_t hash = hash_bytes(key->bytes, key->length);
    uint16_t *seen = &cache->seen[hash % REMEMBERED_KEYS], mark = (uint16_t)(hash >> 48);
    bool is_familiar = *seen == mark;
    *seen = mark;
    return is_familiar;
}

static void scan_template(void *argument) {
    Recurrence *recurrence = argument;
    const Script *script = recurrence->script;
    recurrence->template =
        template_scan(recurrence->template.key.arena, script->text, script->length);
}

static List parse_recurrence(Recurrence *recurrence) {
    const Script *script = recurrence->script;
    unsigned notices = notice_count();
    List statements = parse_template(script->lease->arena, script->text, script->length);
    recurrence->gave_notice = notice_count() != notices;
    if (statements.count == 1 && statement_is_query(statements.items[0]))
        recurrence->statement = statements.items[0];
    return statements;
}

/* Enough for whoever asks what kind of statement the script is, and where it lies. */
static Statement *stand_in_for(Arena *arena, const Script *script, const CachedPlan *plan) {
    Statement *statement = arena_copy(arena, plan->program->statement, sizeof *statement);
    statement->length += (int)script->length - (int)plan->script->length;
    return statement;
}

/* NULL if the script cannot be cached. The lexer's errors are left to the parser, which may find an
 * earlier one. The recorder needs positions in this text, and a cached program has another's. */
static Recurrence *scan_script(Session *session) {
    Dialogue *dialogue = session->dialogue;
    if (dialogue->script->length > LONGEST_TEXT_BYTES || session->recorder)
        return NULL;
    Recurrence *recurrence = arena_allocate(dialogue->request_arena, sizeof *recurrence);
    *recurrence = (Recurrence){dialogue->script, .template.key.arena = dialogue->request_arena};
    return error_catch(scan_template, recurrence) ? NULL : recurrence;
}

/* Leaves the recurrence only if its program is worth keeping. */
static List parse_uncached(Session *session, Recurrence **recurrence) {
    const Script *script = session->dialogue->script;
    if (!*recurrence || !note_key(cache_of(session), &(*recurrence)->key)) {
        *recurrence = NULL;
        return parse_statements(script->lease->arena, script->text, script->length);
    }
    List statements = parse_recurrence(*recurrence);
    if (!(*recurrence)->statement)
        *recurrence = NULL;
    return statements;
}

List plan_cache_parse_query(Session *session, Recurrence **recurrence) {
    Arena *arena = session->dialogue->request_arena;
    Recurrence *found = *recurrence = scan_script(session);
    if (!found)
        return parse_uncached(session, recurrence);
    found->key = found->template.key;
    const HashEntry *entry = find_plan(cache_of(session), found);
    return entry ? list_of(arena, stand_in_for(arena, found->script, entry->value))
                 : parse_uncached(session, recurrence);
}

List plan_cache_parse_prepared(Session *session, const Oid *parameter_types, int parameter_count,
                               Recurrence **recurrence) {
    static const char separator[] = {0, 'p'}; /* Which is in no template's key. */
    Dialogue *dialogue = session->dialogue;
    Recurrence *found = *recurrence = scan_script(session);
    if (!found)
        return parse_uncached(session, recurrence);
    found->is_prepared = true;
    found->key.arena = dialogue->request_arena;
    buffer_append(&found->key, found->script->text, found->script->length);
    buffer_append(&found->key, separator, sizeof separator);
    buffer_append(&found->key, parameter_types, (size_t)parameter_count * sizeof(Oid));
    const HashEntry *entry = find_plan(cache_of(session), found);
    if (!entry)
        return parse_uncached(session, recurrence);
    const CachedPlan *plan = entry->value;
    lease_hold(plan->script->lease, dialogue->request_arena);
    dialogue->script = found->script = plan->script;
    found->statement = plan->program->statement;
    return list_of(dialogue->request_arena, found->statement);
}

static bool literals_equal(const Token *left, const Token *right) {
    if (left->kind == TOKEN_INTEGER)
        return left->integer == right->integer;
    return left->length == right->length &&
           memcmp(left->text, right->text, (size_t)left->length) == 0;
}

static Value read_variable(const Variable *variable, const Token *token, Execution *execution) {
    if (token->kind == TOKEN_INTEGER)
        return value_integer(variable->is_negated ? -token->integer : token->integer);
    Value text = value_bytes(token->text, (size_t)token->length);
    if (variable->type == &type_unknown)
        return text;
    if (variable->is_negated)
        text = value_bytes(arena_format(execution->arena, "-%s", token->text), text.length + 1);
    return literal_read(&(Conversion){variable->type, execution->arena, execution->environment},
                        text, variable->typmod, token->kind == TOKEN_STRING ? token->start + 1 : 0);
}

/* Reads and folds in the order in which the binder and the planner did, and so fails as they would.
 * Even a pinned literal is read again, as the same text may mean another day or another table.
 * Returns NULL if the plan does not fit these literals. */
static const Value *evaluate_variables(Session *session, const CachedPlan *plan,
                                       const Template *template, Arena *arena) {
    for (int i = 0; i < template->literal_count; i++)
        if (plan->fixed[i] && !literals_equal(plan->fixed[i], &template->literals[i]))
            return NULL;
    const Program *program = plan->program;
    Value *values = arena_allocate(arena, (size_t)program->variables.count * sizeof *values);
    Execution *execution =
        execution_create(arena, &session->environment, program->slot_count, program->state_count);
    execution->parameters = values;
    for (int i = 0; i < program->variables.count; i++) {
        const Variable *variable = program->variables.items[i];
        values[i] =
            variable->folded
                ? evaluate(variable->folded, &(Context){execution->slots, arena, execution})
                : read_variable(variable, &template->literals[variable->literal], execution);
        if (variable->is_pinned &&
            !value_is_identical(variable->type->representation, values[i], variable->sample))
            return NULL;
    }
    return values;
}

static const Token **find_fixed_literals(Arena *arena, const Program *program,
                                         const Template *template) {
    const Token **fixed = ARENA_ARRAY(arena, const Token *, template->literal_count);
    for (int i = 0; i < template->literal_count; i++)
        fixed[i] = &template->literals[i];
    for (int i = 0; i < program->variables.count; i++) {
        const Variable *variable = program->variables.items[i];
        if (!variable->folded)
            fixed[variable->literal] = NULL;
    }
    for (int i = 0; i < template->literal_count; i++) {
        if (!fixed[i])
            continue;
        Token *copy = arena_copy(arena, fixed[i], sizeof *copy);
        copy->text = arena_copy_string(arena, copy->text);
        fixed[i] = copy;
    }
    return fixed;
}

static void keep(PlanCache *cache, const Recurrence *recurrence, Lease *lease,
                 const Program *program) {
    const Template *template = &recurrence->template;
    const Script *script = recurrence->script;
    lease_hold(script->lease, lease->arena);
    CachedPlan *plan = arena_allocate(lease->arena, sizeof *plan);
    *plan =
        (CachedPlan){lease, script, program, find_fixed_literals(lease->arena, program, template)};
    plan->bytes = arena_size(lease->arena) + arena_size(script->lease->arena);
    if (plan->bytes > CAPACITY_BYTES / 4)
        return;
    while (cache->bytes + plan->bytes > CAPACITY_BYTES)
        evict(cache, cache->plans.first);
    hash_map_insert(&cache->plans, recurrence->key.bytes, recurrence->key.length)->value = plan;
    cache->bytes += plan->bytes;
    lease_retain(lease);
}

static ReadyProgram build(Session *session, Recurrence *recurrence, ProgramRequest request,
                          Arena *holder) {
    if (!recurrence->statement)
        parse_recurrence(recurrence);
    request.statement = recurrence->statement;
    request.makes_variables = true;
    request.pins_variables = recurrence->is_prepared;
    Lease *lease = lease_create(&session->dialogue->pool, holder);
    unsigned notices = notice_count();
    const Program *program = program_build(session, lease->arena, &request);
    if (!recurrence->gave_notice && notice_count() == notices && !program->suits_only_these_values)
        keep(cache_of(session), recurrence, lease, program);
    return (ReadyProgram){program, lease, variable_samples(holder, program->variables)};
}

ReadyProgram plan_cache_program(Session *session, Recurrence *recurrence, ProgramRequest request,
                                Arena *holder) {
    HashEntry *entry = find_plan(cache_of(session), recurrence);
    if (!entry)
        return build(session, recurrence, request, holder);
    const CachedPlan *plan = entry->value;
    lease_hold(plan->lease, holder); /* A stand-in borrows its syntax, whatever comes of it. */
    const Value *parameters = program_revalidate(session, plan->program)
                                  ? evaluate_variables(session, plan, &recurrence->template, holder)
                                  : NULL;
    if (parameters)
        return (ReadyProgram){plan->program, plan->lease, parameters};
    evict(cache_of(session), entry);
    return build(session, recurrence, request, holder);
}
