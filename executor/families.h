/* executor/families.h: the families of builtins that need a session or the catalog. */
#pragma once
#include "types/builtin.h"

extern const Family sequence_family;
extern const Family notify_family;
extern const Family object_name_family;
extern const Family definition_family;
extern const Family property_family;
extern const Family size_family;
extern const Family updatable_family;
extern const Family privilege_family;
extern const Family session_family;
extern const Family backend_family;
extern const Family advisory_lock_family;
extern const Family key_lock_family;
extern const Family version_family;
extern const Family anomaly_family;
extern const Family recording_family;
extern const Family clock_value_family;
extern const Family window_family;
extern const Family ordered_set_family;
extern const Family trigger_family;

/* Call once, before the first lookup of a type or a function. */
void families_register(void);
/* Sets pg_postmaster_start_time. Call it before any session. */
void session_family_note_server_start(void);
