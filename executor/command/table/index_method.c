#include "executor/command/table/index_method.h"

#include "executor/names.h"

static const IndexMethod methods[] = {
    {"btree", OPTIONS_OF_BTREE, true, true, true}, {"hash", OPTIONS_OF_HASH, false, false},
    {"gin", OPTIONS_OF_GIN, true, false},          {"gist", OPTIONS_OF_GIST, true, true, true},
    {"spgist", OPTIONS_OF_SPGIST, false, true},    {"brin", OPTIONS_OF_BRIN, true, false},
};

/* The classes other than each ordered type's own. */
typedef struct OperatorClass {
    const char *name;
    unsigned methods; /* OptionOwner bits. */
    TypeCategory category;
    bool is_default;
} OperatorClass;

enum { BY_ORDER = OPTIONS_OF_BTREE | OPTIONS_OF_HASH };

static const OperatorClass classes[] = {
    {"text_ops", BY_ORDER | OPTIONS_OF_SPGIST, CATEGORY_STRING, true},
    {"varchar_ops", BY_ORDER, CATEGORY_STRING},
    {"text_pattern_ops", BY_ORDER, CATEGORY_STRING},
    {"varchar_pattern_ops", BY_ORDER, CATEGORY_STRING},
    {"bpchar_pattern_ops", BY_ORDER, CATEGORY_STRING},
    {"array_ops", BY_ORDER | OPTIONS_OF_GIN, CATEGORY_ARRAY, true},
    {"enum_ops", BY_ORDER, CATEGORY_ENUM, true},
    {"record_ops", BY_ORDER, CATEGORY_COMPOSITE, true},
    {"inet_ops", BY_ORDER | OPTIONS_OF_SPGIST, CATEGORY_NETWORK, true},
    {"inet_ops", OPTIONS_OF_GIST, CATEGORY_NETWORK},
    {"jsonb_ops", BY_ORDER | OPTIONS_OF_GIN, CATEGORY_USER, true},
    {"jsonb_path_ops", OPTIONS_OF_GIN, CATEGORY_USER},
};

const IndexMethod *index_method_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (!name || strcmp(methods[i].name, name) == 0)
            return &methods[i];
    raise_error(SQLSTATE_UNDEFINED_OBJECT, "access method \"%s\" does not exist", name);
}

static const char *missing_ability(const IndexMethod *method, const IndexDefinition *definition) {
    if (method->options == OPTIONS_OF_BTREE)
        return NULL;
    if (definition->unique)
        return "unique indexes";
    if (definition->include.count && !method->can_include)
        return "included columns";
    if (definition->elements.count > 1 && !method->has_many_columns)
        return "multicolumn indexes";
    for (int i = 0; i < definition->elements.count; i++) {
        const IndexElement *element = definition->elements.items[i];
        if (element->has_direction)
            return "ASC/DESC options";
        if (element->nulls != NULLS_DEFAULT)
            return "NULLS FIRST/LAST options";
    }
    return NULL;
}

void index_method_check(const IndexMethod *method, const IndexDefinition *definition) {
    const char *missing = missing_ability(method, definition);
    if (missing)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "access method \"%s\" does not support %s",
                    method->name, missing);
}

static bool class_accepts(const OperatorClass *known, const Type *type) {
    return known->category == type->category &&
           (known->category != CATEGORY_USER || type->oid == TYPE_JSONB);
}

static bool has_default_class(const IndexMethod *method, const Type *type) {
    if (!type_has_order(type))
        return false;
    for (const OperatorClass *known = classes; known < classes + COUNT_OF(classes); known++)
        if (known->is_default && (known->methods & method->options) && class_accepts(known, type))
            return true;
    return method->options & (BY_ORDER | OPTIONS_OF_BRIN);
}

/* The built-in type that a class such as int4_ops is for, or NULL. */
static const Type *type_of_class(const IndexMethod *method, const char *name) {
    const char *suffix = method->options == OPTIONS_OF_BRIN ? "_minmax_ops" : "_ops";
    const char *end = strstr(name, suffix);
    if (!end || strcmp(end, suffix) != 0 || !(method->options & (BY_ORDER | OPTIONS_OF_BRIN)))
        return NULL;
    const Type *type = type_by_name(error_format("%.*s", (int)(end - name), name));
    return type && type_has_order(type) ? type : NULL;
}

static _Noreturn void raise_undefined_class(const IndexMethod *method, const char *name) {
    raise_error(SQLSTATE_UNDEFINED_OBJECT,
                "operator class \"%s\" does not exist for access method \"%s\"", name,
                method->name);
}

const char *index_method_check_class(const IndexMethod *method, const char *name,
                                     const Type *type) {
    const Type *base = type_base(type);
    if (!name && !has_default_class(method, base))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_UNDEFINED_OBJECT,
            .message =
                error_format("data type %s has no default operator class for access method \"%s\"",
                             type->sql_name, method->name),
            .hint = "You must specify an operator class for the index or define a default "
                    "operator class for the data type.",
        });
    const Type *own_type = name ? type_of_class(method, name) : base;
    if (own_type == base)
        return NULL;
    bool exists = own_type;
    for (const OperatorClass *known = classes; known < classes + COUNT_OF(classes); known++) {
        if (strcmp(known->name, name) != 0 || !(known->methods & method->options))
            continue;
        if (class_accepts(known, base) && type_has_order(base))
            return known->is_default ? NULL : known->name;
        exists = true;
    }
    if (exists)
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "operator class \"%s\" does not accept data type %s", name, type->sql_name);
    raise_undefined_class(method, name);
}

const char *index_method_class_named(Session *session, const IndexMethod *method,
                                     QualifiedName name) {
    if (name.name && !names_may_be_built_in(session, name))
        raise_undefined_class(method, names_dotted(name));
    return name.name;
}
