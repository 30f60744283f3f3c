#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <strings.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "base/setting_store.h"
#include "base/setting_value.h"

static Arena *arena;
static SettingStore *server, *store;

static int set_up(void **state UNUSED) {
    arena = arena_create();
    server = setting_store_create();
    setting_set(server, "lock_timeout", "1s", SCOPE_SERVER);
    store = setting_store_copy(server);
    return 0;
}

static int tear_down(void **state UNUSED) {
    setting_store_destroy(store);
    setting_store_destroy(server);
    arena_destroy(arena);
    return 0;
}

static const char *show(const char *name) {
    return setting_show(store, arena, name, false);
}

static void set_pair(void *pair) {
    setting_set(store, ((const char **)pair)[0], ((const char **)pair)[1], SCOPE_SESSION);
}

/* What SHOW gives afterwards, or the SQLSTATE. */
static const char *set(const char *name, const char *value) {
    const Error *error = error_catch(set_pair, (const char *[]){name, value});
    return error ? error->sqlstate : show(name);
}

static void table_is_sorted_and_defaults_are_canonical(void **state UNUSED) {
    for (int i = 0; i < setting_definition_count; i++) {
        const SettingDefinition *definition = &setting_definitions[i];
        assert_true(i == 0 || strcasecmp(definition[-1].name, definition->name) < 0);
        assert_string_equal(definition->default_value,
                            setting_canonicalize(arena, definition, definition->default_value,
                                                 setting_store_values(store)));
    }
}

