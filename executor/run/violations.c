#include "executor/run/violations.h"

#include "executor/access.h"
#include "executor/index_keys.h"
#include "executor/names.h"

static const char *describe_row(const Table *table, const Value *values, Context *context) {
    enum { LONGEST_VALUE_BYTES = 64 };
    Buffer text = {context->arena};
    buffer_append_string(&text, "Failing row contains (");
    const char *separator = "";
    for (int i = 0; i < table->column_count; i++) {
        if (table->columns[i].is_dropped)
            continue;
        const char *value = values[i].is_null
                                ? "null"
                                : value_to_text(context->arena, context->execution->environment,
                                                table->columns[i].type, values[i]);
        int length = (int)strnlen(value, LONGEST_VALUE_BYTES);
        while ((value[length] & 0xC0) == 0x80)
            length--;
        buffer_format(&text, "%s%.*s%s", separator, length, value, value[length] ? "..." : "");
        separator = ", ";
    }
    buffer_append_string(&text, ").");
    return buffer_string(&text);
}

/* The detail shows values, which a role that may only write is not to learn. */
static _Noreturn void raise_about_table(const Table *table, Error error, const Context *context) {
    error.schema = names_schema_name(context->execution->session, table->object.parent);
    if (!session_may_read_all(context->execution->session, &table->object))
        error.detail = NULL;
    error.table = table->object.name;
    error_raise(&error);
}

void check_new_row(const Modification *modification, Context *context) {
    const Table *table = modification->target->table;
    const Value *values = context->slots + modification->new_row;
    for (int i = 0; i < table->column_count; i++) {
        const Column *column = &table->columns[i];
        if (!values[i].is_null || !column->is_not_null || column->is_dropped)
            continue;
        Error error = {.sqlstate = SQLSTATE_NOT_NULL_VIOLATION,
                       .detail = describe_row(table, values, context),
                       .column = column->name};
        error.message = error_format(
            "null value in column \"%s\" of relation \"%s\" violates not-null constraint",
            column->name, table->object.name);
        raise_about_table(table, error, context);
    }
    for (int i = 0; i < modification->checks.count; i++) {
        const Check *check = modification->checks.items[i];
        Value verdict = evaluate(check->condition, context);
        if (verdict.is_null || verdict.integer)
            continue;
        Error error = {.sqlstate = SQLSTATE_CHECK_VIOLATION,
                       .detail = describe_row(table, values, context),
                       .constraint = check->name};
        error.message = error_format("new row for relation \"%s\" violates check constraint \"%s\"",
                                     table->object.name, check->name);
        raise_about_table(table, error, context);
    }
}

void check_views_show_row(const Modification *modification, Context *context) {
    const Table *table = modification->target->table;
    for (int i = 0; i < modification->view_checks.count; i++) {
        const Check *check = modification->view_checks.items[i];
        if (evaluate_test(check->condition, context))
            continue;
        const char *row = session_may_read_all(context->execution->session, &table->object)
                              ? describe_row(table, context->slots + modification->new_row, context)
                              : NULL;
        error_raise(&(Error){
            .sqlstate = SQLSTATE_WITH_CHECK_OPTION_VIOLATION,
            .message = error_format("new row violates check option for view \"%s\"", check->name),
            .detail = row});
    }
}

void check_policies(List checks, const Table *table, const char *row, const char *clause,
                    Context *context) {
    for (int i = 0; i < checks.count; i++) {
        const Check *check = checks.items[i];
        if (!evaluate_test(check->condition, context))
            raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                        "%s row violates row-level security policy%s%s for table \"%s\"", row,
                        check->name ? error_format(" \"%s\"", check->name) : "", clause,
                        table->object.name);
    }
}

void raise_duplicate_key(const Modification *modification, const Writer *writer,
                         Duplicate duplicate, Context *context) {
    unique_report_duplicate(writer, duplicate);
    const Object *index = catalog_find(context->execution->session->catalog, duplicate.index->oid);
    const Table *table = modification->target->table;
    /* An index that is being built concurrently is not in the catalog yet. */
    const char *name = index ? index->name : "(being built)";
    const char *key = index ? index_describe_key(context->execution->session, context->arena, table,
                                                 (const Index *)index, duplicate.version)
                            : "value";
    raise_about_table(table,
                      (Error){.sqlstate = SQLSTATE_UNIQUE_VIOLATION,
                              .message = error_format(
                                  "duplicate key value violates unique constraint \"%s\"", name),
                              .detail = error_format("Key %s already exists.", key),
                              .constraint = name},
                      context);
}
