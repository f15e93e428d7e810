// The bytes of states, and the sums of their turns.
#pragma once

#include <string>

#include "client/python/binding/arguments.h"
#include "hingerot/core/state.h"

namespace hingerot::python {

inline py::tuple AngleAfterTurn(int32_t height, int32_t width, py::handle center,
                                const py::tuple& angle, py::handle turn) {
  const StateInfo info{.width = width,
                       .height = height,
                       .center = ReadCenter(center, "center"),
                       .angle = ReadBoundedAngle(angle)};
  const Angle more = ReadAngle(turn, "angle");
  return ToPython(WithoutGil([&] { return AngleAfter(info, more); }));
}

inline py::bytes StateBytes(py::handle array, py::handle center, py::handle fill,
                            const py::tuple& angle, uint32_t sample_type, py::handle metadata) {
  const PackedImage packed(array);
  const ImageView image = packed.view();
  StateInfo info{.width = image.width,
                 .height = image.height,
                 .pixel_bytes = image.pixel_bytes,
                 .center = ReadCenter(center, "center"),
                 .angle = ReadBoundedAngle(angle),
                 .sample_type = sample_type,
                 .metadata = BytesOf(metadata)};
  SetFill(info, BytesOf(fill));
  const size_t size = Take(PlanState(info), "array").bytes;
  CheckMemory(static_cast<double>(size), "array");
  auto bytes = py::reinterpret_steal<py::bytes>(
      PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(size)));
  if (!bytes) throw py::error_already_set();
  const std::span out(reinterpret_cast<uint8_t*>(PyBytes_AS_STRING(bytes.ptr())), size);
  const Borrowed borrowed;
  Check(WithoutGil([&] { return WriteState(image.pixels, info, out, borrowed.resources); }),
        "array");
  return bytes;
}

// The upright image, the center, the fill, the angle, the sample type and the metadata.
inline py::tuple OpenState(py::handle data, const std::string& argument) {
  const std::span<const uint8_t> bytes = BytesOf(data);
  const State state =
      Take(InField(argument, WithoutGil([&] { return ReadState(bytes); })), argument.c_str());
  const StateInfo& info = state.info;
  const py::object image =
      EmptyArray(py::make_tuple(info.height, info.width, info.pixel_bytes), py::str("u1"));
  const Buffer buffer(image, PyBUF_WRITABLE);
  const Borrowed borrowed;
  Check(InField(argument, WithoutGil([&] {
                  return RestoreImage(state, buffer.bytes(), borrowed.resources);
                })),
        argument.c_str());
  return py::make_tuple(image, ToPython(info.center),
                        Packed(std::span(state.layout.fill_pixel(), info.pixel_bytes)),
                        ToPython(info.angle), info.sample_type, Packed(info.metadata));
}

}  // namespace hingerot::python
