/* catalog/predefined_roles.h: the roles that every cluster has, and whose members have some of a
 * superuser's rights. The oids are PostgreSQL's. */
#pragma once
#include "catalog/catalog.h"

enum {
    ROLE_MONITOR = 3373,
    ROLE_READ_ALL_SETTINGS = 3374,
    ROLE_READ_ALL_STATS = 3375,
    ROLE_STAT_SCAN_TABLES = 3377,
    ROLE_SIGNAL_BACKEND = 4200,
    ROLE_CHECKPOINT = 4544,
    ROLE_READ_SERVER_FILES = 4569,
    ROLE_WRITE_SERVER_FILES = 4570,
    ROLE_EXECUTE_SERVER_PROGRAM = 4571,
    ROLE_READ_ALL_DATA = 6181,
    ROLE_WRITE_ALL_DATA = 6182,
};

/* At start-up: adds those that the cluster lacks, as a new one or an earlier release's does. */
void predefined_roles_install(void);
