/* Targets that talk to the server as a client does. */
#include "tests/fuzz/conversation.h"

/* All that a client sends, from its first byte. */
void fuzz_login(Input input) {
    converse(input, true);
    converse(input, false);
}

/* The messages that follow a login. */
void fuzz_wire(Input input) {
    Buffer script = {.arena = input.arena};
    buffer_append(&script, input.bytes, input.length);
    converse_in_transaction(script);
}

/* If it fails it is undone, and what follows can still run. */
static void add_trial(Buffer *script, const char *sql) {
    script_add_query(script, "SAVEPOINT trial");
    script_add_query(script, sql);
    script_add_query(script, "SET CONSTRAINTS ALL IMMEDIATE; SAVEPOINT trial");
    script_add_query(script, "ROLLBACK TO trial");
}

/* A query on each line. */
void fuzz_statement(Input input) {
    Buffer script = {.arena = input.arena};
    while (input.length)
        add_trial(&script, input_string(input_take_line(&input)));
    converse_in_transaction(script);
}

/* A body, which is run as that of each kind of routine. */
void fuzz_plpgsql(Input input) {
    static const struct {
        const char *head, *use;
    } kinds[] = {
        {"DO", ""},
        {"CREATE FUNCTION f(n int, word text) RETURNS text AS", "SELECT f(n, word) FROM t"},
        {"CREATE FUNCTION rows_of(n int) RETURNS SETOF t AS", "SELECT * FROM rows_of(3)"},
        {"CREATE FUNCTION fired() RETURNS trigger AS",
         "CREATE TRIGGER a BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION fired('a');"
         "UPDATE t SET n = 0"},
    };
    Buffer script = {.arena = input.arena};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        add_trial(&script, arena_format(input.arena, "%s $body$%s$body$ LANGUAGE plpgsql; %s",
                                        kinds[i].head, input_string(input), kinds[i].use));
    converse_in_transaction(script);
}

/* What follows the word COPY on a line, and then the data, which is sent in small pieces. */
void fuzz_copy(Input input) {
    Buffer script = {.arena = input.arena};
    const char *command = input_string(input_take_line(&input));
    script_add_statement(&script, arena_format(input.arena, "COPY %s", command));
    for (size_t done = 0, step = 1; done < input.length; done += step, step = step * 3 % 31)
        script_add(&script, 'd', input.bytes + done, MINIMUM(step, input.length - done));
    script_add(&script, 'c', NULL, 0);
    script_add(&script, 'S', NULL, 0);
    script_add_query(&script, "COPY kinds TO STDOUT; COPY t TO STDOUT (FORMAT csv)");
    converse_in_transaction(script);
}
