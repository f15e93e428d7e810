// Reads Python's values as the core's. Arrays come through the buffer protocol, so that one build
// serves every version of NumPy.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "client/python/binding/runtime.h"
#include "hingerot/core/locate.h"
#include "hingerot/core/picture.h"

namespace hingerot::python {

[[noreturn]] inline void WrongType(const char* argument, const char* expected, py::handle value) {
  PyErr_Clear();
  Throw(Errors("wrong_type")(argument, expected, value));
}

[[noreturn]] inline void Refuse(const char* argument, const std::string& message) {
  Throw(Errors("invalid")(argument, message));
}

// An array's memory, held in place for as long as this lives.
class Buffer {
 public:
  explicit Buffer(py::handle array, int flags = PyBUF_STRIDES) {
    if (PyObject_GetBuffer(array.ptr(), &view_, flags) != 0) throw py::error_already_set();
  }
  Buffer(const Buffer&) = delete;
  ~Buffer() { PyBuffer_Release(&view_); }

  const Py_buffer* operator->() const { return &view_; }

  // Requires: there are no gaps.
  std::span<uint8_t> bytes() const {
    return {static_cast<uint8_t*>(view_.buf), static_cast<size_t>(view_.len)};
  }

 private:
  Py_buffer view_;
};

// Height x width x bytes, as Packing.pack makes it.
class PackedImage {
 public:
  explicit PackedImage(py::handle array) : buffer_(array, PyBUF_C_CONTIGUOUS) {}

  ImageView view() const {
    const auto length = [&](int axis) {
      return static_cast<int32_t>(std::min<Py_ssize_t>(buffer_->shape[axis], INT32_MAX));
    };
    return {length(1), length(0), length(2), buffer_.bytes()};
  }

