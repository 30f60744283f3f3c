#include "catalog/sequence_counter.h"

#include "base/memory.h"

SequenceCounter *sequence_counter_create(SequenceState state) {
    SequenceCounter *counter = memory_allocate_critical(sizeof *counter);
    counter->state = state;
    return counter;
}

SequenceState sequence_read(const Sequence *sequence) {
    latch_acquire(&sequence->counter->latch);
    SequenceState state = sequence->counter->state;
    latch_release(&sequence->counter->latch);
    return state;
}

void sequence_write(const Sequence *sequence, SequenceState state) {
    latch_acquire(&sequence->counter->latch);
    sequence->counter->state = state;
    latch_release(&sequence->counter->latch);
}

/* How many steps fit between the value and the limit. Unsigned, since the span may exceed 2^63. */
static uint64_t steps_left(const SequenceRules *rules, int64_t value) {
    if (rules->increment > 0)
        return ((uint64_t)rules->maximum - (uint64_t)value) / (uint64_t)rules->increment;
    return ((uint64_t)value - (uint64_t)rules->minimum) / -(uint64_t)rules->increment;
}

static int64_t take_values(const SequenceRules *rules, SequenceState *state, int64_t *first) {
    if (!state->is_called)
        *first = state->last_value;
    else if (steps_left(rules, state->last_value) > 0)
        *first = state->last_value + rules->increment;
    else if (rules->cycles)
        *first = rules->increment > 0 ? rules->minimum : rules->maximum;
    else
        return 0;
    uint64_t extra = MINIMUM((uint64_t)rules->cache - 1, steps_left(rules, *first));
    *state =
        (SequenceState){(int64_t)((uint64_t)*first + extra * (uint64_t)rules->increment), true};
    return (int64_t)extra + 1;
}

int64_t sequence_advance(const Sequence *sequence, int64_t *first) {
    latch_acquire(&sequence->counter->latch);
    int64_t count = take_values(&sequence->rules, &sequence->counter->state, first);
    latch_release(&sequence->counter->latch);
    return count;
}
