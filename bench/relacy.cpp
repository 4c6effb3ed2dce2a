// The test of bench/store_buffering.c, for Relacy's random scheduler. Prints executions a second.
#include <relacy/relacy.hpp>

#include <cstdio>
#include <cstdlib>
#include <ctime>

struct store_buffering : rl::test_suite<store_buffering, 2> {
    rl::atomic<int> words[2];
    rl::var<int> found[2];

    void before()
    {
        words[0]($).store(0, rl::mo_relaxed);
        words[1]($).store(0, rl::mo_relaxed);
    }

    void thread(unsigned index)
    {
        words[index]($).store(1, rl::mo_relaxed);
        rl::atomic_thread_fence(rl::mo_seq_cst, $);
        found[index]($) = words[1 - index]($).load(rl::mo_relaxed);
    }

    void after()
    {
        RL_ASSERT(found[0]($) + found[1]($) != 0);
    }
};

int main()
{
    rl::ostringstream quiet;
    rl::test_params params;

    params.iteration_count = 2000000;
    params.search_type = rl::sched_random;
    params.output_stream = params.progress_stream = &quiet;

    const std::clock_t started = std::clock();

    if (!rl::simulate<store_buffering>(params))
        return EXIT_FAILURE;

    const double seconds = static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC;

    std::printf("%.0f\n", static_cast<double>(params.iteration_count) / seconds);
}
