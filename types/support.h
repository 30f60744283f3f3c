/* types/support.h: the errors and the methods that many families share. */
#pragma once
#include "types/builtin.h"

/* 22P02: invalid input syntax for type TYPE_NAME: "TEXT". */
_Noreturn void raise_invalid_input(const char *type_name, const char *text, size_t length);
/* 22003: TYPE_NAME out of range. */
_Noreturn void raise_out_of_range(const char *type_name);
_Noreturn void raise_division_by_zero(void);
/* Raises 08P01 if a binary form is too short, and 22P03 if it is too long. */
void require_binary_length(size_t length, size_t expected);

/* The n of varchar(n) and its kin. Raises 22023 unless it is from 1 to the limit. */
int32_t declared_length(const char *type_name, const int32_t *modifiers, int count, int32_t limit);

/* Narrows the text to what lies between its leading and trailing ASCII white space. */
void trim_spaces(const char **text, size_t *length);

/* One byte from -64 to 63, and a byte more than the number needs beyond. */
void key_append_integer(Buffer *out, int64_t number);
/* The two zeros are equal, and NaN comes last. */
void key_append_real(Buffer *out, double real);
/* Any bytes, in the order of memcmp with the shorter first. */
void key_append_bytes(Buffer *out, const char *bytes, size_t length);

/* Methods for any AS_INTEGER type. The binary form is signed, and as wide as the type's size. */
int compare_integers(const Type *type, Value left, Value right);
void append_integer_key(const Type *type, Value value, Buffer *out);
Value integer_from_binary(const Conversion *conversion, const char *bytes, size_t length);
void integer_to_binary(const Conversion *conversion, Value value, Buffer *out);

/* Methods for any AS_BYTES type that sorts as its bytes do, or whose outer form is its bytes. */
int compare_bytes(const Type *type, Value left, Value right);
void append_bytes_key(const Type *type, Value value, Buffer *out);
Value bytes_borrow(const Conversion *conversion, const char *bytes, size_t length);
void bytes_append(const Conversion *conversion, Value value, Buffer *out);
Value text_from_binary(const Conversion *conversion, const char *bytes, size_t length);

/* The input methods of a type whose values only the server makes. */
Value refuse_input(const Conversion *conversion, const char *text, size_t length);

/* A builtin that changes nothing, such as unary plus. */
Value first_argument(const Call *call);

/* For a builtin whose optional arguments are left out by some of its rows. */
static inline Value argument_or(const Call *call, int index, Value fallback) {
    return index < call->argument_count ? call->arguments[index] : fallback;
}

/* A SetFunction's `next`, for one whose `start` works out all the rows. */
void *rows_start(Arena *, const Value *values, int count);
bool rows_next(void *state, const Call *, Value *columns);
