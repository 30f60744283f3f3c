#include "executor/families.h"

static const Family *const families[] = {
    &notify_family,
    &object_name_family,
    &definition_family,
    &property_family,
    &privilege_family,
};

void families_register(void) {
    for (size_t i = 0; i < COUNT_OF(families); i++)
        family_register(families[i]);
}
