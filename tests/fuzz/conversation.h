/* tests/fuzz/conversation.h: a connection inside this process, with a client that says all that it
 * has to say at once. Every reply must be well formed, and none may be an internal error. */
#pragma once
#include "tests/fuzz/target.h"

void script_add(Buffer *script, char type, const char *body, size_t length);
void script_add_query(Buffer *script, const char *sql);
/* By the extended protocol, which refuses text that holds several statements. No Sync follows. */
void script_add_statement(Buffer *script, const char *sql);

/* From the first byte. A stranger seems to come from another machine, and so needs a password. */
void converse(Input bytes, bool is_stranger);
/* As a superuser, in a transaction that has begun, in a database that holds just schema.sql. */
void converse_in_transaction(Buffer script);
