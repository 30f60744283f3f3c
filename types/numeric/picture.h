/* types/numeric/picture.h: the patterns of to_char and to_number, such as FM9,990.00. */
#pragma once
#include "types/value.h"

typedef enum PictureCode {
    PICTURE_LITERAL,
    PICTURE_NINE,
    PICTURE_ZERO,
    PICTURE_POINT,
    PICTURE_GROUP,
    PICTURE_SIGN,       /* S, which clings to the digits. */
    PICTURE_MINUS,      /* MI. This and the next two stay where they are written. */
    PICTURE_PLUS,       /* PL */
    PICTURE_FIXED_SIGN, /* SG */
    PICTURE_BRACKETS,   /* PR */
    PICTURE_CURRENCY,
    PICTURE_ORDINAL,
    PICTURE_ROMAN,
    PICTURE_SHIFT,
    PICTURE_EXPONENT,
    PICTURE_FILL, /* FM, which drops the padding. */
    PICTURE_BLANK,
    PICTURE_NOTHING,
    PICTURE_CODE_COUNT,
} PictureCode;

typedef struct PictureItem {
    PictureCode code;
    const char *text; /* As written. A literal is one character. */
} PictureItem;

typedef struct Picture {
    PictureItem *items;
    int item_count;
    bool has[PICTURE_CODE_COUNT];
    int whole_count, fraction_count; /* Of digit positions. */
    int shift;                       /* How many of the whole digits follow V. */
    int first_zero;                  /* The whole digits from this one on are always shown. */
    int kept_fraction_count;         /* FM drops no zero among these. */
    bool has_trailing_sign;          /* No whole digit follows S. */
} Picture;

/* Raises 42601 if its parts conflict. */
Picture picture_parse(Arena *arena, Value pattern);
