#include "executor/command/stored_text.h"

#include "catalog/edit.h"
#include "executor/print/print.h"
#include "executor/trigger/catalog.h"
#include "parser/parser.h"

/* One object's texts, in the order of text_places. A query is a Program, the rest Formulas. */
typedef struct BoundObject {
    Oid oid;
    List bound;
} BoundObject;

struct StoredTexts {
    Arena *arena;
    List objects;
    List visited; /* Those whose dependents have been bound. */
};

typedef struct TextPlace {
    const char **text;
    FormulaRequest request;
    bool is_query;
} TextPlace;

static void add_place(Arena *arena, List *places, const char **text, FormulaRequest request) {
    request.text = *text;
    request.binds_only = true;
    if (*text)
        list_append(arena, places,
                    arena_copy(arena, &(TextPlace){text, request}, sizeof(TextPlace)));
}

static void add_column_places(Arena *arena, List *places, Object *relation) {
    const Table *table = relation->class == CLASS_TABLE ? (const Table *)relation : NULL;
    int count;
    Column *columns = object_columns(relation, &count);
    for (Column *column = columns; column < columns + count; column++)
        add_place(
            arena, places, &column->default_text,
            (FormulaRequest){.clause = column->is_generated ? CLAUSE_GENERATED : CLAUSE_DEFAULT,
                             .table = table,
                             .type = column->type,
                             .typmod = column->typmod,
                             .column_name = column->name});
}

static void add_query_place(Arena *arena, List *places, const char **text) {
    if (*text)
        list_append(arena, places,
                    arena_copy(arena, &(TextPlace){text, .is_query = true}, sizeof(TextPlace)));
}

static void add_index_places(Arena *arena, List *places, Index *index, const Table *table) {
    FormulaRequest key = {.clause = CLAUSE_INDEX_EXPRESSION, .table = table};
    FormulaRequest predicate = {.clause = CLAUSE_INDEX_PREDICATE, .table = table};
    for (int i = 0; i < index->key_count; i++) {
        add_place(arena, places, &index->columns[i].expression_text, key);
        add_place(arena, places, &index->columns[i].expanded_text, key);
    }
    add_place(arena, places, &index->predicate_text, predicate);
    add_place(arena, places, &index->expanded_predicate, predicate);
}

static void add_policy_places(Arena *arena, List *places, Policy *policy, const Table *table) {
    FormulaRequest request = {.clause = CLAUSE_POLICY, .table = table, .needs_no_rights = true};
    add_place(arena, places, &policy->using_text, request);
    add_place(arena, places, &policy->check_text, request);
}

static void add_parameter_places(Arena *arena, List *places, Routine *routine) {
    for (int i = 0; i < routine->parameter_count; i++)
        add_place(arena, places, &routine->parameters[i].default_text,
                  (FormulaRequest){.clause = CLAUSE_DEFAULT,
                                   .type = routine->parameters[i].type,
                                   .typmod = NO_TYPMOD});
}

/* The table or domain that an index, a constraint or a trigger belongs to. Any other is its own. */
static const Object *whole_of(Session *session, const Object *object) {
    Oid oid = object->class == CLASS_INDEX        ? ((const Index *)object)->table
              : object->class == CLASS_CONSTRAINT ? object->parent
              : class_is_attached(object->class)  ? object->parent
                                                  : object->oid;
    return catalog_find(session->catalog, oid);
}

/* Where a draft keeps SQL text, and how each is bound. */
static List text_places(Session *session, Arena *arena, Object *draft) {
    List places = {0};
    const Object *whole = whole_of(session, draft);
    const UserType *domain = whole->class == CLASS_TYPE ? (const UserType *)whole : NULL;
    if (draft->class == CLASS_TABLE || draft->class == CLASS_VIEW)
        add_column_places(arena, &places, draft);
    if (draft->class == CLASS_TABLE)
        add_query_place(arena, &places, &((Table *)draft)->query_text);
    else if (draft->class == CLASS_INDEX)
        add_index_places(arena, &places, (Index *)draft, (const Table *)whole);
    else if (draft->class == CLASS_VIEW)
        add_query_place(arena, &places, &((View *)draft)->query_text);
    else if (draft->class == CLASS_CONSTRAINT)
        add_place(arena, &places, &((Constraint *)draft)->check_text,
                  domain
                      ? (FormulaRequest){.clause = CLAUSE_DOMAIN_CHECK, .value_type = domain->base}
                      : (FormulaRequest){.clause = CLAUSE_CHECK, .table = (const Table *)whole});
    else if (draft->class == CLASS_ROUTINE)
        add_parameter_places(arena, &places, (Routine *)draft);
    else if (draft->class == CLASS_TRIGGER)
        add_place(arena, &places, &((Trigger *)draft)->when_text,
                  trigger_condition(session, arena, (Trigger *)draft));
    else if (draft->class == CLASS_POLICY)
        add_policy_places(arena, &places, (Policy *)draft, (const Table *)whole);
    else if (domain)
        add_place(arena, &places, &((UserType *)draft)->default_text,
                  (FormulaRequest){.clause = CLAUSE_DEFAULT,
                                   .type = domain->base,
                                   .typmod = domain->base_typmod,
                                   .column_name = whole->name});
    return places;
}

