/* executor/print/from.c: the FROM clause, and the names by which its columns are printed.
 *
 * Every column is printed with its own source's name. An alias for a join, or for a relation's
 * columns, then serves no purpose and is left out. */
#include "base/interrupt.h"
#include "base/utf8.h"
#include "executor/print/query.h"
#include "types/record.h"

static const Object *current_relation(const Printer *printer, const Source *source) {
    if (source->table)
        return &printer_table(printer, source->table)->object;
    const Object *current =
        source->relation ? catalog_find(printer->session->catalog, source->relation->oid) : NULL;
    return current ? current : source->relation;
}

/* What it is called without an alias, or NULL if it needs one. */
static const char *own_name(const Printer *printer, const Source *source) {
    if (source->system)
        return source->system->name;
    const Object *relation = current_relation(printer, source);
    return relation ? relation->name : source->common_table ? source->common_table->name : NULL;
}

static const char *numbered(Arena *arena, const char *name, int number) {
    enum { SUFFIX_BYTES = 8 };
    int length = (int)utf8_clip(name, strlen(name), NAME_MAX_BYTES - SUFFIX_BYTES);
    return arena_format(arena, "%.*s_%d", length, name, number);
}

static bool is_name_taken(const NameScope *scope, const char *name) {
    for (; scope; scope = scope->outer)
        for (int i = 0; i < scope->sources.count; i++)
            if (strcmp(((const NamedSource *)scope->sources.items[i])->name, name) == 0)
                return true;
    return false;
}

static bool has_name(const char *const *names, int count, const char *name) {
    for (int i = 0; i < count; i++)
        if (strcmp(names[i], name) == 0)
            return true;
    return false;
}

static const char *relation_column_name(const Printer *printer, const Source *source, int column) {
    static const char *const sequence_columns[] = {"last_value", "log_cnt", "is_called"};
    if (source->system)
        return source->system->columns ? source->system->columns[column].name
                                       : query_target(source->subquery, column)->name;
    const Object *relation = current_relation(printer, source);
    if (relation->class == CLASS_SEQUENCE)
        return sequence_columns[column];
    int count;
    return object_columns(relation, &count)[column].name;
}

static void name_columns(Printer *printer, NamedSource *named) {
    const Source *source = named->source;
    bool is_relation = source->table || source->relation || source->system;
    named->lists_columns &= !is_relation;
    named->columns = ARENA_ARRAY(printer->arena, const char *, source->column_count);
    for (int i = 0; i < source->column_count; i++) {
        const char *name =
            is_relation ? relation_column_name(printer, source, i) : source->column_names[i];
        named->columns[i] = name;
        for (int n = 1; !is_relation && has_name(named->columns, i, named->columns[i]); n++) {
            named->columns[i] = numbered(printer->arena, name, n);
            named->lists_columns = true;
        }
    }
    for (int i = source->table ? -SYSTEM_COLUMN_COUNT : 0; i < source->column_count; i++)
        printer->slots[source->first_slot + i] =
            (SlotMeaning){.relation = named->name, .column = i < 0 ? NULL : named->columns[i]};
}

/* The side that was written first. */
static const Source *join_side(const Source *join, const FromSyntax *syntax, bool is_first) {
    return is_first == (syntax->join.kind == JOINED_RIGHT) ? join->right : join->left;
}

static void name_item(Printer *printer, const Source *source, const FromSyntax *syntax) {
    stack_check();
    if (syntax->kind == FROM_JOIN) {
        name_item(printer, join_side(source, syntax, true), syntax->join.left);
        name_item(printer, join_side(source, syntax, false), syntax->join.right);
        return;
    }
    const char *own = own_name(printer, source);
    const char *name = own && !syntax->alias.name ? own : source->name;
    NamedSource *named = ARENA_NEW(printer->arena, NamedSource);
    *named = (NamedSource){source, name,
                           .lists_columns =
                               syntax->alias.columns.count || syntax->kind == FROM_FUNCTIONS};
    for (int n = 1; is_name_taken(printer->scope, named->name) ||
                    (printer->formula_table && strcmp(printer->formula_table, named->name) == 0);
         n++)
        named->name = numbered(printer->arena, name, n);
    name_columns(printer, named);
    list_append(printer->arena, &printer->scope->sources, named);
}

