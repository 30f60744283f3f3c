/* types/number/random.h: the generator behind random(), which each thread has for itself. */
#pragma once

void random_set_seed(double seed); /* From -1 to 1. */
