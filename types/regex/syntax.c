#include "types/regex/syntax.h"

#include <ctype.h>

#include "base/ascii.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/text/strings.h"

enum { MAX_REPETITIONS = 255 };

typedef struct Translator {
    const char *next; /* In a pattern that has a terminator. */
    Buffer out;
    RegexTranslation result;
    int lookaround_depth;
    RegexExtent preference; /* That of the first quantifier or "|". */
    /* Whether trying the choices in order may stop at a match that is not the preferred one. */
    bool order_may_mislead;
} Translator;

void raise_invalid_regex(const char *reason) {
    raise_error(SQLSTATE_INVALID_REGULAR_EXPRESSION, "invalid regular expression: %s", reason);
}

static _Noreturn void raise_invalid_escape(void) {
    raise_invalid_regex("invalid escape \\ sequence");
}

static _Noreturn void raise_unbalanced_brackets(void) {
    raise_invalid_regex("brackets [] not balanced");
}

bool regex_apply_flag(RegexOptions *options, char flag) {
    if (flag == 'b' || flag == 'e')
        raise_unsupported(0, "regular expression option \"%c\"", flag);
    if (flag == 'i' || flag == 'c') {
        options->ignores_case = flag == 'i';
    } else if (flag == 'x' || flag == 't') {
        options->is_expanded = flag == 'x';
    } else if (flag && strchr("mnpsw", flag)) {
        options->stops_at_newline = flag != 's' && flag != 'w';
        options->anchors_at_newline = flag != 's' && flag != 'p';
    } else if (flag == 'q') {
        options->is_literal = true;
    } else if (flag == 'g') {
        options->is_global = true;
    } else {
        return false;
    }
    return true;
}

static bool accept_text(Translator *translator, const char *text) {
    bool is_there = !strncmp(translator->next, text, strlen(text));
    translator->next += is_there ? strlen(text) : 0;
    return is_there;
}

static void emit(Translator *translator, const char *text) {
    buffer_append_string(&translator->out, text);
}

static void emit_character(Translator *translator, uint32_t code_point) {
    if (code_point < 0x80 && isalnum((int)code_point))
        buffer_append_byte(&translator->out, (int)code_point);
    else /* No text holds a zero, so it stands in for whatever else no text can hold. */
        buffer_format(&translator->out, "\\x{%x}",
                      code_point > UNICODE_MAX || unicode_is_surrogate(code_point) ? 0
                                                                                   : code_point);
}

static void skip_ignored(Translator *translator) {
    for (;;) {
        bool is_expanded = translator->result.options.is_expanded;
        if (is_expanded && isspace((uint8_t)*translator->next)) {
            translator->next++;
        } else if (is_expanded && *translator->next == '#') {
            translator->next += strcspn(translator->next, "\n");
        } else if (accept_text(translator, "(?#")) {
            translator->next += strcspn(translator->next, ")");
            accept_text(translator, ")");
        } else {
            return;
        }
    }
}

static uint32_t read_digits(Translator *translator, int base, int least, int most) {
    int64_t number = 0;
    int count = 0;
    for (int digit;
         count < most && (digit = hex_digit_value(*translator->next)) >= 0 && digit < base;
         count++, translator->next++)
        number = MINIMUM(number * base + digit, INT32_MAX);
    if (count < least)
        raise_invalid_escape();
    return (uint32_t)number;
}

/* An escape that stands for one character, with the backslash already read. */
static uint32_t read_character_escape(Translator *translator) {
    static const char letters[] = "abBefnrtv", meanings[] = "\a\b\\\033\f\n\r\t\v";
    char letter = *translator->next;
    if (!letter)
        raise_invalid_escape();
    if (!isalnum((uint8_t)letter))
        return utf8_decode(&translator->next);
    if (letter == '0' || (isdigit((uint8_t)letter) && isdigit((uint8_t)translator->next[1])))
        return read_digits(translator, 8, 1, letter <= '3' ? 3 : 2);
    translator->next++;
    if (strchr(letters, letter))
        return (uint32_t)meanings[strchr(letters, letter) - letters];
    if (letter == 'c' && *translator->next)
        return utf8_decode(&translator->next) & 0x1F;
    if (letter == 'x')
        return read_digits(translator, 16, 1, INT32_MAX);
    if (letter != 'u' && letter != 'U')
        raise_invalid_escape();
    int width = letter == 'u' ? 4 : 8;
    return read_digits(translator, 16, width, width);
}

