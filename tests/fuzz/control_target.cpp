// Control requests, from the access policy to the live settings, and web addresses. It opens no
// socket and looks up no name.
#include <nlohmann/json.hpp>

#include <array>
#include <sstream>

#include "common/base/text.h"
#include "common/control/live/dashboard_handler.h"
#include "common/control/live/live_settings.h"
#include "common/control/live/metrics.h"
#include "common/control/live/web_address.h"
#include "common/control/settings/all_options.h"
#include "common/control/settings/link_settings.h"
#include "common/feedback/scheme.h"
#include "common/phy/physical/link_timing.h"
#include "tests/fuzz/fuzz_target.h"

namespace utralab {
namespace {

constexpr const char* kFuzzToken = "0123456789abcdef";

/// An end that judges each change as a running one would, and then forgets it.
class JudgingEnd final : public ControlTarget {
 public:
  explicit JudgingEnd(std::string_view assignment) : settings_(all_options()) {
    settings_.assign(assignment);
    link_ = make_link_config(settings_);
  }

  void read_state(ControlReply reply) override {
    const Json end{{"end", "ue"}, {"ue", 0}, {"metrics", metrics_json({})}};
    reply(ControlStatus::ok, {{"ends", Json::array({end})}, {"errors", Json::array()}});
  }

  void change(const ChangeRequest& request, ControlReply reply) override {
    const ChangeRequest forwarded = ChangeRequest::parse(request.json_text());
    require_that(forwarded.settings == request.settings && forwarded.sfn == request.sfn &&
                     forwarded.check_only == request.check_only,
                 "a change is passed on as it came");
    require_that(request.sfn.value_or(0) >= 0 && request.sfn.value_or(0) < kSfnPeriodFrames,
                 "a change's SFN exists");
    judge(request);
    reply(ControlStatus::ok, Json::object());
  }

  void judge(const ChangeRequest& request) const {
    const DiversityConfig loop = settings_after(request, settings_, link_).link.diversity;
    require_that(scheme_named(loop.scheme).antennas <= link_.cell.antennas &&
                     loop.delay_slots >= least_delay_slots(link_.tx_lead_samples) &&
                     loop.feedback_error_rate >= 0 && loop.feedback_error_rate <= 1,
                 "the link can run what it accepts");
  }

