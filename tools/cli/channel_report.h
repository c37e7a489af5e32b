// The page that `utralab channel --report` writes.
#pragma once

#include "common/control/settings/settings.h"
#include "tools/channel/channel_survey.h"
#include "tools/report/html_report.h"

namespace utralab {

HtmlReport channel_report(const Settings& settings, const ChannelSurvey& survey);

}  // namespace utralab
