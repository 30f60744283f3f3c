/* executor/system/functions/privileges.c: asking what a role may do.
 *
 * The answers follow executor/access.h: an owner or a superuser has every privilege, and other
 * roles have only those that everyone has. */
#include <limits.h>
#include <strings.h>

#include "executor/access.h"
#include "executor/families.h"
#include "executor/names.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"
#include "executor/system/functions/object_names.h"
#include "parser/parser.h"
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

/* The list is of words that each end with a comma. */
static bool list_has(const char *list, const char *word, size_t length) {
    for (; *list; list = strchr(list, ',') + 1)
        if (strncasecmp(list, word, length) == 0 && list[length] == ',')
            return true;
    return false;
}

/* Whether the role holds any of the privileges asked about. */
static Value answer(const Question *question, Oid owner, const char *known, const char *public) {
    static const char option[] = " WITH GRANT OPTION";
    const Call *call = question->call;
    bool holds = question->role == owner || role_is_superuser(question->session, question->role);
    for (char *rest = value_to_string(call->arena, call->arguments[call->argument_count - 1]);
         rest;) {
        const char *word = strsep(&rest, ",");
        size_t length = strlen(word), suffix = strlen(option);
        trim_spaces(&word, &length);
        bool wants_option =
            length > suffix && strncasecmp(word + length - suffix, option, suffix) == 0;
        if (!list_has(known, word, wants_option ? length - suffix : length))
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "unrecognized privilege type: \"%.*s\"",
                        (int)length, word);
        holds |= list_has(public, word, length);
    }
    return value_bool(holds);
}

static Value answer_for_relation(const Question *question, const char *known) {
    Relation relation;
    if (!relation_find(question->session, object_of(question, &type_regclass), &relation))
        return value_null();
    bool is_public =
        relation.system && relation.oid != CATALOG_PG_AUTHID && relation.oid != CATALOG_PG_SHADOW;
    return answer(question, relation.owner, known, is_public ? "SELECT," : "");
}

static const char column_privileges[] = "SELECT,INSERT,UPDATE,REFERENCES,";

static Value on_table(const Call *call) {
    Question question = read_question(call, 2);
    return answer_for_relation(&question,
                               "SELECT,INSERT,UPDATE,DELETE,TRUNCATE,REFERENCES,TRIGGER,");
}

static Value on_sequence(const Call *call) {
    Question question = read_question(call, 2);
    return answer_for_relation(&question, "USAGE,SELECT,UPDATE,");
}

static Value on_any_column(const Call *call) {
    Question question = read_question(call, 2);
    return answer_for_relation(&question, column_privileges);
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
    return answer_for_relation(&question, column_privileges);
}

static Value on_database(const Call *call) {
    Question question = read_question(call, 2);
    Oid oid = question.is_named ? find_shared(&question, CLASS_DATABASE, question.object)
                                : (Oid)question.object.integer;
    const Object *database = find_object(question.session, oid, CLASS_DATABASE);
    return database ? answer(&question, database->owner, "CREATE,CONNECT,TEMP,TEMPORARY,",
                             "CONNECT,TEMP,TEMPORARY,")
                    : value_null();
}

static Value on_schema(const Call *call) {
    Question question = read_question(call, 2);
    const Schema *schema =
        question.is_named
            ? names_find_schema(question.session, value_to_string(call->arena, question.object),
                                false)
            : find_object(question.session, (Oid)question.object.integer, CLASS_SCHEMA);
    if (!schema)
        return value_null();
    Oid owner = schema->object.owner;
    if (schema->object.oid == SCHEMA_PUBLIC && owner == ROLE_FIRST_SUPERUSER)
        owner = catalog_find(question.session->catalog, question.session->database)->owner;
    return answer(&question, owner, "CREATE,USAGE,", "USAGE,");
}

static Value on_function(const Call *call) {
    Question question = read_question(call, 2);
    return routine_by_oid(object_of(&question, &type_regprocedure))
               ? answer(&question, BUILTIN_OWNER, "EXECUTE,", "EXECUTE,")
               : value_null();
}

static Value on_type(const Call *call) {
    Question question = read_question(call, 2);
    Oid oid = object_of(&question, &type_regtype);
    const Object *type = find_object(question.session, oid, CLASS_TYPE);
    return names_type_by_oid(question.session, oid)
               ? answer(&question, type ? type->owner : BUILTIN_OWNER, "USAGE,", "USAGE,")
               : value_null();
}

static Value on_role(const Call *call) {
    Question question = read_question(call, 2);
    Oid role = question.is_named ? find_shared(&question, CLASS_ROLE, question.object)
                                 : (Oid)question.object.integer;
    return answer(&question, role, "MEMBER,USAGE,", "");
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
        owner_name(call->environment->session, arena, (Oid)call->arguments[1].integer);
    if (owner[strspn(owner, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")])
        owner = quote_identifier(arena, owner);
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
