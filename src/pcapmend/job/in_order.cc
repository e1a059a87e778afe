#include "pcapmend/job/in_order.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace pcapmend {
namespace {

// How far the other threads may run ahead of a slow one. It bounds the memory that waiting results take.
constexpr size_t kMaxWaiting = 1024;

class Queue {
 public:
  Queue(size_t count, const std::function<Delivery(size_t)>& work)
      : work_(work), end_(count), waiting_(std::min(count, kMaxWaiting)) {}

  void Serve() {
    try {
      WorkUntilDone();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      end_ = 0;
      moved_.notify_all();
    }
  }

  void ThrowFailure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Delivery& Slot(size_t index) { return waiting_[index % waiting_.size()]; }

  void WorkUntilDone() {
    std::unique_lock lock(mutex_);
    while (true) {
      moved_.wait(lock, [&] { return started_ >= end_ || started_ - delivered_ < waiting_.size(); });
      if (started_ >= end_) return;
      const size_t index = started_++;
      lock.unlock();
      Delivery delivery = work_(index);
      lock.lock();
      Slot(index) = std::move(delivery);
      for (; delivered_ < end_ && Slot(delivered_); ++delivered_) {
        if (!std::exchange(Slot(delivered_), nullptr)()) end_ = 0;
      }
      moved_.notify_all();
    }
  }

  const std::function<Delivery(size_t)>& work_;
  std::mutex mutex_;
  std::condition_variable moved_;
  size_t started_ = 0;
  size_t delivered_ = 0;
  size_t end_;
  std::vector<Delivery> waiting_;
  std::exception_ptr failure_;
};

}  // namespace

void RunInOrder(size_t count, size_t threads, const std::function<Delivery(size_t)>& work) {
  Queue queue(count, work);
  std::vector<std::thread> others;
  try {
    while (others.size() + 1 < std::min(count, threads)) others.emplace_back([&] { queue.Serve(); });
  } catch (const std::exception&) {
    // The threads that could be started do the work.
  }
  queue.Serve();
  for (std::thread& thread : others) thread.join();
  queue.ThrowFailure();
}

}  // namespace pcapmend
