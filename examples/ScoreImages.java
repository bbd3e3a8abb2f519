import io.ffconv.DataOwner;
import io.ffconv.JobSummary;
import io.ffconv.ModelCompiler;
import io.ffconv.ScoringJob;
import java.nio.file.Path;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** All three parties in one program. In real use each runs its part on its own machine. */
public final class ScoreImages {
  private ScoreImages() {}

  public static void main(String[] args) {
    if (args.length != 3) {
      System.err.println("usage: ScoreImages MODEL.onnx IMAGES NEW_FOLDER");
      System.exit(2);
    }
    String images = args[1];
    String work = args[2];
    String secretKey = work + "/keys/secret.key";

    // The model's owner gives client.plan to the data's owner, and server.plan to the cluster.
    new ModelCompiler(Path.of(args[0])).images(100).compileTo(work + "/plan");

    // The data's owner gives the cluster evaluation.key and the encrypted images.
    DataOwner owner = new DataOwner(work + "/plan/client.plan");
    owner.generateKeys(work + "/keys");
    owner.encrypt(secretKey, images, work + "/encrypted", work + "/ids.csv");

    // The cluster's operator, in any Spark application.
    SparkConf conf =
        new SparkConf().setAppName("Score images").setIfMissing("spark.master", "local[*]");
    try (JavaSparkContext spark = new JavaSparkContext(ScoringJob.configure(conf))) {
      JobSummary summary =
          ScoringJob.of(
                  work + "/plan/server.plan",
                  work + "/keys/evaluation.key",
                  work + "/encrypted",
                  work + "/scored")
              .onProgress(System.err::println)
              .run(spark);
      System.err.println("Scored " + summary.images() + " images in " + summary.wallTime());
    }

    // The data's owner again.
    owner.decrypt(
        secretKey,
        work + "/scored",
        prediction ->
            System.out.println(
                "image " + prediction.number() + ": class " + prediction.predictedClass()));
  }
}
