package io.ffconv.job.internal.client;

import io.ffconv.job.internal.storage.Location;
import io.ffconv.model.internal.images.Image;
import io.ffconv.model.internal.images.ImageReader;
import io.ffconv.model.internal.images.Images;
import io.ffconv.model.internal.images.ReadOptions;
import io.ffconv.model.internal.images.Source;
import io.ffconv.model.internal.net.Shape;
import java.util.List;
import java.util.stream.Stream;

/** Images in the clear, and how to read them. */
public record ImageInput(Source source, ReadOptions options) {
  public static ImageInput at(Location images, ReadOptions options) {
    return new ImageInput(LocationSource.of(images), options);
  }

  public ImageReader open(Shape shape, Feedback feedback) {
    return Images.open(source, shape, options, feedback::notice);
  }

  /** Reads every image once, so that a fault shows before any long work. */
  public long count(Shape shape, Feedback feedback) {
    try (ImageReader reader = open(shape, feedback);
        Feedback.Progress progress = feedback.start("Checking images", reader.expectedCount())) {
      long count = 0;
      while (reader.next() != null) {
        count++;
        progress.advance(1);
      }
      return count;
    }
  }

  /** The reader's images in lists of {@code size}, read as they are asked for. */
  static Stream<List<Image>> batches(ImageReader reader, int size) {
    return Stream.generate(() -> reader.next(size)).takeWhile(batch -> !batch.isEmpty());
  }
}
