#include "executor/trigger/transition.h"

TransitionName transition_find(const Transitions *transitions, QualifiedName name) {
    if (!transitions || name.schema)
        return (TransitionName){0};
    const Trigger *trigger = transitions->trigger;
    bool is_old = trigger->old_table && strcmp(trigger->old_table, name.name) == 0;
    bool is_new = trigger->new_table && strcmp(trigger->new_table, name.name) == 0;
    return (TransitionName){is_old || is_new ? trigger->object.oid : 0, is_new};
}

void transition_read(const Session *session, TransitionName name, RowStore *rows) {
    const Transitions *running = session->transitions;
    while (running && running->trigger->object.oid != name.trigger)
        running = running->outer;
    if (!running)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "cannot read a transition table after its trigger has returned");
    List all = (name.is_new ? running->new_rows : running->old_rows)->rows;
    for (int i = 0; i < all.count; i++)
        row_store_append(rows, all.items[i]);
}
