// Reads a campaign file, whose form docs/campaigns.md describes.
#pragma once

#include <filesystem>
#include <optional>

#include "tools/sweep/campaign/campaign.h"

namespace utralab {

/// From the command line. They win over all that the file says.
struct CampaignOverrides {
  GivenSettings settings{};
  std::optional<double> seconds{};
};

/// Checks every point's settings. Throws InputError with the file, the line and the key.
Campaign read_campaign(const std::filesystem::path& path, const CampaignOverrides& overrides = {});

}  // namespace utralab
