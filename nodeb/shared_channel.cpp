#include "nodeb/shared_channel.h"

#include "nodeb/standard_hsdsch.h"
#include "nodeb/study/study_hsdsch.h"

namespace utralab {

std::unique_ptr<SharedChannel> make_shared_channel(const SharedChannelParts& parts) {
  if (parts.config.hsdsch.variant == HsdschVariant::study) {
    return std::make_unique<StudyHsdsch>(parts);
  }
  return std::make_unique<StandardHsdsch>(parts);
}

}  // namespace utralab
