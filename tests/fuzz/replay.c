/* Usage: fuzz-replay --target=NAME FILE...
 * Stands in for libFuzzer, so that any compiler's build can run inputs that were kept. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "tests/fuzz/target.h"

static void replay(const char *path) {
    FILE *file = fopen(path, "rb");
    struct stat status = {0};
    expect(file && fstat(fileno(file), &status) == 0, "cannot open %s", path);
    size_t length = (size_t)status.st_size;
    uint8_t *bytes = malloc(length);
    expect(bytes && fread(bytes, 1, length, file) == length, "cannot read %s", path);
    fclose(file);
    fprintf(stderr, "running %s\n", path);
    LLVMFuzzerTestOneInput(bytes, length);
    free(bytes);
}

int main(int argument_count, char **arguments) {
    LLVMFuzzerInitialize(&argument_count, &arguments);
    for (int i = 2; i < argument_count; i++)
        replay(arguments[i]);
    return 0;
}