typedef struct Spelling {
    const char *theirs, *ours;
} Spelling;

static const char *accept_any(Translator *translator, const Spelling *spellings) {
    for (; spellings->theirs; spellings++)
        if (accept_text(translator, spellings->theirs))
            return spellings->ours;
    return NULL;
}

/* As members of brackets. Digits are ASCII only, which PCRE2's \d is not. */
static const Spelling class_escapes[] = {
    {"\\d", "0-9"},
    {"\\D", "\\x{0}-/:-\\x{10ffff}"},
    {"\\s", "\\s"},
    {"\\S", "\\S"},
    {"\\w", "\\w"},
    {"\\W", "\\W"},
    {0},
};

static const Spelling named_classes[] = {
    {"[:alnum:]", "[:alnum:]"}, {"[:alpha:]", "[:alpha:]"},  {"[:ascii:]", "[:ascii:]"},
    {"[:blank:]", " \\t"},      {"[:cntrl:]", "[:cntrl:]"},  {"[:digit:]", "0-9"},
    {"[:graph:]", "[:graph:]"}, {"[:lower:]", "[:lower:]"},  {"[:print:]", "[:print:]"},
    {"[:punct:]", "[:punct:]"}, {"[:space:]", "\\s"},        {"[:upper:]", "[:upper:]"},
    {"[:word:]", "\\w"},        {"[:xdigit:]", "0-9A-Fa-f"}, {0},
};

static const Spelling cased_classes[] = {
    {"[:lower:]", "[:alpha:]"}, {"[:upper:]", "[:alpha:]"}, {0}};

static const Spelling constraints[] = {
    {"^", "^"},
    {"$", "$"},
    {"\\A", "\\A"},
    {"\\Z", "\\z"},
    {"\\y", "\\b"},
    {"\\Y", "\\B"},
    {"\\m", "\\b(?=\\w)"},
    {"\\M", "\\b(?<=\\w)"},
    {"[[:<:]]", "\\b(?=\\w)"},
    {"[[:>:]]", "\\b(?<=\\w)"},
    {0},
};

static const Spelling lookarounds[] = {
    {"(?=", "(?="}, {"(?!", "(?!"}, {"(?<=", "(?<="}, {"(?<!", "(?<!"}, {0}};

static const char *accept_class(Translator *translator) {
    const char *members = accept_any(translator, class_escapes);
    if (!members && translator->result.options.ignores_case)
        members = accept_any(translator, cased_classes);
    if (!members)
        members = accept_any(translator, named_classes);
    if (!members && accept_text(translator, "[:")) {
        if (!strstr(translator->next, ":]"))
            raise_unbalanced_brackets();
        raise_invalid_regex("invalid character class");
    }
    return members;
}

static uint32_t read_bracket_character(Translator *translator) {
    const char *closer = accept_text(translator, "[.")   ? ".]"
                         : accept_text(translator, "[=") ? "=]"
                                                         : NULL;
    if (!*translator->next || (closer && !strstr(translator->next, closer)))
        raise_unbalanced_brackets();
    if (!closer && accept_text(translator, "\\"))
        return read_character_escape(translator);
    uint32_t character = utf8_decode(&translator->next);
    if (closer && !accept_text(translator, closer))
        raise_unsupported(0, "a named collating element in a regular expression");
    return character;
}

static bool at_range_dash(const Translator *translator) {
    return translator->next[0] == '-' && translator->next[1] && translator->next[1] != ']';
}

