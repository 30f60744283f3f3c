#include "executor/print/definition.h"

#include "catalog/edit.h"
#include "executor/print/printer.h"
#include "parser/parser.h"
#include "types/text.h"

/* Gives the expression, ready for this printer. */
static const Expression *bind_stored(Printer *printer, FormulaRequest request) {
    request.binds_only = true;
    const Formula *formula = formula_build(printer->session, printer->arena, &request);
    printer->slots = ARENA_ARRAY(printer->arena, SlotMeaning, formula->slot_count + 1);
    printer->slot_count = formula->slot_count;
    return formula->expression;
}

static const Expression *bind_over_table(Printer *printer, const Table *table, const char *text) {
    return bind_stored(printer,
                       (FormulaRequest){.text = text, .clause = CLAUSE_TRANSFORM, .table = table});
}

const char *print_stored_expressions(Session *session, Arena *arena, const Table *table,
                                     const char *text, PrintOptions options) {
    Printer printer = printer_start(session, arena, options, 0);
    printer.formula_table = table ? table->object.name : NULL;
    const Syntax *row = parse_expression_text(arena, arena_format(arena, "ROW(%s)", text));
    for (int i = 0; row->kind == SYNTAX_ROW && i < row->list.count; i++) {
        FormulaRequest request = {row->list.items[i], .clause = CLAUSE_WHERE, .table = table,
                                  .needs_no_rights = true};
        put(&printer, i ? ", " : "");
        put_uncast(&printer, bind_stored(&printer, request));
    }
    return buffer_string(&printer.out);
}

static const Table *table_of(const Printer *printer, Oid oid) {
    return (const Table *)catalog_find(printer->session->catalog, oid);
}

static void put_index_column(Printer *printer, const Index *index, int position) {
    const Table *table = table_of(printer, index->table);
    const IndexColumn *column = &index->columns[position];
    if (column->column >= 0) {
        put_identifier(printer, table->columns[column->column].name);
        return;
    }
    const Expression *expression = bind_over_table(printer, table, column->expression_text);
    put(printer, expression_looks_like_call(expression) ? "" : "(");
    put_uncast(printer, expression);
    put(printer, expression_looks_like_call(expression) ? "" : ")");
}

const char *print_index_column(Session *session, Arena *arena, const Index *index, int column,
                               PrintOptions options) {
    Printer printer = printer_start(session, arena, options, 0);
    put_index_column(&printer, index, column);
    return buffer_string(&printer.out);
}

static void put_included_columns(Printer *printer, const Index *index) {
    for (int i = index->key_count; i < index->column_count; i++) {
        put(printer, i == index->key_count ? " INCLUDE (" : ", ");
        put_index_column(printer, index, i);
    }
    put(printer, index->column_count > index->key_count ? ")" : "");
}

static void put_options(Printer *printer, const char *options) {
    const char *separator = " WITH (";
    for (char *rest = arena_copy_string(printer->arena, options); rest; separator = ", ") {
        char *value = strsep(&rest, ",");
        const char *name = strsep(&value, "=");
        buffer_format(&printer->out, "%s%s=", separator, name);
        if (value && quote_identifier(printer->arena, value) == value)
            put(printer, value);
        else
            print_literal(&printer->out, value ? value : "");
    }
    put(printer, options ? ")" : "");
}

const char *print_index(Session *session, Arena *arena, const Index *index, PrintOptions options) {
    Printer printer = printer_start(session, arena, options, 0);
    PrintOptions table_options = {.is_for_storage = !options.is_pretty};
    buffer_format(&printer.out, "CREATE %sINDEX %s ON %s USING %s (",
                  index->is_unique ? "UNIQUE " : "", quote_identifier(arena, index->object.name),
                  print_relation(session, arena, index->table, table_options), index->method);
    for (int i = 0; i < index->key_count; i++) {
        KeyOrder order = index->columns[i].order;
        put(&printer, i ? ", " : "");
        put_index_column(&printer, index, i);
        if (index->columns[i].operator_class)
            buffer_format(&printer.out, " %s", index->columns[i].operator_class);
        put_sort_order(&printer, order);
    }
    put(&printer, ")");
    put_included_columns(&printer, index);
    put(&printer, index->has_equal_nulls ? " NULLS NOT DISTINCT" : "");
    put_options(&printer, index->options);
    if (index->predicate_text) {
        put(&printer, " WHERE ");
        put_uncast(&printer, bind_over_table(&printer, table_of(&printer, index->table),
                                             index->predicate_text));
    }
    return buffer_string(&printer.out);
}