/* A list of items is bound as joins that lean to the left. */
static const Source *list_item(const Source *tree, int count, int index) {
    for (int last = count - 1; last > index; last--)
        tree = tree->left;
    return index ? tree->right : tree;
}

void name_sources(Printer *printer, const Source *tree, List syntaxes) {
    for (int i = 0; i < syntaxes.count; i++)
        name_item(printer, list_item(tree, syntaxes.count, i), syntaxes.items[i]);
}

static const NamedSource *find_named(const Printer *printer, const Source *source) {
    for (int i = 0;; i++)
        if (((const NamedSource *)printer->scope->sources.items[i])->source == source)
            return printer->scope->sources.items[i];
}

/* A function that returns `record` has been given a type made of its column definitions. */
static const RecordFields *column_definitions(const Expression *call) {
    return call->type->oid == TYPE_RECORD && call->type->kind == KIND_COMPOSITE
               ? call->type->details
               : NULL;
}

static void put_column_list(Printer *printer, const char *const *names, int count,
                            const RecordFields *definitions) {
    for (int i = 0; i < count; i++) {
        put(printer, i ? ", " : "(");
        put_identifier(printer, names[i]);
        if (definitions)
            buffer_format(&printer->out, " %s",
                          print_type(printer->session, printer->arena, definitions->types[i],
                                     definitions->typmods[i], printer->options));
    }
    put(printer, count ? ")" : "");
}

static bool is_unnest(const Expression *call) {
    return call->kind == EXPRESSION_SET_CALL && strcmp(call->builtin->name, "unnest") == 0;
}

/* Only a call can stand in FROM, so anything else is written as a cast. */
static void put_function(Printer *printer, const Expression *call) {
    bool is_call = expression_looks_like_call(call);
    put(printer, is_call ? "" : "CAST(");
    put_expression(printer, call);
    if (!is_call)
        buffer_format(&printer->out, " AS %s)",
                      print_type(printer->session, printer->arena, call->type, call->typmod,
                                 printer->options));
}

static void put_rows_from(Printer *printer, List calls) {
    bool are_unnests = true;
    for (int i = 0; i < calls.count; i++)
        are_unnests &= is_unnest(calls.items[i]);
    put(printer, are_unnests ? "UNNEST(" : "ROWS FROM(");
    for (int i = 0; i < calls.count; i++) {
        const Expression *call = calls.items[i];
        const RecordFields *definitions = column_definitions(call);
        put(printer, i ? ", " : "");
        if (are_unnests)
            put_expression(printer, call->arguments[0]);
        else
            put_function(printer, call);
        if (definitions) {
            put(printer, " AS ");
            put_column_list(printer, definitions->names, definitions->count, definitions);
        }
    }
    put(printer, ")");
}

/* Gives the column definitions that the alias must carry, if any. */
static const RecordFields *put_functions(Printer *printer, const Source *source) {
    const RecordFields *definitions = column_definitions(source->functions.items[0]);
    bool is_simple = source->functions.count == 1 && !(definitions && source->has_ordinality);
    if (is_simple)
        put_function(printer, source->functions.items[0]);
    else
        put_rows_from(printer, source->functions);
    put(printer, source->has_ordinality ? " WITH ORDINALITY" : "");
    return is_simple ? definitions : NULL;
}

static Visit stop_at_sibling_column(Expression *expression, void *argument) {
    const NameScope *scope = argument;
    for (int i = 0; expression->kind == EXPRESSION_SLOT && i < scope->sources.count; i++)
        if (((const NamedSource *)scope->sources.items[i])->source == expression->column.source)
            return VISIT_STOP;
    return VISIT_ARGUMENTS;
}

static void put_relation(Printer *printer, const Source *source) {
    if (source->common_table) {
        put_identifier(printer, source->common_table->name);
        return;
    }
    const Object *relation = current_relation(printer, source);
    PrintOptions options = printer->options;
    const char *name = own_name(printer, source);
    options.is_for_storage |= is_common_table_name(printer->scope, name);
    put(printer,
        print_relation_name(printer->session, printer->arena,
                            relation ? relation->parent : source->system->schema, name, options));
}