 private:
  Buffer buffer_;
};

inline py::object EmptyArray(py::handle shape, py::handle dtype) {
  static PyObject* const empty = PyObject_GetAttrString(PyImport_AddModule("numpy"), "empty");
  PyObject* const arguments[] = {shape.ptr(), dtype.ptr()};
  PyObject* const array = PyObject_Vectorcall(empty, arguments, 2, nullptr);
  if (array == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(array);
}

// The span lasts as long as `bytes`.
inline std::span<const uint8_t> BytesOf(py::handle bytes) {
  char* data = nullptr;
  Py_ssize_t size = 0;
  if (PyBytes_AsStringAndSize(bytes.ptr(), &data, &size) != 0) throw py::error_already_set();
  return {reinterpret_cast<const uint8_t*>(data), static_cast<size_t>(size)};
}

template <class T>
py::bytes Packed(std::span<const T> items) {
  return {reinterpret_cast<const char*>(items.data()), items.size_bytes()};
}

inline std::string_view ReadText(py::handle text, const char* argument) {
  if (!PyUnicode_Check(text.ptr())) WrongType(argument, "text", text);
  Py_ssize_t size = 0;
  const char* const data = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (data == nullptr) {
    PyErr_Clear();
    Refuse(argument, "it is not valid Unicode");
  }
  return {data, static_cast<size_t>(size)};
}

// The enumerator whose number is the place of `value` among `names`.
template <class Enum, size_t kCount>
Enum ReadChoice(py::handle value, const char* argument, const char* const (&names)[kCount]) {
  const std::string_view text = ReadText(value, argument);
  for (size_t i = 0; i < kCount; ++i) {
    if (text == names[i]) return static_cast<Enum>(i);
  }
  py::list choices;
  for (const char* name : names) choices.append(name);
  Throw(Errors("not_among")(argument, value, choices));
}

inline std::array<py::object, 2> ReadPair(py::handle pair, const char* argument,
                                          const char* expected) {
  const Py_ssize_t size =
      PyUnicode_Check(pair.ptr()) || PyBytes_Check(pair.ptr()) ? -1 : PySequence_Size(pair.ptr());
  if (size < 0) WrongType(argument, expected, pair);
  if (size != 2) Refuse(argument, absl::StrFormat("expected %s, not %d values", expected, size));
  std::array<py::object, 2> items;
  for (int i = 0; i < 2; ++i) {
    items[i] = py::reinterpret_steal<py::object>(PySequence_GetItem(pair.ptr(), i));
    if (!items[i]) WrongType(argument, expected, pair);
  }
  return items;
}

// Past the range of int32_t it gives the nearest end, which every caller refuses.
inline int32_t ReadWhole(py::handle number, const char* argument) {
  const Py_ssize_t value = PyNumber_AsSsize_t(number.ptr(), nullptr);
  if ((value == -1 && PyErr_Occurred() != nullptr) || PyBool_Check(number.ptr())) {
    WrongType(argument, "whole numbers", number);
  }
  return static_cast<int32_t>(std::clamp<Py_ssize_t>(value, INT32_MIN, INT32_MAX));
}

// The axes of the rows and the columns, from 0, in `array` of this rank.
inline std::pair<int, int> ReadAxes(py::handle axes, int rank, const char* array) {
  if (rank < 2) Refuse(array, absl::StrFormat("it needs rows and columns, but has %d axes", rank));
  const auto read = [&](py::handle item) {
    const int32_t axis = ReadWhole(item, "axes");
    if (axis < -rank || axis >= rank) {
      Refuse("axes", absl::StrFormat("each must be from %d to %d, since the array has %d axes",
                                     -rank, rank - 1, rank));
    }
    return axis < 0 ? axis + rank : axis;
  };
  const auto [first, second] = ReadPair(axes, "axes", "(rows, columns)");
  const int rows = read(first), columns = read(second);
  if (rows == columns) Refuse("axes", "the rows and the columns must be different axes");
  return {rows, columns};
}

inline std::optional<Center> ReadCenter(py::handle center, const char* argument) {
  if (center.is_none()) return std::nullopt;
  const auto read = [&](py::handle number) {
    const double value = PyFloat_AsDouble(number.ptr());
    if (value != -1 || PyErr_Occurred() == nullptr) return value;
    if (!PyErr_ExceptionMatches(PyExc_OverflowError)) WrongType(argument, "numbers", number);
    PyErr_Clear();
    return HUGE_VAL;
  };
  const auto [x, y] = ReadPair(center, argument, "(x, y)");
  const double column = read(x), row = read(y);
  return Take(InField(argument, Center::FromPixels(column, row)), argument);
}

inline py::object ToPython(const std::optional<Center>& center) {
  if (!center) return py::none();
  return py::make_tuple(center->half_column / 2.0, center->half_row / 2.0);
}

// A float or text. A hingerot.Angle, which turns may have made long, is no exact str.
inline Angle ReadAngle(py::handle angle, const char* argument) {
  absl::StatusOr<Angle> read =
      PyFloat_Check(angle.ptr())
          ? Angle::FromDouble(PyFloat_AS_DOUBLE(angle.ptr()))
          : Angle::Parse(ReadText(angle, argument), PyUnicode_CheckExact(angle.ptr())
                                                        ? kMaxAngleCharacters
                                                        : kMaxAccumulatedAngleCharacters);
  if (!read.ok()) Check(InField(argument, read.status()), argument);
  return *std::move(read);
}

inline std::optional<Angle> ReadOptionalAngle(py::handle angle, const char* argument) {
  return angle.is_none() ? std::nullopt : std::optional(ReadAngle(angle, argument));
}

inline BoundedAngle ReadBoundedAngle(const py::tuple& pair) {
  return {ReadAngle(pair[0], "angle"), pair[1].cast<double>()};
}

inline py::tuple ToPython(const BoundedAngle& angle) {
  return py::make_tuple(angle.angle.ToString(), angle.error_bound_degrees);
}

// From _frames.Options.
inline PictureOptions ReadOptions(const py::tuple& given) {
  const auto item = [&](int i) { return py::handle(PyTuple_GetItem(given.ptr(), i)); };
  PictureOptions options;
  options.mode = ReadChoice<Mode>(item(0), "mode", {"filled", "layers", "shear"});
  options.canvas = ReadChoice<CanvasRule>(item(1), "canvas", {"fit", "same", "inner"});
  if (!item(2).is_none()) {
    const auto [height, width] = ReadPair(item(2), "shape", "(height, width)");
    options.size = Size{ReadWhole(width, "shape"), ReadWhole(height, "shape")};
  }
  options.center = ReadCenter(item(3), "center");
  options.border =
      ReadChoice<Border>(item(4), "border", {"constant", "edge", "reflect", "symmetric", "wrap"});
  options.second_layer =
      item(5).ptr() != Py_False && Errors("flag")(item(5), "second_layer").cast<bool>();
  return options;
}

// For a PictureOptions, a Layout or a StateInfo. `pixel` must outlive it.
template <class Holder>
void SetFill(Holder& holder, std::span<const uint8_t> pixel) {
  if (pixel.size() > holder.fill.size()) {
    holder.wide_fill = pixel;
  } else {
    std::copy(pixel.begin(), pixel.end(), holder.fill.begin());
  }
}

// A shape without pixels.
inline ImageView ReadShape(int64_t height, int64_t width, int64_t pixel_bytes,
                           const char* argument) {
  const absl::Status status = ValidateShape(width, height, pixel_bytes);
  if (!status.ok()) Check(InField(argument, status), argument);
  return {static_cast<int32_t>(width),
          static_cast<int32_t>(height),
          static_cast<int32_t>(pixel_bytes),
          {}};
}

}  // namespace hingerot::python
