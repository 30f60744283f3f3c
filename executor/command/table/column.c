#include "executor/command/table/column.h"

#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/sequence.h"
#include "executor/command/stored_formula.h"
#include "executor/command/table/relation.h"
#include "executor/parts.h"
#include "types/builtin_types.h"

void require_storable_type(const char *column_name, const Type *type) {
    if ((type->element ? type->element : type)->kind == KIND_PSEUDO)
        raise_error(SQLSTATE_INVALID_TABLE_DEFINITION, "column \"%s\" has pseudo-type %s",
                    column_name, type->sql_name);
}

void require_free_column_name(const char *name) {
    if (is_system_column_name(name))
        raise_error(SQLSTATE_DUPLICATE_COLUMN,
                    "column name \"%s\" conflicts with a system column name", name);
}

void require_column_count(int count) {
    if (count > COLUMN_LIMIT)
        raise_error(SQLSTATE_TOO_MANY_COLUMNS, "tables can have at most %d columns", COLUMN_LIMIT);
}

ResolvedType resolve_column_type(Command *command, const ColumnDefinition *definition) {
    if (definition->type->is_set)
        raise_error(SQLSTATE_INVALID_TABLE_DEFINITION, "column \"%s\" cannot be declared SETOF",
                    definition->name);
    ResolvedType resolved = names_find_type(command->session, definition->type, false);
    require_collation(command->session, definition->collation, resolved.type);
    require_storable_type(definition->name, resolved.type);
    require_type_usage(command->session, resolved.type);
    return resolved;
}

int column_append(Command *command, Table *draft, Column column) {
    int index = draft->column_count;
    require_column_count(index + 1);
    if (table_find_column(draft, column.name) >= 0)
        raise_error(SQLSTATE_DUPLICATE_COLUMN, "column \"%s\" specified more than once",
                    column.name);
    require_free_column_name(column.name);
    require_storable_type(column.name, column.type);
    Column *columns = ARENA_ARRAY(command->arena, Column, index + 1);
    if (index)
        memcpy(columns, draft->columns, (size_t)index * sizeof *columns);
    columns[index] = column;
    columns[index].missing_value = value_null();
    draft->columns = columns;
    draft->column_count++;
    object_depend_on_type(&draft->object, column.type, index + 1);
    return index;
}

static const Type *serial_type(const TypeName *name) {
    static const struct {
        const char *name;
        const Type *type;
    } serials[] = {{"smallserial", &type_int2}, {"serial2", &type_int2},   {"serial", &type_int4},
                   {"serial4", &type_int4},     {"bigserial", &type_int8}, {"serial8", &type_int8}};
    for (size_t i = 0; i < COUNT_OF(serials) && !name->name.schema; i++) {
        if (strcmp(serials[i].name, name->name.name) != 0)
            continue;
        if (name->array_dimensions)
            raise_error_at(name->name.position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "array of serial is not implemented");
        if (name->modifier_count)
            raise_error_at(name->name.position, SQLSTATE_SYNTAX_ERROR,
                           "type modifier is not allowed for type \"%s\"",
                           serials[i].type->sql_name);
        return serials[i].type;
    }
    return NULL;
}

/* Two clauses that one column cannot have both of. */
typedef struct Conflict {
    ConstraintSyntaxKind one, other;
    const char *message;
} Conflict;

static const char conflicting_nullness[] = "conflicting NULL/NOT NULL declarations";
static const Conflict conflicts[] = {
    {DECLARED_NULL, DECLARED_NOT_NULL, conflicting_nullness},
    {DECLARED_NULL, DECLARED_IDENTITY, conflicting_nullness},
    {DECLARED_DEFAULT, DECLARED_DEFAULT, "multiple default values specified"},
    {DECLARED_IDENTITY, DECLARED_IDENTITY, "multiple identity specifications"},
    {DECLARED_GENERATED, DECLARED_GENERATED, "multiple generation clauses specified"},
    {DECLARED_DEFAULT, DECLARED_IDENTITY, "both default and identity specified"},
    {DECLARED_DEFAULT, DECLARED_GENERATED, "both default and generation expression specified"},
    {DECLARED_IDENTITY, DECLARED_GENERATED, "both identity and generation expression specified"},
};

/* `said` has a bit for each kind of clause so far. */
static void note_clause(unsigned *said, ConstraintSyntaxKind kind, int position, const Table *table,
                        const Column *column) {
    for (const Conflict *pair = conflicts; pair < conflicts + COUNT_OF(conflicts); pair++)
        if ((kind == pair->one && (*said & 1U << pair->other)) ||
            (kind == pair->other && (*said & 1U << pair->one)))
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "%s for column \"%s\" of table \"%s\"",
                           pair->message, column->name, table->object.name);
    *said |= 1U << kind;
}

