package io.ffconv.job.internal.spark;

import org.apache.spark.Partitioner;

/** Routes a shuffle whose keys hold the receiving task, above the ciphertext's number. */
final class Address extends Partitioner {
  private static final long serialVersionUID = 1;

  private final int tasks;

  Address(int tasks) {
    this.tasks = tasks;
  }

  static long of(int task, int ciphertext) {
    return ((long) task << Integer.SIZE) | ciphertext;
  }

  static int ciphertext(long address) {
    return (int) address;
  }

  @Override
  public int getPartition(Object address) {
    return (int) ((Long) address >> Integer.SIZE);
  }

  @Override
  public int numPartitions() {
    return tasks;
  }
}
