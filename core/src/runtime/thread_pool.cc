#include "hingerot/core/thread_pool.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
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
    for (int i = 0; i < count; ++i) threads_.emplace_back([this] { Work(); });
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

  // Lets idle workers take tasks of `job`.
  void Offer(Job& job) {
    {
      const std::lock_guard lock(mutex_);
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
    std::unique_lock lock(mutex_);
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

  void Work() {
    std::unique_lock lock(mutex_);
    while (true) {
      Job* job = nullptr;
      offered_.wait(lock, [&] { return stopping_ || (job = NeediestJob()) != nullptr; });
      if (stopping_) return;
      Help(*job, lock);
      if (NeediestJob() != nullptr) continue;
      const uint64_t seen = offers_.load(std::memory_order_relaxed);
      lock.unlock();
      WaitBriefly([&] { return offers_.load(std::memory_order_relaxed) != seen; });
      lock.lock();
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
    lock.lock();
    if (--job.helpers == 0) left_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable offered_;
  std::condition_variable left_;
  std::vector<Job*> jobs_;
  bool stopping_ = false;
  std::atomic<uint64_t> offers_ = 0;  // Only a hint that jobs_ has grown.
  std::vector<std::thread> threads_;
};

ThreadPool::ThreadPool(int threads) : workers_(std::make_unique<Workers>(threads - 1)) {}

ThreadPool::~ThreadPool() = default;

int ThreadPool::threads() const { return workers_->count() + 1; }

absl::Status ParallelFor(const Resources& resources, int64_t count,
                         const std::function<void(int64_t)>& task) {
  Job job{task, count};
  if (resources.pool == nullptr || resources.pool->threads() == 1 || count <= 1) {
    return RunAsCaller(job, resources.cancelled);
  }
  ThreadPool::Workers& workers = *resources.pool->workers_;
  workers.Offer(job);
  absl::Status status = RunAsCaller(job, resources.cancelled);
  workers.Withdraw(job);
  return status;
}

}  // namespace hingerot