DeclaredColumn *column_declare(Command *command, Table *draft, const ColumnDefinition *definition,
                               List *constraints) {
    const Type *serial = serial_type(definition->type);
    ResolvedType type =
        serial ? (ResolvedType){serial, NO_TYPMOD} : resolve_column_type(command, definition);
    Column column = {definition->name, type.type, type.typmod};
    DeclaredColumn *declared = ARENA_NEW(command->arena, DeclaredColumn);
    unsigned said = 0;
    for (int i = 0; i < definition->constraints.count; i++) {
        const ConstraintDefinition *clause = definition->constraints.items[i];
        note_clause(&said, clause->kind, clause->position, draft, &column);
        if (clause->kind == DECLARED_IDENTITY)
            declared->identity = clause;
        else if (clause->kind == DECLARED_DEFAULT || clause->kind == DECLARED_GENERATED)
            declared->expression = clause->expression.syntax;
        else if (clause->kind >= DECLARED_CHECK)
            list_append(command->arena, constraints, clause);
    }
    if (serial) {
        require_collation(command->session, definition->collation, serial);
        note_clause(&said, DECLARED_DEFAULT, 0, draft, &column);
        note_clause(&said, DECLARED_NOT_NULL, 0, draft, &column);
    }
    column.is_not_null = said & (1U << DECLARED_NOT_NULL | 1U << DECLARED_IDENTITY);
    column.is_generated = said & 1U << DECLARED_GENERATED;
    declared->is_serial = serial;
    declared->index = column_append(command, draft, column);
    return declared;
}

static void apply_sequence_name(Command *command, SequenceRequest *request) {
    for (int i = 0; i < request->options.count; i++) {
        const OptionSyntax *option = request->options.items[i];
        if (strcmp(option->name, "sequence_name") != 0)
            continue;
        List parts = option->names;
        request->name = ((const Identifier *)list_last(parts))->name;
        const Identifier *schema = parts.count > 1 ? parts.items[parts.count - 2] : NULL;
        if (schema &&
            names_find_schema(command->session, schema->name, false)->object.oid != request->schema)
            raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                        "sequence must be in same schema as table it is linked to");
    }
}

static Oid create_sequence(Command *command, const Table *table, int index,
                           const ConstraintDefinition *identity) {
    const Column *column = &table->columns[index];
    SequenceRequest request = {
        .schema = table->object.parent,
        .owner = table->object.owner,
        .options = identity ? identity->options : (List){0},
        .type = column->type,
        .table = table->object.oid,
        .column = index + 1,
        .is_identity = identity,
    };
    apply_sequence_name(command, &request);
    if (request.name)
        claim_relation_name(command->session, CLASS_SEQUENCE, request.schema, request.name, false);
    else
        request.name = choose_relation_name(command->session, command->arena, request.schema,
                                            table->object.name, column->name, "seq");
    return sequence_create(command->session, command->arena, &request)->object.oid;
}

void column_add_identity(Command *command, Table *draft, int index,
                         const ConstraintDefinition *identity) {
    Column *column = &draft->columns[index];
    column->identity = identity->always ? IDENTITY_ALWAYS : IDENTITY_BY_DEFAULT;
    column->identity_sequence = create_sequence(command, draft, index, identity);
}

const char *next_value_text(Command *command, Oid sequence) {
    return arena_format(command->arena, "pg_catalog.nextval('%u'::pg_catalog.regclass)", sequence);
}

void column_complete(Command *command, Table *draft, const DeclaredColumn *declared) {
    const char *text = declared->expression_text;
    if (declared->identity)
        column_add_identity(command, draft, declared->index, declared->identity);
    if (declared->is_serial)
        text = next_value_text(command, create_sequence(command, draft, declared->index, NULL));
    if (declared->expression || text)
        column_set_expression(command, draft, declared->index, declared->expression, text);
}

static void depend_on_inputs(Table *draft, int index, const StoredFormula *stored) {
    for (int i = 0; i < stored->column_count; i++) {
        int input = stored->columns[i];
        if (draft->columns[input].is_generated)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_INVALID_OBJECT_DEFINITION,
                .message = error_format(
                    "cannot use generated column \"%s\" in column generation expression",
                    draft->columns[input].name),
                .detail = "A generated column cannot reference another generated column.",
            });
        object_depend(&draft->object,
                      (Dependency){draft->object.oid, input + 1, DEPENDS_NORMALLY, index + 1});
    }
    stored_formula_require_immutable(stored, "generation expression is not immutable");
}

void column_set_expression(Command *command, Table *draft, int index, const Syntax *syntax,
                           const char *text) {
    Column *column = &draft->columns[index];
    column->default_text = NULL;
    forget_dependencies(&draft->object, index + 1);
    object_depend_on_type(&draft->object, column->type, index + 1);
    if (!syntax && !text)
        return;
    table_derive(draft);
    StoredFormula stored = stored_formula_bind(
        command,
        (FormulaRequest){syntax, text, column->is_generated ? CLAUSE_GENERATED : CLAUSE_DEFAULT,
                         draft, NULL, column->type, column->typmod, column->name});
    const Expression *top = stored.formula->expression;
    if (!column->is_generated && top->kind == EXPRESSION_CONSTANT && top->constant.is_null &&
        !column->type->base)
        return; /* A null is what no default gives, unless a domain has one to override. */
    if (column->is_generated)
        depend_on_inputs(draft, index, &stored);
    stored_formula_depend(&draft->object, &stored, draft->object.oid, index + 1);
    column->default_text = stored.text;
}
