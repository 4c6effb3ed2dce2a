#include "tests/unit/memory/axioms.h"

/* The first value of each word is no event. A load of it comes before every store of the word. */
enum { FIRST_VALUE = -1 };

typedef uint16_t event_set;

struct relation {
    event_set to[LITMUS_STEPS];
};

/* An update is one event, which both reads and writes. */
struct execution {
    const struct litmus *test;
    struct outcomes *allowed;
    struct relation sb;
    struct relation same_word;
    event_set reads;
    event_set writes;
    event_set fences;
    event_set acquires;
    event_set releases;
    event_set seq_cst;

    event_set placed;             /* in modification order, so far */
    int32_t last[LITMUS_WORDS];   /* of those, for each word */
    int32_t source[LITMUS_STEPS]; /* the store that it reads, or for a store the one before */
    uint32_t written[LITMUS_STEPS];
    struct relation mo;
};

static event_set only(uint32_t event)
{
    return (event_set)(1U << event);
}

static struct relation identity(event_set events)
{
    struct relation result;

    for (uint32_t event = 0; event < LITMUS_STEPS; event++)
        result.to[event] = events & only(event);
    return result;
}

static struct relation either(struct relation one, struct relation other)
{
    for (uint32_t event = 0; event < LITMUS_STEPS; event++)
        one.to[event] |= other.to[event];
    return one;
}

static struct relation without(struct relation one, struct relation other)
{
    for (uint32_t event = 0; event < LITMUS_STEPS; event++)
        one.to[event] &= (event_set)~other.to[event];
    return one;
}

static struct relation then(struct relation first, struct relation second)
{
    struct relation result = {0};

    for (uint32_t event = 0; event < LITMUS_STEPS; event++) {
        for (uint32_t rest = first.to[event]; rest != 0; rest &= rest - 1)
            result.to[event] |= second.to[__builtin_ctz(rest)];
    }
    return result;
}

static struct relation optional(struct relation relation)
{
    return either(relation, identity(UINT16_MAX));
}

static struct relation closure(struct relation relation)
{
    for (uint32_t middle = 0; middle < LITMUS_STEPS; middle++) {
        for (uint32_t event = 0; event < LITMUS_STEPS; event++)
            relation.to[event] |= relation.to[event] & only(middle) ? relation.to[middle] : 0;
    }
    return relation;
}

static bool is_irreflexive(struct relation relation)
{
    for (uint32_t event = 0; event < LITMUS_STEPS; event++) {
        if (relation.to[event] & only(event))
            return false;
    }
    return true;
}

static struct relation happens_before(const struct execution *run, struct relation rf)
{
    const struct relation fences = identity(run->fences);
    const struct relation sequence = optional(closure(then(rf, identity(run->writes))));
    const struct relation head = then(identity(run->releases), optional(then(fences, run->sb)));
    const struct relation tail = then(optional(then(run->sb, fences)), identity(run->acquires));

    return closure(either(run->sb, then(then(head, sequence), then(rf, tail))));
}

static struct relation partial_sc(const struct execution *run, struct relation hb,
                                  struct relation rb, struct relation eco)
{
    const struct relation sc = identity(run->seq_cst);
    const struct relation fences = identity(run->seq_cst & run->fences);
    const struct relation sb_elsewhere = without(run->sb, run->same_word);
    const struct relation hb_same_word = without(hb, without(hb, run->same_word));
    const struct relation scb = either(either(run->sb, then(then(sb_elsewhere, hb), sb_elsewhere)),
                                       either(hb_same_word, either(run->mo, rb)));
    const struct relation base =
        then(then(either(sc, then(fences, hb)), scb), either(sc, then(hb, fences)));

    return either(base, then(then(fences, either(hb, then(then(hb, eco), hb))), fences));
}

static bool has_race(const struct litmus *test, struct relation hb)
{
    for (uint32_t one = 0; one < test->count; one++) {
        for (uint32_t other = 0; other < test->count; other++) {
            if (one != other && test->steps[one].kind == 'w' &&
                litmus_is(&test->steps[other], "wr") && !(hb.to[one] & only(other)) &&
                !(hb.to[other] & only(one)))
                return true;
        }
    }
    return false;
}

static uint32_t value_of(const struct execution *run, int32_t store)
{
    return store == FIRST_VALUE ? 0 : run->written[store];
}

