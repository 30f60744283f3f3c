/* executor/watch/report.h: anomalies in words, for the log, the client and weft.anomalies. */
#pragma once
#include "cc/watch/anomaly.h"
#include "executor/session_state.h"

struct Portal;

/* Call as a client's statement starts, if weft.watch is on or was when the transaction began. */
void watch_note_portal(Session *session, const struct Portal *portal);

/* Call when a procedure has ended one transaction and begun the next. */
void watch_note_restart(Session *session);

/* A Host's report_anomaly. */
const char *watch_report_anomaly(void *session, const Anomaly *anomaly);

/* An anomaly, with what only a session could say of it. */
typedef struct Report {
    const Anomaly *anomaly;
    const char *class, *description, *cure;
    const char **keys;    /* For each edge. */
    bool has_private_key; /* The session's role may not read one of them. */
} Report;

/* relations.c: adds it to the views. May raise. */
void anomaly_relations_add(Session *session, Arena *arena, const Report *report);
