/* cli/report/watch.h: findings from the views of the server's watcher. */
#pragma once
#include "cli/connection.h"
#include "cli/report/finding.h"

/* Of "ww", "wr" or "rw". */
EdgeKind watch_edge_kind(const char *name);

/* Adds a finding for each group of anomalies whose cycles have the same statement patterns, the
 * most frequent first, with a note if the watcher dropped anything. Returns how many anomalies
 * there were. The views are in the schema "weft"; another may hold a copy of them. */
int watch_read_findings(Arena *arena, Connection *connection, const char *schema, Report *report);
