// Does work in parallel and hands over the results in order.
#pragma once

#include <cstddef>
#include <functional>

namespace pcapmend {

// Hands over one result, and answers whether more are wanted.
using Delivery = std::function<bool()>;

// Calls `work` for each index below `count` on up to `threads` threads, the caller's among them. The deliveries are
// called one at a time, by rising index. The first exception of either stops the work and is thrown to the caller.
void RunInOrder(size_t count, size_t threads, const std::function<Delivery(size_t)>& work);

}  // namespace pcapmend
