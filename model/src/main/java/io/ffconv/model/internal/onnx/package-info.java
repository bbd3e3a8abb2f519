/** Reads ONNX models into networks, and writes networks as ONNX. */
@NullMarked
package io.ffconv.model.internal.onnx;

import org.jspecify.annotations.NullMarked;
