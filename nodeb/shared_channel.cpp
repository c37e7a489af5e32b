#include "nodeb/shared_channel.h"

#include "nodeb/standard_hsdsch.h"

namespace utralab {

std::unique_ptr<SharedChannel> make_shared_channel(const SharedChannelParts& parts) {
  return std::make_unique<StandardHsdsch>(parts);
}

}  // namespace utralab
