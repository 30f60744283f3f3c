/* cli/schedule/command.c: weft schedule classifies a textbook schedule, and plays it. */
#include "cli/command.h"

#include <getopt.h>

#include "cli/private_server.h"
#include "cli/schedule/graph.h"
#include "cli/schedule/review.h"
#include "cli/schedule/rules.h"
#include "cli/text_file.h"

static const char help[] =
    "Usage: weft schedule [OPTION]... SCHEDULE...\n"
    "Says whether a schedule is conflict-serializable, view-serializable, recoverable,\n"
    "cascadeless and strict, and draws its precedence graph. \"-\" reads standard input.\n"
    "\n"
    "  r1(A)  w1(A)    transaction 1 reads or writes the item A\n"
    "  b1  c1  a1      it begins (optional), commits or aborts\n"
    "  sl1(A) xl1(A)   it takes a share or an exclusive lock (optional)\n"
    "  d1(A)  u1(A)    it downgrades or releases its lock\n"
    "\n"
    "      --dot                 print only the graph, for Graphviz\n"
    "      --run                 play it on a private server under each protocol\n"
    "      --protocol NAME       play it under this one; may be repeated\n"
    "      --tree TREE           the items' tree for the tree protocol: 'A(B(D E) C)'\n"
    "  -c, --setting NAME=VALUE  a setting for that server; may be repeated\n"
    "      --help\n"
    "\n"
    "The exit status is 0 whatever the answers are, and 2 if there are none.\n"
    "\n"
    "Examples:\n"
    "  weft schedule 'r1(A) w2(A) c2 w1(A) c1'\n"
    "  weft schedule --dot 'r1(A) w2(A) w1(A) w3(A)' | dot -Tsvg > graph.svg\n"
    "  weft schedule --run 'r1(A) r2(B) w1(B) w2(A) c1 c2'\n"
    "  weft schedule --protocol 2pl -c weft.deadlock_policy=wait_die 'w1(A) w2(A)'\n";

static const char command_name[] = "weft schedule";

typedef struct ScheduleOptions {
    bool dot, run, help;
    List protocol_names;
    const char *tree;
    ServerOptions server;
} ScheduleOptions;

enum { OPTION_DOT = OPTION_FIRST_OWN, OPTION_RUN, OPTION_PROTOCOL, OPTION_TREE };

static const struct option long_options[] = {
    {"dot", no_argument, NULL, OPTION_DOT},
    {"run", no_argument, NULL, OPTION_RUN},
    {"protocol", required_argument, NULL, OPTION_PROTOCOL},
    {"tree", required_argument, NULL, OPTION_TREE},
    {"setting", required_argument, NULL, 'c'},
    {"help", no_argument, NULL, OPTION_HELP},
    {0},
};

static ScheduleOptions parse_options(Arena *arena, int count, char **arguments) {
    ScheduleOptions options = {0};
    for (int option; (option = getopt_long(count, arguments, ":c:", long_options, NULL)) != -1;) {
        if (option == OPTION_DOT)
            options.dot = true;
        else if (option == OPTION_RUN)
            options.run = true;
        else if (option == OPTION_PROTOCOL)
            list_append(arena, &options.protocol_names, optarg);
        else if (option == OPTION_TREE)
            options.tree = optarg;
        else if (option == 'c')
            server_options_add_setting(arena, &options.server, optarg);
        else if (option == OPTION_HELP)
            options.help = true;
        else
            command_reject_option(command_name, option, arguments);
    }
    options.run |= options.protocol_names.count > 0;
    if (options.run && options.dot)
        command_reject(command_name, "--dot excludes --run and --protocol");
    if (!options.run && (options.tree || options.server.settings.count > 0))
        command_reject(command_name, "--tree and -c need --run or --protocol");
    return options;
}

static const char *gather_text(Arena *arena, char **words) {
    if (!*words)
        command_reject(command_name, "no schedule given");
    Buffer text = {.arena = arena};
    for (int i = 0; words[i]; i++)
        buffer_format(&text, "%s%s", i ? " " : "",
                      strcmp(words[i], "-") == 0 ? text_file_read(arena, "-") : words[i]);
    return buffer_string(&text);
}

static void print_answer(const char *class_name, const char *answer, const char *reason) {
    printf("%-22s %s%s%s\n", error_format("%s:", class_name), answer, reason ? ", " : "",
           reason ? reason : "");
}

static void print_rule(const char *class_name, const char *violation) {
    print_answer(class_name, violation ? "no" : "yes", violation);
}

