#include "cli/spec/junit.h"

#include "base/buffer.h"
#include "cli/command.h"

/* The bytes in the character, or zero if it is not UTF-8 or is one that XML cannot hold. */
static int character_length(const unsigned char *text) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return text[0] >= ' ' || text[0] == '\n' || text[0] == '\t';
    int length = text[0] >= 0xF0 ? 4 : text[0] >= 0xE0 ? 3 : 2;
    uint32_t code = text[0] & (0xFFU >> length);
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3F);
    }
    bool excluded = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF;
    return text[0] >= 0xC0 && code >= smallest[length] && code <= 0x10FFFF && !excluded ? length
                                                                                        : 0;
}

static const char *escape(Arena *arena, const char *text) {
    Buffer escaped = {.arena = arena};
    while (*text) {
        int length = character_length((const unsigned char *)text);
        if (length == 0)
            buffer_append_string(&escaped, "&#xFFFD;");
        else if (strchr("<>&\"", *text))
            buffer_format(&escaped, "&#%d;", *text);
        else
            buffer_append(&escaped, text, (size_t)length);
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
