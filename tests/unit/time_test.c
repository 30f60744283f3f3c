/* Dates, times, intervals and zones. The expected values are PostgreSQL's. */
#include <pthread.h>
#include <stdio.h>

#include "base/memory.h"
#include "tests/unit/builtin_calls.h"
#include "types/time/datetime.h"

static int use_new_york(UNUSED void **state) {
    trial_settings = (Settings){.time_zone = "America/New_York", .extra_float_digits = 1};
    return 0;
}

static Value read_value(Arena *arena, const Type *type, const char *text) {
    return value_from_text(arena, &trial_environment, type, text, strlen(text));
}

static const char *show(Arena *arena, const Type *type, Value value) {
    return value_to_text(arena, &trial_environment, type, value);
}

static void every_day_follows_the_one_before(UNUSED void **state) {
    CivilDate expected = {-401, 1, 1};
    for (int64_t day = days_from_civil(expected); expected.year < 2401; day++) {
        CivilDate date = civil_from_days(day);
        assert_true(date.year == expected.year && date.month == expected.month &&
                    date.day == expected.day);
        if (++expected.day > days_in_month(date.year, date.month))
            expected = (CivilDate){date.year + date.month / 12, date.month % 12 + 1, 1};
    }
    assert_int_equal(days_from_civil((CivilDate){-4713, 11, 24}), DATE_FIRST);
    assert_int_equal(days_from_civil((CivilDate){5874898, 1, 1}), DATE_END);
    assert_int_equal(days_from_civil((CivilDate){294277, 1, 1}), TIMESTAMP_END_DAY);
}

