// Single pictures and points.
#pragma once

#include <optional>
#include <vector>

#include "client/python/binding/arguments.h"
#include "hingerot/core/planes.h"
#include "hingerot/core/points.h"

namespace hingerot::python {

// An array as the core can use it where it lies, if it can. The axes before `rows` count planes,
// and those after the columns make up a pixel.
template <class Byte>
std::optional<Planes<Byte>> AsPlanes(const Buffer& array, int rows) {
  Py_ssize_t packed = array->itemsize;
  for (int axis = array->ndim - 1; axis > rows; --axis) {
    if (array->shape[axis] > 1 && array->strides[axis] != packed) return std::nullopt;
    packed *= array->shape[axis];
  }
  Planes<Byte> planes{static_cast<Byte*>(array->buf),
                      array->shape[rows] > 1 ? array->strides[rows] : packed};
  for (int axis = rows - 1; axis >= 0; --axis) {
    if (array->shape[axis] == 1) continue;
    if (planes.count == 1) planes.plane_stride = array->strides[axis];
    if (array->strides[axis] != planes.plane_stride * planes.count) return std::nullopt;
    planes.count *= array->shape[axis];
  }
  return planes;
}

inline bool MayOverlap(const Buffer& a, const Buffer& b) {
  const auto extent = [](const Buffer& array) {
    auto first = reinterpret_cast<intptr_t>(array->buf);
    intptr_t end = first + array->itemsize;
    for (int axis = 0; axis < array->ndim; ++axis) {
      const intptr_t reach = array->strides[axis] * (array->shape[axis] - 1);
      (reach < 0 ? first : end) += reach;
    }
    return std::pair(first, end);
  };
  return extent(a).first < extent(b).second && extent(b).first < extent(a).second;
}

// `pattern` repeats through the pixels of all the planes, so planes may have different fills.
inline absl::Status DrawWithFill(Planes<const uint8_t> images, PicturePlan plan, const Angle& angle,
                                 std::span<const uint8_t> pattern, Planes<uint8_t> out,
                                 const Resources& resources) {
  if (pattern.empty()) return DrawPlanes(images, plan, angle, out, resources);
  const size_t size = plan.layout.pixel_bytes;
  // Every so many planes have the same fill, and are drawn together.
  const int64_t period = std::max<int64_t>(1, std::ssize(pattern) / plan.layout.pixel_bytes);
  uint8_t pixel[kMaxWidePixelBytes];
  for (int64_t first = 0; first < period; ++first) {
    for (size_t at = 0; at < size; at += pattern.size()) {
      std::memcpy(pixel + at, pattern.data() + first * size, std::min(pattern.size(), size - at));
    }
    SetFill(plan.layout, {pixel, size});
    const auto some = [&]<class Byte>(Planes<Byte> all) {
      return Planes<Byte>{all.Row(first, 0), all.row_stride, all.count / period,
                          all.plane_stride * period};
    };
    const absl::Status status = DrawPlanes(some(images), plan, angle, some(out), resources);
    if (!status.ok()) return status;
  }
  return absl::OkStatus();
}

inline bool CanHold(py::handle out, py::handle array, py::handle dtype, py::handle shape) {
  return PyObject_TypeCheck(out.ptr(), Py_TYPE(array.ptr())) && shape.equal(out.attr("shape")) &&
         dtype.equal(out.attr("dtype")) && out.attr("flags").attr("writeable").cast<bool>();
}

// Draws straight from `array` into `out` or a new array. If their layouts do not allow that, or
// `out` does not fit, it returns None, and Calls._rotate takes over.
inline py::object RotateDirectly(py::handle array, py::handle angle, py::handle axes,
                                 const py::tuple& options, py::handle fill, py::handle out) {
  const Buffer source(array);
  const auto [rows, columns] = ReadAxes(axes, source->ndim, "array");
  const PictureOptions picture = ReadOptions(options);
  const Angle turn = ReadAngle(angle, "angle");
  ImageView image = ReadShape(source->shape[rows], source->shape[columns], 1, "array");
  Py_ssize_t pixel_bytes = source->itemsize;
  for (int axis = columns + 1; axis < source->ndim; ++axis) pixel_bytes *= source->shape[axis];
  const bool direct = columns == rows + 1 && source->len > 0 && pixel_bytes <= kMaxWidePixelBytes &&
                      !picture.second_layer;
  if (direct) image.pixel_bytes = static_cast<int32_t>(pixel_bytes);
  const PicturePlan plan = Take(PlanPicture(image, picture, turn), "array");
  if (out.is_none()) {  // An `out` may be a mapped file, larger than memory.
    CheckMemory(static_cast<double>(source->len) / image.height / image.width *
                    static_cast<double>(plan.layout.canvas.cells()),
                picture.size ? "shape" : "array");
  }
  if (!direct) return py::none();
  const std::optional<Planes<const uint8_t>> images = AsPlanes<const uint8_t>(source, rows);
  if (!images) return py::none();

  const py::tuple shape(source->ndim);
  for (int axis = 0; axis < source->ndim; ++axis) {
    const Py_ssize_t length = axis == rows      ? plan.layout.canvas.height
                              : axis == columns ? plan.layout.canvas.width
                                                : source->shape[axis];
    PyTuple_SET_ITEM(shape.ptr(), axis, py::int_(length).release().ptr());
  }
  static const py::handle kDtype = PyUnicode_InternFromString("dtype");
  const py::object dtype = array.attr(kDtype);
  if (!out.is_none() && !CanHold(out, array, dtype, shape)) return py::none();
  py::object result =
      out.is_none() ? EmptyArray(shape, dtype) : py::reinterpret_borrow<py::object>(out);
  const Buffer target(result, PyBUF_STRIDES | PyBUF_WRITABLE);
  const std::optional<Planes<uint8_t>> planes = AsPlanes<uint8_t>(target, rows);
  if (!planes || MayOverlap(source, target) ||
      std::abs(planes->row_stride) < plan.layout.canvas.width * pixel_bytes) {
    return py::none();
  }
  const std::span<const uint8_t> pattern = BytesOf(fill);
  const Borrowed borrowed;
  Check(WithoutGil([&] {
          return DrawWithFill(*images, plan, turn, pattern, *planes, borrowed.resources);
        }),
        "array");
  return result;
}

// Height and width, after a 2 if there are two layers.
inline py::tuple CanvasShape(const PicturePlan& plan) {
  const Canvas& canvas = plan.layout.canvas;
  if (plan.layers == 1) return py::make_tuple(canvas.height, canvas.width);
  return py::make_tuple(plan.layers, canvas.height, canvas.width);
}

// Checks a call before anything is copied, and gives its canvas. No angle means a sweep's.
inline py::tuple Plan(const std::vector<int64_t>& shape, py::handle packing,
                      const py::tuple& options, py::handle angle) {
  const auto [rows, columns] = packing.attr("axes").cast<std::pair<size_t, size_t>>();
  const PictureOptions picture = ReadOptions(options);
  const ImageView image = ReadShape(shape.at(rows), shape.at(columns), 1, "array");
  const PicturePlan plan =
      Take(PlanPicture(image, picture, ReadOptionalAngle(angle, "angle")), "array");
  CheckMemory(static_cast<double>(plan.bytes()) * packing.attr("pixel_bytes").cast<double>(),
              picture.size ? "shape" : "array");
  return CanvasShape(plan);
}

// Changes an array of doubles in place.
inline void MapPointsInPlace(py::handle points, int64_t height, int64_t width, py::handle angle,
                             const py::tuple& options, bool inverse, bool sweep) {
  const Angle turn = ReadAngle(angle, "angle");
  const PicturePlan plan =
      Take(PlanPicture(ReadShape(height, width, 1, "image_shape"), ReadOptions(options),
                       sweep ? std::nullopt : std::optional(turn)),
           "image_shape");
  const Buffer buffer(points, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE);
  std::span rest(static_cast<PicturePoint*>(buffer->buf), buffer->len / sizeof(PicturePoint));
  WithoutGil([&] {
    while (!rest.empty() && !Unlocked::Interrupted()) {
      constexpr size_t kPointsBetweenPolls = 1 << 16;
      const size_t count = std::min(rest.size(), kPointsBetweenPolls);
      (inverse ? UnmapPoints : MapPoints)(plan, turn, rest.first(count));
      rest = rest.subspan(count);
    }
    return rest.empty();
  });
}

}  // namespace hingerot::python