static const void *bind_place(Session *session, Arena *arena, const TextPlace *place) {
    if (!place->is_query)
        return formula_build(session, arena, &place->request);
    List statements = parse_statements(arena, *place->text, strlen(*place->text));
    return program_build(
        session, arena,
        &(ProgramRequest){statements.items[0], .binds_only = true, .needs_no_rights = true});
}

static bool is_bound(const StoredTexts *texts, Oid oid) {
    for (int i = 0; i < texts->objects.count; i++)
        if (((const BoundObject *)texts->objects.items[i])->oid == oid)
            return true;
    return false;
}

/* The lock keeps other changes of definition out, and lets the object's users go on. */
static void bind_object(Session *session, StoredTexts *texts, const Object *object) {
    Arena *arena = texts->arena;
    object = catalog_find(session->catalog, object->oid);
    if (!object || is_bound(texts, object->oid) ||
        !text_places(session, arena, object_edit(arena, object)).count)
        return;
    catalog_lock(session->catalog, whole_of(session, object), LOCK_SHARE_UPDATE_EXCLUSIVE);
    object = catalog_find(session->catalog, object->oid);
    if (!object)
        return;
    BoundObject *bound = ARENA_NEW(arena, BoundObject);
    bound->oid = object->oid;
    List places = text_places(session, arena, object_edit(arena, object));
    for (int i = 0; i < places.count; i++)
        list_append(arena, &bound->bound, bind_place(session, arena, places.items[i]));
    list_append(arena, &texts->objects, bound);
}

/* A column may be named through its relation's row type, and of whatever returns or holds that. */
static void bind_dependents(Session *session, StoredTexts *texts, Oid oid) {
    const Object *object = catalog_find(session->catalog, oid);
    if (!object || list_find(texts->visited, object) >= 0)
        return;
    list_append(texts->arena, &texts->visited, object);
    if (object->class == CLASS_TABLE) /* Its own expressions may name it and its columns. */
        bind_object(session, texts, object);
    for (ObjectClass class = CLASS_TABLE; class < CLASS_COUNT; class ++) {
        List dependents = catalog_dependents(session->catalog, texts->arena, oid, class);
        for (int i = 0; i < dependents.count; i++) {
            const Object *dependent = dependents.items[i];
            interrupt_check();
            if (class == CLASS_ROUTINE || class == CLASS_TYPE)
                bind_object(session, texts, dependent);
            bool passes_names_on =
                class == CLASS_TYPE || (class == CLASS_TABLE && object->class == CLASS_TYPE);
            if (object->class == CLASS_SCHEMA || passes_names_on ||
                (class == CLASS_ROUTINE && object->class != CLASS_ROUTINE))
                bind_dependents(session, texts, dependent->oid);
            else
                bind_object(session, texts, dependent);
        }
    }
}

StoredTexts *stored_texts_bind(Session *session, Arena *arena, Oid object) {
    StoredTexts *texts = ARENA_NEW(arena, StoredTexts);
    texts->arena = arena;
    bind_dependents(session, texts, object);
    return texts;
}

static void reprint_object(Session *session, Arena *arena, const BoundObject *bound) {
    PrintOptions options = {.is_for_storage = true};
    Object *draft = object_edit(arena, catalog_find(session->catalog, bound->oid));
    List places = text_places(session, arena, draft);
    assert(places.count == bound->bound.count);
    bool has_changed = false;
    for (int i = 0; i < places.count; i++) {
        const TextPlace *place = places.items[i];
        const char *text = place->is_query
                               ? print_program(session, arena, bound->bound.items[i], options)
                               : print_formula(session, arena, bound->bound.items[i], options);
        has_changed |= strcmp(text, *place->text) != 0;
        *place->text = text;
    }
    if (has_changed)
        catalog_put(session->catalog, draft);
}

void stored_texts_reprint(Session *session, StoredTexts *texts) {
    for (int i = 0; i < texts->objects.count; i++)
        reprint_object(session, texts->arena, texts->objects.items[i]);
}
