#include "tests/fuzz/target.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/utf8.h"
#include "executor/session.h"
#include "parser/parser.h"
#include "server/transport.h"
#include "types/text.h"
#include "types/time/shown_clock.h"
#include "types/time/zone.h"

enum { INPUT_MEMORY_BYTES = 32 << 20 };

typedef struct Target {
    const char *flag;
    void (*run)(Input);
    bool needs_engine; /* The others go without the types and functions that need a session. */
} Target;

static const Target targets[] = {
    {"--target=call", fuzz_call},
    {"--target=copy", fuzz_copy, true},
    {"--target=data", fuzz_data, true},
    {"--target=login", fuzz_login, true},
    {"--target=plpgsql", fuzz_plpgsql, true},
    {"--target=schedule", fuzz_schedule},
    {"--target=spec", fuzz_spec},
    {"--target=sql", fuzz_sql},
    {"--target=statement", fuzz_statement, true},
    {"--target=value", fuzz_value},
    {"--target=wire", fuzz_wire, true},
};

static const Target *target;
static SettingStore *settings;

void expect(bool holds, const char *format, ...) {
    if (holds)
        return;
    va_list arguments;
    va_start(arguments, format);
    fputs("fault: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    abort();
}

bool attempt(void (*body)(void *), void *argument) {
    const Error *error = error_catch(body, argument);
    expect(!error || strcmp(error->sqlstate, SQLSTATE_INTERNAL_ERROR) != 0, "internal error: %s",
           error ? error->message : "");
    return !error;
}

Input input_take_line(Input *input) {
    const char *end = memchr(input->bytes, '\n', input->length);
    Input line = {input->bytes, end ? (size_t)(end - input->bytes) : input->length, input->arena};
    size_t taken = line.length + (end != NULL);
    input->bytes += taken;
    input->length -= taken;
    line.bytes = arena_copy(line.arena, line.bytes, line.length); /* To guard its end too. */
    return line;
}

char *input_string(Input input) {
    return arena_copy_text(input.arena, input.bytes, input.length);
}

SettingStore *server_settings(void) {
    return settings;
}

static void start(void *argument UNUSED) {
    settings = setting_store_create();
    setting_store_add_check(settings, "TimeZone", zone_canonical_name);
    setting_store_add_check(settings, "weft.clock", shown_clock_check);
    transport_install_signals();
    text_set_identifier_quoter(quote_identifier);
    if (target->needs_engine)
        engine_start(&(EngineRequest){settings, "postgres", "postgres"});
}

int LLVMFuzzerInitialize(int *argument_count, char ***arguments) {
    for (size_t i = 0; *argument_count > 1 && i < COUNT_OF(targets); i++)
        if (strcmp((*arguments)[1], targets[i].flag) == 0)
            target = &targets[i];
    expect(target, "the first argument must be --target=NAME");
    expect(attempt(start, NULL), "could not start");
    return 0;
}

static void run_target(void *input) {
    target->run(*(Input *)input);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    Interrupts interrupts = {.statement_deadline_us = clock_monotonic_us() + INPUT_PATIENCE_US};
    Input input = {(const char *)bytes, length, arena_create()};
    interrupts_attach(&interrupts);
    memory_set_limit(memory_in_use() + INPUT_MEMORY_BYTES);
    attempt(run_target, &input);
    memory_set_limit(0);
    interrupts_attach(NULL);
    arena_destroy(input.arena);
    return 0;
}
