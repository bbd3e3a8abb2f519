package io.ffconv.trainer;

import static io.ffconv.trainer.TrainingRecipe.require;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.net.Geometry;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/**
 * Lets the first layer learn as if its inputs were uncorrelated. With C the covariance of the
 * patches that it reads and P = C^(-1/2), its filters are W = V P, and the optimizer works on V: a
 * gradient G becomes G P, and a step D becomes D P. Otherwise the noise in a step, which a patch's
 * brightness magnifies, drowns the fine detail that a filter should see.
 */
final class Whitening {
  /** Added to C's eigenvalues, as a share of their mean, so that no direction is all noise. */
  private static final double RIDGE = 0.01;

  private static final int PATCHES = 8192;
  private static final int LARGEST_FILTER = 1024;

  private final DMatrixRMaj covariance;
  private final DMatrixRMaj inverseRoot;

  /** Measures the patches of the first examples. */
  Whitening(Student student, List<Example> examples) {
    LayerBlock block = student.layerBlock(student.layers().get(0).block());
    Filters first = block.terms().get(0);
    require(
        block.hidden()
            && block.terms().size() == 1
            && first.input() == Graph.INPUT
            && first.geometry().groups() == 1
            && first.geometry().filterSize() <= LARGEST_FILTER,
        "--whiten needs a hidden first layer that reads the input alone, with no groups and at most "
            + LARGEST_FILTER
            + " weights in a filter");
    covariance = covariance(patches(first.geometry(), student.scaling(), examples));
    inverseRoot = inverseRoot(covariance);
  }

  /** The first layer's weights, which this whitening is for. */
  static Parameter weights(Student student) {
    return student.filters(student.layers().get(0)).weights();
  }

  /** Gives each row of V norm 1, as other filters have. The student's function stays. */
  void normalize(Student student) {
    LayerBlock block = student.layerBlock(student.layers().get(0).block());
    float[] weights = weights(student).values();
    double[] coloured = times(weights, covariance);
    int size = covariance.numRows;
    int area = block.offset().length / block.mean().length;
    for (int c = 0; c < block.mean().length; c++) {
      double square = 0;
      for (int i = c * size; i < (c + 1) * size; i++) {
        square += weights[i] * coloured[i];
      }
      double norm = square > 0 ? Math.sqrt(square) : 1;
      divide(weights, c * size, size, norm);
      divide(block.offset(), c * area, area, norm);
      divide(block.mean(), c, 1, norm);
      double padded = block.variance()[c] + (double) LayerBlock.EPSILON;
      block.variance()[c] = (float) (padded / (norm * norm) - LayerBlock.EPSILON);
    }
  }

  /** The rows times P. */
  float[] apply(float[] rows) {
    double[] product = times(rows, inverseRoot);
    return Floats.generate(rows.length, i -> product[i]);
  }

  private static void divide(float[] values, int from, int count, double divisor) {
    for (int i = from; i < from + count; i++) {
      values[i] = (float) (values[i] / divisor);
    }
  }

  private static double[] times(float[] rows, DMatrixRMaj matrix) {
    int size = matrix.numRows;
    var left = DMatrixRMaj.wrap(rows.length / size, size, Floats.widen(rows));
    return CommonOps_DDRM.mult(left, matrix, null).data;
  }

  /** One to a row, from places that do not depend on the run's seed. */
  private static DMatrixRMaj patches(
      Geometry geometry, InputScaling scaling, List<Example> examples) {
    var patches = new DMatrixRMaj(PATCHES, geometry.filterSize());
    int[] sources = new int[geometry.filterSize()];
    Random random = new Random(0);
    for (int row = 0; row < PATCHES; row++) {
      float[] values = examples.get(row % examples.size()).values();
      geometry.sources(0, random.nextInt(geometry.output().area()), sources);
      for (int tap = 0; tap < sources.length; tap++) {
        int at = sources[tap];
        patches.set(row, tap, at == Geometry.PADDING ? 0 : scaling.scaled(at, values[at]));
      }
    }
    return patches;
  }

  /** With the ridge. */
  private static DMatrixRMaj covariance(DMatrixRMaj rows) {
    int size = rows.numCols;
    double[] sums = CommonOps_DDRM.sumCols(rows, null).data;
    double[] centred = new double[rows.data.length];
    Arrays.setAll(centred, i -> rows.data[i] - sums[i % size] / rows.numRows);
    var covariance = new DMatrixRMaj(size, size);
    CommonOps_DDRM.multInner(DMatrixRMaj.wrap(rows.numRows, size, centred), covariance);
    CommonOps_DDRM.divide(covariance, rows.numRows);
    double ridge = RIDGE * CommonOps_DDRM.trace(covariance) / size;
    require(ridge > 0, "--whiten needs inputs that vary");
    for (int i = 0; i < size; i++) {
      covariance.add(i, i, ridge);
    }
    return covariance;
  }

  private static DMatrixRMaj inverseRoot(DMatrixRMaj symmetric) {
    int size = symmetric.numRows;
    var eigen = DecompositionFactory_DDRM.eig(size, true, true);
    if (!eigen.decompose(symmetric.copy())) {
      throw new ArithmeticException("the eigenvalues did not converge");
    }
    var result = new DMatrixRMaj(size, size);
    for (int i = 0; i < size; i++) {
      DMatrixRMaj vector = eigen.getEigenVector(i);
      CommonOps_DDRM.multAddTransB(
          1 / Math.sqrt(eigen.getEigenvalue(i).real), vector, vector, result);
    }
    return result;
  }
}
