/* executor/command/object/comment.h: COMMENT ON. */
#pragma once
#include "executor/command/command.h"

void command_comment(Command *command);
