// The dashboard, `utralab ctl` and the metrics, on the real programs.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <deque>
#include <sstream>

#include "tests/system/browser.h"
#include "tests/system/web_client.h"

namespace utralab {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using Words = std::vector<std::string>;

class Dashboard : public testing::Test {
 protected:
  Words in_lockstep(Words words) const {
    words.insert(words.end(),
                 {"--set=sim.clock=lockstep", "--set=sim.nodes=2", "--set=sim.air=" + air});
    return words;
  }
  static Outcome ctl(const Words& urls, Words words) {
    words.insert(words.begin(), {"utralab", "ctl"});
    for (const std::string& url : urls) words.push_back("--at=" + url);
    return Program(words).wait();
  }
  static json ends_at(const std::string& url) {
    return json::parse(web_request(port_of(url), "GET /api/state").body).at("ends");
  }
  static json stop(Program& program) {
    program.press_ctrl_c();
    const Outcome outcome = program.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    return json::parse(outcome.output);
  }

  std::string air = unique_air();
};

TEST_F(Dashboard, ABrowserSeesThePlotsMoveAndChangesTheScheme) {
  Browser browser;
  Program demo(
      in_lockstep({"utralab", "demo", "--json", "--seconds=600", "--set=channel.model=flat",
                   "--set=channel.speed_kmh=1", "--set=txdiv.scheme=sttd"}));
  const std::string url = dashboard_url(demo);
  browser.open(url);
  const auto figure = [](const char* id) {
    return fmt::format("parseFloat(document.getElementById('{}').textContent)", id);
  };
  browser.wait_for(figure("goodput") + " > 1");
  EXPECT_EQ(browser.evaluate(figure("gain")), 0) << "STTD has no beam";

  browser.evaluate(R"(
      plots = () => [...document.querySelectorAll('canvas')].map((canvas) => canvas.toDataURL());
      before = plots(); 0)");
  browser.click("button[value='mode1-4']");
  browser.click("input[name='channel.geometry_db']", 0.8);
  // Four antennas give at most 6 dB.
  browser.wait_for(figure("gain") + " > 3");
  EXPECT_LE(browser.evaluate(figure("gain")), 6.1);
  browser.wait_for("plots().every((plot, i) => plot !== before[i])");
  EXPECT_EQ(browser.evaluate("before.length"), 11);
  browser.wait_for("document.getElementById('message').textContent.startsWith('Changed at SFN')");
  EXPECT_EQ(browser.evaluate("[document.body.scrollWidth, document.body.scrollHeight]"),
            json({1920, 1080}));
  wait_until([&] { return ends_at(url)[1]["settings"]["channel.geometry_db"] > 25; });
  browser.save_screenshot(UTRALAB_BINARY_DIR "/tests/dashboard.png");
  EXPECT_THAT(browser.complaints(), testing::IsEmpty());

  const json report = stop(demo);
  EXPECT_EQ(report.at("sync_losses"), 0);
  EXPECT_EQ(report.at("payload_errors"), 0);
  EXPECT_GT(report.at("ue").at("live_changes"), 0);
}

TEST_F(Dashboard, CtlChangesTwoSeparateProgramsAtOneSfn) {
  const std::string still = "--set=channel.model=static";
  Program nodeb(in_lockstep({"utralab-nodeb", "--json", still}));
  Program ue(in_lockstep({"utralab-ue", "--json", still}));
  const Words both{dashboard_url(nodeb), dashboard_url(ue)};
  wait_until([&] { return ends_at(both[0])[0]["state"] == "up"; });

  for (const auto& [urls, assignment, cause] :
       {std::tuple<Words, std::string, std::string>{{both[0]}, "txdiv.scheme=sttd", "every UE"},
        {both, "txdiv.delay_slots=1", "needs a delay of at least 2"},
        {both, "cell.antennas=2", "cannot change while the link runs"},
        {{both[0]}, "channel.speed_kmh=5", "send it to the UE"},
        {both, "channel.speed_kmh=-1", "0 to 500"}}) {
    const Outcome refused = ctl(urls, {"--set=" + assignment, "--set=channel.geometry_db=0"});
    EXPECT_EQ(refused.status, 2) << assignment;
    EXPECT_THAT(refused.errors, HasSubstr(cause));
  }
  const json before = ends_at(both[1])[0];
  EXPECT_EQ(before["settings"]["channel.geometry_db"], 15) << "a refusal changes nothing";

  const Outcome changed = ctl(both, {"--set=txdiv.scheme=mode2", "--set=txdiv.delay_slots=5",
                                     "--set=channel.geometry_db=0", "--json"});
  ASSERT_EQ(changed.status, 0) << changed.errors;
  const json ends = json::parse(changed.output).at("ends");
  for (const json& end : ends) {
    EXPECT_EQ(end["settings"]["txdiv.scheme"], "mode2");
    EXPECT_EQ(end["change"]["applied_sfn"], ends[0]["change"]["sfn"]);
  }
  json after;
  const auto loop_us = [](const json& end) {
    return end.at("signals").at("downlink").at("weights_loop_us").get<double>();
  };
  wait_until([&] { return (after = ends_at(both[1])[0])["sfn"] > ends[1]["sfn"]; });
  EXPECT_NEAR(loop_us(after) - loop_us(before), 2000, 140) << "three slots more";
  EXPECT_LT(after["metrics"]["block_bits"].get<int>(),
            before["metrics"]["block_bits"].get<int>() / 2)
      << "15 dB less";

  EXPECT_THAT(ctl(both, {}).output, testing::ContainsRegex("txdiv.delay_slots +5 +5\n"));
  const json report = stop(ue);
  EXPECT_EQ(report.at("sync_losses"), 0);
  EXPECT_EQ(report.at("payload_errors"), 0);
  EXPECT_EQ(ctl({both[1]}, {}).status, 1) << "nothing listens there now";
  stop(nodeb);
}

TEST_F(Dashboard, StalledAndBusyClientsChangeNoFigure) {
  const ScratchFolder folder;
  const std::string metrics = folder.path() / "metrics.jsonl";
  const Words words{"utralab", "demo", "--json", "--seconds=1", "--metrics=" + metrics};
  Program watched(in_lockstep(words));
  const int port = port_of(dashboard_url(watched));
  std::deque<WebClient> stalled;
  for (int client = 0; client < 10; ++client) {
    const std::string request = "GET /api/state HTTP/1.1\r\nHost: localhost\r\n";
    stalled.emplace_back(port).send(request);
    for (int i = 0; client % 2 == 0 && i < 200; ++i) stalled.back().send("\r\n" + request);
  }
  const WebAnswer scraped = web_request(port, "GET /metrics");
  EXPECT_THAT(scraped.body, HasSubstr("# TYPE utralab_late_slots_total counter\n"
                                      "utralab_late_slots_total{end=\"nodeb\"} 0\n"
                                      "utralab_late_slots_total{end=\"ue\",ue=\"0\"} 0\n"));
  const json with = json::parse(watched.wait().output);

  Words unwatched = words;
  unwatched.emplace_back("--dashboard=off");
  const Outcome plain = Program(in_lockstep(unwatched)).wait();
  EXPECT_THAT(plain.errors, testing::Not(HasSubstr("dashboard")));
  const json without = json::parse(plain.output);
  for (const char* key :
       {"goodput_mbps", "mean_cqi", "acks_received", "link_up_ms", "late_slots"}) {
    EXPECT_EQ(with.at(key), without.at(key)) << key;
  }

  std::istringstream lines(file_contents(metrics));
  int count = 0;
  for (std::string text; std::getline(lines, text); ++count) {
    const json line = json::parse(text);
    EXPECT_EQ(line.at("acks"), with.at(line.at("end").get<std::string>()).at("acks"));
    EXPECT_GT(line.at("goodput_mbps"), 1);
  }
  EXPECT_EQ(count, 4) << "two runs of two ends";
}

// Lockstep time waits for a UE that never comes, so these cost no CPU.
TEST_F(Dashboard, RefusesForeignAndOversizedRequests) {
  Program nodeb(in_lockstep({"utralab-nodeb", "--json"}));
  const int port = port_of(dashboard_url(nodeb));
  const std::string host = "Host: localhost\r\n";
  const std::string typed = host + "Content-Type: application/json\r\n";
  const std::string change = R"({"settings": {"channel.speed_kmh": 9}})";
  const auto post = [&](const std::string& headers, const std::string& body) {
    return web_request(port, "POST /api/change", headers, body).status;
  };
  EXPECT_EQ(post(typed + "Origin: http://localhost\r\n", change), 200);
  EXPECT_EQ(post(typed + "Origin: http://other.example\r\n", change), 403);
  EXPECT_EQ(post(host + "Content-Type: text/plain\r\n", change), 415);
  EXPECT_EQ(post(typed, change + std::string(5000, ' ')), 413);
  EXPECT_EQ(post(typed, std::string(4000, '[')), 400);
  EXPECT_EQ(post(typed, R"({"settings": {"txdiv.scheme": "sttd"}})"), 400) << "one end alone";
  EXPECT_EQ(post(typed, R"({"settings": {"txdiv.scheme": "sttd"}, "sfn": 100})"), 200);
  EXPECT_EQ(post(typed, R"({"settings": {"txdiv.scheme": "mode1"}, "sfn": 200})"), 409);

  EXPECT_THAT(web_request(port, "GET /").head, HasSubstr("default-src 'self'"));
  EXPECT_EQ(web_request(port, "GET /", "Host: other.example\r\n").status, 403);
  EXPECT_EQ(web_request(port, "GET /", "").status, 403);
  EXPECT_EQ(web_request(port, "GET /" + std::string(9000, 'a')).status, 431);
  EXPECT_EQ(web_request(port, "GET /../dashboard/main.js").status, 404);
  EXPECT_EQ(web_request(port, "GET /api/change").status, 405);
  EXPECT_EQ(web_request(port, "no request at all").status, 400);

  std::deque<WebClient> crowd;
  while (crowd.size() < 32) crowd.emplace_back(port);
  EXPECT_EQ(WebClient(port).answer().status, 503);
  crowd.clear();
  wait_until([&] { return web_request(port, "GET /main.js").status == 200; });

  const Outcome second = Program({"utralab", "demo", fmt::format("--dashboard={}", port)}).wait();
  EXPECT_EQ(second.status, 2);
  EXPECT_THAT(second.errors, HasSubstr("Address already in use"));
  stop(nodeb);
}

TEST_F(Dashboard, ATokenGuardsEveryPath) {
  const std::string token = "0123456789-test-token";
  Program nodeb(in_lockstep({"utralab-nodeb", "--json", "--dashboard=0/?token=" + token}));
  const std::string url = dashboard_url(nodeb);
  const int port = port_of(url);
  for (const char* path : {"GET /", "GET /api/state", "GET /metrics", "POST /api/change"}) {
    EXPECT_EQ(web_request(port, path).status, 401) << path;
  }
  EXPECT_THAT(web_request(port, "GET /?token=" + token).head, HasSubstr("utralab=" + token));
  EXPECT_EQ(ctl({url}, {}).status, 0);
  EXPECT_THAT(ctl({std::to_string(port)}, {}).errors, HasSubstr("token"));
  EXPECT_THAT(stop(nodeb).dump(), testing::Not(HasSubstr(token)));
}

}  // namespace
}  // namespace utralab
