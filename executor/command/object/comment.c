#include "executor/command/object/comment.h"

#include "catalog/edit.h"
#include "executor/command/object/database.h"
#include "executor/command/object/lookup.h"
#include "executor/command/object/role.h"
#include "executor/parts.h"
#include "executor/routine/commands.h"

static const Object *find_constraint(Command *command, const CommentSyntax *comment) {
    bool is_of_domain = comment->kind == OBJECT_DOMAIN_CONSTRAINT;
    const Object *parent = lookup_object(command, is_of_domain ? OBJECT_DOMAIN : comment->kind,
                                         &comment->object, LOCK_SHARE_UPDATE_EXCLUSIVE, false);
    const Object *constraint = catalog_find_named(command->session->catalog, CLASS_CONSTRAINT,
                                                  parent->oid, comment->object.member);
    if (!constraint)
        raise_error(SQLSTATE_UNDEFINED_OBJECT,
                    is_of_domain ? "constraint \"%s\" for domain %s does not exist"
                                 : "constraint \"%s\" for table \"%s\" does not exist",
                    comment->object.member, parent->name);
    return constraint;
}

static bool names_composite_type(Session *session, QualifiedName name) {
    const Type *type = names_find_type(session, &(TypeName){name}, true).type;
    return type && type->kind == KIND_COMPOSITE &&
           !is_row_type(catalog_find(session->catalog, type->oid));
}

static const Object *find_commented(Command *command, const CommentSyntax *comment) {
    const char *name = comment->object.name.name;
    ObjectKind kind = comment->kind;
    if (kind == OBJECT_DATABASE)
        return &database_lock_own(command->session, name, LOCK_SHARE_UPDATE_EXCLUSIVE)->object;
    if (kind == OBJECT_ROLE)
        return &role_lock_to_comment(command->session, name)->object;
    if (kind == OBJECT_TABLE_CONSTRAINT || kind == OBJECT_DOMAIN_CONSTRAINT)
        return find_constraint(command, comment);
    if (kind == OBJECT_COLUMN && names_composite_type(command->session, comment->object.name))
        kind = OBJECT_TYPE;
    return lookup_object(command, kind, &comment->object, LOCK_SHARE_UPDATE_EXCLUSIVE, false);
}

static Column *commented_column(Object *draft, const char *name) {
    if (draft->class == CLASS_INDEX || draft->class == CLASS_SEQUENCE)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "cannot set comment on relation \"%s\"",
                    draft->name);
    int count;
    return &object_columns(draft, &count)[require_column(draft, name)];
}

void command_comment(Command *command) {
    const CommentSyntax *comment = command->statement->comment;
    const char *text = comment->text && *comment->text ? comment->text : NULL;
    Object *draft = object_edit(command->arena, find_commented(command, comment));
    if (comment->kind == OBJECT_COLUMN)
        commented_column(draft, comment->object.member)->comment = text;
    else
        draft->comment = text;
    catalog_put(command->session->catalog, draft);
}
