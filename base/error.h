/* base/error.h: errors, which unwind, and notices, which do not.
 *
 * error_raise copies the error to space that the thread has reserved and jumps to the innermost
 * error_catch. Arenas free what was in use. Nothing may raise while it holds a latch. */
#pragma once
#include "base/common.h"
#include "base/sqlstate.h"

/* From ERROR on, the values are the ones that may be raised. FATAL ends the connection. */
typedef enum Severity {
    SEVERITY_DEBUG = -5,
    SEVERITY_LOG,
    SEVERITY_INFO,
    SEVERITY_NOTICE,
    SEVERITY_WARNING,
    SEVERITY_ERROR, /* Zero, so it is what an initializer gives by default. */
    SEVERITY_FATAL,
} Severity;

typedef struct Error {
    Severity severity;
    const char *sqlstate;
    const char *message; /* PostgreSQL's where it has one: lower case, no full stop. */
    const char *detail;  /* Facts, in sentences. */
    const char *hint;    /* Advice, in sentences. */
    const char *context; /* What was being done, innermost first, a line each. */
    int position;        /* One more than a byte offset into the query text; zero is none. */
    const char *query;   /* That text, if it is a routine's and not the client's. */
    const char *schema, *table, *column, *data_type, *constraint;
    const char *routine; /* Set only where a driver is known to look for it. */
} Error;

_Noreturn void error_raise(const Error *error);
_Noreturn void raise_error(const char *sqlstate, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void raise_fatal(const char *sqlstate, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void raise_error_at(int position, const char *sqlstate, const char *format, ...)
    PRINTF_LIKE(3);
/* Raises 0A000 with the message "FEATURE is not supported". */
_Noreturn void raise_unsupported(int position, const char *feature_format, ...) PRINTF_LIKE(2);

/* Formats a field of an Error without needing an arena. The text is cut at a few kilobytes and is
 * overwritten by the eighth call after this one. */
const char *error_format(const char *format, ...) PRINTF_LIKE(1);

/* Runs the body. Returns NULL, or the error that it raised, which lives until this thread's next
 * error. A copy of it may be amended and raised again. */
const Error *error_catch(void (*body)(void *), void *argument);

/* A copy that outlives later errors. */
struct Arena;
Error error_copy(struct Arena *arena, const Error *error);

/* A data exception or a broken constraint, as against a cancel or a lack of memory. */
static inline bool error_is_about_data(const Error *error) {
    return error->sqlstate[0] == '2' && (error->sqlstate[1] == '2' || error->sqlstate[1] == '3');
}

/* While a frame is pushed, it sees each error before the stack unwinds and may add to it, most
 * often a context line or a position. Unwinding pops it. */
typedef struct ErrorFrame {
    void (*annotate)(Error *error, void *argument);
    void *argument;
    struct ErrorFrame *outer;
} ErrorFrame;

void error_frame_push(ErrorFrame *frame);
void error_frame_pop(const ErrorFrame *frame);
void error_add_context(Error *error, const char *line);

/* Notices go to the thread's handler, if it has one. */
typedef void (*NoticeHandler)(const Error *notice, void *argument);
void notice_set_handler(NoticeHandler handler, void *argument);
void notice_send(const Error *notice);
unsigned notice_count(void); /* How many this thread has sent. It wraps. */
void send_notice(Severity severity, const char *sqlstate, const char *format, ...) PRINTF_LIKE(3);

const char *severity_name(Severity severity);
