#include "tools/bench/kernel.h"

#include <algorithm>
#include <iterator>

namespace utralab {

std::vector<BenchArea::KernelList>& BenchArea::lists() {
  static std::vector<KernelList> lists;
  return lists;
}

std::vector<BenchKernel> BenchArea::all_kernels() {
  std::vector<BenchKernel> kernels;
  for (const KernelList list : lists()) std::ranges::move(list(), std::back_inserter(kernels));
  std::ranges::sort(kernels, {}, &BenchKernel::name);
  return kernels;
}

}  // namespace utralab
