#include "executor/command/sequence.h"

#include "catalog/edit.h"
#include "catalog/sequence_counter.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/option.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "types/builtin_types.h"

static int64_t type_maximum(const Type *type) {
    return INT64_MAX >> (64 - 8 * type->size);
}

static int64_t type_minimum(const Type *type) {
    return -type_maximum(type) - 1;
}

static void require_integer_type(const Type *type, const char *subject) {
    if (type != &type_int2 && type != &type_int4 && type != &type_int8)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "%s type must be smallint, integer, or bigint", subject);
}

/* A limit that was the old type's becomes the new type's. */
static void change_type(Sequence *draft, const Type *type) {
    if (draft->rules.maximum == type_maximum(draft->type))
        draft->rules.maximum = type_maximum(type);
    if (draft->rules.minimum == type_minimum(draft->type))
        draft->rules.minimum = type_minimum(type);
    draft->type = type;
}

typedef struct Options {
    Session *session;
    Arena *arena;
    List list;
    bool is_new;
} Options;

/* The default applies to a new sequence, and to an option without a value, such as NO MAXVALUE. */
static void read_number(const Options *options, const char *name, int64_t default_value,
                        int64_t *number) {
    const OptionSyntax *option = option_find(options->list, name);
    if (option && option->value)
        *number = option_to_value(options->session, options->arena, option, &type_int8).integer;
    else if (option || options->is_new)
        *number = default_value;
}

static void require_in_type(const Sequence *draft, const char *name, int64_t limit) {
    if (limit < type_minimum(draft->type) || limit > type_maximum(draft->type))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "%s (%" PRId64 ") is out of range for sequence data type %s", name, limit,
                    draft->type->sql_name);
}

static void require_in_limits(const SequenceRules *rules, const char *name, int64_t value) {
    if (value < rules->minimum)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "%s value (%" PRId64 ") cannot be less than MINVALUE (%" PRId64 ")", name,
                    value, rules->minimum);
    if (value > rules->maximum)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "%s value (%" PRId64 ") cannot be greater than MAXVALUE (%" PRId64 ")", name,
                    value, rules->maximum);
}

static void check_rules(const Sequence *draft) {
    const SequenceRules *rules = &draft->rules;
    if (rules->increment == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "INCREMENT must not be zero");
    require_in_type(draft, "MAXVALUE", rules->maximum);
    require_in_type(draft, "MINVALUE", rules->minimum);
    if (rules->minimum >= rules->maximum)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "MINVALUE (%" PRId64 ") must be less than MAXVALUE (%" PRId64 ")",
                    rules->minimum, rules->maximum);
    require_in_limits(rules, "START", rules->start);
    require_in_limits(rules, "RESTART", draft->first_state.last_value);
    if (rules->cache <= 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "CACHE (%" PRId64 ") must be greater than zero", rules->cache);
}

static void read_rules(const Options *options, Sequence *draft) {
    SequenceRules *rules = &draft->rules;
    const OptionSyntax *as = option_find(options->list, "as"),
                       *cycle = option_find(options->list, "cycle");
    if (as) {
        const Type *type = names_find_type(options->session, as->type, false).type;
        require_integer_type(type, "sequence");
        change_type(draft, type);
    }
    if (cycle)
        rules->cycles = option_boolean(cycle);
    read_number(options, "increment", 1, &rules->increment);
    bool rises = rules->increment > 0;
    read_number(options, "maxvalue", rises ? type_maximum(draft->type) : -1, &rules->maximum);
    read_number(options, "minvalue", rises ? 1 : type_minimum(draft->type), &rules->minimum);
    read_number(options, "start", rises ? rules->minimum : rules->maximum, &rules->start);
    read_number(options, "cache", 1, &rules->cache);
    read_number(options, "restart", rules->start, &draft->first_state.last_value);
    if (option_find(options->list, "restart"))
        draft->first_state.is_called = false;
}

static Dependency find_owning_column(Session *session, const Sequence *draft, List names) {
    const char *parts[4] = {0};
    if (names.count < 2 || names.count > 4)
        error_raise(&(Error){.sqlstate = SQLSTATE_SYNTAX_ERROR,
                             .message = "invalid OWNED BY option",
                             .hint = "Specify OWNED BY table.column or OWNED BY NONE."});
    for (int i = 0; i < names.count; i++)
        parts[4 - names.count + i] = ((const Identifier *)names.items[i])->name;
    QualifiedName name = {parts[0], parts[1], parts[2]};
    const Object *table = names_lock_relation(session, name, LOCK_ACCESS_SHARE, false).object;
    if (!table || is_materialized_view(table) ||
        (table->class != CLASS_TABLE && table->class != CLASS_VIEW))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "sequence cannot be owned by relation \"%s\"",
                    name.name);
    if (table->owner != draft->object.owner)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "sequence must have same owner as table it is linked to");
    if (table->parent != draft->object.parent)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "sequence must be in same schema as table it is linked to");
    return (Dependency){table->oid, require_column(table, parts[3]) + 1, DEPENDS_AUTOMATICALLY};
}

