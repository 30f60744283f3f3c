/* executor/command/object/domain.c: CREATE and ALTER DOMAIN. */
#include "catalog/edit.h"
#include "executor/command/drop.h"
#include "executor/command/naming.h"
#include "executor/command/object/user_type.h"
#include "executor/command/stored_formula.h"
#include "executor/command/table/rows.h"
#include "executor/parts.h"

/* Gives the text to keep, and has the draft depend on what it names. */
static const char *store_expression(Command *command, Object *draft, FormulaRequest request) {
    StoredFormula stored = stored_formula_bind(command, request);
    stored_formula_depend(draft, &stored, draft->oid, 0);
    return stored.text;
}

static void set_default(Command *command, UserType *draft, const Syntax *syntax, const char *text) {
    draft->object.dependency_count = 0;
    object_depend_on_type(&draft->object, draft->base, 0);
    FormulaRequest request = {syntax,
                              text,
                              CLAUSE_DEFAULT,
                              .type = draft->base,
                              .typmod = draft->base_typmod,
                              .column_name = draft->object.name};
    draft->default_text =
        syntax || text ? store_expression(command, &draft->object, request) : NULL;
}

static _Noreturn void raise_unsuitable_constraint(const ConstraintDefinition *definition) {
    static const char *const names[] = {
        [DECLARED_IDENTITY] = "identity",       [DECLARED_GENERATED] = "generated",
        [DECLARED_PRIMARY_KEY] = "primary key", [DECLARED_UNIQUE] = "unique",
        [DECLARED_FOREIGN_KEY] = "foreign key",
    };
    raise_error(SQLSTATE_SYNTAX_ERROR, "%s constraints not possible for domains",
                names[definition->kind]);
}

static void require_free_check_name(Session *session, const Object *domain, const char *name) {
    if (catalog_find_named(session->catalog, CLASS_CONSTRAINT, domain->oid, name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "constraint \"%s\" for domain \"%s\" already exists",
                    name, domain->name);
}

static Constraint *draft_check(Command *command, const UserType *type,
                               const ConstraintDefinition *definition) {
    const Object *domain = &type->object;
    if (definition->no_inherit)
        raise_error(SQLSTATE_INVALID_OBJECT_DEFINITION,
                    "check constraints for domains cannot be marked NO INHERIT");
    const char *name = definition->name
                           ? definition->name
                           : choose_constraint_name(command->session, command->arena,
                                                    domain->parent, domain->name, NULL, "check");
    require_free_check_name(command->session, domain, name);
    Constraint *draft =
        object_new(command->arena, CLASS_CONSTRAINT, domain->oid, name, domain->owner);
    draft->kind = CONSTRAINT_CHECK;
    draft->is_validated = !definition->not_valid;
    object_depend(&draft->object, (Dependency){domain->oid, 0, DEPENDS_AUTOMATICALLY});
    draft->check_text =
        store_expression(command, &draft->object,
                         (FormulaRequest){definition->expression.syntax,
                                          .clause = CLAUSE_DOMAIN_CHECK, .value_type = type->base});
    return draft;
}

static void read_constraints(Command *command, UserType *draft, List constraints) {
    const Syntax *default_value = NULL;
    bool has_nullness = false;
    for (int i = 0; i < constraints.count; i++) {
        const ConstraintDefinition *definition = constraints.items[i];
        if (definition->kind == DECLARED_DEFAULT) {
            if (default_value)
                raise_error(SQLSTATE_SYNTAX_ERROR, "multiple default expressions");
            default_value = definition->expression.syntax;
        } else if (definition->kind == DECLARED_NULL || definition->kind == DECLARED_NOT_NULL) {
            if (has_nullness && draft->is_not_null != (definition->kind == DECLARED_NOT_NULL))
                raise_error(SQLSTATE_SYNTAX_ERROR, "conflicting NULL/NOT NULL constraints");
            has_nullness = true;
            draft->is_not_null = definition->kind == DECLARED_NOT_NULL;
        } else if (definition->kind != DECLARED_CHECK) {
            raise_unsuitable_constraint(definition);
        }
    }
    set_default(command, draft, default_value,
                default_value ? NULL : domain_default_text(command->session, draft->base));
}

void command_create_domain(Command *command) {
    CatalogView *view = command->session->catalog;
    const ColumnDefinition *definition = command->statement->type->domain;
    UserType *draft = user_type_draft(command, KIND_DOMAIN);
    ResolvedType base = user_type_resolve_member(command->session, definition);
    if (base.type->kind == KIND_PSEUDO)
        raise_error(SQLSTATE_DATATYPE_MISMATCH, "\"%s\" is not a valid base type for a domain",
                    base.type->name);
    draft->base = base.type;
    draft->base_typmod = base.typmod;
    read_constraints(command, draft, definition->constraints);
    const UserType *domain = catalog_put(view, &draft->object);
    for (int i = 0; i < definition->constraints.count; i++) {
        const ConstraintDefinition *constraint = definition->constraints.items[i];
        if (constraint->kind == DECLARED_CHECK)
            catalog_put(view, &draft_check(command, domain, constraint)->object);
    }
}

/* Checking the values that tables already hold. */

typedef struct Validation {
    Command *command;
    const Type *domain;
    const Formula *check; /* NULL for NOT NULL. */
} Validation;

static _Noreturn void raise_violation(const Validation *validation, const Table *table,
                                      const Column *column) {
    error_raise(&(Error){
        .sqlstate = validation->check ? SQLSTATE_CHECK_VIOLATION : SQLSTATE_NOT_NULL_VIOLATION,
        .message = error_format(
            "column \"%s\" of table \"%s\" contains %s", column->name, table->object.name,
            validation->check ? "values that violate the new constraint" : "null values"),
        .schema = names_schema_name(validation->command->session, table->object.parent),
        .table = table->object.name,
        .column = column->name,
    });
}

static void validate_column(const Validation *validation, const Table *table, int column) {
    Session *session = validation->command->session;
    TableReader *reader =
        table_reader_open(session, validation->command->arena, table, table->column_count);
    while (table_reader_next(reader)) {
        const Value *value = &reader->values[column];
        Value verdict = validation->check ? formula_evaluate(validation->check, reader->row_arena,
                                                             &session->environment, value)
                                          : value_bool(!value->is_null);
        if (!verdict.is_null && !verdict.integer)
            raise_violation(validation, table, &table->columns[column]);
    }
}

static bool is_within_domain(const Type *type, const Type *domain) {
    while (type && type != domain)
        type = type->base;
    return type != NULL;
}

static void validate_users_of(const Validation *validation, const Type *type) {
    stack_check();
    CatalogView *view = validation->command->session->catalog;
    Arena *arena = validation->command->arena;
    List tables = catalog_dependents(view, arena, type->oid, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        const Table *table = catalog_lock(view, tables.items[i], LOCK_SHARE);
        for (int j = 0; table && j < table->column_count; j++) {
            const Column *column = &table->columns[j];
            if (column->type == type && is_within_domain(type, validation->domain))
                validate_column(validation, table, j);
            else if (column->type == type || column->type == type->array)
                raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                            "cannot alter type \"%s\" because column \"%s.%s\" uses it",
                            validation->domain->name, table->object.name, column->name);
        }
    }
    List outer_types = catalog_dependents(view, arena, type->oid, CLASS_TYPE);
    for (int i = 0; i < outer_types.count; i++) {
        const UserType *outer = catalog_lock(view, outer_types.items[i], LOCK_ACCESS_EXCLUSIVE);
        if (outer &&
            (outer->kind == KIND_COMPOSITE || outer->base == type || outer->base == type->array))
            validate_users_of(validation, outer->type);
    }
}

