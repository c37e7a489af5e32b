#include "common/control/live/live_settings.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/control/settings/link_settings.h"

namespace utralab {

std::string why_loop_is_fixed(const LinkConfig& link) {
  if (link.hsdsch.mimo != MimoMode::off) return "hsdsch.mimo is on";
  if (link.hsdsch.variant != HsdschVariant::standard) return "the HS-DSCH is that of TR 25.848";
  if (link.cell_selection != CellSelection::off) return "the UE selects among two cells";
  return link.ue.receiver == ReceiverKind::mpic ? "ue.receiver is mpic" : "";
}

ChangedSettings settings_after(const ChangeRequest& request, Settings settings, LinkConfig link) {
  // What the settings left open was chosen at the start, and must not be chosen anew.
  settings.set("radio.tx_lead_us", fmt::to_string(link.tx_lead_samples * 1e6 / kSampleRateHz));
  settings.set("txdiv.scheme", link.diversity.scheme);
  settings.set("txdiv.delay_slots", fmt::to_string(link.diversity.delay_slots));
  settings.set("txdiv.feedback_error_rate", fmt::to_string(link.diversity.feedback_error_rate));

  for (const auto& [key, text] : request.settings) {
    settings.set(key, text);
    if (std::ranges::count(kLiveCoreKeys, key) + std::ranges::count(kLiveRadioKeys, key) == 0) {
      throw InputError(fmt::format("{} cannot change while the link runs; these can: {}, {}", key,
                                   fmt::join(kLiveCoreKeys, ", "),
                                   fmt::join(kLiveRadioKeys, ", ")));
    }
  }
  if (const std::string cause = why_loop_is_fixed(link);
      request.restarts_loop() && !cause.empty()) {
    throw InputError("the scheme and the delay cannot change while " + cause);
  }
  if (request.restarts_loop()) link.diversity = make_link_config(settings).diversity;
  link.diversity.feedback_error_rate = settings.real("txdiv.feedback_error_rate");
  return {std::move(settings), std::move(link)};
}

}  // namespace utralab
