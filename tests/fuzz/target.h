/* tests/fuzz/target.h: a target feeds one input to one reader, and aborts if that misbehaves.
 *
 * Refusing an input is proper. A target is run many times in a process, so it leaves no trace that
 * a later input could depend on. */
#pragma once
#include "base/buffer.h"
#include "base/error.h"
#include "base/setting_store.h"

/* The bytes have no terminator, so that a sanitizer sees any read past their end. */
typedef struct Input {
    const char *bytes;
    size_t length;
    Arena *arena; /* Lasts as long as the input. */
} Input;

/* After this, work is interrupted. Work that goes on regardless is a fault. */
enum { INPUT_PATIENCE_US = 1000 * 1000 };

/* Each says what its input means. They may raise. */
void fuzz_sql(Input input);
void fuzz_spec(Input input);
void fuzz_schedule(Input input);
void fuzz_value(Input input);
void fuzz_call(Input input);
void fuzz_login(Input input);
void fuzz_wire(Input input);
void fuzz_statement(Input input);
void fuzz_plpgsql(Input input);
void fuzz_copy(Input input);
void fuzz_data(Input input);

void expect(bool holds, const char *format, ...) PRINTF_LIKE(2);
/* Returns whether the body succeeded, and aborts if its error is not fit for a user to see. */
bool attempt(void (*body)(void *), void *argument);

/* Takes the bytes before the first line feed, or all of them, and drops the line feed. */
Input input_take_line(Input *input);
char *input_string(Input input);

SettingStore *server_settings(void);

/* libFuzzer's entry points. The first argument is --target=NAME, which libFuzzer ignores. */
int LLVMFuzzerInitialize(int *argument_count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);
