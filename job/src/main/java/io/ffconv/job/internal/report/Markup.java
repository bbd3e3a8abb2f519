package io.ffconv.job.internal.report;

/** Keeps users' text, such as a layer's name, from being read as HTML or SVG. */
public final class Markup {
  private Markup() {}

  /** For an element's content, or an attribute in double quotes. */
  public static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }
}
