/* catalog/acl.h: an object's list of grants, without regard to who is a member of what. */
#pragma once
#include "catalog/object.h"

/* All that an object of the class can be granted, which is nothing for most. */
Privileges class_privileges(ObjectClass class);

enum {
    COLUMN_PRIVILEGES =
        PRIVILEGE_SELECT | PRIVILEGE_INSERT | PRIVILEGE_UPDATE | PRIVILEGE_REFERENCES,
    DEFAULT_GRANT_LIMIT = 2,
};

/* The object's own list, or else the default for its kind, which is written into the space. */
Acl acl_of(const Object *object, Grant space[DEFAULT_GRANT_LIMIT]);
/* Whether a list that has been set names the role, as a grantee or as a grantor. */
bool acl_mentions(const Acl *acl, Oid role);
bool object_grants_mention(const Object *object, Oid role); /* Its columns' lists too. */
bool object_has_column_grants(const Object *object);

/* A draft that has only the column's list, for the functions below to edit in place. */
Object column_as_object(const Object *relation_draft, const Column *column);
/* The same with a new list, that also has the relation's grants. */
Object column_with_its_relation(Arena *arena, const Object *relation, const Column *column);
/* Stores a list that was edited so. One that is empty is not kept. */
void column_set_acl(Column *column, const Object *edited);

/* These edit a draft's list, which is first set to its default if need be. */
void acl_add(Object *draft, Grant grant);
/* Returns the options that the grant had and has lost. A privilege takes its option with it. */
Privileges acl_remove(Object *draft, Grant grant);
/* The new owner takes the old one's place in every grant. */
void object_set_owner(Object *draft, Oid owner);
