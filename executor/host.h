/* executor/host.h: what cc/ asks of a session, since it knows no catalog. */
#pragma once
#include "cc/transaction.h"

extern const Host session_host;
