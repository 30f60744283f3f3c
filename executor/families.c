#include "executor/families.h"

static const Family *const families[] = {
    &sequence_family, &notify_family,      &object_name_family,   &definition_family,
    &property_family, &size_family,        &version_family,       &privilege_family,
    &session_family,  &backend_family,     &advisory_lock_family, &key_lock_family,
    &anomaly_family,  &clock_value_family, &window_family,        &ordered_set_family,
    &trigger_family,  &updatable_family,   &recording_family,
};

void families_register(void) {
    session_family_note_server_start();
    for (size_t i = 0; i < COUNT_OF(families); i++)
        family_register(families[i]);
}
