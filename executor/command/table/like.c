#include "executor/command/table/like.h"

#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/table/column.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/index.h"
#include "executor/command/table/index_build.h"
#include "executor/command/table/relation.h"
#include "executor/parts.h"

static void add_option(Arena *arena, List *options, const char *name, const char *value) {
    OptionSyntax *option = ARENA_NEW(arena, OptionSyntax);
    *option = (OptionSyntax){.name = name, .value = value};
    list_append(arena, options, option);
}

static const ConstraintDefinition *copy_identity(Command *command, const Column *column) {
    Arena *arena = command->arena;
    SequenceRules rules =
        ((const Sequence *)catalog_find(command->session->catalog, column->identity_sequence))
            ->rules;
    const struct {
        const char *name;
        int64_t value;
    } numbers[] = {{"start", rules.start},
                   {"increment", rules.increment},
                   {"minvalue", rules.minimum},
                   {"maxvalue", rules.maximum},
                   {"cache", rules.cache}};
    ConstraintDefinition *identity = ARENA_NEW(arena, ConstraintDefinition);
    identity->always = column->identity == IDENTITY_ALWAYS;
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        add_option(arena, &identity->options, numbers[i].name,
                   arena_format(arena, "%" PRId64, numbers[i].value));
    add_option(arena, &identity->options, "cycle", rules.cycles ? "true" : "false");
    return identity;
}

static DeclaredColumn *copy_column(Command *command, Table *draft, const Column *source,
                                   unsigned including) {
    DeclaredColumn *declared = ARENA_NEW(command->arena, DeclaredColumn);
    Column column = {source->name, source->type, source->typmod, source->is_not_null};
    if (including & (source->is_generated ? INCLUDING_GENERATED : INCLUDING_DEFAULTS)) {
        column.is_generated = source->is_generated;
        declared->expression_text = source->default_text;
    }
    if (source->identity && (including & INCLUDING_IDENTITY))
        declared->identity = copy_identity(command, source);
    if (including & INCLUDING_COMMENTS)
        column.comment = source->comment;
    declared->index = column_append(command, draft, column);
    return declared;
}

/* A relation, or a composite type. */
static const Object *find_source(Session *session, QualifiedName name) {
    FoundRelation found = names_lock_relation(session, name, LOCK_ACCESS_SHARE, true);
    if (found.system)
        raise_unsupported(name.position, "LIKE a system relation");
    if (found.object)
        return found.object;
    const Type *type = names_find_type(session, &(TypeName){name}, true).type;
    if (!type || type->kind != KIND_COMPOSITE)
        raise_undefined_relation(session, name);
    return catalog_find(session->catalog, type->oid);
}

const Table *like_copy_columns(Command *command, Table *draft, const TableElement *element,
                               List *declared) {
    const Object *source = find_source(command->session, element->like);
    if (source->class == CLASS_INDEX || source->class == CLASS_SEQUENCE)
        raise_wrong_relation(
            source, error_format("relation \"%s\" is invalid in LIKE clause", source->name));
    if (source->class != CLASS_TYPE)
        require_privilege(command->session, source, PRIVILEGE_SELECT);
    int count;
    const Column *columns = object_columns(source, &count);
    for (int i = 0; i < count; i++)
        if (!columns[i].is_dropped)
            list_append(command->arena, declared,
                        copy_column(command, draft, &columns[i], element->including));
    return source->class == CLASS_TABLE ? (const Table *)source : NULL;
}

static void copy_check(Command *command, const Table *table, const Constraint *source,
                       bool with_comment) {
    Constraint *draft = constraint_draft(command, table, CONSTRAINT_CHECK, source->object.name);
    draft->check_text = source->check_text;
    draft->is_no_inherit = source->is_no_inherit;
    draft->object.comment = with_comment ? source->object.comment : NULL;
    check_bind(command, table, draft, NULL);
    catalog_put(command->session->catalog, &draft->object);
}

static void copy_index(Command *command, const Table *table, const Index *source,
                       bool with_comment) {
    const Table *source_table = current_table(command->session, source->table);
    Index *draft = object_edit(command->arena, &source->object);
    draft->object = *(Object *)object_new(command->arena, CLASS_INDEX, table->object.parent, NULL,
                                          table->object.owner);
    draft->object.comment = with_comment ? source->object.comment : NULL;
    draft->table = table->object.oid;
    draft->storage = NULL;
    draft->is_clustered = false;
    for (IndexColumn *column = draft->columns; column < draft->columns + draft->column_count;
         column++)
        if (column->column >= 0)
            column->column = table_find_column(table, source_table->columns[column->column].name);
    index_rebind(command, table, draft);
    const Constraint *key = index_constraint(command->session, source);
    if (key) {
        key_add(command, draft, key->is_initially_deferred);
        return;
    }
    index_claim_name(command, table, draft, "idx");
    index_build(command->session, command->arena, table, draft);
}

void like_copy_constraints(Command *command, Oid table, const Table *source, unsigned including) {
    Session *session = command->session;
    Oid source_oid = source->object.oid;
    bool with_comments = including & INCLUDING_COMMENTS;
    List checks =
        catalog_dependents(session->catalog, command->arena, source_oid, CLASS_CONSTRAINT);
    for (int i = 0; i < checks.count && (including & INCLUDING_CONSTRAINTS); i++) {
        const Constraint *check = checks.items[i];
        if (check->kind == CONSTRAINT_CHECK && check->object.parent == source_oid)
            copy_check(command, current_table(session, table), check, with_comments);
    }
    List indexes = table_indexes(session, command->arena, source_oid);
    for (int i = 0; i < indexes.count && (including & INCLUDING_INDEXES); i++)
        copy_index(command, current_table(session, table), indexes.items[i], with_comments);
}
