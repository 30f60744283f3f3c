/* parser/template.h: SQL text with its literals taken out.
 *
 * Two texts with the same key differ only in the values of their literals, and each literal has the
 * same type in both. */
#pragma once
#include "base/buffer.h"
#include "parser/lexer.h"

typedef struct Template {
    Buffer key;
    Token *literals; /* In the order in which parse_template numbers them. */
    int literal_count;
} Template;

/* Whether the token is a literal that a template takes out. An integer stays if a minus sign before
 * it might change its type. */
bool token_is_variable(const Token *token);

/* Raises what the lexer raises. */
Template template_scan(Arena *arena, const char *text, size_t length);
