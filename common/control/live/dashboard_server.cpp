#include "common/control/live/dashboard_server.h"

#include <fmt/core.h>

#include <system_error>

#include "common/base/error.h"
#include "common/control/live/metrics.h"
#include "common/control/program/program_folder.h"

namespace utralab {

DashboardServer::DashboardServer(boost::asio::io_context& events, const WebAddress& address,
                                 ControlTarget& target)
    : address_(address),
      ip_(address.resolve()),
      handler_(target, AccessPolicy(address.host, ip_, address.token),
               shared_data_folder() / "dashboard") {
  const auto handler = [this](const HttpRequest& request, const HttpReply& reply) {
    handler_.handle(request, reply);
  };
  try {
    http_ = std::make_unique<HttpServer>(events, ip_, address.port, handler);
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("cannot serve the dashboard on {}: {}", address.authority(), error.what()));
  }
}

WebAddress DashboardServer::address() const {
  const bool every_interface = ip_ == "0.0.0.0" || ip_ == "::";
  return {every_interface ? own_host_name() : address_.host, http_->port(), handler_.token()};
}

void DashboardServer::print_address(std::FILE* stream) const {
  fmt::print(stream, "dashboard: {}\n", address().url());
  std::fflush(stream);
}

std::vector<Flag> dashboard_flags() {
  return {{kDashboardFlag, "ADDRESS",
           "Serve the dashboard on PORT or HOST:PORT, or off. By default, on any free port of "
           "127.0.0.1"},
          {kMetricsFlag, "FILE", "Append each second's figures to this file, as JSON Lines"}};
}

std::unique_ptr<DashboardServer> open_dashboard(boost::asio::io_context& events,
                                                const std::optional<std::string>& flag_value,
                                                ControlTarget& target) {
  if (flag_value == "off") return nullptr;
  WebAddress address = flag_value ? WebAddress::parse(kDashboardFlag, *flag_value) : WebAddress{};
  if (address.token.empty()) address.token = token_from_environment();
  try {
    return std::make_unique<DashboardServer>(events, address, target);
  } catch (const InputError& error) {
    if (flag_value) throw;
    fmt::print(stderr, "warning: {}\n", error.what());
    return nullptr;
  }
}

}  // namespace utralab