static void put_columns(Printer *printer, Oid table, const int *columns, int count) {
    for (int i = 0; i < count; i++) {
        put(printer, i ? ", " : "(");
        put_identifier(printer, table_of(printer, table)->columns[columns[i]].name);
    }
    put(printer, ")");
}

static void put_check(Printer *printer, const Constraint *check) {
    const Object *parent = catalog_find(printer->session->catalog, check->object.parent);
    FormulaRequest request = {.text = check->check_text, .clause = CLAUSE_CHECK};
    if (parent->class == CLASS_TYPE) {
        request.clause = CLAUSE_DOMAIN_CHECK;
        request.value_type = ((const UserType *)parent)->type->base;
    } else {
        request.table = (const Table *)parent;
    }
    put(printer, "CHECK (");
    put_uncast(printer, bind_stored(printer, request));
    put(printer, check->is_no_inherit ? ") NO INHERIT" : ")");
}

const char *referential_action_name(ReferentialAction action) {
    switch (action) {
    case REFERENTIAL_RESTRICT:
        return "RESTRICT";
    case REFERENTIAL_CASCADE:
        return "CASCADE";
    case REFERENTIAL_SET_NULL:
        return "SET NULL";
    case REFERENTIAL_SET_DEFAULT:
        return "SET DEFAULT";
    default:
        return "NO ACTION";
    }
}

static void put_foreign_key(Printer *printer, const Constraint *key) {
    put(printer, "FOREIGN KEY ");
    put_columns(printer, key->object.parent, key->columns, key->column_count);
    put(printer, " REFERENCES ");
    put(printer,
        print_relation(printer->session, printer->arena, key->referenced_table, printer->options));
    put_columns(printer, key->referenced_table, key->referenced_columns, key->column_count);
    put(printer, key->is_match_full ? " MATCH FULL" : "");
    if (key->on_update != REFERENTIAL_NO_ACTION)
        buffer_format(&printer->out, " ON UPDATE %s", referential_action_name(key->on_update));
    if (key->on_delete != REFERENTIAL_NO_ACTION)
        buffer_format(&printer->out, " ON DELETE %s", referential_action_name(key->on_delete));
    if (key->cleared_column_count) {
        put(printer, " ");
        put_columns(printer, key->object.parent, key->cleared_columns, key->cleared_column_count);
    }
}

static void put_unique_key(Printer *printer, const Constraint *key) {
    const Index *index = (const Index *)catalog_find(printer->session->catalog, key->index);
    put(printer, key->kind == CONSTRAINT_PRIMARY_KEY ? "PRIMARY KEY " : "UNIQUE ");
    put(printer, index->has_equal_nulls ? "NULLS NOT DISTINCT " : "");
    put_columns(printer, key->object.parent, key->columns, key->column_count);
    put_included_columns(printer, index);
}

const char *print_constraint(Session *session, Arena *arena, const Constraint *constraint,
                             PrintOptions options) {
    Printer printer = printer_start(session, arena, options, 0);
    if (constraint->kind == CONSTRAINT_CHECK)
        put_check(&printer, constraint);
    else if (constraint->kind == CONSTRAINT_FOREIGN_KEY)
        put_foreign_key(&printer, constraint);
    else if (constraint->kind == CONSTRAINT_TRIGGER)
        put(&printer, "TRIGGER");
    else
        put_unique_key(&printer, constraint);
    put(&printer, constraint->is_deferrable ? " DEFERRABLE" : "");
    put(&printer, constraint->is_initially_deferred ? " INITIALLY DEFERRED" : "");
    put(&printer, constraint->is_validated ? "" : " NOT VALID");
    return buffer_string(&printer.out);
}

const char *print_view(Session *session, Arena *arena, const Object *view, PrintOptions options) {
    view = catalog_lock(session->catalog, view, LOCK_ACCESS_SHARE);
    if (!view)
        return NULL;
    View shape = {.query_text = relation_query_text(view)};
    shape.columns = object_columns(view, &shape.column_count);
    List statements = parse_statements(arena, shape.query_text, strlen(shape.query_text));
    Program *program = program_build(session, arena,
                                     &(ProgramRequest){.statement = statements.items[0],
                                                       .binds_only = true,
                                                       .needs_no_rights = true});
    options.view = &shape;
    return arena_format(arena, "%s;", print_program(session, arena, program, options));
}
