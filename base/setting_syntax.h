/* base/setting_syntax.h: the string settings whose values have a structure. */
#pragma once
#include "base/setting_table.h"

extern const SettingGrammar application_name_syntax, date_style_syntax, encoding_syntax,
    locale_syntax, name_list_syntax;
