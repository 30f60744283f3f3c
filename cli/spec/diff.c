/* cli/spec/diff.c: a greedy diff. At each mismatch it skips the fewest lines that bring the texts
 * back in step. That is not always the shortest edit, but it is quick and needs no table. */
#include "cli/spec/diff.h"

#include "base/buffer.h"
#include "base/list.h"

enum { CONTEXT_LINES = 3, LINES_IN_STEP = 2, SKIP_LIMIT = 1000 };

typedef struct Edit {
    char sign; /* ' ', '-' or '+'. */
    const char *line;
    int before_number, after_number; /* How many lines of each text precede it. */
} Edit;

typedef struct Diff {
    List before, after;
    int before_next, after_next;
    Edit *edits;
    int edit_count;
} Diff;

/* Lines keep their newline, so that the lack of a last one is a difference too. */
static List split_lines(Arena *arena, const char *text) {
    List lines = {0};
    while (*text) {
        size_t length = strcspn(text, "\n");
        length += text[length] == '\n';
        list_append(arena, &lines, arena_copy_text(arena, text, length));
        text += length;
    }
    return lines;
}

static bool in_step(const Diff *diff, int removed, int added, int line_count) {
    int left = diff->before_next + removed, right = diff->after_next + added;
    for (int i = 0; i < line_count; i++, left++, right++) {
        if (left >= diff->before.count || right >= diff->after.count)
            return left == diff->before.count && right == diff->after.count;
        if (strcmp(diff->before.items[left], diff->after.items[right]) != 0)
            return false;
    }
    return true;
}

static void add_edits(Diff *diff, char sign, int count) {
    for (int i = 0; i < count; i++) {
        const char *line = sign == '+' ? diff->after.items[diff->after_next]
                                       : diff->before.items[diff->before_next];
        diff->edits[diff->edit_count++] = (Edit){sign, line, diff->before_next, diff->after_next};
        diff->before_next += sign != '+';
        diff->after_next += sign != '-';
    }
}

static void skip_mismatch(Diff *diff) {
    for (int skipped = 1; skipped <= SKIP_LIMIT; skipped++) {
        for (int removed = 0; removed <= skipped; removed++) {
            if (in_step(diff, removed, skipped - removed, LINES_IN_STEP)) {
                add_edits(diff, '-', removed);
                add_edits(diff, '+', skipped - removed);
                return;
            }
        }
    }
    add_edits(diff, '-', diff->before.count - diff->before_next);
    add_edits(diff, '+', diff->after.count - diff->after_next);
}

static void append_hunk(Buffer *text, const Edit *edits, int count) {
    int before_count = 0, after_count = 0;
    for (int i = 0; i < count; i++) {
        before_count += edits[i].sign != '+';
        after_count += edits[i].sign != '-';
    }
    buffer_format(text, "@@ -%d,%d +%d,%d @@\n", edits->before_number + (before_count > 0),
                  before_count, edits->after_number + (after_count > 0), after_count);
    for (int i = 0; i < count; i++) {
        buffer_format(text, "%c%s", edits[i].sign, edits[i].line);
        if (!strchr(edits[i].line, '\n'))
            buffer_append_string(text, "\n\\ No newline at end of file\n");
    }
}

char *diff_texts(Arena *arena, const char *before, const char *after) {
    Diff diff = {.before = split_lines(arena, before), .after = split_lines(arena, after)};
    diff.edits = ARENA_ARRAY(arena, Edit, diff.before.count + diff.after.count + 1);
    while (diff.before_next < diff.before.count || diff.after_next < diff.after.count) {
        if (in_step(&diff, 0, 0, 1))
            add_edits(&diff, ' ', 1);
        else
            skip_mismatch(&diff);
    }
    Buffer text = {.arena = arena};
    for (int i = 0; i < diff.edit_count; i++) {
        if (diff.edits[i].sign == ' ')
            continue;
        int start = MAXIMUM(i - CONTEXT_LINES, 0), last_change = i;
        for (; i < diff.edit_count && i <= last_change + 2 * CONTEXT_LINES + 1; i++) {
            if (diff.edits[i].sign != ' ')
                last_change = i;
        }
        int end = MINIMUM(last_change + CONTEXT_LINES + 1, diff.edit_count);
        append_hunk(&text, diff.edits + start, end - start);
        i = end - 1;
    }
    return buffer_string(&text);
}
