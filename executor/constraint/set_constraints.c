#include "executor/command/groups.h"
#include "executor/names.h"
#include "executor/run/events.h"

/* A constraint's name is unique only in its table, so one name may mean several. */
static List find_in_schema(const Command *command, Oid schema, const char *name) {
    const CatalogView *catalog = command->session->catalog;
    List all = catalog_list(catalog, command->arena, CLASS_CONSTRAINT), found = {0};
    for (int i = 0; i < all.count; i++) {
        const Object *constraint = all.items[i];
        if (strcmp(constraint->name, name) == 0 &&
            catalog_find(catalog, constraint->parent)->parent == schema)
            list_append(command->arena, &found, constraint);
    }
    return found;
}

static List find_constraints(const Command *command, const QualifiedName *name) {
    Session *session = command->session;
    names_check_database(session, *name);
    List found = {0};
    if (name->schema) {
        Oid schema = names_find_schema(session, name->schema, false)->object.oid;
        found = find_in_schema(command, schema, name->name);
    } else {
        int count;
        const Oid *path = names_search_path(session, true, &count);
        for (int i = 0; i < count && found.count == 0; i++)
            found = find_in_schema(command, path[i], name->name);
    }
    if (found.count == 0)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "constraint \"%s\" does not exist", name->name);
    return found;
}

static void set_constraints(Command *command) {
    const SetConstraintsSyntax *syntax = command->statement->set_constraints;
    command_require_block(command, "SET CONSTRAINTS", SEVERITY_WARNING);
    List chosen = {0};
    for (int i = 0; i < syntax->names.count; i++) {
        List found = find_constraints(command, syntax->names.items[i]);
        for (int j = 0; j < found.count; j++) {
            const Constraint *constraint = found.items[j];
            if (constraint->is_deferrable)
                list_append(command->arena, &chosen, constraint);
            else if (syntax->deferred)
                raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "constraint \"%s\" is not deferrable",
                            constraint->object.name);
        }
    }
    events_set_timing(command->session, syntax->names.count ? &chosen : NULL, syntax->deferred);
}

const CommandMethods constraint_commands[STATEMENT_KIND_COUNT] = {
    [STATEMENT_SET_CONSTRAINTS] = {set_constraints},
};