/* member = class | character ["-" character] */
static void translate_member(Translator *translator) {
    const char *members = accept_class(translator);
    if (members) {
        emit(translator, members);
    } else {
        uint32_t first = read_bracket_character(translator);
        emit_character(translator, first);
        if (!at_range_dash(translator))
            return;
        translator->next++;
        uint32_t last;
        if (accept_class(translator) || (last = read_bracket_character(translator)) < first)
            raise_invalid_regex("invalid character range");
        emit(translator, "-");
        emit_character(translator, MINIMUM(last, UNICODE_MAX));
    }
    if (at_range_dash(translator))
        raise_invalid_regex("invalid character range");
}

/* brackets = "[" ["^"] member {member} "]" */
static void translate_brackets(Translator *translator) {
    if (!accept_text(translator, "^"))
        emit(translator, "[");
    else
        emit(translator, translator->result.options.stops_at_newline ? "[^\\n" : "[^");
    do
        translate_member(translator);
    while (!accept_text(translator, "]"));
    emit(translator, "]");
}

/* Several digits that number no group are octal. */
static bool translate_back_reference(Translator *translator) {
    const char *start = translator->next;
    if (*start < '1' || *start > '9')
        return false;
    int number = (int)read_digits(translator, 10, 1, INT32_MAX);
    bool exists = number <= translator->result.group_count;
    if (!exists && translator->next > start + 1) {
        translator->next = start;
        return false;
    }
    if (!exists || translator->lookaround_depth)
        raise_invalid_regex("invalid backreference number");
    buffer_format(&translator->out, "\\g{%d}", number);
    return translator->result.has_back_reference = true;
}

static void prefer(Translator *translator, RegexExtent extent) {
    if (translator->preference == EXTENT_FIRST_FOUND)
        translator->preference = extent;
    translator->order_may_mislead |= translator->preference != extent;
}

static bool at_quantifier(const Translator *translator) {
    const char *next = translator->next;
    return *next == '*' || *next == '+' || *next == '?' ||
           (*next == '{' && isdigit((uint8_t)next[1]));
}

/* bounds = "{" least ["," [most]] "}". Gives whether there was a comma. */
static bool translate_bounds(Translator *translator) {
    const char *start = translator->next++;
    uint32_t least = read_digits(translator, 10, 1, INT32_MAX), most = MAX_REPETITIONS;
    bool is_range = accept_text(translator, ",");
    if (isdigit((uint8_t)*translator->next))
        most = read_digits(translator, 10, 1, INT32_MAX);
    if (!*translator->next)
        raise_invalid_regex("braces {} not balanced");
    if (!accept_text(translator, "}") || least > most || most > MAX_REPETITIONS)
        raise_invalid_regex("invalid repetition count(s)");
    buffer_append(&translator->out, start, (size_t)(translator->next - start));
    return is_range;
}

static void translate_quantifier(Translator *translator) {
    bool has_choice = true;
    if (*translator->next == '{')
        has_choice = translate_bounds(translator);
    else
        buffer_append_byte(&translator->out, *translator->next++);
    bool is_lazy = accept_text(translator, "?");
    emit(translator, is_lazy ? "?" : "");
    if (has_choice)
        prefer(translator, is_lazy ? EXTENT_SHORTEST : EXTENT_LONGEST);
}

static void translate_branches(Translator *translator);

static void translate_group(Translator *translator, const char *opener) {
    static const char ungreedy[] = "(?U)";
    emit(translator, opener);
    size_t start = translator->out.length;
    RegexExtent earlier_preference = translator->preference;
    translate_branches(translator);
    if (!accept_text(translator, ")"))
        raise_invalid_regex("parentheses () not balanced");
    emit(translator, ")");
    skip_ignored(translator);
    if (!at_quantifier(translator))
        return;
    const char *quantifier = translator->next;
    if (*quantifier != '{' || quantifier[1 + strspn(quantifier + 1, "0123456789")] != '}')
        translator->preference = earlier_preference; /* A choice of counts overrules the inside. */
    translator->order_may_mislead = true;
    if (!strncmp(quantifier, "{1,1}?", 6)) { /* Which to PCRE2 would change nothing. */
        size_t length = translator->out.length - start;
        emit(translator, ungreedy);
        char *contents = translator->out.bytes + start;
        memmove(contents + sizeof ungreedy - 1, contents, length);
        memcpy(contents, ungreedy, sizeof ungreedy - 1);
    }
}

