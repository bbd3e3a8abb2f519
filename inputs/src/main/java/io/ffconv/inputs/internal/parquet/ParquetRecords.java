package io.ffconv.inputs.internal.parquet;

import io.ffconv.InputException;
import io.ffconv.inputs.internal.Source;
import io.ffconv.inputs.internal.files.Entries;
import io.ffconv.inputs.internal.files.Faults;
import io.ffconv.inputs.internal.files.FolderEntries;
import io.ffconv.inputs.internal.files.Format;
import io.ffconv.inputs.internal.files.RandomAccess;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Util;

/**
 * The records of a Parquet file, or of a folder of them as Spark writes it. After each {@link
 * #advance}, every column that is in use must be read once.
 */
public final class ParquetRecords implements Closeable {
  private static final int TAIL_BYTES = 8;

  private interface Step<T> {
    T run() throws IOException;
  }

  private final Iterator<Source> parts;
  private final List<ParquetColumn> columns = new ArrayList<>();
  private final List<SchemaElement> schema;
  private Source part;
  private FileChannel file;
  private Iterator<RowGroup> groups;
  private long leftInGroup;
  private long row = -1;

  public ParquetRecords(Source input) throws IOException {
    parts = (input.isFolder() ? parts(input) : List.of(input)).iterator();
    part = parts.next();
    file = RandomAccess.open(part);
    try {
      FileMetaData footer = guarded(this::footer);
      schema = footer.getSchema();
      groups = footer.getRow_groups().iterator();
      guarded(() -> addLeaves(0, List.of()));
      if (columns.isEmpty()) {
        throw Faults.in(part, "has no columns");
      } else if (columns.stream().anyMatch(column -> column.name().endsWith(".indices"))) {
        throw Faults.in(
            part, "holds Spark ML vectors, which are not read; save them with vector_to_array");
      }
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  /** The files of a folder if it starts with Parquet and holds no picture beside it; else none. */
  public static List<Source> parts(Source folder) throws IOException {
    List<Source> files =
        FolderEntries.list(folder).stream().filter(file -> !file.name().startsWith("_")).toList();
    boolean parquet =
        !files.isEmpty()
            && files.get(0).name().endsWith(".parquet")
            && files.stream().noneMatch(file -> Entries.namesPicture(file.name()));
    for (int i = 0; parquet && i < files.size(); i++) {
      parquet = !files.get(i).isFolder();
    }
    return parquet ? files : List.of();
  }

  private FileMetaData footer() throws IOException {
    ByteBuffer tail = ByteBuffer.allocate(TAIL_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    long end = file.size() - TAIL_BYTES;
    IOUtils.readFully(file.position(Math.max(0, end)), tail);
    if (!Format.has(tail.array(), 4, "PAR1") || tail.getInt(0) < 0 || tail.getInt(0) > end) {
      throw new EOFException();
    }
    FileMetaData footer =
        Util.readFileMetaData(
            new BufferedInputStream(Channels.newInputStream(file.position(end - tail.getInt(0)))));
    if (footer.getRow_groups().stream().mapToLong(RowGroup::getNum_rows).sum()
        != footer.getNum_rows()) {
      throw new IOException("its row groups do not add up to its rows");
    }
    return footer;
  }

  /** The schema is a tree in depth-first order. Returns the index after the subtree at this one. */
  private int addLeaves(int index, List<SchemaElement> parents) {
    SchemaElement node = schema.get(index);
    List<SchemaElement> path =
        index == 0 ? parents : Stream.concat(parents.stream(), Stream.of(node)).toList();
    if (index > 0 && node.getNum_children() == 0) {
      columns.add(new ParquetColumn(path));
    }
    int next = index + 1;
    for (int child = 0; child < node.getNum_children(); child++) {
      next = addLeaves(next, path);
    }
    return next;
  }

  public List<ParquetColumn> columns() {
    return columns;
  }

  /** Moves to the next record, and tells whether there is one. */
  public boolean advance() {
    return guarded(
        () -> {
          while (leftInGroup <= 0) {
            if (groups.hasNext()) {
              start(groups.next());
            } else if (parts.hasNext()) {
              nextPart();
            } else {
              return false;
            }
          }
          leftInGroup--;
          row++;
          return true;
        });
  }

  private void start(RowGroup group) throws IOException {
    for (int i = 0; i < columns.size(); i++) {
      columns.get(i).startRowGroup(file, group.getColumns().get(i).getMeta_data());
    }
    leftInGroup = group.getNum_rows();
  }

  private void nextPart() throws IOException {
    file.close();
    part = parts.next();
    file = RandomAccess.open(part);
    FileMetaData footer = footer();
    if (!footer.getSchema().equals(schema)) {
      throw new IOException("its columns are not those of the folder's first file");
    }
    groups = footer.getRow_groups().iterator();
    row = -1;
  }

  /** Appends the record's values in each of these columns, and returns how many each had. */
  public int[] readCells(List<ParquetColumn> wanted, List<String> cells) {
    return guarded(
        () -> {
          int[] counts = new int[wanted.size()];
          for (int i = 0; i < counts.length; i++) {
            int before = cells.size();
            wanted.get(i).readCells(cells);
            counts[i] = cells.size() - before;
          }
          return counts;
        });
  }

  public byte[] readBytes(ParquetColumn column) {
    return guarded(column::readBytes);
  }

  /** The file and the row of the record, from 0, for messages. */
  public String place() {
    return row < 0 ? part.toString() : part + ", row " + row;
  }

  /** On malformed data the library throws unchecked exceptions of every kind. */
  private <T> T guarded(Step<T> step) {
    try {
      return step.run();
    } catch (IOException | RuntimeException | StackOverflowError e) {
      Throwable cause =
          e instanceof UncheckedIOException wrapped
              ? Objects.requireNonNull(wrapped.getCause())
              : e;
      String detail =
          cause instanceof EOFException
              ? "it is cut short"
              : String.valueOf(cause.getMessage()).replaceAll("\\p{Cc}", "?");
      throw new InputException(
          part + ": the Parquet file is damaged or of an unsupported kind (" + detail + ")", e);
    } catch (OutOfMemoryError e) {
      throw Faults.tooLarge(part, e);
    }
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
