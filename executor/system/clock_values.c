/* CURRENT_DATE and its kin, which the binder calls by their key words. */
#include "executor/families.h"
#include "types/builtin_types.h"
#include "types/resolve.h"
#include "types/time/shown_clock.h"

static Value transaction_time(const Call *call) {
    return value_integer(shown_transaction_time(call->environment));
}

static Value transaction_time_as_result(const Call *call) {
    static const Type *const source = &type_timestamptz;
    Value now = transaction_time(call);
    Call cast = *call;
    cast.arguments = &now;
    cast.argument_count = 1;
    cast.argument_types = &source;
    return cast_find(source, call->result_type, CAST_EXPLICIT).function(&cast);
}

/* PostgreSQL has no functions for these, so they have no OIDs. */
/* clang-format off */
static const Builtin builtins[] = {
    {0, "current_timestamp", {0}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     transaction_time, "when the transaction began"},
    {0, "localtimestamp", {0}, TYPE_TIMESTAMP, STABLE, STRICT,
     transaction_time_as_result, "when the transaction began, in local time"},
    {0, "current_date", {0}, TYPE_DATE, STABLE, STRICT,
     transaction_time_as_result, "the day on which the transaction began"},
    {0, "current_time", {0}, TYPE_TIMETZ, STABLE, STRICT,
     transaction_time_as_result, "the time of day at which the transaction began"},
    {0, "localtime", {0}, TYPE_TIME, STABLE, STRICT,
     transaction_time_as_result, "the local time of day at which the transaction began"},
    {0},
};
/* clang-format on */

const Family clock_value_family = {.builtins = builtins};
