/* executor/copy/copy.h: the two directions of COPY. Each returns the number of rows. */
#pragma once
#include "executor/command/command.h"

uint64_t copy_from(const Command *command);
uint64_t copy_to(const Command *command);
