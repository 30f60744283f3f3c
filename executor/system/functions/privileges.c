/* executor/system/functions/privileges.c: asking what a role may do. */
#include <limits.h>
#include <strings.h>

#include "catalog/acl.h"
#include "executor/access.h"
#include "executor/families.h"
#include "executor/names.h"
#include "executor/privilege_names.h"
#include "executor/routine/function.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"
#include "executor/system/functions/object_names.h"
#include "types/support.h"

/* The optional role comes first, then the object, and the privileges last. */
typedef struct Question {
    const Call *call;
    Session *session;
    Oid role; /* Zero is PUBLIC. */
    Value object;
    bool is_named;
} Question;

static Oid find_shared(const Question *question, ObjectClass class, Value name) {
    const char *text = value_to_string(question->call->arena, name);
    const Object *object = catalog_find_named(question->session->catalog, class, 0, text);
    if (!object)
        raise_error(class == CLASS_ROLE ? SQLSTATE_UNDEFINED_OBJECT : SQLSTATE_INVALID_CATALOG_NAME,
                    "%s \"%s\" does not exist", class_name(class), text);
    return object->oid;
}

static Question read_question(const Call *call, int count_without_role) {
    Session *session = call->environment->session;
    int first = call->argument_count - count_without_role;
    Question question = {call, session, session->current_role, call->arguments[first],
                         call->argument_types[first] != &type_oid};
    Value role = call->arguments[0];
    if (first && call->argument_types[0] == &type_oid)
        question.role = (Oid)role.integer;
    else if (first)
        question.role = strcmp(value_to_string(call->arena, role), "public")
                            ? find_shared(&question, CLASS_ROLE, role)
                            : 0;
    return question;
}

static Oid object_of(const Question *question, const Type *name_type) {
    return question->is_named ? object_name_resolve(question->call, name_type, question->object)
                              : (Oid)question->object.integer;
}

static bool strip_suffix(const char *word, size_t *length, const char *suffix) {
    size_t size = strlen(suffix);
    bool has_it = *length > size && strncasecmp(word + *length - size, suffix, size) == 0;
    *length -= has_it ? size : 0;
    return has_it;
}

static char *asked_words(const Call *call) {
    return value_to_string(call->arena, call->arguments[call->argument_count - 1]);
}

static _Noreturn void raise_unrecognized(const char *word, size_t length) {
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "unrecognized privilege type: \"%.*s\"",
                (int)length, word);
}

/* Whether any of the privileges asked about is among those held. */
static Value answer(const Question *question, Grant held, Privileges known) {
    bool holds = false;
    for (char *rest = asked_words(question->call); rest;) {
        const char *word = strsep(&rest, ",");
        size_t length = strlen(word);
        trim_spaces(&word, &length);
        size_t name_length = length;
        bool wants_option = strip_suffix(word, &name_length, " WITH GRANT OPTION");
        Privileges privilege = privilege_named(word, name_length) & known;
        if (!privilege)
            raise_unrecognized(word, length);
        holds |= (privilege & (wants_option ? held.options : held.privileges)) != 0;
    }
    return value_bool(holds);
}

static Value answer_for_object(const Question *question, const Object *object) {
    if (!object)
        return value_null();
    return answer(question, role_privileges(question->session, question->role, object),
                  class_privileges(object->class));
}

/* For what takes no grants: its owner has everything, and everybody has the public privileges. */
static Value answer_by_owner(const Question *question, Oid owner, Privileges known,
                             Privileges public) {
    Privileges own =
        role_acts_as(question->session, question->role, owner, KIN_INHERITS) ? known : 0;
    return answer(question, (Grant){.privileges = own | public, .options = own}, known);
}

enum { WHOLE_RELATION = COLUMN_LIMIT }; /* No column has this place. */

static Value answer_for_relation(const Question *question, Privileges known, int column) {
    Relation relation;
    if (!relation_find(question->session, object_of(question, &type_regclass), &relation))
        return value_null();
    if (known & PRIVILEGE_USAGE && relation.kind != 'S')
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is not a sequence", relation.name);
    if (relation.object && relation.kind != 'i' && relation.kind != 'c')
        return answer(
            question,
            role_column_privileges(question->session, question->role, relation.object, column),
            known);
    bool is_public =
        relation.system && relation.oid != CATALOG_PG_AUTHID && relation.oid != CATALOG_PG_SHADOW;
    return answer_by_owner(question, relation.owner, known, is_public ? PRIVILEGE_SELECT : 0);
}

