#include "base/setting_value.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "base/ascii.h"
#include "base/buffer.h"

typedef struct Multiple {
    const char *name;
    int64_t size; /* In microseconds or bytes. */
} Multiple;

/* Largest first. */
static const Multiple times[] = {
    {"d", 86400000000},
    {"h", 3600000000},
    {"min", 60000000},
    {"s", 1000000},
    {"ms", 1000},
    {"us", 1},
    {0},
};
static const Multiple sizes[] = {
    {"TB", INT64_C(1) << 40}, {"GB", 1 << 30}, {"MB", 1 << 20}, {"kB", 1 << 10}, {"B", 1}, {0},
};
static const char times_hint[] =
    "Valid units for this parameter are \"us\", \"ms\", \"s\", \"min\", \"h\", and \"d\".";
static const char sizes_hint[] =
    "Valid units for this parameter are \"B\", \"kB\", \"MB\", \"GB\", and \"TB\".";

static const struct {
    Multiple own;
    const Multiple *multiples;
    const char *hint;
} units[] = {
    [UNIT_MS] = {{"ms", 1000}, times, times_hint},
    [UNIT_SECONDS] = {{"s", 1000000}, times, times_hint},
    [UNIT_KB] = {{"kB", 1024}, sizes, sizes_hint},
    [UNIT_BLOCKS] = {{"8kB", 8192}, sizes, sizes_hint},
};

const char *setting_unit_name(SettingUnit unit) {
    return units[unit].own.name;
}

void setting_raise_invalid(const char *name, const char *value, const char *detail,
                           const char *hint) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
        .message = error_format("invalid value for parameter \"%s\": \"%s\"", name, value),
        .detail = detail,
        .hint = hint,
    });
}

void setting_raise_unsupported(const char *name, const char *value, const char *hint) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
        .message = error_format("%s = \"%s\" is not supported", name, value),
        .hint = hint,
    });
}

const SettingChoice *setting_choice_named(const SettingChoice *choices, const char *name) {
    for (; choices->name; choices++)
        if (strcasecmp(choices->name, name) == 0)
            return choices;
    return NULL;
}

const SettingChoice *setting_choice_numbered(const SettingChoice *choices, int number) {
    while (choices->number != number)
        choices++;
    return choices;
}

const char **setting_choice_names(Arena *arena, const SettingChoice *choices) {
    int count = 0;
    while (choices[count].name)
        count++;
    const char **names = ARENA_ARRAY(arena, const char *, count + 1), **next = names;
    for (; choices->name; choices++)
        if (!choices->is_alias && choices->number != CHOICE_UNSUPPORTED)
            *next++ = choices->name;
    return names;
}

static const char *canonicalize_choice(Arena *arena, const SettingDefinition *definition,
                                       const char *value) {
    const SettingChoice *choice = setting_choice_named(definition->choices, value);
    if (choice && choice->is_alias)
        choice = setting_choice_numbered(definition->choices, choice->number);
    if (choice && choice->number != CHOICE_UNSUPPORTED)
        return choice->name;
    Buffer hint = {.arena = arena};
    for (const char **name = setting_choice_names(arena, definition->choices); *name; name++)
        buffer_format(&hint, "%s%s", hint.length ? ", " : "Available values: ", *name);
    buffer_append_byte(&hint, '.');
    if (choice)
        setting_raise_unsupported(definition->name, value, buffer_string(&hint));
    setting_raise_invalid(definition->name, value, NULL, buffer_string(&hint));
}

/* Any prefix will do that is not ambiguous. */
static const char *canonicalize_bool(const SettingDefinition *definition, const char *value) {
    static const SettingChoice words[] = {
        {"true", 1}, {"yes", 1}, {"on", 1}, {"1", 1}, {"false"}, {"no"}, {"off"}, {"0"}, {0},
    };
    if (*value && strcasecmp(value, "o") != 0)
        for (const SettingChoice *word = words; word->name; word++)
            if (strncasecmp(word->name, value, strlen(value)) == 0)
                return word->number ? "on" : "off";
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "parameter \"%s\" requires a Boolean value",
                definition->name);
}

/* Gives the number in the setting's own unit. */
static double read_number(const SettingDefinition *definition, const char *value) {
    char *end;
    double number = (double)strtoll(value, &end, 0);
    if (definition->kind == SETTING_REAL || *end == '.' || *end == 'e' || *end == 'E')
        number = strtod(value, &end);
    const char *suffix = skip_spaces(end);
    if (end == value || isnan(number) || (*suffix && !definition->unit))
        setting_raise_invalid(definition->name, value, NULL, NULL);
    if (!*suffix)
        return number;
    for (const Multiple *multiple = units[definition->unit].multiples; multiple->name; multiple++) {
        size_t length = strlen(multiple->name);
        if (strncmp(suffix, multiple->name, length) != 0 || *skip_spaces(suffix + length))
            continue;
        /* A fraction is rounded to the next smaller multiple, so that 0.1GB shows as 102MB. */
        double step = (double)MAXIMUM(multiple[1].size, 1);
        return rint(number * (double)multiple->size / step) * step /
               (double)units[definition->unit].own.size;
    }
    setting_raise_invalid(definition->name, value, NULL, units[definition->unit].hint);
}

