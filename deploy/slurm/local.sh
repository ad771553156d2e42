#!/bin/bash
# A Slurm cluster of one machine, for tests. It has no authentication, so it listens on loopback alone.
#
#   local.sh run COMMAND...   start it, run the command with SLURM_CONF set, and stop it
#   local.sh start DIR        start it with its files in DIR; then export SLURM_CONF=DIR/slurm.conf
#   local.sh stop DIR         cancel its jobs and stop it
#
# SLURM_TEST_HOSTS, if set, lists ADDRESS=NETWORK_NAMESPACE for the controller and then for each node, which
# has two CPUs. This script must itself be run in the controller's namespace.
#
# It needs root, and Debian's slurmctld, slurmd and slurm-client.
set -euo pipefail
PATH=$PATH:/usr/sbin
read -ra hosts <<<"${SLURM_TEST_HOSTS:-}"

configure() {
  local host port=${SLURM_TEST_PORT:-26817} controller=${hosts[0]:-127.0.0.1}
  host=$(hostname -s)
  cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(${controller%=*})
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=root
SlurmdUser=root
AuthType=auth/none
CredType=cred/none
# A requeued job waits this long before it may start again.
AuthInfo=cred_expire=5
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool/%n
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
PartitionName=p Nodes=ALL Default=YES State=UP
CONF
  if ((${#hosts[@]} == 0)); then
    echo "CommunicationParameters=NoInAddrAny,NoCtldInAddrAny"
    echo "NodeName=n1 NodeHostname=$host NodeAddr=127.0.0.1 CPUs=16"
  fi >>"$SLURM_CONF"
  for ((i = 1; i < ${#hosts[@]}; i++)); do
    echo "NodeName=n$i NodeAddr=${hosts[i]%=*} CPUs=2 RealMemory=4000"
  done >>"$SLURM_CONF"
}

# Tries a command for up to 30 seconds.
await() {
  for _ in $(seq 150); do
    "$@" && return
    sleep 0.2
  done
  return 1
}

idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }
none_left() { ! pgrep -f "$dir/spool" >/dev/null; }
gone() { [[ $(ps -o stat= -p "$1") != [^Z]* ]]; }

start() {
  [[ ! -e $dir/daemons ]] || { echo "a cluster was started in $dir already: stop it first" >&2; exit 1; }
  mkdir -p "$dir/state" "$dir/spool"
  configure
  slurmctld -D -c >"$dir/slurmctld.log" 2>&1 </dev/null &
  echo $! >"$dir/daemons"
  if ((${#hosts[@]} == 0)); then
    slurmd -D -N n1 >"$dir/slurmd.log" 2>&1 </dev/null &
    echo $! >>"$dir/daemons"
  fi
  for ((i = 1; i < ${#hosts[@]}; i++)); do
    nsenter --net="${hosts[i]#*=}" unshare --uts sh -c "hostname n$i && exec slurmd -D -N n$i" >"$dir/slurmd-n$i.log" 2>&1 </dev/null &
    echo $! >>"$dir/daemons"
  done
  await idle || { tail "$dir"/*.log >&2; stop; exit 1; }
}

stop() {
  [[ -e $dir/daemons ]] || return 0
  timeout 10 scancel --partition=p && await empty || echo "some jobs may be left" >&2
  while read -r pid; do
    # The id may have passed to another process since.
    if [[ $(ps -o comm= -p "$pid") == slurm* ]]; then
      kill "$pid" || continue
      await gone "$pid" || kill -KILL "$pid" || true # it may have ended just now
    fi
  done <"$dir/daemons"
  rm "$dir/daemons"
}

case ${1:-} in
start | stop)
  dir=$(realpath -m "${2:?name a directory}")
  export SLURM_CONF=$dir/slurm.conf
  "$1"
  ;;
run)
  dir=$(mktemp -d)
  export SLURM_CONF=$dir/slurm.conf SOVSMM_TEST_SLURM=$dir
  trap 'stop; rm -rf "$dir"' EXIT
  start
  "${@:2}"
  # Whatever a job starts must end with it.
  await none_left || { pgrep -af "$dir/spool" >&2; exit 1; }
  ;;
*)
  sed -n '2,11s/^# \?//p' "$0" >&2
  exit 2
  ;;
esac
