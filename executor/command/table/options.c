#include "executor/command/table/options.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/error.h"
#include "executor/command/option.h"

typedef enum ParameterKind { IS_BOOLEAN, IS_INTEGER, IS_REAL, IS_CHOICE } ParameterKind;

typedef struct StorageParameter {
    const char *name;
    unsigned owners;
    ParameterKind kind;
    double minimum, maximum;
    const char *const *choices;
} StorageParameter;

enum {
    OF_HEAPS = OPTIONS_OF_TABLE | OPTIONS_OF_TOAST,
    OF_FILLED_PAGES =
        OPTIONS_OF_TABLE | OPTIONS_OF_BTREE | OPTIONS_OF_HASH | OPTIONS_OF_GIST | OPTIONS_OF_SPGIST,
};

static const char *const switches[] = {"on", "off", "auto", "true", "false", "yes", "no", NULL};
static const char *const check_options[] = {"local", "cascaded", NULL};

static const StorageParameter parameters[] = {
    {"fillfactor", OF_FILLED_PAGES, IS_INTEGER, 10, 100},
    {"toast_tuple_target", OPTIONS_OF_TABLE, IS_INTEGER, 128, 8160},
    {"parallel_workers", OPTIONS_OF_TABLE, IS_INTEGER, 0, 1024},
    {"user_catalog_table", OPTIONS_OF_TABLE, IS_BOOLEAN},
    {"autovacuum_enabled", OF_HEAPS, IS_BOOLEAN},
    {"autovacuum_vacuum_threshold", OF_HEAPS, IS_INTEGER, 0, INT_MAX},
    {"autovacuum_vacuum_scale_factor", OF_HEAPS, IS_REAL, 0, 100},
    {"autovacuum_vacuum_insert_threshold", OF_HEAPS, IS_INTEGER, -1, INT_MAX},
    {"autovacuum_vacuum_insert_scale_factor", OF_HEAPS, IS_REAL, 0, 100},
    {"autovacuum_analyze_threshold", OPTIONS_OF_TABLE, IS_INTEGER, 0, INT_MAX},
    {"autovacuum_analyze_scale_factor", OPTIONS_OF_TABLE, IS_REAL, 0, 100},
    {"autovacuum_vacuum_cost_delay", OF_HEAPS, IS_REAL, 0, 100},
    {"autovacuum_vacuum_cost_limit", OF_HEAPS, IS_INTEGER, 1, 10000},
    {"autovacuum_freeze_min_age", OF_HEAPS, IS_INTEGER, 0, 1e9},
    {"autovacuum_freeze_max_age", OF_HEAPS, IS_INTEGER, 1e5, 2e9},
    {"autovacuum_freeze_table_age", OF_HEAPS, IS_INTEGER, 0, 2e9},
    {"autovacuum_multixact_freeze_min_age", OF_HEAPS, IS_INTEGER, 0, 1e9},
    {"autovacuum_multixact_freeze_max_age", OF_HEAPS, IS_INTEGER, 1e4, 2e9},
    {"autovacuum_multixact_freeze_table_age", OF_HEAPS, IS_INTEGER, 0, 2e9},
    {"log_autovacuum_min_duration", OF_HEAPS, IS_INTEGER, -1, INT_MAX},
    {"vacuum_truncate", OF_HEAPS, IS_BOOLEAN},
    {"vacuum_index_cleanup", OF_HEAPS, IS_CHOICE, .choices = switches},
    {"security_barrier", OPTIONS_OF_VIEW, IS_BOOLEAN},
    {"security_invoker", OPTIONS_OF_VIEW, IS_BOOLEAN},
    {"check_option", OPTIONS_OF_VIEW, IS_CHOICE, .choices = check_options},
    {"n_distinct", OPTIONS_OF_COLUMN, IS_REAL, -1, DBL_MAX},
    {"n_distinct_inherited", OPTIONS_OF_COLUMN, IS_REAL, -1, DBL_MAX},
    {"deduplicate_items", OPTIONS_OF_BTREE, IS_BOOLEAN},
    {"fastupdate", OPTIONS_OF_GIN, IS_BOOLEAN},
    {"gin_pending_list_limit", OPTIONS_OF_GIN, IS_INTEGER, 64, INT_MAX},
    {"buffering", OPTIONS_OF_GIST, IS_CHOICE, .choices = switches},
    {"pages_per_range", OPTIONS_OF_BRIN, IS_INTEGER, 1, 131072},
    {"autosummarize", OPTIONS_OF_BRIN, IS_BOOLEAN},
};

