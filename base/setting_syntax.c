#include "base/setting_syntax.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/setting_value.h"

static const char SPACES[] = " \t\n\r\f";

/* The name goes into logs and views, so it is kept short and printable. */
static const char *canonicalize_application_name(Arena *arena, const char *name UNUSED,
                                                 const char *value, const Settings *now UNUSED) {
    char *clean = arena_copy_text(arena, value, strnlen(value, NAME_MAX_BYTES));
    for (char *byte = clean; *byte; byte++)
        if (*byte < ' ' || *byte > '~')
            *byte = '?';
    return clean;
}

const SettingGrammar application_name_syntax = {canonicalize_application_name};

/* Returns the end of the quoted or bare name, or NULL if there is none. */
static const char *skip_name(const char *text) {
    if (*text != '"') {
        size_t length = strcspn(text, ", \t\n\r\f");
        return length ? text + length : NULL;
    }
    do {
        text = strchr(text + 1, '"');
    } while (text && *++text == '"');
    return text;
}

static bool is_name_list(const char *text) {
    if (!text[strspn(text, SPACES)])
        return true;
    while ((text = skip_name(text + strspn(text, SPACES)))) {
        text += strspn(text, SPACES);
        if (*text != ',')
            return !*text;
        text++;
    }
    return false;
}

static const char *canonicalize_name_list(Arena *arena UNUSED, const char *name, const char *value,
                                          const Settings *now UNUSED) {
    if (!is_name_list(value))
        setting_raise_invalid(name, value, "List syntax is invalid.", NULL);
    return value;
}

const SettingGrammar name_list_syntax = {canonicalize_name_list};

static const SettingChoice date_styles[] = {
    {"ISO", DATE_ISO}, {"SQL", DATE_SQL}, {"Postgres", DATE_POSTGRES}, {"German", DATE_GERMAN}, {0},
};
static const SettingChoice date_orders[] = {
    {"MDY", DATE_MDY},  {"DMY", DATE_DMY},      {"YMD", DATE_YMD},
    {"US", DATE_MDY},   {"NonEuro", DATE_MDY},  {"NonEuropean", DATE_MDY},
    {"Euro", DATE_DMY}, {"European", DATE_DMY}, {0},
};

/* A value may give the style, the order or both. What it leaves out stays as it is. */
static const char *canonicalize_date_style(Arena *arena, const char *name, const char *value,
                                           const Settings *now) {
    canonicalize_name_list(arena, name, value, now);
    const SettingChoice *style = NULL, *order = NULL;
    DateStyle fallback_style = now->date_style;
    DateOrder fallback_order = now->date_order;
    char *rest = arena_copy_string(arena, value);
    for (const char *word; (word = strtok_r(rest, ",\" \t\n\r\f", &rest));) {
        const SettingChoice *new_style = setting_choice_named(date_styles, word);
        const SettingChoice *choice =
            new_style ? new_style : setting_choice_named(date_orders, word);
        const SettingChoice **slot = new_style ? &style : &order;
        if (strcasecmp(word, "default") == 0) {
            fallback_style = DATE_ISO;
            fallback_order = DATE_MDY;
        } else if (!choice) {
            setting_raise_invalid(name, value, error_format("Unrecognized key word: \"%s\".", word),
                                  NULL);
        } else if (*slot && (*slot)->number != choice->number) {
            setting_raise_invalid(name, value, "Conflicting \"datestyle\" specifications.", NULL);
        } else {
            *slot = choice;
        }
    }
    if (style && style->number == DATE_GERMAN)
        fallback_order = DATE_DMY;
    return arena_format(
        arena, "%s, %s",
        setting_choice_numbered(date_styles, style ? style->number : (int)fallback_style)->name,
        setting_choice_numbered(date_orders, order ? order->number : (int)fallback_order)->name);
}

static void assign_date_style(Settings *settings, const char *canonical) {
    for (const SettingChoice *style = date_styles; style->name; style++)
        if (strncmp(canonical, style->name, strlen(style->name)) == 0)
            settings->date_style = style->number;
    settings->date_order = setting_choice_named(date_orders, strchr(canonical, ' ') + 1)->number;
}

const SettingGrammar date_style_syntax = {canonicalize_date_style, assign_date_style};

static const SettingChoice encodings[] = {
    {"UTF8", ENCODING_UTF8},
    {"SQL_ASCII", ENCODING_SQL_ASCII},
    {"LATIN1", ENCODING_LATIN1},
    {"WIN1252", ENCODING_WIN1252},
    {"UNICODE", ENCODING_UTF8},
    {"SQLASCII", ENCODING_SQL_ASCII},
    {"ISO88591", ENCODING_LATIN1},
    {"WINDOWS1252", ENCODING_WIN1252},
    {0},
};

static bool is_foreign_encoding(const char *name) {
    static const char *const families[] = {"LATIN", "ISO8859", "WIN",      "EUC",
                                           "KOI8",  "SJIS",    "SHIFTJIS", "BIG5",
                                           "GB",    "UHC",     "JOHAB",    "MULEINTERNAL"};
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (strncasecmp(name, families[i], strlen(families[i])) == 0)
            return true;
    return false;
}

/* Only letters and digits count, so that utf-8 and 'UTF8' are the same. */
static const char *canonicalize_encoding(Arena *arena, const char *name, const char *value,
                                         const Settings *now UNUSED) {
    char *bare = arena_zeroed(arena, strlen(value) + 1), *end = bare;
    for (const char *byte = value; *byte; byte++)
        if (isalnum((unsigned char)*byte))
            *end++ = *byte;
    const SettingChoice *encoding = setting_choice_named(encodings, bare);
    if (encoding)
        return setting_choice_numbered(encodings, encoding->number)->name;
    const char *hint = "Available values: UTF8, SQL_ASCII, LATIN1, WIN1252.";
    if (is_foreign_encoding(bare))
        setting_raise_unsupported(name, value, hint);
    setting_raise_invalid(name, value, NULL, hint);
}

static void assign_encoding(Settings *settings, const char *canonical) {
    settings->client_encoding = setting_choice_named(encodings, canonical)->number;
}

const SettingGrammar encoding_syntax = {canonicalize_encoding, assign_encoding};

static const char *canonicalize_locale(Arena *arena UNUSED, const char *name, const char *value,
                                       const Settings *now UNUSED) {
    static const SettingChoice plain_locales[] = {{""},        {"C"},      {"POSIX"},
                                                  {"C.UTF-8"}, {"C.utf8"}, {0}};
    bool asks_for_english = strcmp(name, "lc_messages") == 0 && strncmp(value, "en_", 3) == 0;
    if (!asks_for_english && !setting_choice_named(plain_locales, value))
        setting_raise_unsupported(name, value, "Available values: C, POSIX, C.UTF-8.");
    return value;
}

const SettingGrammar locale_syntax = {canonicalize_locale};
