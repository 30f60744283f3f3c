#include "executor/routine/extension.h"

#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/lookup.h"
#include "executor/command/option.h"
#include "executor/routine/commands.h"

const AvailableExtension available_extensions[] = {
    {"moddatetime", "1.0", "functions for tracking last modification time", moddatetime_functions},
    {"pgcrypto", "1.3", "cryptographic functions", pgcrypto_functions},
    {"plpgsql", "1.0", "PL/pgSQL procedural language", (const ExtensionFunction[]){{0}}},
    {"uuid-ossp", "1.1", "generate universally unique identifiers (UUIDs)", uuid_ossp_functions},
    {0},
};

const ExtensionFunction *extension_function_find(const char *symbol) {
    for (const AvailableExtension *extension = available_extensions; extension->name; extension++)
        for (const ExtensionFunction *function = extension->functions; function->name; function++)
            if (strcmp(function->symbol, symbol) == 0)
                return function;
    raise_error(SQLSTATE_UNDEFINED_FUNCTION, "could not find function \"%s\"", symbol);
}

const Extension *extension_find(Session *session, Arena *arena, const char *name) {
    List extensions = catalog_list(session->catalog, arena, CLASS_EXTENSION);
    for (int i = 0; i < extensions.count; i++)
        if (strcmp(((const Object *)extensions.items[i])->name, name) == 0)
            return extensions.items[i];
    return NULL;
}

const Object *lookup_extension(Command *command, const char *name, LockMode mode, bool if_exists) {
    Session *session = command->session;
    for (const Extension *found; (found = extension_find(session, command->arena, name));) {
        require_owner(session, &found->object);
        if (found->object.oid < FIRST_USER_OID && command->statement->kind != STATEMENT_COMMENT)
            raise_unsupported(0, "dropping or moving extension \"%s\"", name);
        const Object *locked = catalog_lock(session->catalog, &found->object, mode);
        if (locked)
            return locked;
    }
    report_missing(SQLSTATE_UNDEFINED_OBJECT, "extension", name, if_exists);
    return NULL;
}

static const AvailableExtension *require_available(const char *name, const OptionSyntax *version) {
    const AvailableExtension *available = available_extensions;
    while (available->name && strcmp(available->name, name) != 0)
        available++;
    if (!available->name)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
            .message = error_format("extension \"%s\" is not available", name),
            .hint = "The view pg_available_extensions lists those that are.",
        });
    if (version && strcmp(version->value, available->version) != 0)
        raise_unsupported(0, "version \"%s\" of extension \"%s\"", version->value, name);
    return available;
}

static void create_member(Command *command, const Object *extension,
                          const ExtensionFunction *function) {
    Routine *draft = object_new(command->arena, CLASS_ROUTINE, extension->parent, function->name,
                                extension->owner);
    draft->language = LANGUAGE_NATIVE;
    draft->body = function->symbol;
    draft->result = type_by_oid(function->result);
    draft->volatility = function->volatility;
    draft->is_strict = true;
    draft->parallel = 's';
    draft->cost = 1;
    draft->parameters =
        ARENA_ARRAY(command->arena, RoutineParameter, COUNT_OF(function->arguments));
    for (size_t i = 0; i < COUNT_OF(function->arguments) && function->arguments[i]; i++)
        draft->parameters[draft->parameter_count++] = (RoutineParameter){
            function->argument_names[i], PARAMETER_IN, type_by_oid(function->arguments[i])};
    object_depend(&draft->object, (Dependency){extension->oid, 0, DEPENDS_INTERNALLY});
    if (routine_reserve_signature(command->session, draft))
        raise_error(SQLSTATE_DUPLICATE_FUNCTION,
                    "function \"%s\" already exists with same argument types", function->name);
    catalog_put(command->session->catalog, &draft->object);
}

void command_create_extension(Command *command) {
    Session *session = command->session;
    const ObjectDefinition *definition = command->statement->object;
    const char *name = definition->name.name;
    if (!extension_find(session, command->arena, name)) /* One name for all the schemas. */
        catalog_reserve_name(session->catalog, CLASS_EXTENSION, 0, name);
    if (extension_find(session, command->arena, name)) {
        if (!definition->if_not_exists)
            raise_error(SQLSTATE_DUPLICATE_OBJECT, "extension \"%s\" already exists", name);
        send_notice(SEVERITY_NOTICE, SQLSTATE_DUPLICATE_OBJECT,
                    "extension \"%s\" already exists, skipping", name);
        return;
    }
    const AvailableExtension *available =
        require_available(name, option_find(definition->options, "version"));
    const OptionSyntax *home = option_find(definition->options, "schema");
    const Schema *schema = creation_schema(
        session, (QualifiedName){.schema = home ? home->value : NULL, .name = name}, false);
    Extension *draft = object_new(command->arena, CLASS_EXTENSION, schema->object.oid, name,
                                  session->current_role);
    draft->version = available->version;
    draft->object.comment = available->comment;
    catalog_put(session->catalog, &draft->object);
    for (const ExtensionFunction *function = available->functions; function->name; function++)
        create_member(command, &draft->object, function);
}

void command_alter_extension(Command *command) {
    Session *session = command->session;
    const AlterSyntax *alter = command->statement->alter;
    const AlterAction *action = alter->actions.items[0];
    if (action->kind != ALTER_SET_SCHEMA)
        raise_unsupported(action->position, "this form of ALTER EXTENSION");
    Object *draft = object_edit(command->arena, lookup_extension(command, alter->object.name.name,
                                                                 LOCK_ACCESS_EXCLUSIVE, false));
    Oid schema = destination_schema(session, draft, action->new_name)->object.oid;
    if (schema == draft->parent)
        return;
    draft->parent = schema;
    catalog_put(session->catalog, draft);
    List members = catalog_dependents(session->catalog, command->arena, draft->oid, CLASS_ROUTINE);
    for (int i = 0; i < members.count; i++) {
        const Routine *member =
            catalog_lock(session->catalog, members.items[i], LOCK_ACCESS_EXCLUSIVE);
        routine_move(command, member, schema, member->object.name);
    }
}
