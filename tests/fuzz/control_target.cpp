// Control requests, from a client's first byte to the live settings, and web addresses. It opens no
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

/// The outcomes for these bytes, if they come in pieces of this size.
std::vector<HttpRequestReader::Outcome> requests_in(std::string_view bytes, std::size_t piece,
                                                    const HttpLimits& limits) {
  const std::size_t most_bytes =
      limits.header_bytes + HttpRequestReader::kMostBytesPerBodyByte * limits.body_bytes;
  HttpRequestReader reader(limits);
  std::vector<HttpRequestReader::Outcome> outcomes;
  std::size_t unanswered_bytes = 0;
  for (std::size_t first = 0; first < bytes.size(); first += piece) {
    require_that(unanswered_bytes <= most_bytes, "a client can fill only so much memory");
    reader.add(bytes.substr(first, piece));
    unanswered_bytes += piece;
    while (std::optional<HttpRequestReader::Outcome> outcome = reader.next()) {
      unanswered_bytes = 0;
      outcomes.push_back(std::move(*outcome));
      if (outcomes.back().refusal) return outcomes;
      require_that(std::ssize(outcomes.back().request.body) <= limits.body_bytes,
                   "a body is within its limit");
    }
  }
  return outcomes;
}

void check_admission(const HttpRequest& request, std::string_view text, bool needs_token) {
  const std::string host = lower_case(request.header("host"));
  require_that(
      needs_token || host.find("localhost") <= 1 || host.find("127.") <= 1 || host.find("::1") <= 1,
      "a server on loopback answers only to its own names");
  require_that(host.find(',') == std::string::npos, "a request is for one host");
  require_that(!needs_token || text.find(kFuzzToken) != std::string::npos,
               "nobody gets in without the token");
  require_that(!request.headers.contains("origin") ||
                   lower_case(request.header("origin")) == "http://" + host,
               "no other site gets in");
}

void check_answer(DashboardHandler& handler, const HttpRequest& request, std::string_view text,
                  bool needs_token) {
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

void answer_http_requests(FuzzInput input) {
  JudgingEnd& end = some_end(input);
  const bool needs_token = input.flag();
  const std::size_t piece = 1 + input.byte();
  // The small limits are within a short input's reach.
  const HttpLimits limits =
      input.flag() ? HttpLimits{.header_bytes = 200, .body_bytes = 20} : HttpLimits();
  DashboardHandler handler(end,
                           needs_token ? AccessPolicy("0.0.0.0", "0.0.0.0", kFuzzToken)
                                       : AccessPolicy("localhost", "127.0.0.1", ""),
                           UTRALAB_SOURCE_DIR "/tools/dashboard");
  const std::string_view text = input.rest();
  for (const HttpRequestReader::Outcome& outcome : requests_in(text, piece, limits)) {
    if (!outcome.refusal) check_answer(handler, outcome.request, text, needs_token);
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
  input.one_of({answer_http_requests, read_web_address, assign_live_settings})(input);
}

}  // namespace

FuzzTarget control_fuzz_target() {
  const std::string open = fuzz_bytes({0, 0, 0, 255, 0});
  const std::string guarded = fuzz_bytes({0, 0, 1, 6, 0});
  const std::string cramped = fuzz_bytes({0, 0, 0, 0, 1});
  const std::string token = kFuzzToken;
  const std::string post =
      "POST /api/change HTTP/1.1\r\nHost: [::1]:1\r\nContent-Type: application/json\r\n";
  const std::string chunked = post + "Transfer-Encoding: chunked\r\n\r\n";
  const std::string change =
      R"({"settings": {"txdiv.scheme": "sttd", "txdiv.delay_slots": 3}, "sfn": 9, "check": true})";
  FuzzTarget target{
      .name = "control",
      .run = fuzz_control,
      .seeds =
          {open +
               "GET /metrics HTTP/1.1\r\nHost: localhost:80\r\nOrigin: http://localhost:80\r\n\r\n"
               "GET / HTTP/1.0\r\nHost: localhost\r\n folded\r\n\r\n",
           open + post + "Content-Length: " + std::to_string(change.size()) + "\r\n\r\n" + change,
           open + chunked + "1;a=b\r\n{\r\n1\r\n}\r\n0\r\nHost: x\r\n\r\n",
           cramped + chunked + "1;" + std::string(400, 'a'),
           cramped + chunked + "0\r\nA: " + std::string(400, 'a'),
           guarded + "GET /?token=" + token + " HTTP/1.1\r\nHost: 127.0.0.2:8080\r\n\r\n",
           guarded + "HEAD /api/state HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer " +
               token + "\r\n\r\n",
           guarded + "GET /x.js HTTP/1.1\r\nHost: localhost:5\r\nCookie: a=b; utralab5=" + token +
               "\r\n\r\n",
           fuzz_bytes({1}) + "http://[::1]:8080/?token=" + token, fuzz_bytes({1}) + "lab-1.x:80",
           fuzz_bytes({2, 0}) + "channel.speed_kmh=3\ntxdiv.feedback_error_rate=.1"},
      .words = {"null",
                "true",
                "nan",
                "1e999",
                "-0",
                "18446744073709551615",
                "\\u0000",
                "\\ud800",
                "[[[[[[[[",
                "]]]]]]]]",
                "{\"a\":",
                "/..",
                "%2e",
                "\r",
                "\r\n",
                "Host: localhost\r\n",
                "Connection: close\r\n",
                "ffffffffffffffff",
                "\u2212",
                "\u00A0"}};
  for (const char* key : kLiveCoreKeys) target.words.emplace_back(key);
  for (const char* key : kLiveRadioKeys) target.words.emplace_back(key);
  for (const Scheme& scheme : schemes()) target.words.emplace_back(scheme.name);
  return target;
}

}  // namespace utralab
