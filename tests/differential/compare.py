"""Turns a program into a schedule that has one right outcome, and compares two servers on it.

The program is rehearsed on the reference server. A connection that waits is passed over until it is
released. A step that closes a cycle of waits is marked to be the deadlock's victim. The schedule
ends early where PostgreSQL's next move would be a race.
"""

from typing import NamedTuple

from stage import in_cycle

NAMES = "abc"
ENDS_FAILURE = ("COMMIT", "ROLLBACK")


class Trace(NamedTuple):
    steps: list
    outcomes: list  # Of each step, by connection.
    tables: dict  # At the end, or None if the schedule ended with a connection waiting.


def may_race(stage, waits):
    """Whether one step could set two waiters running at once."""
    blockers = [blocker for each in waits.values() for blocker in each]
    if len(set(blockers)) < len(blockers):
        return True
    # A waiter keeps its transaction's lock until it has stopped, but not its place in a queue.
    return any(each & waits.keys() and not stage.waits_for_transaction(waiter)
               for waiter, each in waits.items())


def rehearse(stage, program):
    program = list(program)
    while True:
        trace, closer = _rehearse_until_deadlock(stage, program)
        if closer is None:
            return trace
        program[closer] = program[closer]._replace(closes_cycle=True)


def _rehearse_until_deadlock(stage, program):
    """Also gives the place in `program` of an unmarked step that closed a cycle, if one did."""
    stage.reset()
    steps, outcomes, closer = [], [], None
    remaining = list(range(len(program)))
    while ready := [i for i in remaining if program[i].connection not in stage.waits]:
        step = program[ready[0]]
        remaining.remove(ready[0])
        if stage.connections[step.connection].status == "E":
            if not step.sql.startswith(ENDS_FAILURE):
                continue
        steps.append(step)
        outcomes.append(stage.step(step))
        waits = stage.waits
        if in_cycle(waits, step.connection):
            others = {waiter: each for waiter, each in waits.items() if waiter != step.connection}
            closer = None if may_race(stage, others) else ready[0]
            break
        if step.closes_cycle and step.connection in waits:
            break  # A queue was reordered instead, and the short timeout is still in force.
        if may_race(stage, waits) or any(in_cycle(waits, waiter) for waiter in waits):
            break
    return Trace(steps, outcomes, stage.finish()), closer


def replay(stage, expected):
    """Plays the steps of a trace, up to the first whose outcome differs."""
    stage.reset()
    outcomes = []
    for step, expected_outcome in zip(expected.steps, expected.outcomes):
        outcomes.append(stage.step(step))
        if outcomes[-1] != expected_outcome:
            break
    return Trace(expected.steps, outcomes, stage.finish())


def compare(reference, subject, program):
    expected = rehearse(reference, program)
    return expected, replay(subject, expected)


def shrink(reference, subject, program, traces):
    """Drops connections and steps for as long as the servers still differ."""
    while True:
        candidates = [[step for step in program if step.connection != connection]
                      for connection in {step.connection for step in program}]
        candidates += [program[:i] + program[i + 1:] for i in reversed(range(len(program)))]
        for candidate in candidates:
            expected, actual = compare(reference, subject, candidate)
            if expected != actual:
                program, traces = candidate, (expected, actual)
                break
        else:
            return traces


def describe(expected, actual):
    def words(outcomes):
        return "; ".join(f"{NAMES[number]}: {outcomes[number]}" for number in sorted(outcomes))

    lines = []
    for step, wanted, got in zip(expected.steps, expected.outcomes, actual.outcomes):
        note = "  -- with deadlock_timeout = 1ms" if step.closes_cycle else ""
        lines.append(f"{NAMES[step.connection]}: {step.sql};{note}")
        if wanted != got:
            return "\n".join([*lines, f"    -- EXPECTED {words(wanted)}",
                              f"    -- BUT GOT  {words(got)}"])
        lines.append(f"    -- {words(got)}")
    return "\n".join([*lines, f"-- EXPECTED at the end {expected.tables}",
                      f"-- BUT GOT             {actual.tables}"])
