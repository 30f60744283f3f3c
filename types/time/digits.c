#include "types/time/digits.h"

void append_padded(Buffer *out, int64_t number, int width) {
    uint64_t magnitude = number < 0 ? -(uint64_t)number : (uint64_t)number;
    char digits[20];
    char *end = digits + sizeof digits, *start = end;
    do {
        *--start = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude || end - start < width);
    buffer_append(out, start, (size_t)(end - start));
}

void append_fraction(Buffer *out, int microseconds) {
    if (!microseconds)
        return;
    int width = MAX_SECOND_DIGITS;
    for (; microseconds % 10 == 0; microseconds /= 10)
        width--;
    buffer_append_byte(out, '.');
    append_padded(out, microseconds, width);
}

void append_clock_time(Buffer *out, int64_t duration_us, int hour_width) {
    ClockTime time = clock_time_split(duration_us);
    append_padded(out, time.hour, hour_width);
    buffer_append_byte(out, ':');
    append_padded(out, time.minute, 2);
    buffer_append_byte(out, ':');
    append_padded(out, time.second, 2);
    append_fraction(out, time.microsecond);
}
