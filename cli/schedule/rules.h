/* cli/schedule/rules.h: the classes of schedules that one pass can tell.
 *
 * Each function gives NULL if the schedule belongs to its class, and otherwise says how the first
 * operation that breaks the rule does so. */
#pragma once
#include "cli/schedule/schedule.h"

const char *rules_why_not_recoverable(Arena *arena, const Schedule *schedule);
const char *rules_why_not_cascadeless(Arena *arena, const Schedule *schedule);
const char *rules_why_not_strict(Arena *arena, const Schedule *schedule);

/* In these two, a read or write takes the lock that it needs if its transaction lacks it. */
const char *rules_why_not_legal(Arena *arena, const Schedule *schedule);
const char *rules_why_not_two_phase(Arena *arena, const Schedule *schedule);
