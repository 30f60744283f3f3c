#include "cli/spec/junit.h"

#include "base/buffer.h"
#include "base/utf8.h"
#include "cli/command.h"

/* The bytes in the character, or zero if it is not UTF-8 or is one that XML cannot hold. */
static size_t character_length(const char *text) {
    size_t length = utf8_valid_length(text, strnlen(text, utf8_character_length(*text)));
    uint32_t code = length ? utf8_decode(&text) : 0;
    bool is_excluded =
        (code < ' ' && code != '\n' && code != '\t') || code == 0xFFFE || code == 0xFFFF;
    return is_excluded ? 0 : length;
}

static const char *escape(Arena *arena, const char *text) {
    Buffer escaped = {.arena = arena};
    while (*text) {
        size_t length = character_length(text);
        if (length == 0)
            buffer_append_string(&escaped, "&#xFFFD;");
        else if (strchr("<>&\"", *text))
            buffer_format(&escaped, "&#%d;", *text);
        else
            buffer_append(&escaped, text, length);
        text += MAXIMUM(length, 1);
    }
    return buffer_string(&escaped);
}

static void append_case(Arena *arena, Buffer *xml, const Outcome *outcome) {
    buffer_format(xml, "  <testcase classname=\"spec\" name=\"%s\" file=\"%s\" time=\"%.3f\"",
                  escape(arena, outcome->name), escape(arena, outcome->path), outcome->seconds);
    if (outcome->status == STATUS_OK) {
        buffer_append_string(xml, "/>\n");
        return;
    }
    const char *element = outcome->status == STATUS_FAILED ? "failure" : "error";
    buffer_format(xml, ">\n    <%s message=\"%s\">%s</%s>\n  </testcase>\n", element,
                  escape(arena, outcome->summary), escape(arena, outcome->details), element);
}

char *junit_format(Arena *arena, const Outcome *outcomes, int count) {
    int failures = 0, errors = 0;
    double seconds = 0;
    for (int i = 0; i < count; i++) {
        failures += outcomes[i].status == STATUS_FAILED;
        errors += outcomes[i].status == STATUS_TROUBLE;
        seconds += outcomes[i].seconds;
    }
    Buffer xml = {.arena = arena};
    buffer_format(&xml,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<testsuite name=\"weft spec\" tests=\"%d\" failures=\"%d\" errors=\"%d\" "
                  "time=\"%.3f\">\n",
                  count, failures, errors, seconds);
    for (int i = 0; i < count; i++)
        append_case(arena, &xml, &outcomes[i]);
    buffer_append_string(&xml, "</testsuite>\n");
    return buffer_string(&xml);
}
