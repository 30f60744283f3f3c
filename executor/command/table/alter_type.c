/* executor/command/table/alter_type.c: ALTER COLUMN ... TYPE.
 *
 * All the changes of one statement read the old row, and share one rewrite. Whatever is defined
 * over a changed column is then bound again from its text, and checked again. */
#include "catalog/edit.h"
#include "executor/command/sequence.h"
#include "executor/command/table/alteration.h"
#include "executor/command/table/column.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/index.h"
#include "executor/command/table/index_build.h"
#include "executor/command/table/relation.h"
#include "executor/command/table/rows.h"
#include "executor/parts.h"
#include "executor/print/print.h"
#include "parser/parser.h"

typedef struct Retyping {
    Command *command;
    Session *session;
    const Table *old;
    Table *draft;
    const Formula **formulas; /* For each column; NULL if it is not changed. */
    bool rewrites;
} Retyping;

static bool uses_changed_column(const Retyping *retyping, const Object *object) {
    for (int i = 0; i < retyping->old->column_count; i++)
        if (retyping->formulas[i] && depends_on_column(object, retyping->old->object.oid, i))
            return true;
    return false;
}

static List dependents(const Retyping *retyping, ObjectClass class) {
    return catalog_dependents(retyping->session->catalog, retyping->command->arena,
                              retyping->old->object.oid, class);
}

static void require_unused_by_views(const Retyping *retyping, int index) {
    const Object *table = &retyping->old->object;
    const char *name = retyping->old->columns[index].name;
    List views = dependents(retyping, CLASS_VIEW);
    list_append_all(retyping->command->arena, &views, dependents(retyping, CLASS_TABLE));
    for (int i = 0; i < views.count; i++) {
        const Object *view = views.items[i];
        if (relation_query_text(view) && depends_on_column(view, table->oid, index))
            error_raise(&(Error){
                .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                .message = "cannot alter type of a column used by a view or rule",
                .detail = error_format("rule _RETURN on %s %s depends on column \"%s\"",
                                       object_class_name(view),
                                       print_relation(retyping->session, retyping->command->arena,
                                                      view->oid, (PrintOptions){0}),
                                       name),
            });
    }
}

static void require_unused_by_triggers_or_policies(const Retyping *retyping, int index) {
    const Object *table = &retyping->old->object;
    const char *name = retyping->old->columns[index].name;
    List attached = dependents(retyping, CLASS_TRIGGER);
    list_append_all(retyping->command->arena, &attached, dependents(retyping, CLASS_POLICY));
    for (int i = 0; i < attached.count; i++)
        if (depends_on_column(attached.items[i], table->oid, index))
            error_raise(&(Error){
                .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                .message = error_format("cannot alter type of a column used in a %s definition",
                                        object_class_name(attached.items[i])),
                .detail = error_format("%s depends on column \"%s\"",
                                       object_describe(retyping->session, retyping->command->arena,
                                                       attached.items[i], 0),
                                       name),
            });
}

static void require_unused_by_generated_columns(const Retyping *retyping, int index) {
    const Object *table = &retyping->old->object;
    const char *name = retyping->old->columns[index].name;
    for (int i = 0; i < table->dependency_count; i++) {
        const Dependency *dependency = &table->dependencies[i];
        if (dependency->object == table->oid && dependency->column == index + 1)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                .message = "cannot alter type of a column used by a generated column",
                .detail = error_format("Column \"%s\" is used by generated column \"%s\".", name,
                                       retyping->old->columns[dependency->own_column - 1].name),
            });
    }
}

static Expression *bind_untyped(const Retyping *retyping, FormulaRequest request) {
    request.type = NULL;
    request.binds_only = true;
    return formula_build(retyping->session, retyping->command->arena, &request)->expression;
}

static bool is_untyped(const Syntax *syntax) {
    return syntax->kind == SYNTAX_STRING || syntax->kind == SYNTAX_NULL;
}

static bool is_assignable(const Expression *expression, const Type *type) {
    return cast_find(expression->type, type, CAST_ASSIGNMENT).method != CAST_IMPOSSIBLE;
}

static _Noreturn void raise_uncastable(const Retyping *retyping, const char *subject,
                                       const Column *column, const char *hint) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_DATATYPE_MISMATCH,
        .message = error_format("%scolumn \"%s\" cannot be cast automatically to type %s", subject,
                                column->name,
                                type_format(retyping->command->arena, column->type, NO_TYPMOD)),
        .hint = hint,
    });
}

/* Whether every value that fits the old modifier fits the new one as it is. */
static bool is_widening(const Column *old, const Column *new) {
    enum { NUMERIC_SCALE_MASK = 0xFFFF };
    if (new->typmod < 0 || (old->type == new->type && old->typmod == new->typmod))
        return true;
    if (old->type != new->type || old->typmod < 0 || new->typmod < old->typmod)
        return false;
    return new->type->oid == TYPE_VARCHAR ||
           (new->type->oid == TYPE_NUMERIC &&
            ((new->typmod - old->typmod) & NUMERIC_SCALE_MASK) == 0);
}

/* `ALTER c TYPE t USING c::t` is common, and no harder than the same without USING. */
static bool keeps_values(Expression *source, int index, const Column *old, const Column *new) {
    if (source->kind == EXPRESSION_TYPMOD && source->type == new->type &&
        source->typmod == new->typmod)
        source = source->arguments[0];
    source = expression_without_relabels(source);
    return source->kind == EXPRESSION_SLOT && source->column.index == index &&
           (old->type == new->type ||
            (!new->type->base &&cast_find(old->type, new->type, CAST_ASSIGNMENT).method ==
             CAST_RELABEL)) &&
           is_widening(old, new);
}

