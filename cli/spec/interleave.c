/* cli/spec/interleave.c: every order of the steps that keeps each session's own order. */
#include "cli/spec/spec.h"

void permutation_append(Arena *arena, Permutation *permutation, const Step *step) {
    Turn *turn = ARENA_NEW(arena, Turn);
    *turn = (Turn){step, .line = step->line};
    list_append(arena, &permutation->turns, turn);
}

Permutation *spec_first_interleaving(Arena *arena, const Spec *spec) {
    Permutation *permutation = ARENA_NEW(arena, Permutation);
    for (int i = 0; i < spec->sessions.count; i++) {
        const SpecSession *session = spec->sessions.items[i];
        for (int j = 0; j < session->steps.count; j++)
            permutation_append(arena, permutation, session->steps.items[j]);
    }
    return permutation;
}

static int session_at(List turns, int index) {
    return ((const Turn *)turns.items[index])->step->session;
}

static void swap(List turns, int left, int right) {
    void *turn = turns.items[left];
    turns.items[left] = turns.items[right];
    turns.items[right] = turn;
}

/* Swapping has only settled which session takes each turn. This deals its steps out again. */
static void restore_step_order(const Spec *spec, List turns) {
    for (int i = 0; i < spec->sessions.count; i++) {
        const SpecSession *session = spec->sessions.items[i];
        for (int j = 0, dealt = 0; j < turns.count; j++) {
            Turn *turn = turns.items[j];
            if (turn->step->session == i) {
                turn->step = session->steps.items[dealt++];
                turn->line = turn->step->line;
            }
        }
    }
}

/* The next arrangement of the session numbers in dictionary order: raise the last number that can
 * be raised by as little as possible, and sort what follows it. */
bool spec_next_interleaving(const Spec *spec, Permutation *permutation) {
    List turns = permutation->turns;
    int pivot = turns.count - 2, successor = turns.count - 1;
    while (pivot >= 0 && session_at(turns, pivot) >= session_at(turns, pivot + 1))
        pivot--;
    if (pivot < 0)
        return false;
    while (session_at(turns, successor) <= session_at(turns, pivot))
        successor--;
    swap(turns, pivot, successor);
    for (int left = pivot + 1, right = turns.count - 1; left < right; left++, right--)
        swap(turns, left, right);
    restore_step_order(spec, turns);
    return true;
}
