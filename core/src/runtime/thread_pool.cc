#include "hingerot/core/thread_pool.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace hingerot {
namespace {

// Waking a sleeping thread takes about as long as drawing a small picture, so a thread that
// expects news soon waits this long for it, yielding, before it sleeps.
constexpr std::chrono::microseconds kPatience{50};

template <class Condition>
void WaitBriefly(Condition ready) {
  if (ready()) return;
  const auto end = std::chrono::steady_clock::now() + kPatience;
  while (!ready() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
}

// The pool's mutex is held for moments only, so sleeping on it would take far longer than waiting.
void LockEagerly(std::unique_lock<std::mutex>& lock) {
  for (int tries = 0; tries < 200; ++tries) {
    if (lock.try_lock()) return;
  }
  lock.lock();
}

// Differs between a process and each of its ancestors, and costs no system call.
uint64_t Generation() {
  static std::atomic<uint64_t> forks = 0;
  [[maybe_unused]] static const int registered = pthread_atfork(nullptr, nullptr, [] { ++forks; });
  return forks.load(std::memory_order_relaxed);
}

// One call of ParallelFor. It lives on the caller's stack.
struct Job {
  const std::function<void(int64_t)>& task;
  const int64_t count;
  std::atomic<int64_t> next = 0;
  std::atomic<int> helpers = 0;  // Workers inside the job. Changes only under the pool's mutex.

  bool HasTasks() const { return next.load(std::memory_order_relaxed) < count; }

  void RunOneTask() {
    const int64_t index = next.fetch_add(1, std::memory_order_relaxed);
    if (index < count) task(index);
  }
};

absl::Status RunAsCaller(Job& job, const std::function<bool()>& cancelled) {
  while (job.HasTasks()) {
    if (cancelled && cancelled()) {
      job.next.store(job.count, std::memory_order_relaxed);
      return absl::CancelledError("the call was cancelled");
    }
    job.RunOneTask();
  }
  return absl::OkStatus();
}

}  // namespace

class ThreadPool::Workers {
 public:
  explicit Workers(int count) {
    try {
      for (int i = 0; i < count; ++i) threads_.emplace_back([this] { Work(); });
    } catch (const std::system_error&) {
      // No caller depends on a worker.
    }
  }

  ~Workers() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    offered_.notify_all();
    for (std::thread& thread : threads_) thread.join();
  }

  int count() const { return static_cast<int>(threads_.size()); }

  // Inherited workers have no threads, and their locks may be held for ever. They can be neither
  // used nor destroyed.
  bool inherited() const { return generation_ != Generation(); }

  // Lets idle workers take tasks of `job`.
  void Offer(Job& job) {
    {
      std::unique_lock lock(mutex_, std::defer_lock);
      LockEagerly(lock);
      jobs_.push_back(&job);
    }
    offers_.fetch_add(1, std::memory_order_relaxed);
    const int64_t wanted = std::min<int64_t>(job.count - 1, count());
    for (int64_t i = 0; i < wanted; ++i) offered_.notify_one();
  }

  // Returns once no worker is inside `job`, or ever will be.
  void Withdraw(Job& job) {
    const auto deserted = [&] { return job.helpers.load(std::memory_order_relaxed) == 0; };
    WaitBriefly(deserted);
    std::unique_lock lock(mutex_, std::defer_lock);
    LockEagerly(lock);
    std::erase(jobs_, &job);
    left_.wait(lock, deserted);
  }

 private:
  // The unfinished job with the fewest helpers, or null.
  Job* NeediestJob() const {
    Job* neediest = nullptr;
    for (Job* job : jobs_) {
      if (job->HasTasks() && (!neediest || job->helpers < neediest->helpers)) neediest = job;
    }
    return neediest;
  }

  // A worker that wakes too late for a job still waits briefly for the next. Otherwise a series of
  // short jobs would each pay for waking it, and none would get its help.
  void Work() {
    std::unique_lock lock(mutex_);
    while (!stopping_) {
      if (Job* const job = NeediestJob()) {
        Help(*job, lock);
        continue;
      }
      const uint64_t seen = offers_.load(std::memory_order_relaxed);
      const auto news = [&] { return offers_.load(std::memory_order_relaxed) != seen; };
      lock.unlock();
      WaitBriefly(news);
      LockEagerly(lock);
      offered_.wait(lock, [&] { return stopping_ || news() || NeediestJob() != nullptr; });
    }
  }

  // Runs tasks until they run out or a new job arrives, which may need this worker more.
  void Help(Job& job, std::unique_lock<std::mutex>& lock) {
    ++job.helpers;
    const uint64_t seen = offers_.load(std::memory_order_relaxed);
    lock.unlock();
    do {
      job.RunOneTask();
    } while (job.HasTasks() && offers_.load(std::memory_order_relaxed) == seen);
    LockEagerly(lock);
    if (--job.helpers == 0) left_.notify_all();
  }

  const uint64_t generation_ = Generation();
  std::mutex mutex_;
  std::condition_variable offered_;
  std::condition_variable left_;
  std::vector<Job*> jobs_;
  bool stopping_ = false;
  std::atomic<uint64_t> offers_ = 0;  // Only a hint that jobs_ has grown.
  std::vector<std::thread> threads_;
};

ThreadPool::ThreadPool(int threads)
    : threads_(std::max(threads, 1)), workers_(new Workers(threads_ - 1)) {}

ThreadPool::~ThreadPool() {
  if (Workers* const workers = workers_; !workers->inherited()) delete workers;
}

int ThreadPool::threads() const { return threads_; }

ThreadPool::Workers& ThreadPool::WorkersOfThisProcess() {
  Workers* workers = workers_;
  if (!workers->inherited()) return *workers;
  auto fresh = std::make_unique<Workers>(threads_ - 1);
  return workers_.compare_exchange_strong(workers, fresh.get()) ? *fresh.release() : *workers;
}

absl::Status ParallelFor(const Resources& resources, int64_t count,
                         const std::function<void(int64_t)>& task) {
  Job job{task, count};
  if (resources.pool == nullptr || resources.pool->threads() == 1 || count <= 1) {
    return RunAsCaller(job, resources.cancelled);
  }
  ThreadPool::Workers& workers = resources.pool->WorkersOfThisProcess();
  workers.Offer(job);
  absl::Status status = RunAsCaller(job, resources.cancelled);
  workers.Withdraw(job);
  return status;
}

}  // namespace hingerot
