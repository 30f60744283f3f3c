/* A path in PostgreSQL's normal form, which reads back as the same steps. */
#include "base/interrupt.h"
#include "types/jsonpath/path.h"

static void print_chain(Buffer *out, const PathStep *step, bool encloses);

enum { TIGHTEST = 6 };

static int precedence(const PathStep *step) {
    switch (step->kind) {
    case PATH_OR:
        return 0;
    case PATH_AND:
        return 1;
    case PATH_COMPARE:
    case PATH_STARTS_WITH:
        return 2;
    case PATH_ARITHMETIC:
        return strchr("+-", *step->symbol) ? 3 : 4;
    default:
        return step->kind == PATH_SIGN ? 5 : TIGHTEST;
    }
}

static void print_operand(Buffer *out, const PathStep *operand, const PathStep *parent) {
    print_chain(out, operand, precedence(operand) <= precedence(parent));
}

static void print_between(Buffer *out, const char *open, const PathStep *inner, const char *close) {
    buffer_append_string(out, open);
    print_chain(out, inner, false);
    buffer_append_string(out, close);
}

static void print_level(Buffer *out, const char *before, int level) {
    buffer_append_string(out, before);
    if (level == PATH_LAST_LEVEL)
        buffer_append_string(out, "last");
    else
        buffer_append_integer(out, level);
}

static void print_descendants(Buffer *out, const PathStep *step) {
    buffer_append_string(out, ".**");
    if (step->first_level == 0 && step->last_level == PATH_LAST_LEVEL)
        return;
    print_level(out, "{", step->first_level);
    if (step->last_level != step->first_level)
        print_level(out, " to ", step->last_level);
    buffer_append_byte(out, '}');
}

static void print_elements(Buffer *out, const PathStep *step) {
    for (int i = 0; i < step->ranges.count; i++) {
        const PathStep *range = step->ranges.items[i];
        print_between(out, i ? "," : "[", range->left, "");
        if (range->right)
            print_between(out, " to ", range->right, "");
    }
    buffer_append_byte(out, ']');
}

static void print_like_regex(Buffer *out, const PathStep *step) {
    print_operand(out, step->left, step);
    buffer_append_string(out, " like_regex ");
    json_append_string(out, step->text);
    if (!*step->flags)
        return;
    buffer_append_string(out, " flag \"");
    for (const char *flag = "ismxq"; *flag; flag++)
        if (strchr(step->flags, *flag))
            buffer_append_byte(out, *flag);
    buffer_append_byte(out, '"');
}

static void print_step(Buffer *out, const PathStep *step) {
    static const struct {
        const char *open, *close;
    } forms[PATH_KIND_COUNT] = {
        [PATH_ROOT] = {"$"},
        [PATH_CURRENT] = {"@"},
        [PATH_LAST] = {"last"},
        [PATH_ALL_MEMBERS] = {".*"},
        [PATH_ALL_ELEMENTS] = {"[*]"},
        [PATH_NOT] = {"!(", ")"},
        [PATH_EXISTS] = {"exists (", ")"},
        [PATH_IS_UNKNOWN] = {"(", ") is unknown"},
        [PATH_FILTER] = {"?(", ")"},
    };
    PathKind kind = step->kind;
    if (forms[kind].close) {
        print_between(out, forms[kind].open, step->left, forms[kind].close);
    } else if (forms[kind].open) {
        buffer_append_string(out, forms[kind].open);
    } else if (kind == PATH_LITERAL) {
        jsonb_append_text(out, step->text, false);
    } else if (kind == PATH_VARIABLE || kind == PATH_MEMBER) {
        buffer_append_byte(out, kind == PATH_MEMBER ? '.' : '$');
        json_append_string(out, step->text);
    } else if (kind == PATH_SIGN) {
        buffer_append_string(out, step->symbol);
        print_operand(out, step->left, step);
    } else if (step->right) {
        print_operand(out, step->left, step);
        buffer_format(out, " %s ", step->symbol);
        print_operand(out, step->right, step);
    } else if (kind >= PATH_TYPE) {
        buffer_format(out, ".%s()", step->symbol);
    } else {
        (kind == PATH_ELEMENTS      ? print_elements
         : kind == PATH_DESCENDANTS ? print_descendants
                                    : print_like_regex)(out, step);
    }
}

static void print_chain(Buffer *out, const PathStep *step, bool encloses) {
    stack_check();
    bool is_operation = precedence(step) < TIGHTEST || step->kind == PATH_LIKE_REGEX;
    bool is_number = step->kind == PATH_LITERAL && jsonb_kind(step->text) == JSON_NUMBER;
    encloses = step->next ? is_operation || is_number || step_is_predicate(step)
                          : is_operation && encloses;
    buffer_append_string(out, encloses ? "(" : "");
    print_step(out, step);
    buffer_append_string(out, encloses ? ")" : "");
    while ((step = step->next))
        print_step(out, step);
}

void path_print(const Path *path, Buffer *out) {
    buffer_append_string(out, path->is_strict ? "strict " : "");
    print_chain(out, path->first, true);
}
