/* server/flags.h: weftd's command line. */
#pragma once
#include "base/setting_store.h"

/* Puts the flags into the settings, and raises if one is bad. Returns false if they asked only for
 * the help or the version, which it has printed. */
bool flags_parse(SettingStore *settings, int count, char **arguments);

/* Applies the name=value of a -c flag, in which a dash may stand for an underscore of the name.
 * The text is overwritten. */
void flags_assign_setting(SettingStore *settings, char *assignment, SettingScope scope);