/* Unlike a command's option, it may be any prefix that only one of the words has. */
static bool is_boolean(const char *text) {
    static const char *const words[] = {"false", "true", "off", "on", "no", "yes", "0", "1"};
    int matches = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        matches += strncasecmp(text, words[i], strlen(text)) == 0;
    return matches == 1;
}

static _Noreturn void raise_invalid(const StorageParameter *parameter, const char *value) {
    static const char *const kinds[] = {"boolean", "integer", "floating point", "enum"};
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid value for %s option \"%s\": %s",
                kinds[parameter->kind], parameter->name, value);
}

static void check_number(const StorageParameter *parameter, const char *value) {
    char *end;
    double number = strtod(value, &end);
    if (end == value || *end || isnan(number))
        raise_invalid(parameter, value);
    if (number >= parameter->minimum && number <= parameter->maximum)
        return;
    int digits = parameter->kind == IS_REAL ? 6 : 0;
    error_raise(&(Error){
        .sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
        .message = error_format("value %s out of bounds for option \"%s\"", value, parameter->name),
        .detail = error_format("Valid values are between \"%.*f\" and \"%.*f\".", digits,
                               parameter->minimum, digits, parameter->maximum),
    });
}

static void check_value(const StorageParameter *parameter, const char *value) {
    if (parameter->kind == IS_INTEGER || parameter->kind == IS_REAL) {
        check_number(parameter, value);
        return;
    }
    if (parameter->kind == IS_BOOLEAN && is_boolean(value))
        return;
    for (const char *const *choice = parameter->choices; choice && *choice; choice++)
        if (strcasecmp(*choice, value) == 0)
            return;
    raise_invalid(parameter, value);
}

static const StorageParameter *find_parameter(const char *name, OptionOwner owner) {
    const char *dot = strchr(name, '.');
    if (dot && (owner != OPTIONS_OF_TABLE || strncmp(name, "toast.", strlen("toast.")) != 0))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "unrecognized parameter namespace \"%.*s\"",
                    (int)(dot - name), name);
    if (dot) {
        name = dot + 1;
        owner = OPTIONS_OF_TOAST;
    }
    for (size_t i = 0; i < COUNT_OF(parameters); i++)
        if ((parameters[i].owners & owner) && strcmp(parameters[i].name, name) == 0)
            return &parameters[i];
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "unrecognized parameter \"%s\"", name);
}

static bool is_among(List options, int count, const char *name, size_t length) {
    for (int i = 0; i < count; i++) {
        const OptionSyntax *option = options.items[i];
        if (strlen(option->name) == length && memcmp(option->name, name, length) == 0)
            return true;
    }
    return false;
}

static Buffer without(Arena *arena, const char *kept, List options) {
    Buffer text = {.arena = arena};
    while (kept && *kept) {
        size_t length = strcspn(kept, ",");
        if (!is_among(options, options.count, kept, strcspn(kept, "=")))
            buffer_format(&text, "%s%.*s", text.length ? "," : "", (int)length, kept);
        kept += length + (kept[length] == ',');
    }
    return text;
}

static bool is_oids(const OptionSyntax *option, OptionOwner owner) {
    if (owner != OPTIONS_OF_TABLE || strcmp(option->name, "oids") != 0)
        return false;
    if (option_boolean(option))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "tables declared WITH OIDS are not supported");
    return true;
}

const char *storage_options_set(Arena *arena, const char *kept, List options, OptionOwner owner) {
    Buffer text = without(arena, kept, options);
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        if (is_oids(option, owner))
            continue;
        const StorageParameter *parameter = find_parameter(option->name, owner);
        if (is_among(options, i, option->name, strlen(option->name)))
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                        "parameter \"%s\" specified more than once", parameter->name);
        const char *value = option->value ? option->value : "true";
        check_value(parameter, value);
        if (!strchr(option->name, '.'))
            buffer_format(&text, "%s%s=%s", text.length ? "," : "", option->name, value);
    }
    return text.length ? buffer_string(&text) : NULL;
}

const char *storage_options_reset(Arena *arena, const char *kept, List options) {
    for (int i = 0; i < options.count; i++)
        if (((const OptionSyntax *)options.items[i])->value)
            raise_error(SQLSTATE_SYNTAX_ERROR, "RESET must not include values for parameters");
    Buffer text = without(arena, kept, options);
    return text.length ? buffer_string(&text) : NULL;
}
