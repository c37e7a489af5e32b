#include "common/control/live/dashboard_handler.h"

#include <nlohmann/json.hpp>

#include <utility>

#include "common/base/error.h"
#include "common/base/text_file.h"
#include "common/control/live/metrics.h"

namespace utralab {
namespace {

constexpr std::chrono::milliseconds kStateLifetime{40};

HttpResponse typed_response(int status, const std::string& type, std::string body) {
  return {status,
          {{"content-type", type},
           {"cache-control", "no-store"},
           {"content-security-policy", "default-src 'self'; frame-ancestors 'none'"},
           {"referrer-policy", "same-origin"},
           {"x-content-type-options", "nosniff"}},
          std::move(body)};
}

HttpResponse json_response(int status, const Json& value) {
  return typed_response(status, "application/json", compact_json(value) + "\n");
}

HttpResponse error_response(int status, const std::string& cause) {
  return json_response(status, error_json(cause));
}

/// Empty for a kind of file that the page does not have.
std::string media_type_of(const std::filesystem::path& file) {
  const std::filesystem::path extension = file.extension();
  if (extension == ".html") return "text/html; charset=utf-8";
  if (extension == ".css") return "text/css; charset=utf-8";
  if (extension == ".js") return "text/javascript; charset=utf-8";
  return extension == ".svg" ? "image/svg+xml" : "";
}

}  // namespace

DashboardHandler::DashboardHandler(ControlTarget& target, AccessPolicy policy,
                                   std::filesystem::path page_folder)
    : target_(target), policy_(std::move(policy)), page_folder_(std::move(page_folder)) {}

void DashboardHandler::handle(const HttpRequest& request, const HttpReply& reply) {
  try {
    route(request, reply);
  } catch (const InputError& error) {
    reply(error_response(400, error.what()));
  } catch (const std::exception& error) {
    reply(error_response(500, error.what()));
  }
}

void DashboardHandler::route(const HttpRequest& request, const HttpReply& reply) {
  if (const auto refusal = policy_.refusal_of(request)) {
    return reply(error_response(refusal->status, refusal->cause));
  }
  const std::string path = request.target.substr(0, request.target.find('?'));
  const bool is_change = path == "/api/change";
  if (is_change ? request.method != "POST" : request.method != "GET" && request.method != "HEAD") {
    HttpResponse response = error_response(405, is_change ? "use POST" : "use GET");
    response.headers["allow"] = is_change ? "POST" : "GET, HEAD";
    return reply(response);
  }
  if (path == "/api/state" || path == "/metrics") return read_state({reply, path == "/metrics"});
  if (!is_change) return reply(page_file(request, path));
  // No form can send this type, and another site's script must ask first.
  if (!request.header("content-type").starts_with("application/json")) {
    return reply(error_response(415, "a change needs Content-Type: application/json"));
  }
  target_.change(ChangeRequest::parse(request.body),
                 [this, reply](ControlStatus status, const Json& answer) {
                   state_expires_ = {};
                   if (status == ControlStatus::ok) ++changes_;
                   reply(json_response(static_cast<int>(status), answer));
                 });
}

void DashboardHandler::read_state(Reader reader) {
  readers_.push_back(std::move(reader));
  if (readers_.size() > 1) return;
  if (Clock::now() < state_expires_) return answer_readers();
  renew_state();
}

void DashboardHandler::renew_state() {
  target_.read_state([this, changes = changes_](ControlStatus status, const Json& answer) {
    // Whoever has made a change must not get a state from before it.
    if (changes != changes_) return renew_state();
    state_ = json_response(static_cast<int>(status), answer);
    state_expires_ = Clock::now() + kStateLifetime;
    answer_readers();
  });
}

void DashboardHandler::answer_readers() {
  for (const Reader& reader : std::exchange(readers_, {})) {
    reader.reply(reader.wants_prometheus && state_.status == 200
                     ? typed_response(200, "text/plain; version=0.0.4",
                                      prometheus_text(Json::parse(state_.body)))
                     : state_);
  }
}

// The request's path is only compared with the folder's entries, and never opened.
HttpResponse DashboardHandler::page_file(const HttpRequest& request,
                                         const std::string& path) const {
  const std::string wanted = path == "/" ? "/index.html" : path;
  for (const auto& entry : std::filesystem::directory_iterator(page_folder_)) {
    const std::filesystem::path& file = entry.path();
    const std::string type = media_type_of(file);
    if (type.empty() || "/" + file.filename().string() != wanted) continue;
    HttpResponse response = typed_response(200, type, read_text_file(file));
    if (!policy_.token().empty()) response.headers["set-cookie"] = policy_.cookie_for(request);
    return response;
  }
  return error_response(404, "there is no such page");
}

}  // namespace utralab
