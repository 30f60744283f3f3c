/* executor/trigger/call.h: calling a trigger's function, whether built in or not. */
#pragma once
#include "executor/routine/trigger_call.h"

/* The caller fills in what the trigger itself does not say. Otherwise as trigger_function_run. */
const Value *trigger_invoke(Session *session, Arena *arena, const Trigger *trigger,
                            TriggerCall call);
