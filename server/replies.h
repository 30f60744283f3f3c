/* server/replies.h: the messages that the server sends to a session's client. */
#pragma once
#include "server/connection.h"

/* What the executor calls. Each function expects the Client to be that of a Connection. */
extern const Client wire_client;

void reply_row_description(Connection *connection, const ResultShape *shape);
void reply_parameter_description(Connection *connection, const Description *description);
/* Sends ParameterStatus for each reported setting that has changed. */
void reply_settings(Connection *connection);

/* Neither raises. An error that is FATAL or internal is also logged. */
void reply_error(Connection *connection, const Error *error);
void reply_notice(const Error *notice, void *argument); /* A NoticeHandler for a Connection. */
