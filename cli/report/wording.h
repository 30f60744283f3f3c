/* cli/report/wording.h: the phrases that the text and the page have in common. */
#pragma once
#include "cli/report/finding.h"

/* Valid UTF-8 that can neither command a terminal nor reorder its neighbours: such characters are
 * spelled out. Line ends stay, and a tab becomes spaces. NULL gives the empty text. */
char *wording_printable(Arena *arena, const char *text);
/* Cuts printable text to one line of at most this many columns. */
char *wording_clip(Arena *arena, const char *text, int columns);

const char *wording_lane(const Finding *finding, int lane);
/* Events count from one. Zero is none. */
int wording_event_number(const Finding *finding, const Event *event);
bool wording_stands_out(const Finding *finding, const Event *event);

/* These give NULL if there is nothing to say. */
char *wording_sql(Arena *arena, const Event *event);        /* Without its common indentation. */
char *wording_parameters(Arena *arena, const Event *event); /* "$1 = 'a', $2 = NULL" */
char *wording_wait(Arena *arena, const Event *event);       /* "waits for T1" */
char *wording_error(Arena *arena, const Event *event);      /* "ERROR 40001: ..." */
char *wording_place(Arena *arena, const Edge *edge);        /* "accounts (id = 1)" */

const char *wording_edge_kind(EdgeKind kind); /* "rw" */
/* "T1 read it at step 1, without seeing what T2 wrote at step 4." */
char *wording_edge(Arena *arena, const Finding *finding, const Edge *edge);
/* Its rank, Adya's name and how often it was seen: a list of text. */
List wording_tags(Arena *arena, const Finding *finding);