static void bind_conversion(Retyping *retyping, const AlterAction *action, int index) {
    Arena *arena = retyping->command->arena;
    const Column *column = &retyping->draft->columns[index];
    const char *quoted = quote_identifier(arena, column->name);
    FormulaRequest request = {action->expression.syntax,
                              quoted,
                              CLAUSE_TRANSFORM,
                              retyping->old,
                              NULL,
                              column->type,
                              column->typmod,
                              column->name};
    Expression *source = bind_untyped(retyping, request);
    if (request.syntax && !is_untyped(request.syntax) && !is_assignable(source, column->type))
        raise_uncastable(retyping, "result of USING clause for ", column,
                         "You might need to add an explicit cast.");
    if (!request.syntax && !is_assignable(source, column->type))
        raise_uncastable(retyping, "", column,
                         column->is_generated
                             ? NULL
                             : error_format("You might need to specify \"USING %s::%s\".", quoted,
                                            type_format(arena, column->type, column->typmod)));
    retyping->formulas[index] = formula_build(retyping->session, arena, &request);
    retyping->rewrites |= !keeps_values(source, index, &retyping->old->columns[index], column);
}

static void convert_expression(const Retyping *retyping, int index) {
    const Column *column = &retyping->draft->columns[index];
    FormulaRequest request = {NULL, column->default_text,
                              column->is_generated ? CLAUSE_GENERATED : CLAUSE_DEFAULT,
                              retyping->old};
    if (request.text && !is_assignable(bind_untyped(retyping, request), column->type))
        raise_uncastable(retyping,
                         column->is_generated ? "generation expression for " : "default for ",
                         column, NULL);
    column_set_expression(retyping->command, retyping->draft, index, NULL, request.text);
}

static void change_column(Retyping *retyping, const AlterAction *action) {
    int index = altered_column(retyping->old, action->name, "alter");
    Column *column = &retyping->draft->columns[index];
    if (retyping->formulas[index])
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot alter type of column \"%s\" twice",
                    column->name);
    if (column->is_generated && action->expression.syntax)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_COLUMN_DEFINITION,
            .message = "cannot specify USING when altering type of generated column",
            .detail = error_format("Column \"%s\" is a generated column.", column->name),
        });
    ResolvedType resolved = resolve_column_type(retyping->command, action->column);
    column->type = resolved.type;
    column->typmod = resolved.typmod;
    if (column->identity)
        sequence_set_type(retyping->session, retyping->command->arena, column->identity_sequence,
                          column->type);
    bind_conversion(retyping, action, index);
    convert_expression(retyping, index);
    require_unused_by_views(retyping, index);
    require_unused_by_triggers_or_policies(retyping, index);
    require_unused_by_generated_columns(retyping, index);
}

static bool has_same_keys(const Index *old, const Index *new) {
    for (int i = 0; i < new->key_count; i++) {
        const Type *before = old->columns[i].type, *after = new->columns[i].type;
        if (new->columns[i].column < 0 || before->methods->append_key != after->methods->append_key)
            return false;
    }
    return !new->predicate_text;
}

static void redefine_indexes(const Retyping *retyping, const Table *table) {
    Command *command = retyping->command;
    List indexes = table_indexes(retyping->session, command->arena, table->object.oid);
    for (int i = 0; i < indexes.count; i++) {
        const Index *index = indexes.items[i];
        bool is_affected = uses_changed_column(retyping, &index->object);
        if (!is_affected && !retyping->rewrites)
            continue;
        Index *draft = object_edit(command->arena, &index->object);
        if (is_affected)
            index_rebind(command, table, draft);
        if (!retyping->rewrites && has_same_keys(index, draft))
            catalog_put(retyping->session->catalog, &draft->object);
        else
            index_build(retyping->session, command->arena, table, draft);
    }
}

static void redefine_constraint(const Retyping *retyping, const Table *table,
                                const Constraint *constraint) {
    Command *command = retyping->command;
    CatalogView *catalog = retyping->session->catalog;
    if (constraint->kind == CONSTRAINT_CHECK) {
        Constraint *draft = object_edit(command->arena, &constraint->object);
        check_bind(command, table, draft, NULL);
        constraint = catalog_put(catalog, &draft->object);
    } else if (constraint->kind == CONSTRAINT_FOREIGN_KEY) {
        Oid other = constraint->object.parent == table->object.oid ? constraint->referenced_table
                                                                   : constraint->object.parent;
        catalog_lock(catalog, catalog_find(catalog, other), LOCK_ACCESS_EXCLUSIVE);
        foreign_key_check_types(command, constraint);
    }
    if (constraint->is_validated)
        constraint_verify(command, constraint);
}

void alter_column_types(Alteration *alteration) {
    Command *command = alteration->command;
    const Table *old = current_table(alteration->session, alteration->relation);
    Retyping retyping = {command, alteration->session, old, edit_table(command, old->object.oid),
                         ARENA_ARRAY(command->arena, const Formula *, old->column_count)};
    for (int i = 0; i < alteration->type_changes.count; i++)
        change_column(&retyping, alteration->type_changes.items[i]);
    if (retyping.rewrites)
        table_rewrite(retyping.session, command->arena, old, retyping.draft, retyping.formulas);
    else
        catalog_put(retyping.session->catalog, &retyping.draft->object);

    const Table *table = current_table(retyping.session, old->object.oid);
    redefine_indexes(&retyping, table);
    List constraints = dependents(&retyping, CLASS_CONSTRAINT);
    for (int i = 0; i < constraints.count; i++)
        if (uses_changed_column(&retyping, constraints.items[i]))
            redefine_constraint(&retyping, table, constraints.items[i]);
}
