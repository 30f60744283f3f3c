#include "base/error.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>

#include "base/arena.h"
#include "base/utf8.h"

enum { FIELD_BYTES = 4096, SCRATCH_FIELDS = 8, SAVED_BYTES = 6 * FIELD_BYTES };

typedef struct Trap {
    jmp_buf jump;
    ErrorFrame *frames;
    struct Trap *outer;
} Trap;

/* Two saved errors take turns, so that a caught error can be raised again with changes. */
typedef struct Reserve {
    char scratch[SCRATCH_FIELDS][FIELD_BYTES];
    char saved_text[2][SAVED_BYTES];
    Error saved[2];
    unsigned next_scratch, current;
} Reserve;

static thread_local Trap *innermost_trap;
static thread_local ErrorFrame *innermost_frame;
static thread_local NoticeHandler notice_handler;
static thread_local void *notice_argument;
static thread_local unsigned notices_sent;

static pthread_key_t reserve_key;
static pthread_once_t reserve_key_once = PTHREAD_ONCE_INIT;

static void create_reserve_key(void) {
    pthread_key_create(&reserve_key, free);
}

/* Not a thread_local, which every new thread would have to clear. The outermost error_catch takes
 * it, long before memory can run out, and its pages stay untouched until an error needs them. */
static Reserve *thread_reserve(void) {
    pthread_once(&reserve_key_once, create_reserve_key);
    Reserve *reserve = pthread_getspecific(reserve_key);
    if (reserve)
        return reserve;
    reserve = malloc(sizeof *reserve);
    if (!reserve)
        abort();
    reserve->next_scratch = reserve->current = 0;
    pthread_setspecific(reserve_key, reserve);
    return reserve;
}

static const char *format_scratch(const char *format, va_list arguments) {
    Reserve *reserve = thread_reserve();
    char *text = reserve->scratch[reserve->next_scratch++ % SCRATCH_FIELDS];
    int length = vsnprintf(text, FIELD_BYTES, format, arguments);
    text[utf8_clip(text, (size_t)MAXIMUM(length, 0), FIELD_BYTES - 2)] = '\0';
    return text;
}

const char *error_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = format_scratch(format, arguments);
    va_end(arguments);
    return text;
}

typedef struct TextFields {
    const char **all[12];
} TextFields;

static TextFields text_fields(Error *error) {
    return (TextFields){{&error->sqlstate, &error->schema, &error->table, &error->column,
                         &error->data_type, &error->routine, &error->constraint, &error->message,
                         &error->detail, &error->hint, &error->context, &error->query}};
}

Error error_copy(Arena *arena, const Error *error) {
    Error copy = *error;
    TextFields fields = text_fields(&copy);
    for (size_t i = 0; i < COUNT_OF(fields.all); i++)
        *fields.all[i] = arena_copy_string(arena, *fields.all[i]);
    return copy;
}

static Error *save_error(const Error *error) {
    Reserve *reserve = thread_reserve();
    reserve->current ^= 1;
    Error *saved = &reserve->saved[reserve->current];
    *saved = *error;
    TextFields fields = text_fields(saved);
    char *free_space = reserve->saved_text[reserve->current];
    size_t room = SAVED_BYTES - COUNT_OF(fields.all); /* Each field keeps a byte for its end. */
    for (size_t i = 0; i < COUNT_OF(fields.all); i++) {
        const char *text = *fields.all[i];
        if (!text)
            continue;
        size_t length = utf8_clip(text, strlen(text), MINIMUM(room, FIELD_BYTES));
        *fields.all[i] = memmove(free_space, text, length);
        free_space[length] = '\0';
        free_space += length + 1;
        room -= length;
    }
    return saved;
}

void error_raise(const Error *error) {
    Trap *trap = innermost_trap;
    if (!trap) {
        fprintf(stderr, "uncaught error %s: %s\n", error->sqlstate, error->message);
        abort();
    }
    Error *saved = save_error(error);
    while (innermost_frame != trap->frames) {
        ErrorFrame *frame = innermost_frame;
        innermost_frame = frame->outer;
        frame->annotate(saved, frame->argument);
        saved = save_error(saved);
    }
    longjmp(trap->jump, 1); /* Not _longjmp, which ThreadSanitizer cannot follow. */
}

void raise_error(const char *sqlstate, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = format_scratch(format, arguments);
    va_end(arguments);
    error_raise(&(Error){.sqlstate = sqlstate, .message = message});
}

void raise_fatal(const char *sqlstate, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = format_scratch(format, arguments);
    va_end(arguments);
    error_raise(&(Error){.severity = SEVERITY_FATAL, .sqlstate = sqlstate, .message = message});
}

void raise_error_at(int position, const char *sqlstate, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = format_scratch(format, arguments);
    va_end(arguments);
    error_raise(&(Error){.sqlstate = sqlstate, .message = message, .position = position});
}

void raise_unsupported(int position, const char *feature_format, ...) {
    va_list arguments;
    va_start(arguments, feature_format);
    const char *feature = format_scratch(feature_format, arguments);
    va_end(arguments);
    raise_error_at(position, SQLSTATE_FEATURE_NOT_SUPPORTED, "%s is not supported", feature);
}

const Error *error_catch(void (*body)(void *), void *argument) {
    Trap trap;
    trap.frames = innermost_frame;
    trap.outer = innermost_trap;
    if (!trap.outer)
        thread_reserve();
    innermost_trap = &trap;
    if (setjmp(trap.jump) == 0) {
        body(argument);
        innermost_trap = trap.outer;
        return NULL;
    }
    innermost_trap = trap.outer;
    Reserve *reserve = thread_reserve();
    return &reserve->saved[reserve->current];
}

void error_frame_push(ErrorFrame *frame) {
    frame->outer = innermost_frame;
    innermost_frame = frame;
}

void error_frame_pop(const ErrorFrame *frame) {
    assert(innermost_frame == frame);
    innermost_frame = frame->outer;
}

void error_add_context(Error *error, const char *line) {
    error->context = error->context ? error_format("%s\n%s", error->context, line) : line;
}

void notice_set_handler(NoticeHandler handler, void *argument) {
    notice_handler = handler;
    notice_argument = argument;
}

unsigned notice_count(void) {
    return notices_sent;
}

void notice_send(const Error *notice) {
    notices_sent++;
    if (notice_handler)
        notice_handler(notice, notice_argument);
}

void send_notice(Severity severity, const char *sqlstate, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *message = format_scratch(format, arguments);
    va_end(arguments);
    notice_send(&(Error){.severity = severity, .sqlstate = sqlstate, .message = message});
}

const char *severity_name(Severity severity) {
    static const char *const names[] = {"DEBUG",   "LOG",   "INFO", "NOTICE",
                                        "WARNING", "ERROR", "FATAL"};
    return names[severity - SEVERITY_DEBUG];
}
