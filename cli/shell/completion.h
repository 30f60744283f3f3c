/* cli/shell/completion.h: what Tab offers: keywords, commands, and the names of files. */
#pragma once

void completion_install(void);
