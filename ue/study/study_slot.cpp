#include "ue/study/study_slot.h"

namespace utralab {

// Codes 2k and 2k + 1 are the sum and the difference of two rows of column k.
void StudySlot::despread(const EqualisedSlot& slot, int first_column) {
  const int codes = message.codes;
  const auto despread_plane = [&](const float* in, float* out) {
    in += first_column;
    for (int n = 0; n < 2 * kStudyHalfSlotSymbols; ++n, in += 2 * kGridCodes, out += codes) {
      for (int k = 0; k < codes / 2; ++k) {
        out[2 * k] = (in[k] + in[kGridCodes + k]) / 2;
        out[2 * k + 1] = (in[k] - in[kGridCodes + k]) / 2;
      }
      if (codes % 2 != 0) out[codes - 1] = (in[codes / 2] + in[kGridCodes + codes / 2]) / 2;
    }
  };
  ports = slot.ports();
  gains = slot.gains;
  for (int port = 0; port < ports; ++port) {
    despread_plane(slot.grids[port].re, symbols[port].re);
    despread_plane(slot.grids[port].im, symbols[port].im);
  }
}

}  // namespace utralab
