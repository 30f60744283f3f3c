/* server/copy.h: the COPY subprotocol, as the functions of a Connection's Client. */
#pragma once
#include "executor/client.h"

void copy_in_begin(Client *client, Format format, int column_count);
bool copy_in_read(Client *client, const char **bytes, size_t *length);

void copy_out_begin(Client *client, Format format, int column_count);
/* A piece of text must end with a whole character. */
void copy_out_write(Client *client, const char *bytes, size_t length);
void copy_out_end(Client *client);
