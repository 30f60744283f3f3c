/* base/setting_value.h: reading and showing the value of one setting.
 *
 * Values are kept as canonical text: "on" or "off", a number in the setting's own unit, or the
 * first spelling of a choice. */
#pragma once
#include "base/setting_table.h"

/* Raises if the value is bad. The result may be the argument. */
const char *setting_canonicalize(Arena *arena, const SettingDefinition *definition,
                                 const char *value, const Settings *now);
/* Never raises. A string field borrows the text. */
void setting_assign(Settings *settings, const SettingDefinition *definition, const char *canonical);
/* In the largest unit that keeps the number whole. The result may be the argument. */
const char *setting_display(Arena *arena, const SettingDefinition *definition,
                            const char *canonical);
const char *setting_unit_name(SettingUnit unit); /* NULL for none. */

const SettingChoice *setting_choice_named(const SettingChoice *choices, const char *name);
const SettingChoice *setting_choice_numbered(const SettingChoice *choices, int number);
/* The choices that work, without aliases, ending with NULL. */
const char **setting_choice_names(Arena *arena, const SettingChoice *choices);

_Noreturn void setting_raise_invalid(const char *name, const char *value, const char *detail,
                                     const char *hint);
_Noreturn void setting_raise_unsupported(const char *name, const char *value, const char *hint);
/* Raises 42704 with the valid names, nearest first. */
_Noreturn void setting_raise_unknown(Arena *arena, const char *name);
/* Whether the name has weft's own prefix, under which users cannot make settings. */
bool setting_name_is_reserved(const char *name);
