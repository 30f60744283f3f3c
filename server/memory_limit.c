#include "server/memory_limit.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/common.h"

/* A missing file, and the word "max", are no limit. */
static uint64_t read_limit(const char *group, const char *file_name) {
    char path[PATH_MAX], text[32];
    if (snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", group, file_name) >= (int)sizeof path)
        return UINT64_MAX;
    FILE *file = fopen(path, "re");
    if (!file)
        return UINT64_MAX;
    uint64_t bytes = fgets(text, sizeof text, file) ? strtoull(text, NULL, 10) : 0;
    fclose(file);
    return bytes ? bytes : UINT64_MAX;
}

static void find_own_group(char *group, size_t size) {
    char line[PATH_MAX];
    FILE *file = fopen("/proc/self/cgroup", "re");
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, "0::", 3) == 0)
            snprintf(group, size, "%.*s", (int)strcspn(line + 3, "\n"), line + 3);
    if (file)
        fclose(file);
}

int default_memory_limit_mb(void) {
    uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t first_version = read_limit("/memory", "memory.limit_in_bytes");
    bytes = MINIMUM(bytes, first_version);
    char group[PATH_MAX] = "";
    find_own_group(group, sizeof group);
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        uint64_t limit = read_limit(group, "memory.max");
        bytes = MINIMUM(bytes, limit);
    }
    return (int)MINIMUM(bytes / 4 * 3 >> 20, INT_MAX / 1024);
}