static Value on_table(const Call *call) {
    Question question = read_question(call, 2);
    return answer_for_relation(&question, class_privileges(CLASS_TABLE), WHOLE_RELATION);
}

static Value on_sequence(const Call *call) {
    Question question = read_question(call, 2);
    return answer_for_relation(&question, class_privileges(CLASS_SEQUENCE), WHOLE_RELATION);
}

static Value on_any_column(const Call *call) {
    Question question = read_question(call, 2);
    return answer_for_relation(&question, COLUMN_PRIVILEGES, ANY_COLUMN);
}

static Value on_column(const Call *call) {
    Question question = read_question(call, 3);
    int position = call->argument_count - 2, count;
    Value column = call->arguments[position];
    Relation relation;
    if (!relation_find(question.session, object_of(&question, &type_regclass), &relation))
        return value_null();
    int64_t number =
        call->argument_types[position] == &type_int2
            ? column.integer
            : relation_column_number(call->arena, &relation, value_to_string(call->arena, column));
    const Column *columns = relation_columns(call->arena, &relation, &count);
    if (number < 1 || number > count || columns[number - 1].is_dropped)
        return value_null();
    return answer_for_relation(&question, COLUMN_PRIVILEGES, (int)number - 1);
}

static Value on_database(const Call *call) {
    Question question = read_question(call, 2);
    Oid oid = question.is_named ? find_shared(&question, CLASS_DATABASE, question.object)
                                : (Oid)question.object.integer;
    return answer_for_object(&question, find_object(question.session, oid, CLASS_DATABASE));
}

static Value on_schema(const Call *call) {
    Question question = read_question(call, 2);
    const Schema *schema =
        question.is_named
            ? names_find_schema(question.session, value_to_string(call->arena, question.object),
                                false)
            : find_object(question.session, (Oid)question.object.integer, CLASS_SCHEMA);
    return answer_for_object(&question, (const Object *)schema);
}

static Value on_function(const Call *call) {
    Question question = read_question(call, 2);
    Session *session = call->environment->session;
    const Builtin *function =
        function_by_oid(session, call->arena, object_of(&question, &type_regprocedure));
    if (function && !function->user)
        return answer_by_owner(&question, BUILTIN_OWNER, PRIVILEGE_EXECUTE, PRIVILEGE_EXECUTE);
    return answer_for_object(&question, function ? &function->user->routine->object : NULL);
}

static Value on_type(const Call *call) {
    Question question = read_question(call, 2);
    const Type *type = names_type_by_oid(question.session, object_of(&question, &type_regtype));
    if (!type)
        return value_null();
    if (type->oid < FIRST_USER_OID)
        return answer_by_owner(&question, BUILTIN_OWNER, PRIVILEGE_USAGE, PRIVILEGE_USAGE);
    Oid oid = (type->element ? type->element : type)->oid;
    return answer_for_object(&question, find_object(question.session, oid, CLASS_TYPE));
}

static Value on_role(const Call *call) {
    Question question = read_question(call, 2);
    Oid role = question.is_named ? find_shared(&question, CLASS_ROLE, question.object)
                                 : (Oid)question.object.integer;
    bool holds = false;
    for (char *rest = asked_words(call); rest;) {
        const char *word = strsep(&rest, ",");
        size_t length = strlen(word);
        trim_spaces(&word, &length);
        size_t name_length = length;
        bool wants_admin = strip_suffix(word, &name_length, " WITH ADMIN OPTION") ||
                           strip_suffix(word, &name_length, " WITH GRANT OPTION");
        bool wants_usage = privilege_named(word, name_length) == PRIVILEGE_USAGE;
        if (!wants_usage &&
            (name_length != strlen("MEMBER") || strncasecmp(word, "MEMBER", name_length) != 0))
            raise_unrecognized(word, length);
        holds |= role_acts_as(question.session, question.role, role,
                              wants_admin   ? KIN_ADMIN
                              : wants_usage ? KIN_INHERITS
                                            : KIN_MEMBER);
    }
    return value_bool(holds);
}

