#include "executor/routine/nested.h"

#include <stdlib.h>

const Script *script_in(Lease *lease, const char *text) {
    return arena_copy(lease->arena, &(Script){lease, text, strlen(text)}, sizeof(Script));
}

bool statement_controls_transaction(const Statement *statement) {
    return statement->kind >= STATEMENT_BEGIN && statement->kind <= STATEMENT_ROLLBACK_TO;
}

bool statement_copies_with_client(const Statement *statement) {
    return statement->kind == STATEMENT_COPY && !statement->copy->file;
}

void require_volatile(Volatility volatility, const char *what) {
    if (volatility != VOLATILE)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s is not allowed in a non-volatile function",
                    what);
}

bool nested_command_run(Command *command) {
    const CommandMethods *methods = command_methods(command->statement);
    command->text = command->script ? command->script->text : NULL;
    command->is_nested = true;
    catalog_refresh(command->session->catalog);
    bool returns_rows = methods->describe && methods->describe(command);
    command_run(command);
    return returns_rows;
}

uint64_t command_row_count(const Command *command) {
    const char *last_word = strrchr(command->tag, ' ');
    uint64_t in_tag = last_word ? strtoull(last_word, NULL, 10) : 0;
    return in_tag ? in_tag : (uint64_t)command->rows.rows.count;
}
