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

# Prints the last value that spark-submit is given for an option.
option_value() {
  local option previous='' value=''
  for option in ${spark_options[@]+"${spark_options[@]}"}; do
    option=${option#--conf=}
    [ "$previous" != "$1" ] || value=$option
    [[ $option != "$1"=* ]] || value=${option#*=}
    previous=$option
  done
  printf %s "$value"
}

# setting KEY [OPTION] prints it as spark-submit resolves it: from the option, --conf, or the file.
setting() {
  local value
  value=$(option_value "${2:-$1}")
  value=${value:-$(option_value "$1")}
  [ -n "$value" ] || [ ! -r "$properties" ] ||
    value=$(sed -n "s/^[[:space:]]*$1[[:space:]=:]\{1,\}//p" "$properties" | tr -d '\r' | tail -n 1)
  printf %s "$value"
}

properties=$(option_value --properties-file)
[ -z "$properties" ] || [ -r "$properties" ] || fail "$properties cannot be read" 2
master=$(setting spark.master --master)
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
driver_options=$(setting spark.driver.extraJavaOptions --driver-java-options)

# A standalone worker starts a driver without the module options that Kryo and Spark need.
if [[ $master == spark://* && $(setting spark.submit.deployMode --deploy-mode) == cluster ]]; then
  opens=(--add-opens=java.base/{java.{io,lang,lang.invoke,net,nio,util},sun.nio.ch}=ALL-UNNAMED)
  spark_options+=(--driver-java-options "${opens[*]} $driver_options")
fi

# Nothing listens beyond this machine unless the cluster is beyond it.
case $master in
  local* | spark://127.0.0.1:* | spark://localhost:*) export SPARK_LOCAL_IP=${SPARK_LOCAL_IP:-127.0.0.1} ;;
esac

# In local mode the driver does the work, so it gets half of the memory, up to 16 GB.
# --driver-memory and spark.driver.memory both take precedence over this variable.
case $master in
  local | local\[*)
    ENGINE_OPTIONS+=(-XX:ObjectAlignmentInBytes=64) # Fewer vector loads straddle two cache lines.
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
chosen="$driver_options $(setting spark.driver.defaultJavaOptions)"
chosen+=" ${SPARK_SUBMIT_OPTS:-} ${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-}"
collector='-XX:\+Use[A-Za-z0-9]+GC'
[[ $chosen =~ $collector ]] || java_options+=" -XX:+UseG1GC -XX:G1HeapRegionSize=8m"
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