static void put_leaf(Printer *printer, const Source *source, const FromSyntax *syntax) {
    const NamedSource *named = find_named(printer, source);
    const RecordFields *definitions = NULL;
    if (syntax->lateral || (syntax->kind == FROM_FUNCTIONS &&
                            source_walk((Source *)source, stop_at_sibling_column, printer->scope)))
        put(printer, "LATERAL ");
    if (syntax->kind == FROM_TABLE) {
        put_relation(printer, source);
    } else if (syntax->kind == FROM_FUNCTIONS) {
        definitions = put_functions(printer, source);
    } else {
        put(printer, "(");
        put_query(printer, source->subquery, syntax->subquery, true);
        put(printer, ")");
    }
    const char *own = own_name(printer, source);
    if (!own || syntax->alias.name || named->lists_columns || strcmp(own, named->name) != 0) {
        put(printer, " ");
        put_identifier(printer, named->name);
    }
    if (named->lists_columns)
        put_column_list(printer, named->columns, source->column_count, definitions);
}

static const char *compared_column(const Printer *printer, const Expression *equality, int side) {
    const Expression *column = without_implicit_casts(printer, equality->arguments[side]);
    return column->kind == EXPRESSION_SLOT ? printer->slots[column->slot].column : NULL;
}

/* USING is kept only between two leaves, where no column that is added later can make it ambiguous,
 * and only while no rename has parted the names. */
static bool put_using(Printer *printer, const Source *join, const FromSyntax *syntax) {
    if (syntax->join.on || join->left->kind == SOURCE_JOIN || join->right->kind == SOURCE_JOIN)
        return false;
    List equalities = {0}, names = {0};
    expression_split_and(printer->arena, join->condition, &equalities);
    for (int i = 0; i < equalities.count; i++) {
        const char *left = compared_column(printer, equalities.items[i], 0),
                   *right = compared_column(printer, equalities.items[i], 1);
        if (!left || !right || strcmp(left, right) != 0)
            return false;
        list_append(printer->arena, &names, left);
    }
    put(printer, " USING ");
    put_column_list(printer, (const char *const *)names.items, names.count, NULL);
    return true;
}

static void put_item(Printer *printer, const Source *source, const FromSyntax *syntax) {
    static const char *const joins[] = {[JOINED_INNER] = " JOIN ",
                                        [JOINED_LEFT] = " LEFT JOIN ",
                                        [JOINED_RIGHT] = " RIGHT JOIN ",
                                        [JOINED_FULL] = " FULL JOIN "};
    stack_check();
    if (syntax->kind != FROM_JOIN) {
        put_leaf(printer, source, syntax);
        return;
    }
    bool is_cross = syntax->join.kind == JOINED_INNER && !source->condition;
    bool wraps_right = printer->options.is_pretty && syntax->join.right->kind == FROM_JOIN;
    put_plain(printer, "(");
    put_item(printer, join_side(source, syntax, true), syntax->join.left);
    put_clause(printer, INDENT_STEP, is_cross ? " CROSS JOIN " : joins[syntax->join.kind]);
    put(printer, wraps_right ? "(" : "");
    put_item(printer, join_side(source, syntax, false), syntax->join.right);
    put(printer, wraps_right ? ")" : "");
    if (!source->condition) {
        put(printer, is_cross ? "" : " ON TRUE");
    } else if (!put_using(printer, source, syntax)) {
        put(printer, " ON ");
        put_plain(printer, "(");
        put_uncast(printer, source->condition);
        put_plain(printer, ")");
    }
    put_plain(printer, ")");
}

void put_from(Printer *printer, const Source *tree, List syntaxes) {
    for (int i = 0; i < syntaxes.count; i++) {
        put(printer, i ? "," : "");
        put_clause(printer, i ? INDENT_STEP : 2, i ? "" : " FROM ");
        put_item(printer, list_item(tree, syntaxes.count, i), syntaxes.items[i]);
    }
}