static void judge(const struct execution *run)
{
    struct litmus_outcome outcome = {0};
    struct relation rf = {0};
    struct relation rb = {0};

    for (uint32_t event = 0; event < run->test->count; event++) {
        const int32_t source = run->source[event];

        if (!(run->reads & only(event)))
            continue;
        if (source != FIRST_VALUE)
            rf.to[source] |= only(event);
        rb.to[event] =
            source == FIRST_VALUE ? run->same_word.to[event] & run->writes : run->mo.to[source];
        rb.to[event] &= (event_set)~only(event);
        outcome.found[event] = value_of(run, source) % 16;
    }

    const struct relation eco = closure(either(rf, either(run->mo, rb)));

    /* No value comes out of thin air. The second test is implied by coherence, but is cheaper. */
    if (!is_irreflexive(closure(either(run->sb, rf))) || !is_irreflexive(then(run->sb, eco)))
        return;

    const struct relation hb = happens_before(run, rf);

    if (!is_irreflexive(then(hb, optional(eco))) ||
        !is_irreflexive(closure(partial_sc(run, hb, rb, eco))))
        return;
    for (uint32_t word = 0; word < LITMUS_WORDS; word++)
        outcome.final[word] = value_of(run, run->last[word]) % 16;
    outcome.race = has_race(run->test, hb);
    outcomes_add(run->allowed, &outcome);
}

/* Chooses the store that each load or failed CAS reads, from this event on. */
static void choose_sources(struct execution *run, uint32_t event)
{
    while (event < run->test->count && !(run->reads & ~run->writes & only(event)))
        event++;
    if (event == run->test->count) {
        judge(run);
        return;
    }

    const struct litmus_step *const step = &run->test->steps[event];
    const event_set stores = run->same_word.to[event] & run->writes;

    for (int32_t source = FIRST_VALUE; source < (int32_t)run->test->count; source++) {
        if (source != FIRST_VALUE && !(stores & only((uint32_t)source)))
            continue;
        run->source[event] = source;
        if (step->kind != 'C' || value_of(run, source) != step->expected)
            choose_sources(run, event + 1);
    }
}

/* Tries each store as the next of its word. An update reads the one before it, so it is atomic. */
static void choose_modification_order(const struct execution *run)
{
    const event_set left = run->writes & (event_set)~run->placed;

    if (left == 0) {
        struct execution complete = *run;

        choose_sources(&complete, 0);
        return;
    }
    for (uint32_t event = 0; event < run->test->count; event++) {
        const struct litmus_step *const step = &run->test->steps[event];
        const event_set rivals = left & run->same_word.to[__builtin_ctz(left)];
        const uint32_t found = value_of(run, run->last[step->word]);

        if (!(rivals & only(event)) || (litmus_is(step, "Cc") && found != step->expected))
            continue;

        struct execution next = *run;

        next.placed |= only(event);
        next.source[event] = run->last[step->word];
        next.last[step->word] = (int32_t)event;
        next.written[event] = step->operand + (step->kind == 'A' ? found : 0);
        next.mo.to[event] = rivals & (event_set)~only(event);
        choose_modification_order(&next);
    }
}

static void classify(struct execution *run, uint32_t event, bool fails)
{
    const struct litmus_step *const step = &run->test->steps[event];
    const memory_order order = fails ? step->failure_order : step->order;
    const bool acquires = order != memory_order_relaxed && order != memory_order_release;

    run->reads |= litmus_is(step, "RAXCc") ? only(event) : 0;
    run->writes |= litmus_is(step, "WAXCc") && !fails ? only(event) : 0;
    run->fences |= step->kind == 'F' ? only(event) : 0;
    run->acquires |= acquires ? (run->reads | run->fences) & only(event) : 0;
    run->releases |= order >= memory_order_release ? (run->writes | run->fences) & only(event) : 0;
    run->seq_cst |= order == memory_order_seq_cst ? only(event) : 0;
}

/* Chooses which CAS fails, from this event on. */
static void choose_failures(const struct execution *run, uint32_t event)
{
    if (event == run->test->count) {
        choose_modification_order(run);
        return;
    }
    for (int fails = 0; fails <= litmus_is(&run->test->steps[event], "Cc"); fails++) {
        struct execution next = *run;

        classify(&next, event, fails);
        choose_failures(&next, event + 1);
    }
}

void axioms_enumerate(const struct litmus *test, struct outcomes *allowed)
{
    struct execution run = {
        .test = test, .allowed = allowed, .last = {FIRST_VALUE, FIRST_VALUE, FIRST_VALUE}};

    for (uint32_t one = 0; one < test->count; one++) {
        for (uint32_t other = 0; other < test->count; other++) {
            const struct litmus_step *const first = &test->steps[one];
            const struct litmus_step *const second = &test->steps[other];

            if (one < other && first->thread == second->thread)
                run.sb.to[one] |= only(other);
            if (!litmus_is(first, "Fwr") && !litmus_is(second, "Fwr") &&
                first->word == second->word)
                run.same_word.to[one] |= only(other);
        }
    }
    allowed->count = 0;
    choose_failures(&run, 0);
}
