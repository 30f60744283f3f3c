/* parser/window.c: ORDER BY, and windows with their frames. */
#include "parser/grammar.h"

NullsOrder parse_nulls_order(Parser *parser) {
    static const Phrase orders[] = {{"nulls first", NULLS_FIRST}, {"nulls last", NULLS_LAST}, {0}};
    return parser_accept_phrase(parser, orders, NULLS_DEFAULT);
}

/* sort = expression [ASC | DESC | USING operator] [NULLS (FIRST | LAST)] */
static SortSyntax *parse_sort(Parser *parser) {
    SortSyntax *sort = ARENA_NEW(parser->arena, SortSyntax);
    sort->expression = parse_expression(parser);
    if (parser_accept(parser, KEYWORD_USING))
        sort->using_operator = parse_operator_name(parser);
    else
        sort->descending =
            !parser_accept(parser, KEYWORD_ASC) && parser_accept(parser, KEYWORD_DESC);
    sort->nulls = parse_nulls_order(parser);
    return sort;
}

List parse_order_by(Parser *parser) {
    List sorts = {0};
    if (!parser_accept(parser, KEYWORD_ORDER))
        return sorts;
    parser_expect(parser, KEYWORD_BY);
    do
        list_append(parser->arena, &sorts, parse_sort(parser));
    while (parser_accept(parser, ','));
    return sorts;
}

/* edge = CURRENT ROW | (UNBOUNDED | expression) (PRECEDING | FOLLOWING) */
static FrameEdge parse_edge(Parser *parser, Syntax **offset) {
    static const Phrase fixed_edges[] = {{"current row", EDGE_CURRENT_ROW},
                                         {"unbounded preceding", EDGE_UNBOUNDED_PRECEDING},
                                         {"unbounded following", EDGE_UNBOUNDED_FOLLOWING},
                                         {0}};
    static const Phrase directions[] = {
        {"preceding", EDGE_PRECEDING}, {"following", EDGE_FOLLOWING}, {0}};
    int edge = parser_accept_phrase(parser, fixed_edges, -1);
    if (edge != -1)
        return edge;
    *offset = parse_expression(parser);
    return parser_expect_phrase(parser, directions);
}

static void check_frame(const WindowSyntax *window, int start_position, int end_position) {
    const char *message = NULL;
    if (window->start == EDGE_UNBOUNDED_FOLLOWING)
        raise_error_at(start_position, SQLSTATE_WINDOWING_ERROR,
                       "frame start cannot be UNBOUNDED FOLLOWING");
    if (window->end == EDGE_UNBOUNDED_PRECEDING)
        message = "frame end cannot be UNBOUNDED PRECEDING";
    else if (window->start <= window->end)
        return;
    else if (window->start == EDGE_CURRENT_ROW)
        message = "frame starting from current row cannot have preceding rows";
    else if (end_position == start_position)
        message = "frame starting from following row cannot end with current row";
    else
        message = "frame starting from following row cannot have preceding rows";
    raise_error_at(end_position, SQLSTATE_WINDOWING_ERROR, "%s", message);
}

/* frame = (RANGE | ROWS | GROUPS) (edge | BETWEEN edge AND edge) [EXCLUDE exclusion] */
static void parse_frame(Parser *parser, WindowSyntax *window) {
    static const Phrase units[] = {
        {"range", FRAME_RANGE}, {"rows", FRAME_ROWS}, {"groups", FRAME_GROUPS}, {0}};
    static const Phrase exclusions[] = {{"current row", EXCLUDE_CURRENT_ROW},
                                        {"group", EXCLUDE_GROUP},
                                        {"ties", EXCLUDE_TIES},
                                        {"no others", EXCLUDE_NO_OTHERS},
                                        {0}};
    window->has_frame = true;
    window->unit = parser_expect_phrase(parser, units);
    bool has_end = parser_accept(parser, KEYWORD_BETWEEN);
    int start_position = parser_position(parser);
    int end_position = start_position;
    window->start = parse_edge(parser, &window->start_offset);
    if (has_end) {
        parser_expect(parser, KEYWORD_AND);
        end_position = parser_position(parser);
        window->end = parse_edge(parser, &window->end_offset);
    }
    check_frame(window, start_position, end_position);
    if (parser_accept_words(parser, "exclude"))
        window->exclusion = parser_expect_phrase(parser, exclusions);
}

/* window = '(' [name] [PARTITION BY expressions] [order_by] [frame] ')' */
WindowSyntax *parse_window(Parser *parser) {
    WindowSyntax *window = ARENA_NEW(parser->arena, WindowSyntax);
    *window = (WindowSyntax){.position = parser_position(parser), .end = EDGE_CURRENT_ROW};
    parser_expect(parser, '(');
    if (token_is_name(&parser->token) && !parser_at_words(parser, "partition") &&
        !parser_at_words(parser, "range") && !parser_at_words(parser, "rows") &&
        !parser_at_words(parser, "groups"))
        window->base = parser_take_text(parser);
    if (parser_accept_words(parser, "partition by"))
        window->partition_by = parse_expressions(parser);
    window->order_by = parse_order_by(parser);
    if (!parser_at(parser, ')'))
        parse_frame(parser, window);
    parser_expect(parser, ')');
    return window;
}