static void values_are_read_and_shown(void **state UNUSED) {
    static const char *const cases[][3] = {
        {"lock_timeout", "120000", "2min"},
        {"lock_timeout", " 1.5 s ", "1500ms"},
        {"lock_timeout", "1600us", "2ms"},
        {"lock_timeout", "0x10", "16ms"},
        {"lock_timeout", "0", "0"},
        {"lock_timeout", "-1", "22023"},
        {"lock_timeout", "1kB", "22023"},
        {"lock_timeout", "25d", "22023"},
        {"lock_timeout", "", "22023"},
        {"work_mem", "0.1GB", "102MB"},
        {"effective_cache_size", "128", "1MB"},
        {"seq_page_cost", "0.10", "0.1"},
        {"seq_page_cost", "nan", "22023"},
        {"JIT", "T", "on"},
        {"jit", "of", "off"},
        {"jit", "o", "22023"},
        {"synchronous_commit", "false", "off"},
        {"client_min_messages", "DEBUG2", "debug2"},
        {"datestyle", "german", "German, DMY"},
        {"datestyle", "iso", "ISO, DMY"},
        {"datestyle", "us", "ISO, MDY"},
        {"datestyle", "iso, sql", "22023"},
        {"client_encoding", "iso-8859-1", "LATIN1"},
        {"client_encoding", "SJIS", "0A000"},
        {"client_encoding", "klingon", "22023"},
        {"search_path", "\"a\"\"b\" , c", "\"a\"\"b\" , c"},
        {"search_path", "", ""},
        {"search_path", "a b", "22023"},
        {"search_path", "a,", "22023"},
        {"application_name", "a\tb", "a?b"},
        {"standard_conforming_strings", "off", "0A000"},
        {"weft.serializable", "2PL", "2pl"},
        {"weft.serializable", "snapshot", "22023"},
        {"server_version", "16", "55P02"},
        {"max_connections", "1", "55P02"},
        {"myapp.tenant", "7", "7"},
        {"myapp..tenant", "7", "42602"},
        {"weft.tenant", "7", "42704"},
        {"tenant", "7", "42704"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(set(cases[i][0], cases[i][1]), cases[i][2]);
    assert_int_equal(setting_store_values(store)->protocols[ISOLATION_SERIALIZABLE], PROTOCOL_2PL);
    assert_int_equal(setting_store_values(store)->client_encoding, ENCODING_LATIN1);
}

static void transactions_undo_and_end_local_values(void **state UNUSED) {
    const Settings *values = setting_store_values(store);
    set("lock_timeout", "2");
    setting_set(store, "lock_timeout", "3", SCOPE_LOCAL);
    SettingMark mark = setting_store_mark(store);
    set("lock_timeout", "4");
    setting_store_rollback_to(store, mark);
    assert_int_equal(values->lock_timeout_ms, 3);
    setting_store_commit(store);
    assert_int_equal(values->lock_timeout_ms, 2);

    setting_set(store, "lock_timeout", NULL, SCOPE_LOCAL);
    assert_int_equal(values->lock_timeout_ms, 1000);
    set("lock_timeout", "5");
    setting_store_commit(store);
    assert_int_equal(values->lock_timeout_ms, 5);

    assert_null(setting_show(store, arena, "myapp.tenant", true));
    set("myapp.tenant", "7");
    setting_reset_all(store);
    assert_string_equal(show("lock_timeout"), "1s");
    setting_store_rollback_to(store, 0);
    assert_int_equal(values->lock_timeout_ms, 5);
    assert_string_equal(show("myapp.tenant"), "");
}

typedef struct Identity {
    char user[16], role[16];
} Identity;

static const char *get_user(void *identity) {
    return ((Identity *)identity)->user;
}

static void set_user(void *identity, const char *value) {
    if (value && strcmp(value, "nobody") == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "no such role");
    snprintf(((Identity *)identity)->user, sizeof(Identity){0}.user, "%s", value ? value : "root");
}

static const char *get_role(void *identity) {
    return ((Identity *)identity)->role;
}

static void set_role(void *identity, const char *value) {
    snprintf(((Identity *)identity)->role, sizeof(Identity){0}.role, "%s", value);
}

static const char *get_is_superuser(void *identity) {
    return strcmp(get_user(identity), "root") == 0 ? "on" : "off";
}

static void collect(void *buffer, const char *name, const char *value) {
    buffer_format(buffer, "%s=%s;", name, value);
}

static const char *report(void) {
    Buffer text = {.arena = arena};
    setting_store_report(store, collect, &text);
    return buffer_string(&text);
}

static void owners_follow_the_transaction(void **state UNUSED) {
    static const SettingOwner owners[] = {
        {"session_authorization", get_user, set_user},
        {"role", get_role, set_role},
        {"is_superuser", get_is_superuser},
        {0},
    };
    Identity identity = {"root", "none"};
    setting_store_attach_owners(store, owners, &identity);
    assert_non_null(strstr(report(), "session_authorization=root;"));
    set("role", "clerk");
    setting_store_commit(store);
    assert_string_equal(set("session_authorization", "nobody"), "22023");
    setting_set(store, "session_authorization", "guest", SCOPE_LOCAL);
    assert_string_equal(report(), "is_superuser=off;session_authorization=guest;");
    assert_string_equal(identity.role, "none");
    assert_string_equal(set("deadlock_timeout", "1"), "42501");
    setting_store_commit(store);
    assert_string_equal(identity.user, "root");
    assert_string_equal(identity.role, "clerk");
}

static const char *accept_only_utc(Arena *scratch UNUSED, const char *value) {
    return strcasecmp(value, "utc") == 0 ? "UTC" : NULL;
}

static void checks_apply_to_copies(void **state UNUSED) {
    setting_store_add_check(server, "timezone", accept_only_utc);
    assert_string_equal(set("TimeZone", "utc"), "UTC");
    assert_string_equal(set("TimeZone", "Mars"), "22023");
}

static void rows_describe_settings(void **state UNUSED) {
    int count;
    const SettingRow *row = setting_store_list(store, arena, &count);
    while (strcmp(row->definition->name, "lock_timeout") != 0)
        row++;
    assert_string_equal(arena_format(arena, "%s %s %s %s %s %s", row->shown, row->value, row->unit,
                                     row->boot_value, row->maximum, row->source),
                        "1s 1000 ms 0 2147483647 command line");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(table_is_sorted_and_defaults_are_canonical, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(values_are_read_and_shown, set_up, tear_down),
        cmocka_unit_test_setup_teardown(transactions_undo_and_end_local_values, set_up, tear_down),
        cmocka_unit_test_setup_teardown(owners_follow_the_transaction, set_up, tear_down),
        cmocka_unit_test_setup_teardown(checks_apply_to_copies, set_up, tear_down),
        cmocka_unit_test_setup_teardown(rows_describe_settings, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
