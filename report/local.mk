libcore_a_SOURCES += \
	record/summary.c record/summary.h \
	report/analysis.c report/analysis.h \
	report/chart.c report/chart.h \
	report/counts.c report/counts.h \
	report/csv.c \
	report/delimited.c report/delimited.h \
	report/document.c \
	report/escape.c report/escape.h \
	report/figure.c report/figure.h \
	report/fit.c report/fit.h \
	report/human.c report/human.h \
	report/json.c report/json.h \
	report/naming.c \
	report/near_miss.c report/near_miss.h \
	report/page.c report/page.h \
	report/panels.c report/panels.h \
	report/phrase.c report/phrase.h \
	report/planner.c report/planner.h \
	report/prose.c \
	report/report.h \
	report/section_census.c \
	report/section_curve.c \
	report/section_evidence.c \
	report/section_history.c \
	report/section_plot.c \
	report/sections.h

reusectl_SOURCES += cli/census.c cli/report.c

dist_manual_DATA += docs/census.md docs/choosing-a-width.md docs/curves.svg docs/report.md

UNIT_TESTS += tests/test_counts tests/test_fit tests/test_near_miss tests/test_planner \
	tests/test_sites
EXTRA_DIST += tests/counts tests/fixtures/metronome.c tests/synthetic.h
BATS_TESTS += tests/census.bats tests/counts.bats tests/report.bats
EXTRA_DIST += bench/adaptive-sweep bench/census-accuracy bench/census-cost bench/reporting.bash
