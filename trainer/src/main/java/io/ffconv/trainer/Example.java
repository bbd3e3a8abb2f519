package io.ffconv.trainer;

/**
 * An image, as unsigned samples in CHW order, and its class.
 *
 * @param teacherLogits empty without a teacher
 */
record Example(byte[] pixels, int label, float[] teacherLogits) {
  Example(byte[] pixels, int label) {
    this(pixels, label, new float[0]);
  }
}
