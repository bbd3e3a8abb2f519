#!/usr/bin/env bash
# Runs the scoring job: submit.sh [SPARK-SUBMIT OPTIONS] -- JOB OPTIONS. See docs/clusters.md.
set -euo pipefail

script=${BASH_SOURCE[0]}
while [ -L "$script" ]; do
  target=$(readlink "$script")
  [[ $target == /* ]] && script=$target || script=$(dirname "$script")/$target
done
FFCONV_HOME=$(CDPATH='' cd -- "$(dirname "$script")" && pwd)
# shellcheck source=scripts/environment.sh
. "$FFCONV_HOME/scripts/environment.sh"

# Without a --, every argument is the job's.
spark_options=()
for argument in "$@"; do
  if [ "$argument" = -- ]; then
    while [ "$1" != -- ]; do spark_options+=("$1") && shift; done
    shift
    break
  fi
done

# Looks through spark-submit's options for the master and for a choice of collector.
master='' configured_master='' properties='' previous=''
for option in ${spark_options[@]+"${spark_options[@]}"}; do
  case $previous=$option in
    --master=*) master=$option ;;
    --properties-file=*) properties=$option ;;
  esac
  case $option in
    --master=*) master=${option#*=} ;;
    --properties-file=*) properties=${option#*=} ;;
    spark.master=* | --conf=spark.master=*) configured_master=${option#*spark.master=} ;;
  esac
  previous=$option
done
master=${master:-$configured_master}
if [ -n "$properties" ]; then
  [ -r "$properties" ] || fail "$properties cannot be read" 2
  master=${master:-$(sed -n 's/^[[:space:]]*spark\.master[[:space:]=:]\{1,\}\([^[:space:]]*\).*/\1/p' "$properties" | tail -n 1)}
fi
if [ -z "$master" ]; then
  master='local[8]'
  spark_options+=(--master "$master")
fi

if [ -n "${SPARK_HOME:-}" ]; then
  [ -x "$SPARK_HOME/bin/spark-submit" ] || fail "SPARK_HOME is $SPARK_HOME, which has no bin/spark-submit" 2
else
  export SPARK_CONF_DIR=${SPARK_CONF_DIR:-$FFCONV_HOME/conf}
fi
properties=${properties:-${SPARK_CONF_DIR:-$SPARK_HOME/conf}/spark-defaults.conf}

# Nothing listens beyond this machine unless the cluster is beyond it.
case $master in
  local* | spark://127.0.0.1:* | spark://localhost:*) export SPARK_LOCAL_IP=${SPARK_LOCAL_IP:-127.0.0.1} ;;
esac

# In local mode the driver does the work, so it gets half of the memory, up to 16 GB.
# --driver-memory and spark.driver.memory both take precedence over this variable.
case $master in
  local | local\[*)
    if [ -z "${SPARK_DRIVER_MEMORY:-}" ]; then
      SPARK_DRIVER_MEMORY=$("$JAVA" -XX:MaxRAMPercentage=50 -XX:+PrintFlagsFinal -version 2>/dev/null |
        awk '$2 == "MaxHeapSize" { m = int($4 / 1048576); print (m > 16384 ? 16384 : m) "m" }')
    fi
    ;;
esac
export SPARK_DRIVER_MEMORY=${SPARK_DRIVER_MEMORY:-2g}

# These come first on Java's command line, so the operator's own options win. Two collectors would
# stop the JVM, so ours is left out if any is named.
java_options=${ENGINE_OPTIONS[*]}
java_options+=" \"-Dlog4j2.configurationFile=$(printf %s "$FFCONV_HOME" | sed 's/[\\"]/\\&/g')/conf/log4j2.properties\""
chosen="${spark_options[*]} ${SPARK_SUBMIT_OPTS:-} ${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-}"
chosen+=$(grep -s '^[[:space:]]*spark\.driver\.' "$properties" || true)
collector='-XX:\+Use[A-Za-z0-9]+GC'
[[ $chosen =~ $collector ]] || java_options+=" -XX:+UseParallelGC"
export SPARK_SUBMIT_OPTS="$java_options ${SPARK_SUBMIT_OPTS:-}"

arguments=(--name FFConv "${spark_options[@]}" --class io.ffconv.job.internal.spark.JobMain "$FFCONV_JAR" "$@")
if [ -n "${SPARK_HOME:-}" ]; then
  exec "$SPARK_HOME/bin/spark-submit" "${arguments[@]}"
fi

# What spark-submit does: Spark's launcher prints a line, then the Java command, separated by NULs.
export SPARK_HOME=$FFCONV_SPARK SPARK_SCALA_VERSION=2.13
command=()
while IFS= read -r -d '' word; do command+=("$word"); done < <(
  "$JAVA" -Xmx128m -XX:TieredStopAtLevel=1 -cp "$SPARK_HOME/jars/*" org.apache.spark.launcher.Main \
    org.apache.spark.deploy.SparkSubmit "${arguments[@]}" | tail -n +2
)
[ ${#command[@]} -gt 0 ] || fail "spark-submit's options are not usable" 2
exec "${command[@]}"