static Value default_privileges(const Call *call) {
    static const struct {
        char kind;
        const char *owner, *public;
    } defaults[] = {{'c', "", ""},   {'r', "arwdDxt", ""}, {'s', "rwU", ""}, {'d', "CTc", "Tc"},
                    {'f', "X", "X"}, {'l', "U", "U"},      {'L', "rw", ""},  {'n', "UC", ""},
                    {'p', "sA", ""}, {'t', "C", ""},       {'F', "U", ""},   {'S', "U", ""},
                    {'T', "U", "U"}};
    Arena *arena = call->arena;
    const char *owner =
        acl_role_name(call->environment->session, arena, (Oid)call->arguments[1].integer);
    for (size_t i = 0; i < COUNT_OF(defaults); i++) {
        if (defaults[i].kind != call->arguments[0].integer)
            continue;
        ArrayBuilder items = {arena};
        if (*defaults[i].public)
            array_builder_add(
                &items, value_string(arena_format(arena, "=%s/%s", defaults[i].public, owner)));
        if (*defaults[i].owner)
            array_builder_add(&items, value_string(arena_format(arena, "%s=%s/%s", owner,
                                                                defaults[i].owner, owner)));
        return array_builder_finish(&items, &type_aclitem);
    }
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "unrecognized object type abbreviation: %c",
                (char)(call->arguments[0].integer & SCHAR_MAX));
}

/* Each question has a form for every way to give the role and the object. */
/* clang-format off */
#define FORM(oid, name, function, ...) \
    {oid, name, {__VA_ARGS__, TYPE_TEXT}, TYPE_BOOL, STABLE, STRICT, function, \
     "whether a role has the privilege"}

#define FORMS(oid, name, function, name_type)                  \
    FORM(oid, name, function, TYPE_NAME, name_type),           \
    FORM((oid) + 1, name, function, TYPE_NAME, TYPE_OID),      \
    FORM((oid) + 2, name, function, TYPE_OID, name_type),      \
    FORM((oid) + 3, name, function, TYPE_OID, TYPE_OID),       \
    FORM((oid) + 4, name, function, name_type),                \
    FORM((oid) + 5, name, function, TYPE_OID)

#define COLUMN_FORMS(oid, ...)                                               \
    FORM(oid, "has_column_privilege", on_column, __VA_ARGS__, TYPE_TEXT),    \
    FORM((oid) + 1, "has_column_privilege", on_column, __VA_ARGS__, TYPE_INT2)
/* clang-format on */

static const Builtin builtins[] = {
    FORMS(1922, "has_table_privilege", on_table, TYPE_TEXT),
    FORMS(2181, "has_sequence_privilege", on_sequence, TYPE_TEXT),
    FORMS(3024, "has_any_column_privilege", on_any_column, TYPE_TEXT),
    FORMS(2250, "has_database_privilege", on_database, TYPE_TEXT),
    FORMS(2268, "has_schema_privilege", on_schema, TYPE_TEXT),
    FORMS(2256, "has_function_privilege", on_function, TYPE_TEXT),
    FORMS(3138, "has_type_privilege", on_type, TYPE_TEXT),
    FORMS(2705, "pg_has_role", on_role, TYPE_NAME),
    COLUMN_FORMS(3012, TYPE_NAME, TYPE_TEXT),
    COLUMN_FORMS(3014, TYPE_NAME, TYPE_OID),
    COLUMN_FORMS(3016, TYPE_OID, TYPE_TEXT),
    COLUMN_FORMS(3018, TYPE_OID, TYPE_OID),
    COLUMN_FORMS(3020, TYPE_TEXT),
    COLUMN_FORMS(3022, TYPE_OID),
    {3943,
     "acldefault",
     {TYPE_CHAR, TYPE_OID},
     TYPE_ACLITEM_ARRAY,
     STABLE,
     STRICT,
     default_privileges,
     "the privileges that a new object has"},
    {0},
};

const Family privilege_family = {NULL, builtins};
