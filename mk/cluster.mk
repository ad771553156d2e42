# The tests and benchmarks of the cluster.

CLUSTER_TEST := go test ./internal/cluster/clustertest -count=1 -timeout=30m
CLUSTER_BENCH := $(CLUSTER_TEST) -run='^$$' -benchtime=1x
SEEDS ?= 50
SLURM_DIR ?= bin/slurm

.PHONY: fault-test network-test slurm-test slurm-start slurm-stop kubernetes-check fuzz-journal
.PHONY: bench-slow-start bench-overhead bench-workers bench-coordinator bench-memory

fault-test: ## kill, pause, break and cut off real processes, for SEEDS seeds
	$(CLUSTER_TEST) -v -run='^TestFaults$$' -seeds=$(SEEDS)

network-test: ## as root, run across network namespaces with delay, loss and partitions, and a Slurm of three nodes
	$(CLUSTER_TEST) -v -run='^TestHosts' -namespaces

slurm-test: ## start a Slurm on this machine, run estimations through it, and stop it
	deploy/slurm/local.sh run $(CLUSTER_TEST) -v -parallel=3 -run='^TestSlurm'

slurm-start: ## start a Slurm on this machine, to try sovsmm submit
	deploy/slurm/local.sh start $(SLURM_DIR)
	@echo export SLURM_CONF=$(abspath $(SLURM_DIR))/slurm.conf

slurm-stop: ## stop it
	deploy/slurm/local.sh stop $(SLURM_DIR)

kubernetes-check: ## check the manifests against Kubernetes' API types
	cd deploy/kubernetes/check && go test -count=1 .

fuzz-journal: ## fuzz the journal's reader for a minute
	go test ./coordinator/internal/journal -run='^$$' -fuzz=FuzzRead -fuzztime=1m

bench-overhead: ## measure the share of gRPC and the journal, and two workers against one
	$(CLUSTER_BENCH) -bench='Overhead|TwoWorkers'

bench-slow-start: ## measure 4 and 16 slots with a program that takes 3 s to start
	$(CLUSTER_BENCH) -bench=SlowStart

bench-workers: ## measure how busy 256 worker processes stay
	$(CLUSTER_BENCH) -bench=ManyWorkers

bench-coordinator: ## measure where a coordinator saturates, and growth over 100,000 evaluations
	$(CLUSTER_BENCH) -bench='Saturation|LongRun'

bench-memory: ## measure the peak memory of an Argentina worker
	$(CLUSTER_BENCH) -bench=WorkerMemory
