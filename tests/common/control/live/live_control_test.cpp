// The parts of the dashboard's server: addresses, access, the rules for changes, and the views.
#include <gmock/gmock.h>
#include <utility>  // Asio 1.74 needs it, and does not include it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <nlohmann/json.hpp>

#include "common/base/units.h"
#include "common/control/live/access_policy.h"
#include "common/control/live/live_settings.h"
#include "common/control/live/signal_views.h"
#include "common/control/live/web_address.h"
#include "common/control/settings/all_options.h"
#include "common/control/settings/link_settings.h"
#include "common/phy/physical/channel_code.h"
#include "tests/support/refusal.h"

namespace utralab {
namespace {

TEST(WebAddress, ReadsWhatItWrites) {
  for (const char* url : {"http://127.0.0.1:80/", "http://[::1]:8480/",
                          "http://bench-2.lab:1/?token=0123456789abcdef"}) {
    EXPECT_EQ(WebAddress::parse("--at", url).url(), url);
  }
  EXPECT_EQ(WebAddress::parse("--at", "8480").url(), "http://127.0.0.1:8480/");
  for (const char* text : {"", "host", ":80", "65536", "-1", "::1:80", "a b:80", "80/x",
                           "https://host:80", "80/?token=short"}) {
    EXPECT_THROW(WebAddress::parse("--at", text), InputError) << text;
  }
}

int status_under(const AccessPolicy& policy, const HttpHeaders& headers,
                 const std::string& target = "/") {
  const auto refusal = policy.refusal_of({.target = target, .headers = headers});
  return refusal ? refusal->status : 200;
}

TEST(AccessPolicy, OnLoopbackOnlyLoopbacksNamesPass) {
  const AccessPolicy policy("127.0.0.1", "127.0.0.1", "");
  EXPECT_EQ(policy.token(), "");
  for (const char* host : {"127.0.0.1:80", "LocalHost:9", "[::1]:80", "[::1]", "localhost"}) {
    EXPECT_EQ(status_under(policy, {{"host", host}}), 200) << host;
  }
  for (const char* host : {"", "127.0.0.1.example:80", "localhost.example", "192.0.2.1:80",
                           "localhost:80, example.org", "localhost:80@example.org"}) {
    EXPECT_EQ(status_under(policy, {{"host", host}}), 403) << host;
  }
  for (const char* origin : {"", "null", "http://localhost:81", "https://localhost:80"}) {
    EXPECT_EQ(status_under(policy, {{"host", "localhost:80"}, {"origin", origin}}), 403) << origin;
  }
}

TEST(AccessPolicy, AnyOtherAddressNeedsAToken) {
  const AccessPolicy policy("0.0.0.0", "0.0.0.0", "");
  const std::string& token = policy.token();
  EXPECT_EQ(token.size(), 32U);
  EXPECT_NE(token, AccessPolicy("::", "::", "").token());
  const std::pair<const std::string, std::string> host{"host", "192.0.2.1:80"};
  EXPECT_EQ(status_under(policy, {host}), 401);
  EXPECT_EQ(status_under(policy, {{"host", "localhost"}}), 401);
  EXPECT_EQ(status_under(policy, {host}, "/?token=" + token.substr(1)), 401);
  EXPECT_EQ(status_under(policy, {host}, "/?token=" + token), 200);
  EXPECT_EQ(status_under(policy, {host, {"authorization", "Bearer " + token}}), 200);
  EXPECT_EQ(status_under(policy, {host, {"cookie", "a=b; utralab80=" + token + "; c=d"}}), 200);
  EXPECT_EQ(status_under(policy, {{"host", own_host_name()}}, "/?token=" + token), 200);
  EXPECT_EQ(status_under(policy, {{"host", "other.example"}}, "/?token=" + token), 403);
}

TEST(HttpServer, ASilentClientLosesItsPlace) {
  boost::asio::io_context events;
  const HttpServer server(events, "127.0.0.1", 0,
                          [](const HttpRequest&, const HttpReply& reply) { reply({}); },
                          {.clients = 1, .patience = std::chrono::milliseconds(50)});
  boost::asio::ip::tcp::socket silent(events);
  silent.connect(
      {boost::asio::ip::address_v4::loopback(), static_cast<std::uint16_t>(server.port())});
  bool closed = false;
  silent.async_wait(silent.wait_read, [&](auto /*error*/) { closed = true; });
  while (!closed) events.run_one();
  events.poll();

  std::optional<int> status;
  http_fetch(events, "127.0.0.1", server.port(), {.target = "/"},
             [&](const HttpResponse& response) { status = response.status; });
  while (!status) events.run_one();
  EXPECT_EQ(status, 200);
}

TEST(ChangeRequest, RefusesWhatIsNoChange) {
  const ChangeRequest request = ChangeRequest::parse(R"({"settings": {"A.b": 0.5}, "sfn": 4095})");
  EXPECT_EQ(ChangeRequest::parse(request.json_text()).settings.at("a.b"), "0.5");
  EXPECT_EQ(request.sfn, 4095);
  for (const char* text :
       {"", "[]", "{}", R"({"settings": {}})", R"({"settings": {"a": null}})",
        R"({"settings": {"a": 1}, "sfn": 4096})", R"({"settings": {"a": 1}, "sfn": -1})",
        R"({"settings": {"a": 1}, "snf": 1})"}) {
    EXPECT_THROW(ChangeRequest::parse(text), InputError) << text;
  }
}

TEST(LiveSettings, KeepTheLeadAndEarlierChanges) {
  Settings settings(all_options());
  settings.assign("txdiv.delay_slots=1");
  settings.assign("cell.antennas=2");
  LinkConfig link = make_link_config(settings);
  const int lead = link.tx_lead_samples;
  link = settings_after({{{"txdiv.delay_slots", "6"}}}, settings, link).link;
  link = settings_after({{{"txdiv.scheme", "STTD"}}}, settings, link).link;
  EXPECT_EQ(link.diversity.delay_slots, 6);
  link = settings_after({{{"txdiv.delay_slots", "1"}}}, settings, link).link;
  EXPECT_EQ(link.diversity.scheme, "sttd");
  EXPECT_EQ(link.tx_lead_samples, lead);

  const auto change_scheme = [&](const char* scheme) {
    settings_after({{{"txdiv.scheme", scheme}}}, settings, link);
  };
  EXPECT_REFUSAL(change_scheme("mode1-4"), "needs 4 antennas");
  link.hsdsch.mimo = MimoMode::dual_stream;
  EXPECT_REFUSAL(change_scheme("mode1"), "hsdsch.mimo");
}

class SignalViews : public testing::Test {
 protected:
  SignalViews() {
    snapshot.core.now = Slot{1000};
    snapshot.core.downlink.ports = 4;
    snapshot.totals.link.observe({.weight_count = 4});
  }
  Json views() const { return signals_json(Role::ue, {}, snapshot); }

