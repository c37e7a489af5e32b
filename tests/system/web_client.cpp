#include "tests/system/web_client.h"

#include <fmt/core.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <stdexcept>

namespace utralab {

WebClient::WebClient(int port) : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_port = htons(static_cast<std::uint16_t>(port));
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  if (connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0) return;
  close(socket_);
  throw std::runtime_error("cannot connect to the dashboard");
}

WebClient::~WebClient() { close(socket_); }

void WebClient::send(const std::string& bytes) const {
  ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

WebAnswer WebClient::answer() const {
  std::string text;
  std::array<char, 4096> buffer{};
  for (ssize_t size = 0; (size = read(socket_, buffer.data(), buffer.size())) > 0;) {
    text.append(buffer.data(), size);
  }
  const std::size_t blank_line = text.find("\r\n\r\n");
  if (blank_line == std::string::npos) return {};
  return {std::stoi(text.substr(text.find(' '))), text.substr(0, blank_line),
          text.substr(blank_line + 4)};
}

WebAnswer web_request(int port, const std::string& method_and_path, const std::string& headers,
                      const std::string& body) {
  const WebClient client(port);
  client.send(fmt::format("{} HTTP/1.1\r\n{}Connection: close\r\nContent-Length: {}\r\n\r\n{}",
                          method_and_path, headers, body.size(), body));
  return client.answer();
}

std::string dashboard_url(const Program& program) {
  wait_until([&] { return program.text_so_far().find("dashboard: ") != std::string::npos; });
  const std::string text = program.text_so_far();
  const std::size_t start = text.find("http://");
  return text.substr(start, text.find('\n', start) - start);
}

int port_of(const std::string& url) { return std::stoi(url.substr(url.rfind(':') + 1)); }

}  // namespace utralab
