dist_manual_DATA += \
	docs/adapters.md \
	docs/algorithms.md \
	docs/architecture.md \
	docs/bench.md \
	docs/building.md \
	docs/census.md \
	docs/choosing-a-width.md \
	docs/cluster.md \
	docs/curves.svg \
	docs/database.md \
	docs/glossary.md \
	docs/hunting.md \
	docs/install.md \
	docs/library.md \
	docs/memory.md \
	docs/programs.md \
	docs/report.md \
	docs/schedules.md \
	docs/simulator.md \
	docs/soak.md \
	docs/stress.md \
	docs/traces.md \
	docs/transforming.md \
	docs/tutorial.md \
	docs/witnesses.md \
	docs/workloads.md