  EndSnapshot snapshot;
};

TEST_F(SignalViews, AToneHasItsFrequencyAndPower) {
  for (int n = 0; n < kBlockSamples; ++n) {
    snapshot.received[0].set(n, Complex(std::polar(0.1, 2 * kPi * n / 8)));
  }
  const Json spectrum = views()["spectrum_db"];
  EXPECT_EQ(std::max_element(spectrum.begin(), spectrum.end()) - spectrum.begin(), 128 + 32);
  double power = 0;
  for (const double db : spectrum) power += power_from_db(db);
  EXPECT_NEAR(db_from_power(power), -20, 0.1);
}

TEST_F(SignalViews, MatchedWeightsPointAtTheirSourceAndGainSixDecibels) {
  const Weights from_30_degrees{Complex(1, 0), {0, 1}, {-1, 0}, {0, -1}};
  Weights matched;
  for (int a = 0; a < 4; ++a) matched[a] = std::conj(from_30_degrees[a]) / 2.0F;
  snapshot.core.loops[0].precoding = {ports_from_antennas(matched)};
  snapshot.core.downlink.channel.size = 1;
  std::ranges::copy(ports_from_antennas(from_30_degrees),
                    snapshot.core.downlink.channel.gains[0].begin());
  const Json all = views();
  const auto pattern_db = [&](int degrees) {
    return all["loops"][0]["pattern_db"][45 + degrees / 2];
  };
  EXPECT_EQ(pattern_db(30), 6.0);
  for (const int null_degrees : {-30, 0, 90}) EXPECT_LT(pattern_db(null_degrees), -60);
  EXPECT_EQ(all["loops"][0]["weights"][1], Json({0.0, -0.5}));
  EXPECT_EQ(all["downlink"]["channels"]["gain_db"], 6.0);
  EXPECT_EQ(all["downlink"]["channels"]["each_db"][3][0], 0.0);
}

TEST_F(SignalViews, EachCodeHasItsShareOfThePower) {
  for (int n = 0; n < kSymbolsPerSlot; ++n) {
    GridChannel({256, 9}).add(snapshot.core.downlink.grids[0], n, 1);
    GridChannel({256, 200}).add(snapshot.core.downlink.grids[3], n, {0, 3});
  }
  const Json powers = views()["downlink"]["code_power_db"];
  EXPECT_EQ(powers[9], -10.0);
  EXPECT_EQ(powers[200], -0.5);
  EXPECT_LT(powers[8], -100);
}

TEST_F(SignalViews, ARetransmissionShowsTheHarqLoop) {
  DownlinkSnapshot& downlink = snapshot.core.downlink;
  downlink.slot = {300};
  for (const auto& [index, new_data] : {std::pair{70, true}, {76, false}, {83, false}}) {
    downlink.blocks.record({index}, {.harq_process = 5, .new_data = new_data});
    downlink.acknowledged.record({index}, index != 76);
  }
  const Json harq = views()["downlink"]["harq"];
  EXPECT_EQ(harq["loop_us"], 14000.0);
  EXPECT_EQ(harq["blocks"][1],
            Json({{"age", 24}, {"process", 5}, {"repeated", false}, {"ack", false}}));
  EXPECT_EQ(harq["blocks"][2]["repeated"], true);
}

}  // namespace
}  // namespace utralab