static void validate(Command *command, const UserType *domain, const Constraint *check) {
    Validation validation = {command, domain->type};
    if (check)
        validation.check = formula_build(command->session, command->arena,
                                         &(FormulaRequest){.text = check->check_text,
                                                           .clause = CLAUSE_DOMAIN_CHECK,
                                                           .value_type = domain->base});
    validate_users_of(&validation, domain->type);
}

/* ALTER. */

/* Keys are computed again at every start, and a check that they had never met could fail there. */
static void require_no_index_casts(Command *command, const UserType *domain, Oid type) {
    stack_check();
    CatalogView *view = command->session->catalog;
    List indexes = catalog_dependents(view, command->arena, type, CLASS_INDEX);
    if (indexes.count)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "cannot alter type \"%s\" because index \"%s\" uses it", domain->object.name,
                    ((const Object *)indexes.items[0])->name);
    List outer_types = catalog_dependents(view, command->arena, type, CLASS_TYPE);
    for (int i = 0; i < outer_types.count; i++) {
        const UserType *outer = outer_types.items[i];
        if (outer->kind == KIND_COMPOSITE || outer->base->oid == type ||
            outer->base == catalog_find_type(view, type)->array)
            require_no_index_casts(command, domain, outer->object.oid);
    }
}

static void add_check(Command *command, const UserType *domain,
                      const ConstraintDefinition *definition) {
    if (definition->kind != DECLARED_CHECK)
        raise_unsuitable_constraint(definition);
    require_no_index_casts(command, domain, domain->object.oid);
    const Constraint *draft = draft_check(command, domain, definition);
    if (draft->is_validated)
        validate(command, domain, draft);
    catalog_put(command->session->catalog, &draft->object);
}

static void alter_check(Command *command, const UserType *domain, const AlterAction *action) {
    Session *session = command->session;
    const Object *check =
        catalog_find_named(session->catalog, CLASS_CONSTRAINT, domain->object.oid, action->name);
    if (!check) {
        const char *message =
            error_format(action->kind == ALTER_RENAME_CONSTRAINT
                             ? "constraint \"%s\" for domain %s does not exist"
                             : "constraint \"%s\" of domain \"%s\" does not exist",
                         action->name, domain->object.name);
        if (!action->if_exists)
            raise_error(SQLSTATE_UNDEFINED_OBJECT, "%s", message);
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION, "%s, skipping", message);
        return;
    }
    if (action->kind == ALTER_DROP_CONSTRAINT) {
        drop_object(session, command->arena, check->oid, DROP_RESTRICT);
        return;
    }
    Constraint *draft = object_edit(command->arena, check);
    if (action->kind == ALTER_RENAME_CONSTRAINT) {
        require_free_check_name(session, &domain->object, action->new_name);
        draft->object.name = action->new_name;
    } else {
        validate(command, domain, draft);
        draft->is_validated = true;
    }
    catalog_put(session->catalog, &draft->object);
}

void domain_alter(Command *command, const UserType *domain, const AlterAction *action) {
    UserType *draft = object_edit(command->arena, &domain->object);
    switch (action->kind) {
    case ALTER_ADD_CONSTRAINT:
        add_check(command, domain, action->constraint);
        return;
    case ALTER_SET_DEFAULT:
    case ALTER_DROP_DEFAULT:
        set_default(command, draft, action->expression.syntax, NULL);
        break;
    case ALTER_SET_NOT_NULL:
        validate(command, domain, NULL);
        draft->is_not_null = true;
        break;
    case ALTER_DROP_NOT_NULL:
        draft->is_not_null = false;
        break;
    default:
        alter_check(command, domain, action);
        return;
    }
    catalog_put(command->session->catalog, &draft->object);
}
