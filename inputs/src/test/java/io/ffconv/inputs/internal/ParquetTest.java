package io.ffconv.inputs.internal;

import static io.ffconv.inputs.internal.Encodings.GREY;
import static io.ffconv.inputs.internal.Encodings.assertRefused;
import static io.ffconv.inputs.internal.Encodings.bytes;
import static io.ffconv.inputs.internal.Encodings.concat;
import static io.ffconv.inputs.internal.Encodings.greyPng;
import static io.ffconv.inputs.internal.Encodings.images;
import static io.ffconv.inputs.internal.Encodings.png;
import static io.ffconv.inputs.internal.Encodings.random;
import static io.ffconv.inputs.internal.Encodings.read;
import static io.ffconv.inputs.internal.Encodings.values;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ffconv.InputException;
import io.ffconv.inputs.internal.Encodings.Bytes;
import io.ffconv.model.internal.net.Shape;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.apache.parquet.column.ParquetProperties.WriterVersion;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ParquetTest {
  private static final Shape PAIR = new Shape(1, 1, 2);
  private static final String LIST =
      "optional group pixels (LIST) { repeated group list { optional int32 element; } }";

  private static byte[] parquet(String fields, int rows, ObjIntConsumer<Group> fill)
      throws IOException {
    return parquet(fields, rows, fill, CompressionCodecName.SNAPPY, WriterVersion.PARQUET_1_0);
  }

  private static byte[] parquet(
      String fields,
      int rows,
      ObjIntConsumer<Group> fill,
      CompressionCodecName codec,
      WriterVersion version)
      throws IOException {
    MessageType schema = MessageTypeParser.parseMessageType("message table { " + fields + " }");
    Path file = Files.createTempFile("table", ".parquet");
    Files.delete(file);
    try {
      try (ParquetWriter<Group> writer =
          ExampleParquetWriter.builder(new LocalOutputFile(file))
              .withType(schema)
              .withCompressionCodec(codec)
              .withWriterVersion(version)
              .withPageWriteChecksumEnabled(rows > 1)
              .withPageRowCountLimit(100)
              .withRowGroupRowCountLimit(400)
              .build()) {
        for (int row = 0; row < rows; row++) {
          Group record = new SimpleGroup(schema);
          fill.accept(record, row);
          writer.write(record);
        }
      }
      return Files.readAllBytes(file);
    } finally {
      Files.deleteIfExists(file);
    }
  }

  private static void addList(Group record, IntStream values) {
    Group list = record.addGroup("pixels");
    values.forEach(value -> list.addGroup("list").append("element", value));
  }

  static byte[] listOfPixels(byte[] samples) throws IOException {
    return parquet(
        LIST,
        1,
        (record, row) ->
            addList(record, IntStream.range(0, samples.length).map(i -> samples[i] & 0xff)));
  }

  @ParameterizedTest
  @CsvSource({
    "UNCOMPRESSED,PARQUET_1_0",
    "SNAPPY,PARQUET_1_0",
    "SNAPPY,PARQUET_2_0",
    "GZIP,PARQUET_1_0",
    "ZSTD,PARQUET_2_0",
    "LZ4_RAW,PARQUET_1_0"
  })
  void everyTypeIsReadAcrossPagesAndRowGroups(CompressionCodecName codec, WriterVersion version)
      throws IOException {
    byte[] file =
        parquet(
            "required int64 seen (TIMESTAMP(MILLIS,true)); optional double a; required float b; optional int32 c (INTEGER(32,false));"
                + " required int64 d (DECIMAL(12,2)); optional boolean e; "
                + LIST
                + " optional binary label (STRING);",
            1000,
            (record, row) -> {
              record
                  .append("seen", 5L)
                  .append("a", -row / 8.0)
                  .append("b", row * 1e-9f)
                  .append("c", -1)
                  .append("d", 25L * row)
                  .append("e", row % 3 == 0)
                  .append("label", "class " + row % 2);
              addList(record, IntStream.of(row, row % 5));
            },
            codec,
            version);
    List<Image> rows = images(file, new Shape(1, 1, 7), "values");
    assertThat(rows).hasSize(1000);
    for (int row = 0; row < 1000; row++) {
      assertThat(rows.get(row).values())
          .containsExactly(
              -row / 8f, row * 1e-9f, 0x1p32f, row / 4f, row % 3 == 0 ? 1 : 0, row, row % 5);
      assertThat(rows.get(row).label()).isEqualTo("class " + row % 2);
    }
    assertThat(Labels.read(new Bytes("sample", file), ReadOptions.DEFAULT).names())
        .containsExactly("class 0", "class 1");
  }

  @Test
  void aFolderOfPartsIsOneTable(@TempDir Path folder) throws IOException {
    Files.write(folder.resolve("_SUCCESS"), new byte[0]);
    Files.write(folder.resolve("part-0.parquet"), listOfPixels(bytes(1, 2)));
    Files.write(folder.resolve("part-1.parquet"), parquet(LIST, 0, (record, row) -> {}));
    Files.write(folder.resolve("part-2.parquet"), listOfPixels(bytes(3, 4)));
    assertThat(Images.readAll(Source.of(folder), PAIR, ReadOptions.DEFAULT, notice -> {}))
        .extracting(Image::pixels)
        .containsExactly(bytes(1, 2), bytes(3, 4));
  }

  @Test
  void aColumnMayHoldPictureFiles() throws IOException {
    byte[] samples = random(GREY.size());
    Binary png = Binary.fromConstantByteArray(greyPng(samples));
    byte[] file =
        parquet(
            "optional group image { optional binary bytes; optional binary path (STRING); } optional int64 label;",
            2,
            (record, row) ->
                record.append("label", 3L - row).addGroup("image").append("bytes", png));
    assertThat(read(file, GREY)).isEqualTo(concat(samples, samples));
    assertThat(Labels.read(new Bytes("sample", file), ReadOptions.DEFAULT).classOf("1", 1))
        .isEqualTo(2);
  }

  @Test
  void nullsRaggedListsAndDamageAreRefused() throws IOException {
    assertRefused(
        parquet(
            "optional int32 a; optional int32 b;",
            2,
            (record, row) -> record.append(row == 0 ? "b" : "a", 7)),
        PAIR,
        "row 0: column 1 (\"a\") holds \"\"");
    byte[] ragged = parquet(LIST, 2, (record, row) -> addList(record, IntStream.range(5, 7 + row)));
    assertRefused(ragged, PAIR, "row 1: the list \"pixels\"");
    assertRefused(Arrays.copyOf(ragged, ragged.length - 20), PAIR, "cut short");
  }

  @Test
  void aFileOfNoColumnsIsRefusedAsInputsAndAsLabels() throws IOException {
    var footer = new ByteArrayOutputStream();
    Util.writeFileMetaData(
        new FileMetaData(
            1, List.of(new SchemaElement("root")), 1, List.of(new RowGroup(List.of(), 0, 1))),
        footer);
    byte[] magic = "PAR1".getBytes(UTF_8);
    byte[] empty =
        ByteBuffer.allocate(footer.size() + 12)
            .order(ByteOrder.LITTLE_ENDIAN)
            .put(magic)
            .put(footer.toByteArray())
            .putInt(footer.size())
            .put(magic)
            .array();
    assertRefused(empty, PAIR, "has no columns");
    assertThatThrownBy(() -> Labels.read(new Bytes("sample", empty), ReadOptions.DEFAULT))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("has no columns");
  }
}
