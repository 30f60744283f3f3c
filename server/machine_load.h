/* server/machine_load.h: whether the machine has had a processor to spare for the last moments. */
#pragma once
#include "base/common.h"

bool machine_is_calm(void); /* Cheap: all threads share one sample. */
