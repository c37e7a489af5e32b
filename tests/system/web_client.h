// Talks to a program's dashboard over a plain socket, with none of the product's own HTTP code.
#pragma once

#include <string>

#include "tests/system/program.h"

namespace utralab {

struct WebAnswer {
  int status = 0;  ///< 0 if the server closed the connection without one.
  std::string head;
  std::string body;
};

/// A connection to a port of 127.0.0.1.
class WebClient {
 public:
  explicit WebClient(int port);
  WebClient(const WebClient&) = delete;
  WebClient& operator=(const WebClient&) = delete;
  ~WebClient();

  void send(const std::string& bytes) const;
  /// Reads until the server closes the connection.
  WebAnswer answer() const;

 private:
  int socket_;
};

/// Each of `headers` ends in CR LF.
WebAnswer web_request(int port, const std::string& method_and_path,
                      const std::string& headers = "Host: localhost\r\n",
                      const std::string& body = "");

/// Waits until the program has printed it.
std::string dashboard_url(const Program& program);
int port_of(const std::string& url);

}  // namespace utralab
