// hingerot._core, which only the package calls. _core.pyi gives its types.
//
// Its parts are headers, because each translation unit that sees pybind11 is slow to compile.
#include <string>

#include "client/python/binding/formulas.h"
#include "client/python/binding/pictures.h"
#include "client/python/binding/searches.h"
#include "client/python/binding/states.h"
#include "client/python/binding/sweeps.h"
#include "hingerot/core/version.h"

namespace hingerot::python {
namespace {

void DefineRuntime(py::module_& core) {
  py::module_::import("numpy");  // EmptyArray looks it up.
  Threads::Instance().set_main_thread(
      py::module_::import("threading").attr("main_thread")().attr("ident").cast<unsigned long>());
  // Whichever thread forks is the child's main thread.
  py::module_::import("os").attr("register_at_fork")(
      py::arg("after_in_child") = py::cpp_function(
          [] { Threads::Instance().set_main_thread(PyThread_get_thread_ident()); }));
  core.attr("version") = Version();
  core.attr("MAX_PIXEL_BYTES") = kMaxWidePixelBytes;
  core.def("threads", [] { return Threads::Instance().count(); });
  core.def("set_threads", [](int count) { Threads::Instance().set_count(count); });
  core.def("check_memory", [](double bytes) { CheckMemory(bytes, "array"); });
}

void DefineArguments(py::module_& core) {
  core.def("axes", ReadAxes, py::arg("axes"), py::arg("rank"), py::arg("argument") = "array");
  core.def("center", [](py::handle center, const char* argument) {
    return ToPython(ReadCenter(center, argument));
  });
  core.def("check_shape", [](int64_t height, int64_t width, int64_t bytes, const char* argument) {
    ReadShape(height, width, bytes, argument);
  });
  core.def("check_angle",
           [](py::handle angle, const char* argument) { ReadAngle(angle, argument); });
  core.def("check_range", [](py::handle range) { static_cast<void>(HingeRange(range)); });
  core.def("degrees", [](py::handle angle) { return ReadAngle(angle, "angle").Degrees(); });
  core.def("negated", [](py::handle angle) { return (-ReadAngle(angle, "angle")).ToString(); });
}

void DefineWork(py::module_& core) {
  core.def("rotate", RotateDirectly);
  core.def("plan", Plan);
  core.def("map_points", MapPointsInPlace);
  core.def("angle_after", AngleAfterTurn);
  core.def("save_state", StateBytes);
  core.def("open_state", OpenState);
  core.def("count_hinges", Count);
  core.def("locate", LocateAngle);
  core.def("align", AlignPair);
  py::class_<KeyFrame>(core, "KeyFrame", py::buffer_protocol()).def_buffer([](KeyFrame& key) {
    return py::buffer_info(const_cast<uint8_t*>(key.bytes.data()), std::ssize(key.bytes),
                           !key.writable);
  });
  py::class_<BoundSweep>(core, "Sweep")
      .def(py::init<py::handle>())
      .def("info", &BoundSweep::Info)
      .def("next", &BoundSweep::Next);
  py::class_<Painter>(core, "Painter")
      .def(py::init<py::handle, int64_t, int64_t>())
      .def("draw", &Painter::Draw)
      .def("writes", &Painter::Writes);
  py::class_<HingeList>(core, "HingeList")
      .def(py::init<py::handle>())
      .def("next", &HingeList::Next);
}

}  // namespace
}  // namespace hingerot::python

PYBIND11_MODULE(_core, core) {
  hingerot::python::DefineRuntime(core);
  hingerot::python::DefineArguments(core);
  hingerot::python::DefineWork(core);
}
