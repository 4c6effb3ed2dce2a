#include "workloads/kcas.h"

REUSECTL_WORKLOAD(kcas) = {KCAS_WORKLOAD};
