contribdir = $(docdir)/contrib
dist_contrib_DATA = contrib/crontab contrib/reusectl-soak.service contrib/reusectl-soak.timer
dist_contrib_SCRIPTS = contrib/slurm-sweep