 private:
  Settings settings_;
  LinkConfig link_;
};

JudgingEnd& some_end(FuzzInput& input) {
  static std::array ends{JudgingEnd("cell.antennas=4"), JudgingEnd("cell.antennas=1"),
                         JudgingEnd("service=dch"), JudgingEnd("hsdsch.variant=study")};
  return ends[input.below(ends.size())];
}

/// It lets more through than Beast does, which reads the head in the product.
HttpRequest request_in(std::string_view text) {
  HttpRequest request;
  std::istringstream lines{std::string(text)};
  std::string line;
  std::getline(lines, line);
  std::istringstream(line) >> request.method >> request.target;
  while (std::getline(lines, line) && !line.empty()) {
    const std::size_t colon = line.find(':');
    request.headers[lower_case(line.substr(0, colon))] = trimmed(line.substr(colon + 1));
  }
  std::getline(lines, request.body, '\0');
  return request;
}

void check_admission(const HttpRequest& request, std::string_view text, bool needs_token) {
  const std::string host = lower_case(request.header("host"));
  require_that(
      needs_token || host.find("localhost") <= 1 || host.find("127.") <= 1 || host.find("::1") <= 1,
      "a server on loopback answers only to its own names");
  require_that(!needs_token || text.find(kFuzzToken) != std::string::npos,
               "nobody gets in without the token");
  require_that(!request.headers.contains("origin") ||
                   lower_case(request.header("origin")) == "http://" + host,
               "no other site gets in");
}

void answer_http_request(FuzzInput input) {
  JudgingEnd& end = some_end(input);
  const bool needs_token = input.flag();
  DashboardHandler handler(end,
                           needs_token ? AccessPolicy("0.0.0.0", "0.0.0.0", kFuzzToken)
                                       : AccessPolicy("localhost", "127.0.0.1", ""),
                           UTRALAB_SOURCE_DIR "/tools/dashboard");
  const std::string_view text = input.take(HttpLimits().body_bytes);
  const HttpRequest request = request_in(text);
  std::vector<HttpResponse> responses;
  handler.handle(request, [&](HttpResponse response) { responses.push_back(std::move(response)); });
  require_that(responses.size() == 1, "a request has one answer");
  const HttpResponse& response = responses.front();
  // The handler turns any exception but InputError into this status.
  if (response.status == 500) throw std::logic_error(response.body);
  if (response.status != 401 && response.status != 403) check_admission(request, text, needs_token);
  require_that(response.status == 200 || Json::parse(response.body).contains("error"),
               "a refusal is JSON with a cause");
  for (const auto& header : response.headers) {
    require_that(header.second.find_first_of("\r\n") == std::string::npos,
                 "a request cannot add a header to its answer");
  }
}

void read_web_address(FuzzInput input) {
  WebAddress address;
  if (!is_accepted([&] { address = WebAddress::parse("--dashboard", input.rest()); })) return;
  require_that(address.port >= 0 && address.port <= 65535, "the port exists");
  require_that(std::ranges::all_of(address.url(), [](char c) { return c > ' ' && c < 127; }),
               "an address is plain text, fit for a header");
  const WebAddress again = WebAddress::parse("--dashboard", address.url());
  require_that(
      again.host == address.host && again.port == address.port && again.token == address.token,
      "an address reads back from its URL");
}

/// As `utralab ctl --set` takes them, one on each line.
void assign_live_settings(FuzzInput input) {
  const JudgingEnd& end = some_end(input);
  std::istringstream lines{std::string(input.rest())};
  is_accepted([&] {
    ChangeRequest request;
    for (std::string line; std::getline(lines, line);) request.assign(line);
    end.judge(ChangeRequest::parse(request.json_text()));
  });
}

void fuzz_control(FuzzInput input) {
  input.one_of({answer_http_request, read_web_address, assign_live_settings})(input);
}

}  // namespace

FuzzTarget control_fuzz_target() {
  const std::string open = fuzz_bytes({0, 0, 0});
  const std::string guarded = fuzz_bytes({0, 0, 1});
  const std::string token = kFuzzToken;
  FuzzTarget target{
      .name = "control",
      .run = fuzz_control,
      .seeds =
          {open + "GET /metrics\nHost: localhost:80\nOrigin: http://localhost:80\n\n",
           open + "POST /api/change\nHost: [::1]:1\nContent-Type: application/json\n\n" +
               R"({"settings": {"txdiv.scheme": "sttd", "txdiv.delay_slots": 3}, "sfn": 9, "check": true})",
           guarded + "GET /?token=" + token + "\nHost: 127.0.0.2:8080\n\n",
           guarded + "HEAD /api/state\nHost: localhost\nAuthorization: Bearer " + token + "\n\n",
           guarded + "GET /x.js\nHost: localhost:5\nCookie: a=b; utralab5=" + token + "\n\n",
           fuzz_bytes({1}) + "http://[::1]:8080/?token=" + token, fuzz_bytes({1}) + "lab-1.x:80",
           fuzz_bytes({2, 0}) + "channel.speed_kmh=3\ntxdiv.feedback_error_rate=.1"},
      .words = {"null", "true", "nan", "1e999", "-0", "18446744073709551615", "\\u0000", "\\ud800",
                "[[[[[[[[", "]]]]]]]]", "{\"a\":", "/..", "%2e", "\r", "\u2212", "\u00A0"}};
  for (const char* key : kLiveCoreKeys) target.words.emplace_back(key);
  for (const char* key : kLiveRadioKeys) target.words.emplace_back(key);
  for (const Scheme& scheme : schemes()) target.words.emplace_back(scheme.name);
  return target;
}

}  // namespace utralab
