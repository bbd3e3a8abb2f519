package io.ffconv.job.internal.spark;

import io.ffconv.job.internal.storage.Dataset;
import io.ffconv.job.internal.storage.Location;
import io.ffconv.job.internal.storage.Manifest;
import io.ffconv.job.internal.storage.Result;
import io.ffconv.job.internal.storage.ResultWriter;
import java.io.Serializable;

/** All that a task needs to know of its job. Its size does not depend on the dataset's. */
record Assignment(
    String id,
    Broadcasts broadcasts,
    String keysName,
    String inputUri,
    Manifest input,
    String outputUri,
    Manifest output,
    long gateBytes,
    int gateTasks,
    long cacheBytes,
    Counters counters)
    implements Serializable {

  Dataset dataset() {
    return new Dataset(Location.of(inputUri, broadcasts.hadoop().value().value()), input);
  }

  ResultWriter writer() {
    return new ResultWriter(
        new Result(Location.of(outputUri, broadcasts.hadoop().value().value()), output));
  }
}