/* Gives false for a constraint, which no quantifier may follow. */
static bool translate_atom(Translator *translator) {
    const char *ours;
    if (at_quantifier(translator))
        raise_invalid_regex("quantifier operand invalid");
    if ((ours = accept_any(translator, constraints))) {
        emit(translator, ours);
        return false;
    }
    if ((ours = accept_any(translator, lookarounds))) {
        RegexExtent preference = translator->preference;
        translator->result.has_lookaround = true;
        translator->lookaround_depth++;
        translate_group(translator, ours);
        translator->lookaround_depth--;
        translator->preference = preference;
        return false;
    }
    if (accept_text(translator, "(")) {
        bool captures = !accept_text(translator, "?:") && !translator->lookaround_depth;
        translator->result.group_count += captures;
        translate_group(translator, captures ? "(" : "(?:");
    } else if (accept_text(translator, "[")) {
        translate_brackets(translator);
    } else if (accept_text(translator, ".")) {
        emit(translator, ".");
    } else if ((ours = accept_any(translator, class_escapes))) {
        buffer_format(&translator->out, "[%s]", ours);
    } else if (!accept_text(translator, "\\")) {
        emit_character(translator, utf8_decode(&translator->next));
    } else if (!translate_back_reference(translator)) {
        emit_character(translator, read_character_escape(translator));
    }
    return true;
}

/* branches = {atom [quantifier]} {"|" {atom [quantifier]}} */
static void translate_branches(Translator *translator) {
    stack_check();
    RegexExtent earlier_preference = translator->preference;
    bool has_alternatives = false;
    for (skip_ignored(translator); *translator->next && *translator->next != ')';
         skip_ignored(translator)) {
        if (accept_text(translator, "|")) {
            emit(translator, "|");
            has_alternatives = true;
        } else if (translate_atom(translator)) {
            skip_ignored(translator);
            if (at_quantifier(translator))
                translate_quantifier(translator);
        }
    }
    if (has_alternatives) {
        translator->preference = earlier_preference;
        translator->order_may_mislead = true;
        prefer(translator, EXTENT_LONGEST);
    }
}

/* prefix = "***=" | ["***:"] ["(?" letters ")"] */
static void read_prefix(Translator *translator) {
    RegexOptions *options = &translator->result.options;
    options->is_literal = options->is_literal || accept_text(translator, "***=");
    if (options->is_literal)
        return;
    accept_text(translator, "***:");
    if (strncmp(translator->next, "(?", 2) != 0 || !isalpha((uint8_t)translator->next[2]))
        return;
    for (translator->next += 2; !accept_text(translator, ")"); translator->next++)
        if (*translator->next == 'g' || !regex_apply_flag(options, *translator->next))
            raise_invalid_regex("invalid embedded option");
}

RegexTranslation regex_translate(Arena *arena, Value pattern, RegexOptions options) {
    Translator translator = {value_to_string(arena, pattern), {arena}, {.options = options}};
    read_prefix(&translator);
    if (translator.result.options.is_literal) {
        while (*translator.next)
            emit_character(&translator, utf8_decode(&translator.next));
    } else {
        translate_branches(&translator);
        if (*translator.next)
            raise_invalid_regex("parentheses () not balanced");
    }
    translator.result.pattern = buffer_string(&translator.out);
    if (translator.order_may_mislead && !translator.result.has_back_reference)
        translator.result.extent = translator.preference;
    return translator.result;
}