static void input_forms(void **state) {
    static const Example examples[] = {
        {NULL, {"date:January 8, 99 BC"}, "0099-01-08 BC"},
        {NULL, {"date:1/8/99"}, "1999-01-08"},
        {NULL, {"date:08-Jan-1999"}, "1999-01-08"},
        {NULL, {"date:1999.008"}, "1999-01-08"},
        {NULL, {"date:J2451187"}, "1999-01-08"},
        {NULL, {"date:2020-01-02 -05"}, "2020-01-02"},
        {NULL, {"date:-infinity"}, "-infinity"},
        {NULL, {"date:1900-02-29"}, "22008"},
        {NULL, {"date:5874898-01-01"}, "22008"},
        {NULL, {"date:2020-01"}, "22007"},
        {NULL, {"time:12:05 AM"}, "00:05:00"},
        {NULL, {"time:23:59:59.9999999"}, "24:00:00"},
        {NULL, {"time:24:00:01"}, "22008"},
        {NULL, {"timetz:040506-08"}, "04:05:06-08"},
        {NULL, {"timetz:294277-01-01 00:00+00"}, "00:00:00+00"},
        {NULL, {"timetz:04:05 Europe/Berlin"}, "22007"},
        {"timezone", {"interval:15:59", "timetz:00:00+00"}, "15:59:00+15:59"},
        {"timezone", {"interval:16:00", "timetz:00:00+00"}, "22009"},
        {"timezone", {"UTC+64", "timetz:00:00+00"}, "22009"},
        {NULL, {"timestamp:20011227T040506.789+08"}, "2001-12-27 04:05:06.789"},
        {NULL, {"timestamp:294277-01-01"}, "22008"},
        {NULL, {"timestamptz:2020-01-02T03:04:05Z"}, "2020-01-01 22:04:05-05"},
        {NULL, {"timestamptz:Mon Feb 10 17:32:01 1997 PST"}, "1997-02-10 20:32:01-05"},
        {NULL, {"timestamptz:2020-01-02 03:04+16"}, "22009"},
        {NULL, {"timestamptz:2020-01-02 03:04 Mars/Olympus"}, "22023"},
        {NULL, {"interval:1.5 months 2:03 ago"}, "-1 mons -15 days -02:03:00"},
        {NULL, {"interval:-1-2 +3 -4:05:06"}, "-1 years -2 mons +3 days -04:05:06"},
        {NULL, {"interval:P1Y2M3DT4H5M6.5S"}, "1 year 2 mons 3 days 04:05:06.5"},
        {NULL, {"interval:P0001-02-03T04:05:06"}, "1 year 2 mons 3 days 04:05:06"},
        {NULL, {"interval:-9223372036854775808 us"}, "-2562047788:00:54.775808"},
        {NULL, {"interval:2147483648 days"}, "22015"},
        {NULL, {"interval:1 day 2 days"}, "22007"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void zones(void **state) {
    static const Example examples[] = {
        {NULL, {"timestamptz:2021-03-14 02:30"}, "2021-03-14 03:30:00-04"}, /* Skipped. */
        {NULL, {"timestamptz:2021-11-07 01:30"}, "2021-11-07 01:30:00-05"}, /* Repeated. */
        {NULL, {"timestamptz:1800-01-01"}, "1800-01-01 00:00:00-04:56:02"},
        {NULL, {"timestamptz:2500-07-01"}, "2500-07-01 00:00:00-04"},
        {"timezone", {"australia/SYDNEY", "timestamptz:2500-01-01 00:00Z"}, "2500-01-01 11:00:00"},
        {"timezone", {"UTC+3", "timestamptz:2020-01-01 12:00Z"}, "2020-01-01 09:00:00"},
        {"timezone", {"interval:3:00", "timestamptz:2020-01-01 12:00Z"}, "2020-01-01 15:00:00"},
        {"timezone", {"MSK", "timestamptz:2012-01-01 12:00Z"}, "2012-01-01 16:00:00"},
        {"timezone", {"MSK", "timestamptz:2010-07-01 12:00Z"}, "2010-07-01 15:00:00"},
        {"timezone", {"Europe", "timestamp:2020-01-01"}, "22023"},
        {"+", {"timestamptz:2021-03-13 12:00", "interval:1 day"}, "2021-03-14 12:00:00-04"},
        {"+", {"timestamptz:2021-03-13 12:00", "interval:24:00"}, "2021-03-14 13:00:00-04"},
        {"date_trunc", {"hour", "timestamptz:2021-11-07 01:30-04"}, "2021-11-07 01:00:00-04"},
        {"date", {"timestamptz:2020-01-02 03:00Z"}, "2020-01-01"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void zone_names_for_set(void **state) {
    assert_string_equal(zone_canonical_name(*state, "europe/BERLIN"), "Europe/Berlin");
    assert_string_equal(zone_canonical_name(*state, "utc"), "UTC");
    assert_string_equal(zone_canonical_name(*state, "5.5"), "<+05:30>-05:30");
    assert_string_equal(zone_canonical_name(*state, "INTERVAL '-08:00'"), "<-08>+08");
    assert_string_equal(zone_canonical_name(*state, "gmt-03:00"), "GMT-03:00");
    const char *const invalid[] = {"", "Europe", "zone.tab", "../zoneinfo/UTC", "169", "nan"};
    for (size_t i = 0; i < COUNT_OF(invalid); i++)
        assert_null(zone_canonical_name(*state, invalid[i]));
}

static void session_zone_follows_text_changed_in_place(UNUSED void **state) {
    char name[32] = "Asia/Tokyo";
    Environment environment = {&(Settings){.time_zone = name}};
    assert_int_equal(zone_offset_at(zone_of_session(&environment), 0)->seconds, 9 * 3600);
    snprintf(name, sizeof name, "Asia/Dubai");
    assert_int_equal(zone_offset_at(zone_of_session(&environment), 0)->seconds, 4 * 3600);
}

static void *find_lisbon(UNUSED void *argument) {
    return (void *)tzdata_find("Europe/Lisbon");
}

static void threads_share_one_history(UNUSED void **state) {
    pthread_t threads[8];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, find_lisbon, NULL), 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        void *history;
        pthread_join(threads[i], &history);
        assert_non_null(history);
        assert_ptr_equal(history, find_lisbon(NULL));
    }
}

static void truncated_zone_file_is_refused(void **state) {
    Buffer file = {*state};
    for (int time_bytes = 4; time_bytes <= 8; time_bytes += 4) {
        static const char start[32] = "TZif2";
        buffer_append(&file, start, sizeof start);
        buffer_append(&file, "\0\0\0\1\0\0\0\1\0\0\0\4", 12); /* A transition, an offset, a name. */
        buffer_append_big_endian(&file, 0, time_bytes);
        buffer_append(&file, "\0\0\0\x0e\x10\0\0ONE", 11);
    }
    for (size_t length = 0; length < file.length; length++)
        assert_null(tzdata_parse(file.bytes, length));
    ZoneHistory *history = tzdata_parse(file.bytes, file.length);
    assert_non_null(history);
    assert_int_equal(zone_history_offset_at(history, 0)->seconds, 3600);
    memory_free(history);
}

static void output_styles(void **state) {
    Value moment = read_value(*state, &type_timestamptz, "1997-12-17 07:37:16.5");
    const char *const moments[] = {"1997-12-17 07:37:16.5-05", "17/12/1997 07:37:16.5 EST",
                                   "Wed 17 Dec 07:37:16.5 1997 EST", "17.12.1997 07:37:16.5 EST"};
    Value span = read_value(*state, &type_interval, "-1 year 3 days -4:05:06");
    const char *const spans[] = {"-1 years +3 days -04:05:06",
                                 "@ 1 year -3 days 4 hours 5 mins 6 secs ago", "-1-0 +3 -4:05:06",
                                 "P-1Y3DT-4H-5M-6S"};
    trial_settings.date_order = DATE_DMY;
    for (int style = 0; style < 4; style++) {
        trial_settings.date_style = (DateStyle)style;
        trial_settings.interval_style = (IntervalStyle)style;
        assert_string_equal(show(*state, &type_timestamptz, moment), moments[style]);
        assert_int_equal(read_value(*state, &type_timestamptz, moments[style]).integer,
                         moment.integer);
        assert_string_equal(show(*state, &type_interval, span), spans[style]);
        assert_memory_equal(read_value(*state, &type_interval, spans[style]).bytes, span.bytes,
                            INTERVAL_BYTES);
    }
}

static void typmods(void **state) {
    static const struct {
        int32_t modifiers[2];
        int count;
        const char *name, *input, *expected;
    } cases[] = {
        {{INTERVAL_MASK_YEAR}, 1, "interval year", "1", "1 year"},
        {{INTERVAL_MASK_DAY | INTERVAL_MASK_HOUR},
         1,
         "interval day to hour",
         "1 2:03",
         "1 day 02:00:00"},
        {{INTERVAL_MASK_MINUTE | INTERVAL_MASK_SECOND},
         1,
         "interval minute to second",
         "2:03",
         "00:02:03"},
        {{INTERVAL_MASK_ALL, 1}, 2, "interval(1)", "-1.25", "-00:00:01.3"},
    };
    Conversion conversion = {&type_interval, *state, &trial_environment};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int32_t typmod =
            type_interval.methods->pack_typmod(&type_interval, cases[i].modifiers, cases[i].count);
        assert_string_equal(type_format(*state, &type_interval, typmod), cases[i].name);
        Value value =
            interval_from_text(&conversion, cases[i].input, strlen(cases[i].input), typmod);
        assert_string_equal(show(*state, &type_interval, value), cases[i].expected);
    }
    assert_string_equal(type_format(*state, &type_timestamptz, 3), "timestamp(3) with time zone");
    conversion.type = &type_timestamp;
    Value late = read_value(*state, &type_timestamp, "2020-12-31 23:59:59.5");
    assert_string_equal(show(*state, &type_timestamp,
                             type_timestamp.methods->apply_typmod(&conversion, late, 0, false)),
                        "2021-01-01 00:00:00");
}

static void arithmetic(void **state) {
    static const Example examples[] = {
        {"+", {"date:2020-01-31", "interval:1 month"}, "2020-02-29 00:00:00"},
        {"+", {"time:23:00", "interval:2 hours"}, "01:00:00"},
        {"+", {"timestamp:294276-12-31", "interval:1 day"}, "22008"},
        {"-", {"date:infinity", "date:2020-01-01"}, "22008"},
        {"-", {"timestamp:2020-03-01", "timestamp:2020-02-01 01:00"}, "28 days 23:00:00"},
        {"*", {"interval:1 month 1 day", "float8:0.3"}, "9 days 07:12:00"},
        {"*", {"interval:1 day", "float8:NaN"}, "22008"},
        {"age", {"timestamp:2001-04-10", "timestamp:1957-06-13"}, "43 years 9 mons 27 days"},
        {"justify_interval", {"interval:1 month -1 hour"}, "29 days 23:00:00"},
        {"sum", {"interval:1 month 1:00"}, "2 mons 02:00:00"},
        {"avg", {"interval:1 month 1:00"}, "1 mon 01:00:00"},
        {"overlaps", {"time:1:00", "time:2:00", "time:2:00", "time:3:00"}, "f"},
        {"overlaps", {"time:1:00", "interval:2:00", "time:2:00", "time"}, "t"},
        {"date_bin",
         {"interval:15 min", "timestamp:1999-01-01 00:44", "timestamp:2001-01-01"},
         "1999-01-01 00:30:00"},
        {"generate_series",
         {"timestamp:2021-01-31", "timestamp:2021-03-31", "interval:1 month"},
         "2021-01-31 00:00:00;2021-02-28 00:00:00;2021-03-28 00:00:00;"},
        {"make_date", {"int4:-44", "int4:3", "int4:15"}, "0044-03-15 BC"},
        {"make_interval", {"int4:1", "int4:0", "int4:2"}, "1 year 14 days"},
        {"to_timestamp", {"float8:1284352323.5"}, "2010-09-13 00:32:03.5-04"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void fields_and_templates(void **state) {
    static const Example examples[] = {
        {"extract", {"epoch", "timestamptz:2001-02-16 20:38:40.12-08"}, "982384720.120000"},
        {"extract", {"epoch", "interval:1 year"}, "31557600.000000"},
        {"extract", {"week", "date:2021-01-03"}, "53"},
        {"extract", {"century", "date:2000-12-31"}, "20"},
        {"extract", {"year", "date:0001-01-01 BC"}, "-1"},
        {"extract", {"year", "date:infinity"}, "Infinity"},
        {"extract", {"month", "date:infinity"}, "NULL"},
        {"extract", {"hour", "date:2020-01-01"}, "0A000"},
        {"extract", {"fortnight", "date:2020-01-01"}, "22023"},
        {"date_trunc", {"century", "timestamp:2000-06-01"}, "1901-01-01 00:00:00"},
        {"to_char",
         {"timestamptz:2021-03-02 15:04:05.678", "FMDay, Mon FMDDth HH:MI:SS.MS am TZ \"Q\"Q"},
         "Tuesday, Mar 2nd 03:04:05.678 pm EST Q1"},
        {"to_char", {"interval:100:02:03", "HH24:MI"}, "100:02"},
        {"to_char", {"interval:1 day", "Day"}, "22007"},
        {"to_timestamp",
         {"20200102 3:04 PM -08", "YYYYMMDD HH:MI AM TZH"},
         "2020-01-02 18:04:00-05"},
        {"to_timestamp", {"2020 12+0530", "YYYY HH24TZHTZM"}, "2020-01-01 01:30:00-05"},
        {"to_date", {"2020-53-7", "IYYY-IW-ID"}, "2021-01-03"},
        {"to_date", {"29 BC", "CC BC"}, "2900-01-01 BC"},
        {"to_date", {"2021-02-29", "YYYY-MM-DD"}, "22008"},
        {"to_date", {"2021-xx", "YYYY-MM"}, "22007"},
    };
    check_examples(*state, examples, COUNT_OF(examples));
}

static void orders(void **state) {
    const char *const spans[] = {"-1 year", "-25:00",  "-1 day",  "-1 us",
                                 "0",       "29 days", "1 month", "721:00"};
    check_order_of_texts(*state, &type_interval, spans, COUNT_OF(spans));
    const char *const times[] = {"00:30+01", "13:00+01", "12:00+00", "23:00-05"};
    check_order_of_texts(*state, &type_timetz, times, COUNT_OF(times));
    const char *const moments[] = {"-infinity", "0001-01-01 BC", "epoch", "2020-01-01", "infinity"};
    check_order_of_texts(*state, &type_date, moments, COUNT_OF(moments));
    check_order_of_texts(*state, &type_timestamptz, moments, COUNT_OF(moments));
    assert_true(type_timestamp.methods->append_key != type_timestamptz.methods->append_key);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(every_day_follows_the_one_before, use_new_york),
        cmocka_unit_test_setup(input_forms, use_new_york),
        cmocka_unit_test_setup(zones, use_new_york),
        cmocka_unit_test_setup(zone_names_for_set, use_new_york),
        cmocka_unit_test_setup(session_zone_follows_text_changed_in_place, use_new_york),
        cmocka_unit_test_setup(threads_share_one_history, use_new_york),
        cmocka_unit_test_setup(truncated_zone_file_is_refused, use_new_york),
        cmocka_unit_test_setup(output_styles, use_new_york),
        cmocka_unit_test_setup(typmods, use_new_york),
        cmocka_unit_test_setup(arithmetic, use_new_york),
        cmocka_unit_test_setup(fields_and_templates, use_new_york),
        cmocka_unit_test_setup(orders, use_new_york),
    };
    return cmocka_run_group_tests(tests, create_test_arena, destroy_test_arena);
}
