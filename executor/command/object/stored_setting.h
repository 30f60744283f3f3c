/* executor/command/object/stored_setting.h: the settings that a role or a database gives to
 * sessions. */
#pragma once
#include "executor/command/command.h"

/* Carries out a SET or a RESET on a draft's list. */
void stored_settings_change(Command *command, StoredSettings *settings, Oid database,
                            const Statement *statement);

/* For a new connection. What the client asked for wins, then the role's settings for this database,
 * the role's, and the database's. A value that has become invalid is only a warning. */
void stored_settings_apply(SettingStore *store, const Role *role, const Database *database);
