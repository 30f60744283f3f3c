/* types/json/view.h: one level of a json or a jsonb value, so that one function can serve both. */
#pragma once
#include "types/json/jsonb.h"

typedef struct JsonView {
    Arena *arena;
    bool is_jsonb;
    JsonKind kind;
    int count;
    Value value;
    const JsonNode *children; /* Only for json. */
} JsonView;

JsonView json_view_open(Arena *arena, Value value, bool is_jsonb);
JsonView json_view_of_argument(const Call *call, int index);

/* Children have the type of the whole. The last two give SQL's null if there is none. */
Value json_view_key(const JsonView *view, int index);
Value json_view_child(const JsonView *view, int index);
Value json_view_member(const JsonView *view, Value key);
Value json_view_element(const JsonView *view, int64_t index); /* From the end if negative. */

/* As ->> gives it: a string without its quotes, and SQL's null for either kind of null. */
Value json_unquote(Arena *arena, Value value, bool is_jsonb);

/* A step of a path is text, and is read as an index where it meets an array. */
bool json_step_to_index(Value step, int32_t *index);
Value json_follow_path(Arena *arena, Value value, bool is_jsonb, const Value *steps, int count);
