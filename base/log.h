/* base/log.h: the server's log, which is standard error. */
#pragma once
#include "base/error.h"

void log_message(Severity severity, const char *format, ...) PRINTF_LIKE(2);
