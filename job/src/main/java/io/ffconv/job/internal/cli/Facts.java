package io.ffconv.job.internal.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Named facts and a table, to be printed for people or as JSON. */
final class Facts {
  private final Map<String, Object> json = new LinkedHashMap<>();
  private final List<List<String>> lines = new ArrayList<>();
  private final List<String> table = new ArrayList<>();

  /** Adds a fact to the JSON only. */
  Facts put(String key, Object value) {
    json.put(key, value);
    return this;
  }

  /** Adds a line to the text only. */
  Facts line(String label, String text) {
    lines.add(List.of(label + ":", text));
    return this;
  }

  Facts add(String key, String label, Object value) {
    return put(key, value).line(label, value.toString());
  }

  /**
   * Sets the table. Its first row is the heading, and columns from {@code firstNumeric} align
   * right.
   */
  Facts table(List<List<String>> rows, int firstNumeric) {
    table.add("");
    table.addAll(aligned(rows, firstNumeric));
    return this;
  }

  String toText() {
    return Stream.concat(aligned(lines, 2).stream(), table.stream())
        .collect(Collectors.joining("\n"));
  }

  String toJson() {
    try {
      return new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(json);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<String> aligned(List<List<String>> rows, int firstNumeric) {
    int[] widths = new int[rows.get(0).size()];
    rows.forEach(
        row -> Arrays.setAll(widths, column -> Math.max(widths[column], row.get(column).length())));
    List<String> lines = new ArrayList<>();
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < widths.length; column++) {
        String padding = " ".repeat(widths[column] - row.get(column).length());
        line.append(column < firstNumeric ? row.get(column) + padding : padding + row.get(column))
            .append("  ");
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines;
  }
}
