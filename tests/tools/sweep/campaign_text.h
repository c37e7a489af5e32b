// A campaign from text in a test.
#pragma once

#include "tests/support/scratch_folder.h"
#include "tools/sweep/campaign/campaign_file.h"

namespace utralab {

inline Campaign campaign_from(const std::string& text, const CampaignOverrides& overrides = {}) {
  const ScratchFolder folder;
  return read_campaign(folder.write("c.toml", text), overrides);
}

}  // namespace utralab