static void print_order(Arena *arena, const Schedule *schedule, const char *class_name,
                        Order order) {
    const char *names = schedule_names(arena, schedule, order, " ");
    print_answer(class_name, "yes", *names ? arena_format(arena, "as %s", names) : NULL);
}

static void print_serializability(Arena *arena, const Schedule *schedule,
                                  const Precedence *precedence) {
    Order order = precedence->order;
    if (precedence->is_acyclic) {
        print_order(arena, schedule, "conflict-serializable", order);
        print_order(arena, schedule, "view-serializable", order);
        return;
    }
    print_rule("conflict-serializable", arena_format(arena, "it has the cycle %s → T%d",
                                                     schedule_names(arena, schedule, order, " → "),
                                                     schedule->numbers[order.transactions[0]]));
    View view = view_as_written(arena, schedule);
    ViewVerdict verdict = view_serialize(arena, schedule, &view);
    if (verdict.answer == ANSWER_YES)
        print_order(arena, schedule, "view-serializable", verdict.order);
    else
        print_answer("view-serializable", verdict.answer == ANSWER_NO ? "no" : "unknown",
                     verdict.reason);
}

static bool mentions_locks(const Schedule *schedule) {
    for (int i = 0; i < schedule->count; i++) {
        if (schedule->operations[i].action >= ACTION_SHARE)
            return true;
    }
    return false;
}

static void print_note(Arena *arena, const Schedule *schedule, const char *note,
                       TransactionSet set) {
    if (set)
        printf("%s: %s\n", note,
               schedule_names(arena, schedule, schedule_sort(schedule, set), " "));
}

static void print_classes(Arena *arena, const Schedule *schedule, const Precedence *precedence) {
    print_serializability(arena, schedule, precedence);
    print_rule("recoverable", rules_why_not_recoverable(arena, schedule));
    print_rule("cascadeless", rules_why_not_cascadeless(arena, schedule));
    print_rule("strict", rules_why_not_strict(arena, schedule));
    if (mentions_locks(schedule)) {
        print_rule("legal", rules_why_not_legal(arena, schedule));
        print_rule("two-phase", rules_why_not_two_phase(arena, schedule));
    }
    printf("\nprecedence graph:\n%s", precedence_format_text(arena, schedule, precedence));
    print_note(arena, schedule, "  aborted, so left out",
               schedule_ended_by(schedule, ACTION_ABORT));
    print_note(arena, schedule, "  unfinished, and expected to commit",
               precedence->graph.members & ~schedule_ended_by(schedule, ACTION_COMMIT));
}

static const ProtocolChoice *find_protocol(Arena *arena, List offered, const char *name) {
    Buffer names = {.arena = arena};
    for (int i = 0; i < offered.count; i++) {
        const ProtocolChoice *protocol = offered.items[i];
        if (strcmp(protocol->name, name) == 0)
            return protocol;
        buffer_format(&names, "%s%s", i ? ", " : "", protocol->name);
    }
    error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
                         .message = error_format("there is no protocol \"%s\"", name),
                         .hint = error_format("The protocols are %s.", buffer_string(&names))});
}

static const char *run(Arena *arena, const Schedule *schedule, const ScheduleOptions *options) {
    PrivateServer *server = private_server_start(arena, &options->server);
    List offered = performance_list_protocols(arena, &server->address), chosen = {0};
    for (int i = 0; i < options->protocol_names.count; i++)
        list_append(arena, &chosen,
                    find_protocol(arena, offered, options->protocol_names.items[i]));
    const char *review =
        review_protocols(arena, &server->address, schedule, chosen.count ? chosen : offered);
    if (!private_server_stop(server))
        raise_error(SQLSTATE_INTERNAL_ERROR, "the server did not end cleanly");
    return review;
}

int schedule_command(Arena *arena, int count, char **arguments) {
    ScheduleOptions options = parse_options(arena, count, arguments);
    if (options.help) {
        fputs(help, stdout);
        return STATUS_OK;
    }
    Schedule *schedule = schedule_parse(arena, gather_text(arena, arguments + optind));
    if (options.tree)
        schedule_parse_tree(arena, schedule, options.tree);
    const Precedence *precedence = precedence_build(arena, schedule);
    if (options.dot) {
        fputs(precedence_format_dot(arena, schedule, precedence), stdout);
        return STATUS_OK;
    }
    const char *review = options.run ? run(arena, schedule, &options) : "";
    print_classes(arena, schedule, precedence);
    fputs(review, stdout);
    return STATUS_OK;
}
