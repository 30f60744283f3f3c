/* When a connection's thread takes the batch policy, and gives it up. */
#include "tests/unit/seeded.h"

#include <sched.h>

#include "server/batching.h"

static int set_policy(int policy) {
    return sched_setscheduler(0, policy, &(struct sched_param){0});
}

static int start_normally(void **state UNUSED) {
    return set_policy(SCHED_OTHER);
}

static int policy_after(Batching *batching, int requests, int64_t waited_us) {
    for (int i = 0; i < requests; i++)
        batching_note_wait(batching, waited_us);
    return sched_getscheduler(0);
}

static void only_a_long_prompt_run_is_batched(void **state UNUSED) {
    Batching batching = {.is_allowed = true};
    assert_int_equal(policy_after(&batching, 100, 100), SCHED_OTHER);
    assert_int_equal(policy_after(&batching, 900, 100), SCHED_BATCH);
    assert_int_equal(policy_after(&batching, 1, 3000), SCHED_OTHER);
    assert_int_equal(policy_after(&batching, 100, 100), SCHED_OTHER);
    assert_int_equal(policy_after(&batching, 900, 100), SCHED_BATCH);
    batching_close(&batching);
    assert_int_equal(sched_getscheduler(0), SCHED_OTHER);
}

static void the_setting_forbids_it(void **state UNUSED) {
    assert_int_equal(policy_after(&(Batching){0}, 1000, 100), SCHED_OTHER);
}

static void a_policy_given_from_outside_is_kept(void **state UNUSED) {
    Batching batching = {.is_allowed = true};
    assert_int_equal(set_policy(SCHED_BATCH), 0);
    assert_int_equal(policy_after(&batching, 1000, 100), SCHED_BATCH);
    assert_int_equal(policy_after(&batching, 1, 3000), SCHED_BATCH);
    batching_close(&batching);
    assert_int_equal(sched_getscheduler(0), SCHED_BATCH);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(only_a_long_prompt_run_is_batched, start_normally),
        cmocka_unit_test_setup(the_setting_forbids_it, start_normally),
        cmocka_unit_test_setup(a_policy_given_from_outside_is_kept, start_normally),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