static const char *canonicalize_number(Arena *arena, const SettingDefinition *definition,
                                       const char *value) {
    double number = read_number(definition, value);
    int digits = 6;
    if (definition->kind == SETTING_INTEGER) {
        if (rint(number) < INT_MIN || rint(number) > INT_MAX)
            setting_raise_invalid(definition->name, value, NULL, "Value exceeds integer range.");
        number = (int)rint(number);
        digits = 10;
    }
    const char *unit = setting_unit_name(definition->unit);
    if (number < definition->minimum || number > definition->maximum)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "%.*g%s%s is outside the valid range for parameter \"%s\" (%.*g .. %.*g)",
                    digits, number, unit ? " " : "", unit ? unit : "", definition->name, digits,
                    definition->minimum, digits, definition->maximum);
    return arena_format(arena, "%.*g", digits, number);
}

const char *setting_canonicalize(Arena *arena, const SettingDefinition *definition,
                                 const char *value, const Settings *now) {
    const char *canonical = value;
    if (definition->kind == SETTING_BOOL)
        canonical = canonicalize_bool(definition, value);
    else if (definition->kind == SETTING_ENUM)
        canonical = canonicalize_choice(arena, definition, value);
    else if (definition->kind != SETTING_STRING)
        canonical = canonicalize_number(arena, definition, value);
    else if (definition->syntax)
        canonical = definition->syntax->canonicalize(arena, definition->name, value, now);
    if ((definition->flags & SETTING_FIXED) && strcmp(canonical, definition->default_value) != 0)
        setting_raise_unsupported(
            definition->name, value,
            error_format("The only available value is \"%s\".", definition->default_value));
    return canonical;
}

void setting_assign(Settings *settings, const SettingDefinition *definition,
                    const char *canonical) {
    if (definition->syntax && definition->syntax->assign)
        definition->syntax->assign(settings, canonical);
    if (!definition->field)
        return;
    void *field = (char *)settings + definition->field;
    if (definition->kind == SETTING_BOOL)
        *(bool *)field = strcmp(canonical, "on") == 0;
    else if (definition->kind == SETTING_INTEGER)
        *(int *)field = (int)strtol(canonical, NULL, 10);
    else if (definition->kind == SETTING_REAL)
        *(double *)field = strtod(canonical, NULL);
    else if (definition->kind == SETTING_ENUM)
        *(int *)field = setting_choice_named(definition->choices, canonical)->number;
    else
        *(const char **)field = canonical;
}

const char *setting_display(Arena *arena, const SettingDefinition *definition,
                            const char *canonical) {
    if (!definition->unit)
        return canonical;
    int64_t amount = strtoll(canonical, NULL, 10) * units[definition->unit].own.size;
    if (amount <= 0)
        return canonical;
    const Multiple *multiple = units[definition->unit].multiples;
    while (amount % multiple->size)
        multiple++;
    return arena_format(arena, "%" PRId64 "%s", amount / multiple->size, multiple->name);
}

bool setting_name_is_reserved(const char *name) {
    return strncasecmp(name, "weft.", strlen("weft.")) == 0;
}

/* The edit distance, ignoring case and whatever lies past the length of a name. */
static int name_distance(const char *from, const char *to) {
    int costs[NAME_MAX_BYTES + 1], length = (int)strnlen(to, NAME_MAX_BYTES);
    for (int j = 0; j <= length; j++)
        costs[j] = j;
    for (int i = 0; i < NAME_MAX_BYTES && from[i]; i++) {
        int diagonal = costs[0]++;
        for (int j = 1; j <= length; j++) {
            int replace = diagonal + (strncasecmp(from + i, to + j - 1, 1) != 0);
            int insert_or_delete = MINIMUM(costs[j], costs[j - 1]) + 1;
            diagonal = costs[j];
            costs[j] = MINIMUM(replace, insert_or_delete);
        }
    }
    return costs[length];
}

typedef struct Suggestion {
    const char *name;
    int distance;
} Suggestion;

static int compare_suggestions(const void *left, const void *right) {
    const Suggestion *a = left, *b = right;
    return a->distance != b->distance ? a->distance - b->distance : strcmp(a->name, b->name);
}

void setting_raise_unknown(Arena *arena, const char *name) {
    enum { TYPO_DISTANCE = 3 };
    Suggestion *suggestions = ARENA_ARRAY(arena, Suggestion, setting_definition_count);
    size_t count = 0;
    for (int i = 0; i < setting_definition_count; i++) {
        const SettingDefinition *definition = &setting_definitions[i];
        int distance = name_distance(name, definition->name);
        bool is_useful = !(definition->flags & (SETTING_HINT | SETTING_FIXED));
        if (setting_name_is_reserved(name) ? setting_name_is_reserved(definition->name)
                                           : is_useful || distance <= TYPO_DISTANCE)
            suggestions[count++] = (Suggestion){definition->name, distance};
    }
    qsort(suggestions, count, sizeof *suggestions, compare_suggestions);
    Buffer hint = {.arena = arena};
    for (size_t i = 0; i < count; i++)
        buffer_format(&hint, "%s%s",
                      i ? ", " : "Available settings, nearest first: ", suggestions[i].name);
    buffer_append_byte(&hint, '.');
    error_raise(&(Error){
        .sqlstate = SQLSTATE_UNDEFINED_OBJECT,
        .message = error_format("unrecognized configuration parameter \"%s\"", name),
        .hint = buffer_string(&hint),
    });
}
