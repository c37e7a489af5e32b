#include "common/control/live/link_hub.h"

#include <fmt/core.h>

#include <memory>
#include <set>
#include <utility>

namespace utralab {
namespace {

/// The SFN at the Node B, if it is among `ends`.
std::optional<int> nodeb_sfn(const Json& ends) {
  for (const Json& end : ends) {
    if (end["end"] == "nodeb" && end["sfn"].is_number_unsigned()) return end["sfn"].get<int>();
  }
  return std::nullopt;
}

bool is_whole_link(const Json& ends) {
  std::set<Json> ues;
  for (const Json& end : ends) {
    if (end["end"] == "ue") ues.insert(end["ue"]);
  }
  return nodeb_sfn(ends) && ends.front()["cell_ues"] == ues.size();
}

bool is_answer_of_ends(const Json& body) {
  const auto is_end = [](const Json& end) {
    return std::ranges::all_of(std::array{"end", "ue", "cell_ues", "sfn"},
                               [&](const char* key) { return end.contains(key); });
  };
  return body.contains("ends") && body["ends"].is_array() &&
         std::all_of(body["ends"].begin(), body["ends"].end(), is_end);
}

}  // namespace

void LinkHub::add(WebAddress address) {
  address.host = address.resolve();
  if (address.token.empty()) address.token = token_from_environment();
  addresses_.push_back(std::move(address));
}

LinkHub::Answer LinkHub::answer_from(const WebAddress& address, const HttpResponse& response) {
  const auto failure = [&](const std::string& cause) {
    return Answer{ControlStatus::failed, error_json(address.authority() + ": " + cause)};
  };
  if (response.status == 0) return failure(response.body);
  Json body = Json::parse(response.body, nullptr, false);
  const auto status = static_cast<ControlStatus>(response.status);
  if (status == ControlStatus::ok && is_answer_of_ends(body)) return {status, std::move(body)};
  if (!body.contains("error") || !body["error"].is_string()) {
    return failure(response.status == 503 ? "too many clients" : "this is no utralab program");
  }
  if (status == ControlStatus::refused || status == ControlStatus::busy) return {status, body};
  return failure(body["error"]);
}

void LinkHub::ask_all(const HttpRequest& request, std::function<void(const Answers&)> done) {
  if (addresses_.empty()) {
    return done({{ControlStatus::failed, error_json("the link is still starting")}});
  }
  struct Round {
    Answers answers;
    std::size_t awaited;
    std::function<void(const Answers&)> done;
  };
  const auto round = std::make_shared<Round>(
      Round{Answers(addresses_.size()), addresses_.size(), std::move(done)});
  for (std::size_t i = 0; i < addresses_.size(); ++i) {
    const WebAddress& address = addresses_[i];
    HttpRequest addressed = request;
    addressed.headers["host"] = address.authority();
    if (!address.token.empty()) addressed.headers["authorization"] = "Bearer " + address.token;
    http_fetch(events_, address.host, address.port, addressed,
               [round, i, address](const HttpResponse& response) {
                 round->answers[i] = answer_from(address, response);
                 if (--round->awaited == 0) round->done(round->answers);
               });
  }
}

void LinkHub::read_state(ControlReply reply) {
  ask_all({.target = "/api/state"}, [reply = std::move(reply)](const Answers& answers) {
    Json state{{"ends", Json::array()}, {"errors", Json::array()}};
    for (const Answer& answer : answers) {
      if (answer.status != ControlStatus::ok) state["errors"].push_back(answer.body["error"]);
      for (const char* list : {"ends", "errors"}) {
        if (!answer.body.contains(list)) continue;
        for (const Json& item : answer.body[list]) state[list].push_back(item);
      }
    }
    state["whole_link"] = is_whole_link(state["ends"]);
    reply(ControlStatus::ok, state);
  });
}

void LinkHub::send_change(const ChangeRequest& request, ControlReply reply) {
  const HttpRequest post{.method = "POST",
                         .target = "/api/change",
                         .headers = {{"content-type", "application/json"}},
                         .body = request.json_text()};
  ask_all(post, [request, reply = std::move(reply)](const Answers& answers) {
    Json all{{"sfn", request.sfn ? Json(*request.sfn) : Json()}, {"ends", Json::array()}};
    for (const Answer& answer : answers) {
      if (answer.status == ControlStatus::ok) {
        for (const Json& end : answer.body["ends"]) all["ends"].push_back(end);
      } else if (request.check_only || answers.size() == 1) {
        return reply(answer.status, answer.body);
      } else {
        return reply(ControlStatus::failed,
                     error_json("the ends may now differ, so send the change again: " +
                                answer.body["error"].get<std::string>()));
      }
    }
    reply(ControlStatus::ok, all);
  });
}

void LinkHub::change(const ChangeRequest& request, ControlReply reply) {
  // Two changes at once could reach the ends in different orders.
  if (std::exchange(changing_, true)) {
    return reply(ControlStatus::busy, error_json("another change is being sent"));
  }
  const ControlReply finish = [this, reply = std::move(reply)](ControlStatus status,
                                                               const Json& answer) {
    changing_ = false;
    reply(status, answer);
  };
  ChangeRequest check = request;
  check.check_only = true;
  send_change(check, [this, request, finish](ControlStatus status, const Json& answer) {
    if (status != ControlStatus::ok || request.check_only) return finish(status, answer);
    after_check(request, answer["ends"], finish);
  });
}

void LinkHub::after_check(ChangeRequest request, const Json& ends, const ControlReply& reply) {
  if (!request.sfn && request.restarts_loop() && !is_whole_link(ends)) {
    return reply(ControlStatus::refused,
                 error_json("the scheme and the delay must change at the Node B and at every UE; "
                            "give utralab ctl the address of each, or name an SFN"));
  }
  if (request.settings.contains("channel.geometry_db") && ends.size() == 1 && nodeb_sfn(ends)) {
    return reply(ControlStatus::refused,
                 error_json("channel.geometry_db sets a UE's noise; send it to the UE"));
  }
  if (const std::optional<int> now = nodeb_sfn(ends); now && request.concerns_cores()) {
    request.sfn = request.sfn.value_or((*now + kNoticeFrames) % kSfnPeriodFrames);
  }
  send_change(request, reply);
}

}  // namespace utralab
