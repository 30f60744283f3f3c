#include "catalog/sequence_counter.h"

#include "base/memory.h"
#include "storage/journal.h"

enum { VALUES_TO_LOG_AHEAD = 32 };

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

static Entry entry_of(const Sequence *sequence) {
    SequenceState state = sequence->counter->logged;
    return (Entry){ENTRY_SEQUENCE,
                   {sequence->object.oid, (uint64_t)state.last_value, state.is_called}};
}

/* Under the counter's latch, which keeps its entries in order. */
static void log_state(const Sequence *sequence, SequenceState state, int64_t values_ahead) {
    SequenceCounter *counter = sequence->counter;
    counter->logged = state;
    counter->values_logged_ahead = values_ahead;
    if (!counter->database)
        return;
    Batch batch = {0};
    bool was_unlimited = memory_set_unlimited(true);
    batch_add(&batch, (Entry){ENTRY_DATABASE, {counter->database}});
    batch_add(&batch, entry_of(sequence));
    memory_set_unlimited(was_unlimited);
    journal_append(&batch);
}

Entry sequence_start_logging(const Sequence *sequence, Oid database) {
    SequenceCounter *counter = sequence->counter;
    latch_acquire(&counter->latch);
    log_state(sequence, counter->state, 0);
    counter->database = database;
    Entry entry = entry_of(sequence);
    latch_release(&counter->latch);
    return entry;
}

Entry sequence_logged_state(const Sequence *sequence) {
    latch_acquire(&sequence->counter->latch);
    Entry entry = entry_of(sequence);
    latch_release(&sequence->counter->latch);
    return entry;
}

void sequence_log_exactly(const Sequence *sequence) {
    if (sequence->counter->values_logged_ahead)
        sequence_write(sequence, sequence_read(sequence));
}

void sequence_write(const Sequence *sequence, SequenceState state) {
    latch_acquire(&sequence->counter->latch);
    sequence->counter->state = state;
    log_state(sequence, state, 0);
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
    SequenceCounter *counter = sequence->counter;
    latch_acquire(&counter->latch);
    int64_t count = take_values(&sequence->rules, &counter->state, first);
    counter->values_logged_ahead -= count;
    if (counter->values_logged_ahead < 0) {
        SequenceRules rules = sequence->rules;
        rules.cache = VALUES_TO_LOG_AHEAD;
        SequenceState ahead = counter->state;
        int64_t values_ahead = take_values(&rules, &ahead, &(int64_t){0});
        log_state(sequence, ahead, values_ahead);
    }
    latch_release(&counter->latch);
    return count;
}
