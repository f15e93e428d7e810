// How the core runs inside an interpreter: errors, the GIL, Ctrl-C, threads and memory.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <unistd.h>

#include <chrono>
#include <memory>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/support/machine.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/resources.h"
#include "hingerot/core/thread_pool.h"

namespace hingerot::python {

namespace py = pybind11;

[[noreturn]] inline void Throw(const py::object& exception) {
  PyErr_SetObject(py::type::handle_of(exception).ptr(), exception.ptr());
  throw py::error_already_set();
}

inline py::object Errors(const char* function) {
  return py::module_::import("hingerot._errors").attr(function);
}

// Raises an ArgumentError, which names `subject` unless the status blames a field.
inline void Check(const absl::Status& status, const char* subject) {
  if (status.ok()) return;
  Fault fault = FaultOf(status);
  if (fault.reason.empty()) {
    fault.reason = absl::IsOutOfRange(status)           ? reasons::kPastLimit
                   : absl::IsDataLoss(status)           ? reasons::kStateDamaged
                   : absl::IsFailedPrecondition(status) ? reasons::kStateTooNew
                                                        : reasons::kInvalidValue;
  }
  const py::object message =
      py::bytes(std::string(status.message())).attr("decode")("utf-8", "replace");
  Throw(Errors("refusal")(message, fault.reason, fault.field, subject));
}

template <class T>
T Take(absl::StatusOr<T> value, const char* subject) {
  Check(value.status(), subject);
  return *std::move(value);
}

// A system that overcommits would grant such memory, and then kill the process for using it.
inline void CheckMemory(double bytes, const char* subject) {
  constexpr double kAlwaysAvailable = 64 << 20;
  if (bytes <= kAlwaysAvailable) return;
  const auto usable = static_cast<double>(support::UsableMemoryBytes());
  if (bytes <= usable) return;
  const std::string message = absl::StrFormat(
      "the result would take %.3g GB, but this process may use %.3g GB", bytes / 1e9, usable / 1e9);
  Throw(Errors("invalid")(subject, message, reasons::kTooLarge));
}

// The process's pool. Only the holder of the GIL may use this class.
class Threads {
 public:
  // It is never destroyed, since daemon threads may be drawing while the process exits.
  static Threads& Instance() {
    static Threads* const threads = new Threads;
    return *threads;
  }

  int count() {
    if (count_ == 0) count_ = static_cast<int>(support::UsableProcessors());
    return count_;
  }

  // 0 means the default. Calls and sweeps under way keep the pool that they have.
  void set_count(int count) {
    count_ = count;
    pool_.reset();
  }

  std::shared_ptr<ThreadPool> pool() {
    if (pool_ == nullptr) pool_ = std::make_shared<ThreadPool>(count());
    return pool_;
  }

  bool OnMainThread() const { return PyThread_get_thread_ident() == main_thread_; }
  void set_main_thread(unsigned long thread) { main_thread_ = thread; }

 private:
  int count_ = 0;
  unsigned long main_thread_ = 0;
  std::shared_ptr<ThreadPool> pool_;
};

// Lets go of the GIL for as long as it lives.
class Unlocked {
 public:
  Unlocked()
      : outer_(std::exchange(current_, this)),
        sees_signals_(Threads::Instance().OnMainThread()),
        thread_(PyEval_SaveThread()) {}
  Unlocked(const Unlocked&) = delete;
  ~Unlocked() {
    Lock();
    current_ = outer_;
  }

  // For Resources::cancelled. Now and then it runs Python's signal handlers. Once one has raised an
  // exception, which stays set, it returns true.
  static bool Interrupted() {
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::milliseconds kPeriod{50};
    Unlocked* const self = current_;
    if (self == nullptr || !self->sees_signals_) return false;
    const Clock::time_point now = Clock::now();
    if (self->interrupted_ || now < self->next_look_) return self->interrupted_;
    if (std::exchange(self->next_look_, now + kPeriod) == Clock::time_point()) return false;
    self->Lock();
    self->interrupted_ = PyErr_CheckSignals() != 0;
    self->thread_ = PyEval_SaveThread();
    return self->interrupted_;
  }

 private:
  // While the interpreter shuts down, it ends a daemon thread that asks for the GIL by unwinding
  // its stack, which would abort the process. Such a thread sleeps instead, as from Python 3.14 on.
  void Lock() {
    try {
      PyEval_RestoreThread(thread_);
    } catch (...) {
      while (true) pause();
    }
  }

  static inline thread_local Unlocked* current_ = nullptr;
  Unlocked* const outer_;
  const bool sees_signals_;
  PyThreadState* thread_;
  bool interrupted_ = false;
  std::chrono::steady_clock::time_point next_look_;
};

// Returns work(), which runs without the GIL and so must not touch Python's objects.
template <class Work>
auto WithoutGil(Work work) {
  auto result = [&] {
    const Unlocked unlocked;
    return work();
  }();
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  return result;
}

// Resources for work without the GIL, and the pool that they point to.
struct Borrowed {
  std::shared_ptr<ThreadPool> pool = Threads::Instance().pool();
  Resources resources = {.pool = pool.get(), .cancelled = Unlocked::Interrupted};
};

}  // namespace hingerot::python