static void read_owned_by(const Options *options, Sequence *draft) {
    const OptionSyntax *option = option_find(options->list, "owned_by");
    if (!option)
        return;
    Object *object = &draft->object;
    const Dependency *identity = internal_dependency(object);
    if (identity) {
        const Object *table = catalog_find(options->session->catalog, identity->object);
        error_raise(&(Error){
            .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
            .message = "cannot change ownership of identity sequence",
            .detail = table ? error_format("Sequence \"%s\" is linked to table \"%s\".",
                                           object->name, table->name)
                            : NULL,
        });
    }
    object->dependency_count = 0;
    const Identifier *first = option->names.items[0];
    if (option->names.count > 1 || strcmp(first->name, "none") != 0)
        object_depend(object, find_owning_column(options->session, draft, option->names));
}

static const Sequence *finish(const Options *options, Sequence *draft) {
    read_rules(options, draft);
    check_rules(draft);
    read_owned_by(options, draft);
    return catalog_put(options->session->catalog, &draft->object);
}

const Sequence *sequence_create(Session *session, Arena *arena, const SequenceRequest *request) {
    if (request->type)
        require_integer_type(request->type, "identity column");
    const OptionSyntax *as = option_find(request->options, "as");
    if (request->type && as)
        raise_error_at(as->position, SQLSTATE_SYNTAX_ERROR, "conflicting or redundant options");
    Sequence *draft =
        object_new(arena, CLASS_SEQUENCE, request->schema, request->name, request->owner);
    default_acl_apply(session, &draft->object);
    draft->type = request->type ? request->type : &type_int8;
    object_depend(&draft->object,
                  (Dependency){request->table, request->column,
                               request->is_identity ? DEPENDS_INTERNALLY : DEPENDS_AUTOMATICALLY});
    return finish(&(Options){session, arena, request->options, true}, draft);
}

/* The lock keeps nextval out, and the draft gets a counter of its own; so a rollback finds the old
 * counter as it was. */
static Sequence *edit_sequence(Session *session, Arena *arena, Oid oid) {
    const Object *object = catalog_find(session->catalog, oid);
    const Sequence *sequence =
        object ? catalog_lock(session->catalog, object, LOCK_SHARE_ROW_EXCLUSIVE) : NULL;
    if (!sequence)
        raise_error(SQLSTATE_UNDEFINED_TABLE, "could not open relation with OID %u", oid);
    Sequence *draft = object_edit(arena, &sequence->object);
    draft->first_state = sequence_read(sequence);
    draft->counter = NULL;
    return draft;
}

static void refuse_sequence_name(List options) {
    const OptionSyntax *name = option_find(options, "sequence_name");
    if (name)
        raise_error_at(name->position, SQLSTATE_SYNTAX_ERROR,
                       "invalid sequence option SEQUENCE NAME");
}

void sequence_alter(Session *session, Arena *arena, Oid sequence, List options) {
    refuse_sequence_name(options);
    finish(&(Options){session, arena, options}, edit_sequence(session, arena, sequence));
}

void sequence_restart(Session *session, Arena *arena, Oid sequence) {
    sequence_alter(session, arena, sequence, list_of(arena, &(OptionSyntax){.name = "restart"}));
}

void sequence_set_type(Session *session, Arena *arena, Oid sequence, const Type *type) {
    require_integer_type(type, "identity column");
    Sequence *draft = edit_sequence(session, arena, sequence);
    change_type(draft, type);
    finish(&(Options){session, arena}, draft);
}

void command_create_sequence(Command *command) {
    Session *session = command->session;
    const ObjectDefinition *definition = command->statement->object;
    QualifiedName name = definition->name;
    name.position = 0;
    refuse_sequence_name(definition->options);
    Oid schema =
        creation_schema(session, name, definition->persistence == PERSIST_TEMPORARY)->object.oid;
    if (claim_relation_name(session, CLASS_SEQUENCE, schema, name.name, definition->if_not_exists))
        sequence_create(
            session, command->arena,
            &(SequenceRequest){schema, session->current_role, name.name, definition->options});
}
