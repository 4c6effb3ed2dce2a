WORKLOAD_SOURCES += \
	workloads/baselines/bst_floor.c \
	workloads/baselines/debra.c \
	workloads/baselines/hazard.c \
	workloads/baselines/kcas_fast_floor.c \
	workloads/baselines/kcas_floor.c workloads/baselines/kcas_floor.h \
	workloads/baselines/rcu.c \
	workloads/baselines/rcu_nodes.c
