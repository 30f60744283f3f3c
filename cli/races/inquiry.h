/* cli/races/inquiry.h: what the parts of ranking share. */
#pragma once
#include "cli/races/rank.h"

/* One side of a play, looked at as the victim of the other. */
typedef struct Inquiry {
    Arena *arena;
    Race blank;
    const Side *victim, *other;
    const Side *victim_after, *other_after; /* Each in the serial play in which it went second. */
    const Play *const *serials;
    List *races;
} Inquiry;

bool step_is_stale(const Side *side, const Side *after, int step);
bool step_took_effect(const Side *side, int step);
/* The other side's writes that the read would have seen: a list of Spoiler. */
List inquiry_list_spoilers(const Inquiry *inquiry, const Recorded *read);
bool spoiler_is_in_place(const Spoiler *spoiler);
void inquiry_add_race(const Inquiry *inquiry, Race race);

/* failure.c: the victim's step failed, and did not when it was recorded. */
void inquiry_weigh_failure(const Inquiry *inquiry, int step);
/* outcome.c */
/* Whether the play leaves the value that this write gave when it was alone. */
bool inquiry_ends_with(const Inquiry *inquiry, const RowWrite *write, int column);
void inquiry_weigh_final_amounts(const Inquiry *inquiry);
