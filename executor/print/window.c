/* executor/print/window.c: OVER, and the WINDOW clause. */
#include "executor/print/query.h"

static void put_window_keys(Printer *printer, const char *keyword, const Window *window, int first,
                            int end) {
    for (int i = first; i < end; i++) {
        const WindowKey *key = window_key(window, i);
        put(printer, i == first ? keyword : ", ");
        put_sort_key(printer, key->value, key->order);
    }
    put(printer, first < end ? " " : "");
}

static void put_edge(Printer *printer, FrameEdge edge, const Expression *offset) {
    static const char *const words[] = {[EDGE_UNBOUNDED_PRECEDING] = "UNBOUNDED PRECEDING",
                                        [EDGE_PRECEDING] = " PRECEDING",
                                        [EDGE_CURRENT_ROW] = "CURRENT ROW",
                                        [EDGE_FOLLOWING] = " FOLLOWING",
                                        [EDGE_UNBOUNDED_FOLLOWING] = "UNBOUNDED FOLLOWING"};
    if (offset)
        put_uncast(printer, offset);
    put(printer, words[edge]);
}

static void put_frame(Printer *printer, const Window *window) {
    static const char *const exclusions[] = {[EXCLUDE_NO_OTHERS] = "",
                                             [EXCLUDE_CURRENT_ROW] = " EXCLUDE CURRENT ROW",
                                             [EXCLUDE_GROUP] = " EXCLUDE GROUP",
                                             [EXCLUDE_TIES] = " EXCLUDE TIES"};
    const WindowSyntax *syntax = window->syntax;
    buffer_format(&printer->out, "%s BETWEEN ", frame_unit_name(syntax->unit));
    put_edge(printer, syntax->start, window->start_offset);
    put(printer, " AND ");
    put_edge(printer, syntax->end, window->end_offset);
    put(printer, exclusions[syntax->exclusion]);
}

void put_window_definition(Printer *printer, const Window *window, bool names_base) {
    const WindowSyntax *syntax = window->syntax;
    put(printer, "(");
    if (names_base && syntax->base) {
        put_identifier(printer, syntax->base);
        put(printer, " ");
    }
    if (!names_base || !syntax->base)
        put_window_keys(printer, "PARTITION BY ", window, 0, window->partition_count);
    if (!names_base || syntax->order_by.count)
        put_window_keys(printer, "ORDER BY ", window, window->partition_count, window->keys.count);
    if (syntax->has_frame)
        put_frame(printer, window);
    printer->out.length -= printer->out.bytes[printer->out.length - 1] == ' ';
    put(printer, ")");
}

void put_over(Printer *printer, const Window *window) {
    put(printer, " OVER ");
    if (printer->is_for_plan)
        put(printer, "(?)");
    else if (window->syntax->name)
        put_identifier(printer, window->syntax->name);
    else
        put_window_definition(printer, window, true);
}

/* The windows that have names come first. */
void put_window_clause(Printer *printer, const Query *query) {
    for (int i = 0; i < query->windows.count; i++) {
        const Window *window = query->windows.items[i];
        if (!window->syntax->name)
            return;
        if (i == 0)
            put_clause(printer, 1, " WINDOW ");
        put(printer, i ? ", " : "");
        put_identifier(printer, window->syntax->name);
        put(printer, " AS ");
        put_window_definition(printer, window, true);
    }
}
