#include "ue/shared_channel_receiver.h"

#include "ue/standard_hsdsch_receiver.h"
#include "ue/study/study_hsdsch_receiver.h"

namespace utralab {

std::unique_ptr<SharedChannelReceiver> make_shared_channel_receiver(
    const SharedChannelReceiverParts& parts) {
  if (parts.config.hsdsch.variant == HsdschVariant::study) {
    return std::make_unique<StudyHsdschReceiver>(parts);
  }
  return std::make_unique<StandardHsdschReceiver>(parts);
}

}  // namespace utralab
