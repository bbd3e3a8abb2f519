package io.ffconv.model.internal.lowrank;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.SingularOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/** W = U S V', from which the best approximation of any rank is cut. Matrices are row-major. */
public final class TruncatedSvd {
  private final DMatrixRMaj left;
  private final double[] singularValues;
  private final DMatrixRMaj rightTransposed;

  /** Decomposes a matrix of finite numbers. */
  public TruncatedSvd(int rows, int columns, double[] matrix) {
    var svd = DecompositionFactory_DDRM.svd(rows, columns, true, true, true);
    if (!svd.decompose(new DMatrixRMaj(rows, columns, true, matrix))) {
      throw new ArithmeticException("the SVD did not converge");
    }
    left = svd.getU(null, false);
    rightTransposed = svd.getV(null, true);
    DMatrixRMaj diagonal = svd.getW(null);
    SingularOps_DDRM.descendingOrder(left, false, diagonal, rightTransposed, true);
    singularValues = new double[Math.min(rows, columns)];
    Arrays.setAll(singularValues, i -> diagonal.get(i, i));
  }

  /** The rank at which nothing is lost: the smaller dimension. */
  public int fullRank() {
    return singularValues.length;
  }

  /** The Frobenius norm of what truncation drops, which no matrix of that rank betters. */
  public double error(int rank) {
    return Math.sqrt(Arrays.stream(singularValues, rank, fullRank()).map(s -> s * s).sum());
  }

  /** The error as a fraction of the matrix's norm. */
  public double relativeError(int rank) {
    double norm = error(0);
    return norm == 0 ? 0 : error(rank) / norm;
  }

  /** The fraction of the sum of squared singular values that a rank retains. */
  public double energy(int rank) {
    double lost = relativeError(rank);
    return 1 - lost * lost;
  }

  /** The least rank that retains at least the given fraction of the energy. */
  public int rankForEnergy(double fraction) {
    int rank = 1;
    while (rank < fullRank() && energy(rank) < fraction) {
      rank++;
    }
    return rank;
  }

  /** The first rows of V', which are orthonormal: rank by columns. */
  double[] basis(int rank) {
    return Arrays.copyOf(rightTransposed.data, rank * rightTransposed.numCols);
  }

  /** The first columns of U S: rows by rank. */
  double[] coefficients(int rank) {
    double[] coefficients = new double[left.numRows * rank];
    Arrays.setAll(coefficients, i -> left.get(i / rank, i % rank) * singularValues[i % rank]);
    return coefficients;
  }

  /** The closest matrix of the given rank. */
  public double[] approximation(int rank) {
    return CommonOps_DDRM.mult(
            DMatrixRMaj.wrap(left.numRows, rank, coefficients(rank)),
            DMatrixRMaj.wrap(rank, rightTransposed.numCols, basis(rank)),
            null)
        .data;
  }
}
